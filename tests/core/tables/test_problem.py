"""What a program may do with a `Problem`: read it, change a copy, pickle it, derive its type."""

import copy
import json
import pickle
import sys

import pytest
from attrs import evolve

from lotwright.core import Evaluation, Example, Registry, check, example, generate, load, save
from lotwright.core._registry.loading import with_rule
from lotwright.core._registry.rule_choice import choose_rule
from tests import bakery as bakery_plugin
from tests.core.io.support import FORMS, WEEK, demand_of, read, write_folder
from tests.support import mistakes_of, plugin

EDITS = [
    "problem.settings['oven_hours'] = 3",
    "problem.settings.update(oven_hours=3)",
    "problem.overrides['oven_hours'] = 3",
    "problem.tables['demand'] = []",
    "del problem.tables['demand']",
    "problem.tables['demand'].pop()",
    "problem.tables['demand'].sort(key=str)",
    "problem.tables['demand'][0]['quantity'] *= 2",
    "problem.tables = {}",
    "evolve(problem, settings={})",
]


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_fails_with_advice_and_changes_nothing(week, edit):
    problem = read(week)
    with pytest.raises((TypeError, AttributeError), match="with_changes"):
        exec(edit, {"problem": problem, "evolve": evolve})
    assert problem.to_json() == read(week).to_json()


def test_tables_read_like_dicts_and_lists_and_their_copies_may_be_edited(week):
    problem = read(week)
    assert problem.tables["demand"] == week["tables"]["demand"]
    assert json.loads(json.dumps(problem.tables))["days"] == week["tables"]["days"]
    tables = copy.deepcopy(problem.tables)
    tables["demand"][0]["quantity"] = 60
    tables["days"].append({"day": "Wed"})
    assert demand_of(problem.with_changes(tables=tables))["rye", "Mon"] == 60
    assert demand_of(problem)["rye", "Mon"] == 6


def test_a_changed_copy_is_validated_and_keeps_the_rest(week):
    problem = load(read(week), settings={"organic": True})
    rows = [{"bread": "rye", "day": "Tue", "quantity": 1}]
    changed = problem.with_changes(settings={"oven_hours": 3}, tables={"Demand": rows})
    assert demand_of(changed) == {("rye", "Tue"): 1}
    assert changed.overrides == {"organic": True, "oven_hours": 3}
    assert changed.data.breads == problem.data.breads
    mistakes = mistakes_of(problem.with_changes, tables={"days": [{"day": "Mon"}], "demnd": []})
    assert "Did you mean 'demand'?" in mistakes[0]
    assert "input, table demand, row 2, column day: 'Tue' is not in" in mistakes[1]


def test_a_replaced_table_takes_its_warnings_with_it(tmp_path, week):
    problem = read(write_folder(tmp_path, WEEK | {"demand": WEEK["demand"] + "\nTotal,,26"}))
    assert len(problem.warnings) == len(problem.with_changes(settings={"organic": 1}).warnings) == 1
    assert problem.with_changes(tables={"demand": week["tables"]["demand"]}).warnings == ()


def test_later_edits_to_the_callers_rows_never_reach_a_copy(week):
    problem = read(week)
    week["tables"]["demand"][0]["quantity"] = 99
    assert demand_of(problem.with_changes(settings={"organic": True})) == demand_of(problem)


@pytest.mark.parametrize("form", FORMS)
def test_a_problem_pickles_with_its_overrides_and_places(registry, tmp_path, form):
    save(example("mixed-lots", registry=registry), tmp_path / f"line{form}")
    problem = load(tmp_path / f"line{form}", settings={"min_run": 2}, registry=registry)
    again = pickle.loads(pickle.dumps(problem))
    assert (again.data, again.overrides, again.source, again.reading) == (
        problem.data,
        {"min_run": 2},
        problem.source,
        problem.reading,
    )
    fewer = {"lots": problem.tables["lots"][1:]}
    assert mistakes_of(again.with_changes, tables=fewer) == mistakes_of(
        problem.with_changes, tables=fewer
    )


def test_a_problem_pickles_with_a_rule_whose_file_is_gone(registry, tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("SCALE = 2\ndef double(job):\n    return SCALE * job")
    rule = choose_rule(f"{tmp_path / 'mine.py'}:double", registry)
    pickled = pickle.dumps(with_rule(example("order-loading", registry=registry), rule))
    (tmp_path / "mine.py").unlink()
    monkeypatch.delitem(sys.modules, rule.key.__module__)
    assert pickle.loads(pickled).data.rule.key(4) == 8


@pytest.mark.parametrize("form", [*FORMS, "mapping", "generator"])
def test_a_derived_problem_type_loads_as_itself(tmp_path, week, form):
    source = week
    if form in FORMS:
        save(read(week), source := tmp_path / f"week{form}")
    mine = evolve(
        bakery_plugin.BAKERY,
        name="mine",
        evaluate=lambda problem, plan: Evaluation(objective=7),
        report=None,
        examples=[Example("week", "", source)],
        generate=lambda options, seed: week,
    )
    registry = Registry(bakery_plugin, plugin(problems=[mine]), installed=False)
    problem = (generate if form == "generator" else example)("mine", registry=registry)
    problem = problem.with_changes(settings={"organic": True})
    assert (problem.name, check(problem, {"tables": {"batches": []}}).objective) == ("mine", 7)


@pytest.mark.parametrize("number", [1e20, 10**20, -1e25, float("inf")])
def test_a_number_that_a_solver_takes_for_infinity_is_refused_unless_it_is_a_code(week, number):
    week["tables"]["breads"][1]["own"] = number
    assert read(week).data.breads[1].extra["own"] == str(number)
    week["tables"]["breads"][1]["hours"] = number
    (mistake,) = mistakes_of(read, week)
    assert mistake.startswith("input, table breads, row 2, column hours: ")


def test_a_notebook_shows_a_problem_with_its_tables(week):
    html = read(week)._repr_html_()
    assert "<table" in html and "demand" in html
