import csv
import json
import pickle

import openpyxl
import pytest
from attrs import evolve

from lotwright import core
from lotwright.core import InputError, Mistake, Registry, check, load
from lotwright.core._studies.definition.scaling import parse_scale
from lotwright.core._tables.schema import document_schema
from tests import bakery
from tests.core.studies import oven
from tests.core.studies.support import column
from tests.support import mistakes_of, plugin


def test_a_setting_with_an_infeasible_value(sweep, week, plugins):
    # Monday's need takes 5 hours. Baking Tuesday's rye too takes 7, and saves 10 − 4.
    study = sweep({"Oven Hours": "3,5,10"})
    assert column(study, "name") == ["oven_hours=3", "oven_hours=5", "oven_hours=10"]
    assert column(study, "status") == ["infeasible", "optimal", "optimal"]
    assert column(study, "objective") == [None, 26, 20]
    assert (study.baseline, column(study, "saving")) == ("oven_hours=10", [None, -6, 0])
    assert "Oven time is" in study.scenarios[0].notes[0]
    again = check(week, study.scenarios[1].plan, registry=plugins)
    assert (again.objective, again.overrides) == (26, {"oven_hours": 5})


def test_a_grid_of_a_setting_and_some_rows(sweep):
    # Rye's batch at 1 rather than 10: two batches cost 2, and wheat's two cost 6.
    study = sweep({"oven_hours": [5, 10], "batch_cost[Bread=RYE]": [0.1, 1]}, baseline=2)
    assert column(study, "objective") == [8, 26, 8, 20]
    assert column(study, "saving") == [18, 0, 18, 6]
    assert study.scenarios[0].values == {"oven_hours": 5, "breads.batch_cost[bread=rye]": 0.1}


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("10:11:0.25", [10, 10.25, 10.5, 10.75, 11]),
        ("10.3:10:0.1, 12", [10.3, 10.2, 10.1, 10, 12]),
        (range(10, 12), [10, 11]),
        (",10", [None, 10]),
    ],
)
def test_ways_to_list_values(sweep, given, values):
    study = sweep({"oven_hours": given}, method="daily")
    assert [each.values["oven_hours"] for each in study.scenarios] == values


@pytest.mark.parametrize(
    ("name", "costs"),
    [
        ("breads.batch_cost", {"Mon": (20, 6), "Tue": (14, 6)}),
        ("batch_cost[day=Mon]", {"Mon": (20, 6), "Tue": (7, 3)}),
        ("batch_cost[day=Tue, bread=wheat]", {"Mon": (10, 3), "Tue": (7, 6)}),
        ("batch_cost[bread=rye,bread=wheat,day=Tue]", {"Mon": (10, 3), "Tue": (14, 6)}),
        ("batch_cost[flour=dark]", {"Mon": (20, 3), "Tue": (14, 3)}),
        ("batch_cost[flour=white]", {"Mon": (10, 6), "Tue": (7, 3)}),
    ],
)
def test_scaling_respects_base_rows_and_their_overrides(week, plugins, name, costs):
    rows = week["tables"]["breads"]
    rows[0]["flour"], rows[1]["flour"] = "dark", "white"
    rows.append({"bread": "rye", "day": "Tue", "batch_cost": 7})
    rows.append({"bread": "wheat", "day": "Tue", "flour": "spelt"})
    problem = load(week, registry=plugins)
    schema = document_schema(problem.kind.problem).tables["breads"].row
    doubled = evolve(parse_scale(name, problem, []), factor=2)
    week["tables"]["breads"], _ = doubled.apply(schema, problem.tables["breads"])
    found = {(b, d): row.batch_cost for b, d, row, _ in load(week, registry=plugins).data.cells()}
    assert {day: (found["rye", day], found["wheat", day]) for day in costs} == costs


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "nothing to vary"),
        ({"oven_hour": "1"}, "Did you mean 'oven_hours'?"),
        ({"oven_hours": ""}, "no values"),
        ({"oven_hours": "9,lots"}, "'lots' is not a number"),
        ({"oven_hours": "9,0"}, "not positive"),
        ({"oven_hours": "9,9.0"}, "9 is given twice"),
        ({"oven_hours": "1:9:0"}, "too many values"),
        ({"oven_hours": "1:200:1", "demand": "1:200:1"}, "40,000 scenarios"),
        ({"demand": "1", "demand.quantity": "2"}, "varied twice"),
        ({"signature": "rye,spelt"}, "'spelt' is not in the table breads"),
        ({"demand": "1,-1"}, "negative"),
        ({"demand": "1,1e15"}, "too large"),
        ({"demand.bread": "2"}, "no such setting, or column of numbers"),
        ({"breads": "2"}, "could be breads.hours or breads.batch_cost"),
        ({"demand[rye]": "2"}, "as in demand[bread=rye]"),
        ({"demand[bred=rye]": "2"}, "Did you mean 'bread'?"),
        ({"demand[bread=ry]": "2"}, "Did you mean 'rye'?"),
        ({"initial_stock": "2"}, "would change nothing"),
        ({"initial_stock[day=Mon]": "2"}, "cannot differ by day"),
    ],
)
def test_a_bad_vary_is_refused_before_anything_is_solved(sweep, tmp_path, vary, words):
    found = mistakes_of(sweep, vary, method="cue", options={"marks": str(tmp_path)})
    assert words in found[0]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"method": "dayly"}, "Did you mean 'daily'?"),
        ({"options": {"spare": 1}}, "no option 'spare'"),
        ({"baseline": "oven_hours=7"}, "from 1 to 1"),
        ({"time_limit": 0}, "not positive"),
        ({"jobs": -1}, "number of processes"),
        ({"scheduler": "a cluster"}, "not both"),
        ({"store": __file__}, "another folder"),
    ],
)
def test_a_bad_request_is_refused(sweep, more, words):
    assert words in mistakes_of(sweep, {"oven_hours": [9]}, **more)[0]


