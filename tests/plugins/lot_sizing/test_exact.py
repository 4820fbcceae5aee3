"""The exact model against a second formulation, and what makes it strong."""

import copy

import pytest

from lotwright.core import generate, load, solve
from lotwright.plugins.lot_sizing.bounds.facility import add_facility_rows
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.model.ceilings import ceilings_of
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.programme import InScip
from lotwright.plugins.lot_sizing.model.scope import everything
from tests.benchmarks.peers.lot_sizing import textbook_model
from tests.plugins.lot_sizing.plain import optimum
from tests.plugins.lot_sizing.plants import FEATURES, demand, plant, random_plant


def proven(document):
    result = solve(document, "mip")
    assert result.status in ("optimal", "infeasible")
    return result


@pytest.mark.parametrize("seed", range(2 * len(FEATURES) + 10))
def test_the_optimum_is_that_of_a_second_formulation(seed):
    document = random_plant(seed)
    result, expected = proven(document), optimum(document)
    assert result.objective == (expected and pytest.approx(expected, rel=1e-5))
    assert bool(result.explanation) == (expected is None)


def test_a_dear_component_is_used_up_beyond_any_demand():
    items = [{"item": "A", "holding_cost": 1}, {"item": "B", "holding_cost": 5, "initial_stock": 9}]
    document = plant(items=items, components=[{"item": "A", "component": "B", "quantity": 1}])
    result = proven(document)
    assert result.objective == pytest.approx(18)
    assert [run.quantity for run in result.plan.runs] == [9]


def test_a_run_of_zero_goes_round_a_forbidden_changeover():
    document = plant(
        periods=1,
        items=[{"item": name, "holding_cost": 1} for name in "ABC"],
        lines=[{"line": "L", "time": 10, "initial_family": "A"}],
        routes=[{"item": name, "line": "L", "unit_time": 1, "min_lot": 2} for name in "BC"],
        changeovers=[{"from": "A", "to": "C", "forbidden": True}, {"to": "B", "cost": 7}],
        demand=demand("C", 3),
    )
    result = proven(document)
    assert [(run.item, run.quantity) for run in result.plan.runs] == [("B", 0), ("C", 3)]
    assert result.objective == 7


def test_a_line_may_return_to_the_family_that_it_began_on():
    document = plant(
        items=[{"item": name, "holding_cost": 9} for name in "AB"],
        lines=[{"line": "L", "time": 10, "initial_family": "A"}],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "AB"],
        changeovers=[{"to": name, "time": 2, "cost": 1} for name in "AB"],
        demand=demand("A", 3, 10) + demand("B", 3),
    )
    assert [run.item for run in proven(document).plan.runs] == ["B", "A", "A"]


def test_endless_time_does_not_let_a_run_slip_past_its_setup():
    document = plant(
        {"carry_setups": False},
        lines=[{"line": "L", "time": 1e12}],
        changeovers=[{"to": "A", "cost": 100}],
        demand=demand("A", 5, 7),
    )
    assert proven(document).objective == pytest.approx(107)


@pytest.mark.parametrize(("units", "money"), [(1e6, 1), (1e-3, 1), (1, 1e6), (1e6, 1e-3)])
def test_the_optimum_does_not_depend_on_the_units(units, money):
    document = random_plant(3, set(FEATURES) - {"whole_units", "clear_backlog", "forbidden"})
    scaled = copy.deepcopy(document)
    amounts = ("_stock", "_lot", "lot_multiple", "max_purchase", "quantity")
    for name, rows in scaled["tables"].items():
        for row in rows if name != "components" else ():
            for column in row:
                if column.endswith(amounts):
                    row[column] *= units
                elif column in ("cost", "overtime_cost"):
                    row[column] *= money * units
                elif column.endswith("_cost"):
                    row[column] *= money
                elif column == "unit_time":
                    row[column] /= units
    expected = proven(document).objective * units * money
    assert proven(scaled).objective == pytest.approx(expected, rel=1e-5)


def relaxed(document, reach):
    instance = instance_of(load(document).data)
    formulation = Formulation(instance, everything(instance), ceilings_of(instance), lambda: None)
    if reach:
        everyone = dict.fromkeys(range(len(instance.items)), reach)
        add_facility_rows(formulation, everyone, range(instance.horizon), lambda: None)
    model = InScip(formulation.programme, lambda: None, integral=False).model
    model.optimize()
    return model.getObjVal()


def test_the_facility_form_closes_the_gap_of_two_levels_with_backlog():
    document = plant(
        {"carry_setups": False},
        5,
        items=[
            {"item": "A", "holding_cost": 2, "backlog_cost": 6},
            {"item": "B", "holding_cost": 1},
        ],
        components=[{"item": "A", "component": "B", "quantity": 1}],
        lines=[{"line": "L", "time": 500}],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "AB"],
        changeovers=[{"to": "A", "cost": 20}, {"to": "B", "cost": 50}],
        demand=demand("A", 2, 20, 9, 14, 30),
    )
    best = optimum(document)
    assert relaxed(document, None) < 0.8 * best
    assert relaxed(document, (4, 4)) == pytest.approx(best)


def test_a_carried_setup_serves_each_demand_once(monkeypatch):
    document = plant(
        periods=6,
        items=[{"item": name, "holding_cost": 0.1} for name in "AB"],
        lines=[{"line": "L", "time": 500}],
        routes=[{"item": name, "line": "L", "unit_time": 1} for name in "AB"],
        changeovers=[{"to": name, "cost": 50} for name in "AB"],
        demand=demand("A", 0, 0, 0, 0, 9, 9) + demand("B", 0, 0, 0, 0, 9, 9),
    )
    assert relaxed(document, (5, 0)) == pytest.approx(optimum(document), rel=0.02)
    monkeypatch.setattr("lotwright.plugins.lot_sizing.bounds.facility._FEW_FAMILIES", 0)
    assert relaxed(document, (5, 0)) < 0.7 * optimum(document)


@pytest.mark.parametrize(("shape", "changeovers"), [("steady", "family"), ("plant", "sequence")])
def test_the_benchmarks_textbook_model_has_the_same_optimum(shape, changeovers):
    options = {"size": "tiny", "shape": shape, "changeovers": changeovers, "family_size": 1}
    problem = generate("lot-sizing", options=options)
    model = textbook_model(problem.data)
    model.hideOutput()
    model.optimize()
    assert proven(problem).objective == pytest.approx(model.getObjVal(), rel=1e-5)
