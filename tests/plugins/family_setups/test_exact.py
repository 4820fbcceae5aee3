"""Optima worked out by hand, the paper's figures, and a second formulation."""

import pytest
from pytest import approx

from lotwright.core import check, example, load, solve
from tests.benchmarks.papers.family_setups import PRINTED_HOURS, plan_file, setup_hours
from tests.benchmarks.peers.family_setups import textbook_model
from tests.plugins.family_setups.plants import (
    METHODS,
    TRIALS,
    demand,
    harsh,
    in_other_units,
    plain_optimum,
    plant,
    scaled,
    setups,
    tiny,
    weekly,
)
from tests.support import mistakes_of

X, Y = ({"type": name, "unit_time": 1, "holding_cost": 1} for name in "XY")
THREE = [{"family": name, "type": type_} for name, type_ in ("AX", "BY", "CY")]
ONE = [{"period": "1"}]
A_B_ONLY = [*THREE[:2], THREE[2] | {"unit_cost": 50}]
EASY = {"AB": 1, "AC": 1, "BA": 1, "BC": 1, "CA": 1, "CB": 1}

CASES = {
    # One changeover of 3 hours at 10, and 10 units of X held, against a second changeover at 40.
    "skips a period": (plant(), 40),
    "every family": (plant({"all_families_each_period": True}), 70),
    # B opens for nothing; then holding 10 units of Y costs 10 and B to A costs 40. A first is 40.
    "no initial family": (plant({"initial_family": None}), 40),
    # A to C to B takes 2 hours, with nothing made on C, where A to B takes 9.
    "detour": (plant(families=A_B_ONLY, setups=setups(EASY | {"AB": 9})), 30),
    "forbidden": (plant(families=A_B_ONLY, setups=setups(EASY | {"AB": None})), 30),
    # Period 2 is full and X cannot be held, so period 1 goes from A to B and back to A.
    "returns to the carried family": (
        plant(
            {"initial_hours": 20, "storage": 0},
            types=[X | {"space": 1}, Y],
            demand=demand(X=[3, 20], Y=[10, 0]),
        ),
        70,
    ),
    # Shares of a third need a multiple of 3 whole units: 12 made at 1 each, and 2 held.
    "whole shares": (
        plant(
            {"whole_units": True},
            periods=ONE,
            types=[X],
            families=[
                {"family": name, "type": "X", "unit_cost": 1, "max_share": 0.3333333}
                for name in "ABC"
            ],
            setups=[],
            demand=demand(X=[10]),
        ),
        14,
    ),
    # Overtime is at most 0.5 × 0.8 × workforce, so 60 hours need 50: 40 hired, 20 overtime at 0.1.
    "allowance on overtime": (
        plant(
            {"initial_hours": 10},
            periods=[{"period": "1", "hire_cost": 1, "allowance": 0.8, "overtime_share": 0.5}],
            types=[X | {"overtime_cost": 0.1}, Y],
            demand=demand(X=[60]),
        ),
        42,
    ),
    # Owing 10 and then 20 units of Y at 0.5 is cheaper than the changeover.
    "ends owing": (plant({"clear_backorders": False}, types=[X, Y | {"backorder_cost": 0.5}]), 15),
    "no demand": (plant(demand=[]), 0),
    "nothing": (plant({"initial_family": None}, types=[], families=[], setups=[], demand=[]), 0),
    "only bought": (
        plant(
            {"initial_family": None, "initial_hours": 0},
            types=[X | {"subcontract_cost": 2}],
            families=[],
            setups=[],
            demand=demand(X=[1, 2]),
        ),
        6,
    ),
    "no hours needed": (
        plant({"initial_hours": 0}, types=[each | {"unit_time": 0} for each in (X, Y)], setups=[]),
        0,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_worked_optima(case, registry):
    data, optimum = CASES[case]
    for method in METHODS:
        result = solve(data, method, registry=registry)
        if method in ("auto", "integrated"):
            assert (result.status, result.objective) == ("optimal", approx(optimum))
        else:
            assert result.objective is None or result.objective >= optimum - 1e-6


@pytest.mark.parametrize(("whole", "optimum"), [(False, 3376481.5789), (True, 3377151.5789)])
def test_the_mould_plant(whole, optimum, registry):
    problem = example("family-setups", registry=registry)
    result = solve(problem, settings={"whole_units": whole}, time_limit=120, registry=registry)
    assert (result.status, result.objective) == ("optimal", approx(optimum, abs=1e-3))


@pytest.mark.parametrize("make", [tiny, harsh, weekly])
@pytest.mark.parametrize("seed", range(TRIALS))
def test_all_methods_agree_with_the_plain_model(make, seed, registry):
    problem = make(seed, registry)
    optimum = plain_optimum(problem)
    assert optimum is not None or make is harsh
    for method in METHODS:
        result = solve(problem, method)
        if optimum is None:
            assert result.plan is None
        elif result.plan is not None:
            assert result.objective >= optimum * (1 - 2e-6)
        if method in ("auto", "integrated"):
            assert result.status == ("infeasible" if optimum is None else "optimal")
            assert result.explanation if optimum is None else result.objective <= optimum * 1.000002


@pytest.mark.parametrize(("costs", "times"), [(1e-3, 1), (1e6, 1), (1, 1e-3), (1, 1e6), (1e6, 1e6)])
def test_units_and_the_order_of_rows_do_not_matter(costs, times, registry):
    problem = tiny(7, registry)
    data = scaled(problem.to_json(), costs=costs, times=times)
    for name in ("types", "families", "setups", "demand"):
        data["tables"][name].reverse()
    result = solve(data, registry=registry)
    assert (result.status, result.objective) == (
        "optimal",
        approx(costs * solve(problem).objective),
    )


@pytest.mark.parametrize("factor", [1e-3, 1e6])
@pytest.mark.parametrize("make", [tiny, weekly])
def test_the_unit_of_quantities_does_not_matter(make, factor, registry):
    problem = make(2, registry)
    problem = problem.to_json()
    problem["settings"]["whole_units"] = False
    optimum = solve(problem, registry=registry).objective
    other = in_other_units(problem, factor)
    for data, times in ((other, 1), (scaled(other, costs=factor), factor)):
        result = solve(data, registry=registry)
        assert (result.status, result.objective) == ("optimal", approx(times * optimum, rel=2e-6))
        staged = solve(data, "hierarchical-adjust", registry=registry)
        assert staged.objective >= result.objective * (1 - 2e-6)


def test_numbers_beyond_the_solver_are_refused(registry):
    data = plant(types=[X | {"holding_cost": 1e12}, Y], demand=demand(X=[1e9, 1e9]))
    assert "larger units" in mistakes_of(load, data, registry=registry)[0]


@pytest.mark.parametrize("make", [tiny, weekly])
def test_the_textbook_model_has_the_same_optimum(make, registry):
    problem = make(1, registry)
    model = textbook_model(problem.data)
    model.optimize()
    assert model.getObjVal() == approx(solve(problem).objective)


def test_integrated_can_be_told_to_solve_its_model_though_the_start_is_proven(registry):
    data = plant({"all_families_each_period": True})
    usual, told = (
        solve(data, "integrated", options={"always_solve": always}, registry=registry)
        for always in (False, True)
    )
    assert (usual.status, told.status) == ("optimal", "optimal")
    assert not usual.notes
    assert "Its own bound is 70," in told.notes[0]


@pytest.mark.parametrize(("sequence", "hours"), [("horizon", 347), ("month-by-month", 359)])
def test_the_plan_files_take_nine_hours_less_than_the_paper(sequence, hours, registry):
    result = check(example("family-setups", registry=registry), plan_file(sequence))
    assert not result.violations
    assert setup_hours(result) == hours == PRINTED_HOURS[sequence] - 9


@pytest.mark.slow
def test_a_large_plant_that_lacks_hours_is_explained(registry):
    data = weekly(0, registry, "overloaded", periods=10, types=15).to_json()
    for row in data["tables"]["types"]:
        del row["backorder_cost"]
    result = solve(data, registry=registry, threads=1, time_limit=300)
    assert result.status == "infeasible"
    assert "more hours than its workforce can give" in " ".join(result.explanation)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        # Period 1 needs 20 hours of making and 3 of set-up.
        (
            plant({"initial_hours": 22}, periods=ONE, demand=demand(X=[10], Y=[10])),
            "1 needs 1 more",
        ),
        (
            plant({"storage": 5}, types=[X | {"space": 2, "initial_stock": 15}, Y]),
            "Period 1 needs 5 more space",
        ),
        (plant(setups=setups({"AB": None, "BA": 1})), "Y is 10 units short in period 1"),
        (plant(families=THREE[:1], setups=[]), "it has no family"),
        (
            plant({"all_families_each_period": True}, setups=setups({"AB": 1, "BA": None})),
            "without a forbidden changeover",
        ),
    ],
)
def test_infeasible_input_is_explained(data, words, registry):
    result = solve(data, registry=registry)
    assert result.status == "infeasible"
    assert words in " ".join(result.explanation)
