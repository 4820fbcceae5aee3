"""A plant's own rules."""

import pytest

from lotwright.core import Requirement, check, generate, load, roll, solve
from tests.plugins.order_loading.plain import plain_optimum
from tests.plugins.order_loading.support import (
    METHODS,
    SEEDS,
    awkward,
    order,
    random_requirements,
    route,
    works,
)

TWO_MACHINES = [route(), route(workstation="mill", unit_cost=4)]
# Each has a batch to itself, and they earn 50, 85 and 120.
IN_TURN = works(*(order(n, 10 + 5 * i, 30 * i + 25, release=30 * i) for i, n in enumerate("ABC")))


def accepted(**limits):
    def count(problem, decisions):
        yield Requirement("orders accepted", sum(decisions["accepted"].values()), **limits)

    return count


def made(workstation, **limits):
    def units(problem, decisions):
        own = [units for (_, name), units in decisions["made"].items() if name == workstation]
        yield Requirement(f"units at {workstation}", sum(own), **limits)

    return units


@pytest.mark.parametrize("method", METHODS)
def test_a_limit_on_units_gives_the_optimum_of_a_smaller_batch(registry, method):
    orders = [order("A", 40)]
    routes = [route(max_batch=30), TWO_MACHINES[1]]
    twin = solve(works(*orders, routes=routes), registry=registry)
    limits = [made("lathe", at_most=30)]
    options = {"moves": 200} if method == "search" else {}
    problem = load(works(*orders, routes=TWO_MACHINES), registry=registry)
    result = solve(problem, method, options=options, constraints=limits)
    assert result.objective == pytest.approx(twin.objective) == 230
    assert result.status == ("feasible" if method in ("dispatch", "search") else "optimal")


@pytest.mark.parametrize(("penalty", "profit"), [(None, 205), (20, 235), (60, 205)])
def test_a_penalty_is_paid_where_that_pays(registry, penalty, profit):
    result = solve(IN_TURN, constraints=[accepted(at_most=2, penalty=penalty)], registry=registry)
    assert (result.status, result.objective) == ("optimal", pytest.approx(profit))


@pytest.mark.parametrize("method", ["auto", "mip", "search"])
@pytest.mark.parametrize(
    ("units", "constraint", "profit"),
    [(2, accepted(at_least=1), -6), (40, made("mill", at_least=3, at_most=3), 237)],
)
def test_waste_can_be_forced(registry, method, units, constraint, profit):
    problem = works(order("A", units), routes=TWO_MACHINES)
    options = {"moves": 200} if method == "search" else {}
    result = solve(problem, method, options=options, constraints=[constraint], registry=registry)
    assert result.objective == pytest.approx(profit)


def test_a_requirement_that_cannot_hold_is_named(registry):
    result = solve(IN_TURN, constraints=[accepted(at_least=4)], registry=registry)
    assert result.status == "infeasible"
    assert "orders accepted" in result.explanation[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_requirements_agree_with_the_plain_model(registry, seed):
    problem, rows = load(awkward(seed, required=0.05), registry=registry), random_requirements(seed)
    optimum = plain_optimum(problem.data, constraint=rows)
    for method in ("auto", "mip"):
        result = solve(problem, method, constraints=[rows])
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert optimum is None or result.objective == pytest.approx(optimum, rel=1e-5, abs=1e-3)


@pytest.mark.parametrize(("limits", "served"), [({"at_most": 2}, 2), ({"at_least": 3}, 3)])
def test_rolling_counts_the_orders_of_other_windows(registry, limits, served):
    rows = [accepted(**limits)]
    result = roll(IN_TURN, window=30, step=30, constraints=rows, registry=registry)
    assert len(result.tables["accepted"]) == served
    assert check(IN_TURN, result, constraints=rows, registry=registry).violations == ()


def test_the_search_swaps_orders_under_a_limit_on_their_number(registry):
    problem = generate("order-loading", options={"size": "medium"}, registry=registry)
    rows = [accepted(at_most=12)]
    greedy = solve(problem, "search", options={"moves": 1}, constraints=rows)
    result = solve(problem, "search", options={"moves": 1500}, constraints=rows)
    assert len(result.tables["accepted"]) == 12
    assert result.objective > 1.03 * greedy.objective