def test_values_that_clash_only_together_are_a_row(sweep):
    def validate(data):
        if data.settings.organic and data.settings.oven_hours > 10:
            yield Mistake("Organic loaves burn.")

    fussy = plugin(problems=[evolve(bakery.BAKERY, validate=validate)])
    study = sweep(
        {"organic": "yes,no", "oven_hours": "11,10"},
        method="cue",
        registry=Registry(fussy, oven, installed=False),
    )
    assert column(study, "status") == ["failed", "feasible", "feasible", "feasible"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("oven_hours", "oven hours = 9"),
        ("demand", "demand × 2"),
        ("demand[bread=rye,bread=wheat]", "rye and wheat's demand × 2"),
        ("batch_cost[bread=rye,day=Mon]", "rye's batch cost for day Mon × 2"),
        ("breads.hours", "bread hours × 2"),
    ],
)
def test_a_scenario_is_named_in_words(sweep, name, words):
    study = sweep({name: words[-1]}, method="cue", settings={"oven_hours": 20}, baseline=words)
    assert column(study, "label") == [words]
    assert str(study).splitlines()[3].startswith(words[:-4])


@pytest.mark.parametrize("problem", ["process-plan", "crashing"])
def test_under_whole_units_less_demand_is_rounded_and_costs_less(problem, tmp_path):
    tables = {
        "periods": [{"period": "1"}],
        "products": [{"product": "A", "lost_sale_cost": 100}],
        "demand": [{"product": "A", "period": "1", "quantity": 7}],
    }
    if problem == "crashing":
        tables["products"][0]["unit_cost"] = 1
        tables["operations"] = [{"product": "A", "step": 1, "machine": "M", "time": 1}]
    else:
        step = {"design": "d", "feature": "f", "resource": "M", "time": 1, "cost": 1}
        tables["operations"] = [{"product": "A", **step}]
        tables["capacity"] = [{"resource": "M", "time": 10}]
    source = {"problem": problem, "settings": {"whole_units": True}, "tables": tables}
    vary = {"demand": [0.8, 1], "lost_sale_cost": [1.005]}
    study = core.sweep(source, vary, jobs=0, store=tmp_path)
    assert column(study, "objective") == [6, 7]
    told = "After scaling, demand.quantity had to be rounded to whole numbers."
    assert [[n for n in each.notes if "round" in n] for each in study.scenarios] == [[told], []]


def test_a_study_pickles_and_gives_a_frame_and_a_fragment(sweep):
    study = sweep({"demand": [1, 1.5]}, method="daily")
    again = pickle.loads(pickle.dumps(study))
    assert (again, str(again)) == (study, str(study))
    assert "<td>× 1.5</td><td>feasible</td><td>26</td>" in study._repr_html_()
    pytest.importorskip("pandas")
    frame = study.to_frame()
    assert frame[["demand.quantity", "objective"]].to_numpy().tolist() == [[1, 26], [1.5, 26]]


def test_every_file_holds_the_same_figures(sweep, week, tmp_path):
    week = json.loads(json.dumps(week).replace("rye", "<b>=1+1"))
    study = sweep({"signature": ["<b>=1+1"], "oven_hours": [3, 5, 10]}, week)
    for extension in ("csv", "xlsx", "json", "html", "txt"):
        study.save(tmp_path / f"out.{extension}")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["objective"] and float(row["objective"]) for row in rows] == ["", 26, 20]
    assert list(rows[0])[:6] == [
        *("signature", "oven_hours", "status", "objective", "batches", "holding")
    ]
    sheet = list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)
    assert [row[:4] for row in sheet[-2:]] == [
        ("<b>=1+1", 5, "optimal", 26),
        ("<b>=1+1", 10, "optimal", 20),
    ]
    assert json.loads((tmp_path / "out.json").read_text()) == study.to_json()
    assert (tmp_path / "out.txt").read_text() == f"{study}\n"
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "Cost against oven hours" in page
    assert (page.count("<circle"), page.count("<b>")) == (2, 0)


def test_a_study_never_overwrites_its_input(sweep, week, tmp_path):
    source = tmp_path / "week.json"
    source.write_text(json.dumps(week))
    with pytest.raises(InputError, match="overwrite the input"):
        sweep({"oven_hours": [9]}, source, method="daily").save(source)
