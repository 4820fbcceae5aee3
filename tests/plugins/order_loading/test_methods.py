import random

import pytest

from lotwright.core import check, generate, load, solve
from lotwright.plugins.order_loading.methods import mip
from tests.benchmarks.peers.order_loading import textbook_model
from tests.plugins.order_loading.plain import plain_optimum
from tests.plugins.order_loading.support import (
    METHODS,
    SEEDS,
    awkward,
    depots,
    order,
    route,
    scaled,
    works,
)
from tests.support import mistakes_of

APART = {"collapse_setups": False}
TWO_MACHINES = [route(), route(workstation="mill", unit_cost=4)]
TWO_PRODUCTS = [route(), route("cog")]
LONG_THEN_SHORT = order("A", 10, due=12), order("B", 5, due=19, product="cog")

# An order of n earns 10 n, and a batch of n takes 2 + n hours and costs 20 + 3 n.
WORKED = {
    # One set-up for both: 200 - 80.
    "collapsed": (works(order("A"), order("B")), 120),
    "apart": (works(order("A"), order("B"), settings=APART), 100),
    # B is released after A must start, so they cannot share.
    "release": (works(order("A", due=12), order("B", release=1)), 100),
    # Each would lose 6 alone, but together they earn 40 - 32.
    "pays only together": (works(order("A", 2), order("B", 2)), 8),
    "required at a loss": (works(order("A", 2, required=True)), -6),
    # 8 on the lathe for 44, and 4 on the mill for 36.
    "split": (works(order("A", 12, due=10), routes=TWO_MACHINES), 40),
    # 8.5 fit on the lathe, which saves a half; but not in whole units.
    "fractions": (works(order("A", 12, due=10.5), routes=TWO_MACHINES), 40.5),
    "whole": (
        works(order("A", 12, due=10.5), routes=TWO_MACHINES, settings={"whole_units": True}),
        40,
    ),
    # A needs two batches, and borrows the slot of Z, which is itself too late: 100 - 70.
    "borrowed slot": (works(order("Z", due=1), order("A"), routes=[route(max_batch=6)]), 30),
    "no slot to borrow": (works(order("A"), routes=[route(max_batch=6)]), 0),
    # Both fit by due date, for 50 + 15. With the short one first, A would end at 19.
    "edd": (works(*LONG_THEN_SHORT, routes=TWO_PRODUCTS), 65),
    "spt": (works(*LONG_THEN_SHORT, routes=TWO_PRODUCTS, settings={"rule": "spt"}), 50),
    # The batch ends at 12, so the far centre, at 1 a unit, needs a due date of 22.
    "far centre": (works(order("A", due=22), **depots()), 40),
    "near centre": (works(order("A", due=21), **depots()), 20),
    # One batch ends at 40, and B waits 2 hours at 10 x 0.5: 120 - 20 - 10.
    "holding": (works(order("A", due=50), order("B", due=52), **depots(0.5)), 90),
    # To wait 10 hours would cost more than a second set-up.
    "holding parts them": (works(order("A", due=40), order("B", due=52), **depots(0.5)), 80),
    "busy": (
        works(order("A", due=15), workstations=[{"workstation": "lathe", "available_from": 4}]),
        0,
    ),
    "no orders": (works(), 0),
    "no routes": (works(order("A"), routes=[]), 0),
    "no units": (works(order("A", 0, fixed_price=9)), 9),
    "no capacity": (works(order("A"), routes=[route(max_batch=0)]), 0),
    "no times": (works(order("A", due=0), routes=[route(unit_time=0, setup_time=0)]), 50),
    "no money": (
        works(order("A", unit_price=0), routes=[route(unit_cost=0, setup_cost=0, fixed_cost=0)]),
        0,
    ),
    "far due date": (works(order("A", due=12), order("B", due=1e9), settings=APART), 100),
}


def near(value):
    return pytest.approx(value, rel=1e-5, abs=1e-4)


@pytest.mark.parametrize("case", WORKED)
def test_worked_optima(registry, case):
    problem, optimum = WORKED[case]
    for method in METHODS:
        result = solve(problem, method, registry=registry)
        if method in ("auto", "mip"):
            assert (result.status, result.objective) == ("optimal", near(optimum)), method
        elif method == "search":
            assert result.objective == near(optimum)
        else:
            assert result.objective <= optimum + 1e-4, method


