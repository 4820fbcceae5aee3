import threading
from functools import partial
from pathlib import Path

import pytest

from lotwright.core import Registry
from lotwright.plugins import rules
from tests import bakery
from tests.core.studies import oven
from tests.core.studies.support import column
from tests.support import bakery_with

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


@pytest.mark.parametrize(
    "cell",
    [
        "def rule(job): return {}",
        "SPARE = dict(a={})\ndef rule(job): return [SPARE[name] for name in 'a'][0]",
        "def inner(): return {}\ndef rule(job): return inner()",
        "rule = (lambda spare: lambda job: spare)({})",
        "import functools\nrule = functools.partial(lambda spare, job: spare, {})",
        "import functools\n@functools.cache\ndef inner(): return {}\nrule = lambda job: inner()",
        "class Key:\n  def __call__(self, job): return self.n\nrule = Key()\nrule.n = {}",
        "class Key:\n  @staticmethod\n  def n(): return {}\nrule = lambda job: Key.n()",
        "import numpy\nSPARE = numpy.array([{}])\nrule = lambda job: float(numpy.sum(SPARE))",
    ],
)
def test_a_rule_from_a_notebook_is_known_by_what_it_does(sweep, cell):
    found = []
    for spare in (1, 1, 2):
        names = {"__name__": "__main__"}
        exec(cell.format(spare), names)
        scenario = sweep(HOURS, method="ruled", rule=names["rule"]).scenarios[0]
        found.append((scenario.objective, scenario.reused))
    assert found == [(32, False), (32, True), (38, False)]


def test_a_failure_is_tried_again(sweep):
    for _ in range(2):
        (scenario,) = sweep({"oven_hours": [oven.RAISES]}, method="cue").scenarios
        assert (scenario.status, scenario.reused) == ("failed", False)
        assert "ValueError: burnt" in scenario.notes[0]


def test_a_solve_cut_short_is_not_kept(sweep, tmp_path):
    stop = threading.Event()

    def interrupted(data, options, context):
        context.announce(oven.daily(data))
        if data.settings.oven_hours == 11:
            stop.set()

    registry = bakery_with(interrupted, rules)
    study = sweep({"oven_hours": "10,11,12"}, method="mine", registry=registry, stop=stop)
    assert column(study, "status") == ["feasible", "unfinished", "unfinished"]
    assert len(list((tmp_path / "store").iterdir())) == 1


def test_a_damaged_file_is_solved_again(sweep, tmp_path):
    sweep(HOURS, method="daily")
    (file,) = (tmp_path / "store").iterdir()
    file.write_bytes(file.read_bytes()[:40])
    (scenario,) = sweep(HOURS, method="daily").scenarios
    assert (scenario.objective, scenario.reused) == (26, False)
