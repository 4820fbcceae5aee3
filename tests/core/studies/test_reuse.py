import importlib
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

from lotwright.core import Registry
from lotwright.plugins import rules
from tests import bakery
from tests.core.studies import oven
from tests.core.studies.support import column, wait_for

HOURS = {"oven_hours": [10]}


def test_only_new_scenarios_are_solved(sweep):
    first = sweep({"oven_hours": [3, 10]})
    second = sweep({"oven_hours": [10, 5, 3]})
    assert column(second, "reused") == [True, False, True]
    assert second.to_json()["scenarios"][2] == first.to_json()["scenarios"][0] | {"reused": True}
    assert column(sweep(HOURS, fresh=True), "reused") == [False]


@pytest.mark.parametrize(
    "change",
    [
        {"options": {"spare": 1}},
        {"settings": {"organic": True}},
        {"method": "cue"},
        {"time_limit": 59},
        {"gap": 0.1},
        {"seed": 1},
        {"threads": 2},
        {"memory_limit": 500},
        {"scip": {"limits/nodes": 5}},
    ],
)
def test_another_request_is_solved_again(sweep, change):
    sweep(HOURS, method="daily")
    assert column(sweep(HOURS, **{"method": "daily"} | change), "reused") == [False]


def test_another_input_is_solved_again(sweep, week):
    sweep(HOURS, method="daily")
    week["tables"]["breads"][0]["batch_cost"] = 11
    assert column(sweep(HOURS, method="daily"), "objective") == [28]


def test_an_edited_plugin_is_solved_again(sweep, tmp_path):
    file, text = tmp_path / "mine.py", Path(oven.__file__).read_text()
    found = []
    for source in (text, text, text.replace("spare=0", "spare=1")):
        file.write_text(source)
        registry = Registry(bakery.__file__, file, installed=False)
        scenario = sweep(HOURS, method="cue", registry=registry).scenarios[0]
        found.append((scenario.objective, scenario.reused))
    assert found == [(26, False), (26, True), (32, False)]


def test_an_edited_constraint_is_solved_again(sweep, tmp_path):
    file, found = tmp_path / "house, new.py", []
    for most in (6, 6, 10):
        file.write_text(
            "from lotwright.core import Requirement\n"
            "def rye(bakery, decisions):\n"
            f"    yield Requirement('rye', decisions['baked']['rye', 'Mon'], at_most={most})\n"
        )
        found.append(outcome(sweep(HOURS, constraints=f"{file}:rye")))
    assert found == [(26, False), (26, True), (20, False)]


def test_a_plugin_that_was_edited_after_its_loading_is_kept_under_its_old_text(sweep, tmp_path):
    file, text = tmp_path / "mine.py", Path(oven.__file__).read_text()
    file.write_text(text)
    old = Registry(bakery.__file__, file, installed=False)
    file.write_text(text.replace("spare=0", "spare=1"))
    assert outcome(sweep(HOURS, method="cue", registry=old)) == (26, False)
    new = Registry(bakery.__file__, file, installed=False)
    assert outcome(sweep(HOURS, method="cue", registry=new)) == (32, False)


def test_an_edit_to_what_a_rule_imports_is_noticed(sweep, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "rule.py").write_text("def key(job):\n    import near\n    return near.SPARE\n")
    (tmp_path / "near.py").write_text("from far import SPARE\n")
    run = partial(sweep, HOURS, method="ruled", rule=f"{tmp_path / 'rule.py'}:key", jobs=1)
    found = []
    for spare in ("1", "1", "2.0"):
        (tmp_path / "far.py").write_text(f"SPARE = {spare}\n")
        found += [(each.objective, each.reused) for each in run().scenarios]
    assert found == [(32, False), (32, True), (38, False)]


RULES = """
from lotwright.core import Rule, hookimpl

SPARE = 1

class Shop:
    spare = 0

def key(job):
    return SPARE + Shop.spare + key.spare

key.spare = 0

@hookimpl
def lotwright_rules():
    yield Rule("mine", key)
"""


@pytest.fixture
def own_rules(tmp_path, monkeypatch):
    """A module of the user's own, which was written long before it is imported."""
    (tmp_path / "own_rules.py").write_text(RULES)
    os.utime(tmp_path / "own_rules.py", (0, 0))
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("own_rules")
    del sys.modules["own_rules"]


def outcome(study):
    (scenario,) = study.scenarios
    return scenario.objective, scenario.reused


@pytest.mark.parametrize("jobs", [0, 1])
@pytest.mark.parametrize("by_name", [False, True])
def test_a_rule_in_memory_is_seen_as_it_is_now_and_never_reused(sweep, own_rules, by_name, jobs):
    given = {"rule": own_rules.key}
    if by_name:
        registry = Registry(bakery.__file__, oven.__file__, rules, own_rules, installed=False)
        given = {"rule": "mine", "registry": registry}
    run = partial(sweep, HOURS, method="ruled", **given)
    assert [outcome(run()), outcome(run())] == [(32, False)] * 2
    own_rules.SPARE, own_rules.Shop.spare, own_rules.key.spare = 0, 1, 1
    assert outcome(run(jobs=jobs)) == (38, False)


def test_a_change_in_memory_to_what_a_rule_file_imports_is_noticed(sweep, own_rules, tmp_path):
    (tmp_path / "rule.py").write_text("import own_rules\nkey = lambda job: own_rules.key(job)\n")
    run = partial(sweep, HOURS, method="ruled", rule=f"{tmp_path / 'rule.py'}:key")
    found = [outcome(run()), outcome(run())]
    own_rules.SPARE = 2
    found.append(outcome(run(jobs=1)))
    own_rules.Shop.spare = 1
    found.append(outcome(run()))
    assert found == [(32, False), (32, True), (38, False), (44, False)]


def test_a_module_that_was_edited_after_its_import_vouches_for_nothing(sweep, own_rules, tmp_path):
    (tmp_path / "rule.py").write_text("from own_rules import key\n")
    (tmp_path / "own_rules.py").write_text(RULES.replace("return ", "return 1 + "))
    assert outcome(sweep(HOURS, method="ruled", rule=f"{tmp_path / 'rule.py'}:key")) == (32, False)
    assert list((tmp_path / "store").iterdir()) == []


def test_a_failure_is_tried_again(sweep):
    for _ in range(2):
        (scenario,) = sweep({"oven_hours": [oven.RAISES]}, method="cue").scenarios
        assert (scenario.status, scenario.reused) == ("failed", False)
        assert "ValueError: burnt" in scenario.notes[0]


def test_a_solve_cut_short_is_not_kept(sweep, tmp_path):
    stop = threading.Event()
    cued = {"method": "cue", "options": {"marks": str(tmp_path)}, "time_limit": 1e6}
    with ThreadPoolExecutor() as pool:
        running = pool.submit(sweep, {"oven_hours": [10, oven.WAITS, 12]}, stop=stop, **cued)
        wait_for((tmp_path / f"began-{oven.WAITS}").exists)
        stop.set()
    study = running.result()
    assert column(study, "status") == ["feasible", "unfinished", "unfinished"]
    assert len(list((tmp_path / "store").iterdir())) == 1


def test_a_damaged_file_is_solved_again(sweep, tmp_path):
    sweep(HOURS, method="daily")
    (file,) = (tmp_path / "store").iterdir()
    file.write_bytes(file.read_bytes()[:40])
    (scenario,) = sweep(HOURS, method="daily").scenarios
    assert (scenario.objective, scenario.reused) == (26, False)
