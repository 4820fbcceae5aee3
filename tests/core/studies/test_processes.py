import json
import os
import subprocess
import sys
import threading

from lotwright.core._solving import machine
from lotwright.core._studies.executors import processes
from tests import bakery
from tests.core.studies import oven
from tests.core.studies.support import column
from tests.support import bakery_with, mistakes_of

SCRIPT = """
import sys
from lotwright.core import Registry, compare, example

print("began")
SPARE = {2, "and", "a", "set"}
week = example("bakery", registry=Registry(*sys.argv[1:]))
study = compare(week, rules=[lambda job: len(SPARE), "edd"], store="store", jobs=1)
print([(each.objective, each.reused) for each in study.scenarios])
"""


def test_a_fault_or_a_crash_costs_only_its_own_scenario(sweep, tmp_path):
    seen = []
    study = sweep(
        {"oven_hours": [oven.DIES, oven.RAISES, oven.DIES_ONCE, 10]},
        method="cue",
        options={"marks": str(tmp_path)},
        jobs=2,
        progress=lambda *counts: seen.append(counts),
    )
    assert column(study, "status") == ["failed", "failed", "feasible", "feasible"]
    assert "died twice (exit status 7)" in study.scenarios[0].notes[0]
    assert seen == [(done, 4) for done in range(5)]


def test_a_method_that_overruns_does_not_share_a_worker_with_the_next(sweep, tmp_path):
    cues = [oven.OVERRUNS, 10, 11]
    options = {"marks": str(tmp_path)}
    study = sweep({"oven_hours": cues}, method="cue", options=options, jobs=1, time_limit=1)
    overran, second, third = ((tmp_path / f"began-{cue}").read_text() for cue in cues)
    assert overran != second == third
    assert column(study, "objective") == [26, 26, 26]


def test_a_plugin_made_on_the_spot_reaches_the_workers(sweep):
    registry = bakery_with(lambda data, options, context: oven.daily(data, spare=1))
    study = sweep({"oven_hours": [10]}, method="mine", registry=registry, jobs=1)
    assert column(study, "objective") == [32]


def test_what_cannot_travel_is_refused_with_the_cure(sweep):
    lock = threading.Lock()
    found = mistakes_of(sweep, {"demand": [1]}, method="ruled", rule=lambda _: lock, jobs=1)
    assert "--jobs 0" in found[0]


def test_a_script_needs_no_guard_and_its_second_run_carries_on(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py", bakery.__file__, oven.__file__]
    for reused in (False, True):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (done.stdout, done.stderr) == (f"began\n{[(50.0, False), (32.0, reused)]}\n", "")
    assert [json.loads(f.read_text())["status"] for f in tmp_path.glob("store/*")] == ["feasible"]


def test_the_workers_keep_to_the_cores_that_a_container_allows(sweep, tmp_path, monkeypatch):
    (tmp_path / "cpu.max").write_text("100000 100000")
    monkeypatch.setattr(machine, "_CONTROL_GROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    started, start = [], processes._start_worker
    monkeypatch.setattr(processes, "_start_worker", lambda: started.append(1) or start())

    study = sweep({"demand.quantity": [0.8, 0.9, 1]}, jobs=None)

    assert column(study, "status") == ["optimal"] * 3
    assert len(started) == 1