@pytest.mark.parametrize("seed", SEEDS)
def test_every_method_agrees_with_the_plain_model(registry, seed):
    problem = load(awkward(seed), registry=registry)
    optimum = plain_optimum(problem.data)
    for method in METHODS:
        result = solve(problem, method)
        if optimum is None:
            assert result.status == (
                "unknown" if method in ("dispatch", "search") else "infeasible"
            )
        elif method in ("auto", "mip"):
            assert (result.status, result.objective) == ("optimal", near(optimum)), method
        else:
            assert result.status != "infeasible"
            assert result.objective is None or result.objective <= optimum + 1e-3
            assert result.bound is None or result.bound >= optimum - 1e-3


@pytest.mark.parametrize("method", ["average-stock", "earliness"])
@pytest.mark.parametrize("seed", SEEDS[::3])
def test_stand_ins_solve_their_own_model_and_are_priced_exactly(registry, seed, method):
    options = {"size": "tiny", "orders": 3, "centres": 2, "holding": True}
    problem = generate("order-loading", seed=seed, options=options, registry=registry)
    result = solve(problem, method)
    said = float(result.notes[0].split()[-1].rstrip(".").replace(",", ""))
    assert said == pytest.approx(plain_optimum(problem.data, method), abs=0.02)
    assert result.objective == near(check(problem, result).objective)
    assert result.bound is None


@pytest.mark.parametrize(
    ("times", "costs", "units"), [(1e-3, 1e6, 1), (1e6, 1e-3, 1e-3), (1e6, 1e6, 1e6), (1, 1, 1e6)]
)
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_units_do_not_matter(registry, seed, times, costs, units):
    problem = awkward(seed, required=0)
    problem["settings"]["rule"] = "edd"
    problem["settings"]["whole_units"] &= units == 1
    optimum = solve(problem, registry=registry).objective
    for method in ("auto", "mip"):
        result = solve(scaled(problem, times, costs, units), method, registry=registry)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum * costs, rel=1e-5, abs=2e-6)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_row_order_and_names_do_not_matter(registry, seed):
    problem, draw = awkward(seed, required=0), random.Random(seed)
    problem["settings"]["rule"] = "edd"
    for number, row in enumerate(problem["tables"]["orders"]):
        row["due"] += number / 8
    names = {"order", "product", "workstation", "centre", "customer"}
    tables = {
        table: [
            {c: f"{v[::-1]} (ü)" if c in names and v else v for c, v in row.items()}
            for row in draw.sample(rows, len(rows))
        ]
        for table, rows in problem["tables"].items()
    }
    other = solve(problem | {"tables": tables}, registry=registry)
    assert other.objective == near(solve(problem, registry=registry).objective)


def test_a_model_too_large_gives_way_to_a_greedy_plan(registry, monkeypatch):
    monkeypatch.setattr(mip, "all_windows", lambda instance, context: None)
    result = solve(WORKED["collapsed"][0], "mip", registry=registry)
    assert (result.objective, result.bound) == (120, None)
    assert "Use the method auto" in result.warnings[0]


def test_a_thousand_orders_get_a_plan_that_the_search_improves(registry):
    problem = generate("order-loading", options={"size": "large"}, registry=registry)
    greedy = solve(problem, "dispatch")
    assert 0 < greedy.objective < solve(problem, "search", options={"moves": 100}).objective


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_millions_of_whole_units_earn_about_what_fractions_do(registry, seed):
    problem = scaled(awkward(seed, required=0), units=1e6)
    fractions, whole = (
        solve(load(problem, settings={"whole_units": each}, registry=registry), gap=1e-4)
        for each in (False, True)
    )
    assert whole.objective == pytest.approx(fractions.objective, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("shape", ["lumpy", "overload", "backlog", "plant"])
def test_each_shape_is_another_problem_with_orders_to_choose_among(registry, shape):
    even, shaped = (
        generate("order-loading", options={"size": "medium", "shape": each}, registry=registry)
        for each in ("even", shape)
    )
    assert shaped.data.orders != even.data.orders
    assert 0 < solve(shaped, "dispatch").figures[0].value < 1


def test_numbers_too_large_for_the_solver_are_refused(registry):
    (mistake,) = mistakes_of(load, works(order("A", 1e9, unit_price=1e12)), registry=registry)
    assert "unit_price" in mistake
    assert "Use larger units" in mistake


def test_a_centre_that_nothing_can_leave_is_a_warning(registry):
    lanes = depots()
    del lanes["outbound"][1]
    (warning,) = load(works(order("A"), **lanes), registry=registry).warnings
    assert "'far' has no row in outbound, so nothing can leave it" in warning


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_benchmarks_textbook_model_has_the_same_optimum(registry, seed):
    problem = load(awkward(seed, required=0), registry=registry)
    model = textbook_model(problem.data)
    model.optimize()
    assert model.getObjVal() == near(solve(problem).objective)
