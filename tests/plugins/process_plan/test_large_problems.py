"""What only large problems or short time limits call on, tried on small ones."""

import threading

import pytest

from lotwright.core import check, load, roll, solve
from lotwright.plugins.process_plan import explain
from lotwright.plugins.process_plan.bounds import estimate, relaxation
from lotwright.plugins.process_plan.methods import auto, compact
from tests.plugins.process_plan.plain import plain_optimum
from tests.plugins.process_plan.support import SEEDS, invented, operation, scaled, workshop


@pytest.mark.parametrize("seed", SEEDS)
def test_the_short_cut_to_prices_changes_no_answer(registry, monkeypatch, seed):
    monkeypatch.setattr(estimate, "_WORTH_A_SHORT_CUT", 0)
    document = scaled(invented(registry, seed), (1, 0.7, 0.3)[seed % 3], "capacity.time")
    problem = load(document, registry=registry)
    result, optimum = solve(problem), plain_optimum(problem.data)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert optimum is None or result.objective == pytest.approx(optimum, rel=2e-6, abs=2e-6)
    if seed % 3 == 0:
        assert check(problem, roll(problem, window=1)).violations == ()


@pytest.mark.parametrize("cost", [0, 5])
def test_equal_costs_need_few_columns(registry, cost):
    document = invented(registry, 0, "small", products=10, features=4)
    document["tables"]["timing_costs"] = []
    for row in document["tables"]["operations"]:
        row["cost"] = cost
    units = sum(row["quantity"] for row in document["tables"]["demand"])
    result = solve(document, registry=registry)
    assert (result.status, result.objective) == ("optimal", pytest.approx(4 * cost * units))
    assert result.tables["column_generation"][0]["columns_generated"] < 1000


@pytest.mark.parametrize("whole_units", [False, True])
def test_a_plan_and_a_bound_come_before_a_slow_master(registry, monkeypatch, whole_units):
    document = invented(registry, 0, "small", products=10, features=4)
    optimum = solve(document, registry=registry).objective
    stop, seen = threading.Event(), []

    def never_finishes(master, context):
        seen.extend([context.bound, context.objective])
        stop.set()
        context.checkpoint()

    monkeypatch.setattr(relaxation, "generate_columns", never_finishes)
    monkeypatch.setattr(relaxation, "_LONGEST_WAIT_FOR_A_PLAN", -1)
    problem = load(document, settings={"whole_units": whole_units}, registry=registry)
    assert solve(problem, stop=stop).status == "feasible"
    bound, objective = seen
    assert 0.99 * optimum < bound <= optimum <= objective < 1.5 * optimum


def test_infeasibility_is_explained_even_without_time_to_measure_it(registry, monkeypatch):
    stop = threading.Event()

    def never_finishes(instance, context):
        stop.set()
        context.checkpoint()

    monkeypatch.setattr(explain, "CompactModel", never_finishes)
    result = solve(workshop((6, 0)), stop=stop, registry=registry)
    assert result.status == "infeasible"
    assert "too little time for the demand" in result.explanation[0]
    assert "Time ran out" in result.explanation[1]


def test_compact_gives_way_where_its_model_would_not_fit(registry, monkeypatch):
    monkeypatch.setattr(compact, "_MOST_OPERATIONS", 1)
    result = solve(workshop(), "compact", registry=registry)
    assert (result.status, result.objective) == ("optimal", 8)
    assert "too large for memory" in result.warnings[0]


def test_compact_has_a_plan_even_if_scip_does_not_finish(registry, monkeypatch):
    monkeypatch.setattr(compact, "_MODEL_SHARE", 0)
    result = solve(workshop(), "compact", registry=registry)
    assert (result.objective, result.bound) == (8, 8)
    assert "SCIP did not finish" in result.notes[0]


@pytest.mark.parametrize(("fits", "objective"), [(1, None), (2, 12)])
def test_a_model_cut_down_to_fit_proves_nothing(registry, monkeypatch, fits, objective):
    # Only one whole gear fits each machine, so a plan needs the three cheapest.
    monkeypatch.setattr(auto, "_FITS_IN_MEMORY", fits)
    monkeypatch.setattr(auto, "_prove", lambda *arguments, **keywords: None)
    monkeypatch.setattr(relaxation, "complete", lambda *arguments: None)
    costs = {"lathe": 1, "mill": 2, "grinder": 9, "laser": 90}
    document = workshop(
        (3,),
        {"whole_units": True},
        operations=[operation("turn", name, 6, cost) for name, cost in costs.items()],
        capacity=[{"resource": name, "time": 10} for name in costs],
    )
    result = solve(document, gap=0.6, registry=registry)
    assert (result.status, result.objective) == ("feasible" if objective else "unknown", objective)
