import copy
from functools import partial
from pathlib import Path

import pytest
from attrs import evolve

from lotwright.core import Registry, Requirement, json_text, solve
from tests import bakery
from tests.core.studies import oven
from tests.core.studies.support import column
from tests.support import bakery_with, mistakes_of, plugin


def test_one_input_is_solved_by_every_method(compare, week):
    study = compare(week, baseline="daily", options={"spare": 1})
    assert column(study, "name") == ["auto", "daily", "cue", "ruled"]
    assert column(study, "objective") == [20, 32, 26, 32]
    assert column(study, "saving") == [12, 0, 6, 0]
    assert study.scenarios[0].saving_share == 12 / 32
    assert "auto    optimal     20       16        4  0.00%  12 (37.5%)" in str(study)


def test_rules_go_to_the_methods_that_take_one(compare, week):
    def two(job):
        return 2

    assert column(compare(week, rules=["fifo", two]), "objective") == [26, 38]
    study = compare(week, methods=["daily", "ruled"], rules=["fifo", "edd"])
    assert column(study, "name") == ["daily", "ruled, fifo", "ruled, edd"]


def test_several_inputs_are_solved_by_auto(compare, week):
    tight = copy.deepcopy(week) | {"settings": {"oven_hours": 5}}
    study = compare(week, tight, week)
    assert column(study, "name") == ["input 1", "input 2", "input 3"]
    assert column(study, "saving") == [0, -6, 0]


def test_saved_plans_are_priced_and_a_broken_one_saves_nothing(compare, week, plugins, tmp_path):
    path = tmp_path / "mine.json"
    path.write_text(json_text(solve(week, "daily", registry=plugins).to_json()))
    beside_auto = compare(week, path)
    assert column(beside_auto, "name") == [str(path), "auto"]
    assert column(beside_auto, "saving") == [0, 6]
    study = compare(week, plans=[{"tables": {"batches": []}}, path])
    assert column(study, "status") == ["invalid", "feasible"]
    assert column(study, "saving") == [None, 0]
    assert study.scenarios[0].notes[0] == "rye is 6 short on Mon."
    assert "no saving" in compare(week, path, {"tables": {"batches": []}}, baseline=2).warnings[0]


def test_a_greater_profit_is_a_saving(compare, week):
    earning = plugin(problems=[evolve(bakery.BAKERY, maximise=True)])
    registry = Registry(earning, oven, installed=False)
    study = compare(week, rules=[lambda job: 0, lambda job: 1], registry=registry)
    assert column(study, "name") == ["ruled, <lambda>", "ruled, <lambda> (2)"]
    assert column(study, "saving") == [0, 6]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"methods": ["daily"], "rules": ["edd"]}, "takes a rule"),
        ({"options": {"spar": 1}}, "Did you mean 'spare'?"),
        ({"methods": "daily"}, "as lists"),
        ({"rules": ["ed"]}, "Did you mean 'edd'?"),
    ],
)
def test_a_bad_request_is_refused(compare, week, more, words):
    assert words in mistakes_of(compare, week, **more)[0]


def test_a_faulty_second_input_is_not_taken_for_a_plan(compare, week):
    faulty = week | {"settings": {"oven_hours": -1}}
    assert "not positive" in mistakes_of(compare, week, faulty)[0]


def small_batches(bakery, decisions):
    yield Requirement("rye on Monday", decisions["baked"]["rye", "Mon"], at_most=6)


def test_constraints_hold_for_solves_and_for_saved_plans(compare, week, plugins):
    plain = solve(week, registry=plugins)
    study = compare(week, plans=[plain], constraints=[small_batches], jobs=1)
    assert column(study, "status") == ["invalid", "optimal"]
    assert column(study, "objective") == [20, 26]
    assert "rye on monday" in study.scenarios[0].notes[0].lower()
    assert "2 scenarios with the constraint small_batches" in str(study)
    assert column(compare(week, constraints=small_batches), "name") == ["auto"]


def test_a_rule_option_goes_to_the_rules_that_have_it_and_shows_in_the_name(compare, week):
    def spare(job, loaves=1):
        return loaves

    study = compare(week, rules=[spare, "fifo"], rule_options={"loaves": 2})
    assert column(study, "name") == ["spare(loaves=2)", "fifo"]
    assert column(study, "objective") == [38, 26]
    study = compare(week, rules=[partial(spare, loaves=n) for n in (0, 3)])
    assert column(study, "name") == ["spare(loaves=0)", "spare(loaves=3)"]
    found = mistakes_of(compare, week, rules=[spare, "fifo"], rule_options={"loafs": 2})
    assert "Did you mean 'loaves'?" in found[0]


def test_each_scenario_has_one_thread_unless_it_is_given_more(compare, week):
    registry = bakery_with(lambda data, options, context: oven.daily(data, context.threads))
    run = partial(compare, week, methods=["mine"], registry=registry)
    assert column(run(), "objective") + column(run(threads=3), "objective") == [32, 44]


def test_key_figures_stand_side_by_side_everywhere_and_are_kept(compare, week, tmp_path):
    file = tmp_path / "figured.py"
    file.write_text(
        Path(bakery.__file__).read_text()
        + "from lotwright.core import Figure\n"
        + "BAKERY = evolve(BAKERY, figures=lambda bakery, plan: "
        + "[Figure('days baked', len(plan.batches) / 4, unit='%', detail='oven')])\n"
    )
    for reused in (False, True):
        study = compare(week, methods=["auto", "daily"], registry=Registry(file, installed=False))
        assert column(study, "reused") == [reused] * 2
        assert str(study).splitlines()[3:7] == [
            "method   days baked",
            "-------------------",
            "auto     75% (oven)",
            "daily   100% (oven)",
        ]
    assert study.to_json()["scenarios"][0]["figures"][0]["value"] == 0.75
    for name, shown in (("out.csv", ",0.75\n"), ("out.html", ">75% (oven)<")):
        study.save(tmp_path / name)
        assert shown in (tmp_path / name).read_text(encoding="utf-8")
