"""`auto` proves tiny problems with the model, so its other bounds are tried on their own."""

import pytest

from lotwright.core import Method, Registry, load, solve
from lotwright.plugins.order_loading.bounds.capacity import capacity_bound
from lotwright.plugins.order_loading.bounds.lagrangian import announce_lagrangian_bounds
from lotwright.plugins.order_loading.bounds.overload import is_overloaded
from lotwright.plugins.order_loading.bounds.relaxation import warm_up
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.model.required import only, required_orders
from tests.plugins.order_loading.support import SEEDS, awkward, order, route, scaled, works
from tests.support import plugin


def lagrangian(problem, options, context):
    shop = Instance(problem)
    if shop.hopeless or (bound := capacity_bound(shop)) is None:
        context.announce_infeasible()
    else:
        context.announce(bound=bound)
        announce_lagrangian_bounds(shop, context)


def overload(problem, options, context):
    shop = Instance(problem)
    if (orders := required_orders(shop)) and is_overloaded(only(shop, orders), context):
        context.announce_infeasible("Overloaded.")


@pytest.fixture(scope="module")
def registry():
    warm_up()
    methods = [
        Method(name=name, problem="order-loading", description="", solve=function)
        for name, function in (("bound", lagrangian), ("overload", overload))
    ]
    return Registry(plugin(methods=methods))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_cuts_off_the_optimum(registry, seed):
    times = (1, 1e-3, 1e6)[seed % 3]
    problem = load(scaled(awkward(seed, orders=5, required=0.1), times), registry=registry)
    best, bounded = solve(problem), solve(problem, "bound", time_limit=0.15)
    if best.objective is not None:
        assert bounded.status != "infeasible"
        assert bounded.bound is None or bounded.bound >= best.objective - 1e-4


@pytest.mark.parametrize(("due", "fits"), [(24, True), (23.9, False)])
def test_required_orders_must_fit_in_the_hours_there_are(registry, due, fits):
    orders = (order(name, due=due, product=name, required=True) for name in "AB")
    problem = load(works(*orders, routes=[route("A"), route("B")]), registry=registry)
    assert capacity_bound(Instance(problem.data)) == (100 if fits else None)


@pytest.mark.parametrize(("due", "status"), [(24, "unknown"), (21, "infeasible")])
def test_an_overload_is_seen_where_total_hours_suffice(registry, due, status):
    orders = [order(name, due=due, product=name, required=True) for name in "AB"]
    problem = works(
        *orders, order("C", product="A", required=True), routes=[route("A"), route("B")]
    )
    assert solve(problem, "overload", registry=registry).status == status


@pytest.mark.parametrize("seed", SEEDS)
def test_no_overload_is_seen_where_there_is_a_plan(registry, seed):
    problem = awkward(seed, orders=6, required=0)
    served = {row.order for row in solve(problem, "dispatch", registry=registry).plan.shipments}
    for row in problem["tables"]["orders"]:
        row["required"] = row["order"] in served
    assert solve(problem, "overload", registry=registry).status == "unknown"


def test_the_bound_sees_that_two_orders_exclude_each_other(registry):
    # Each earns 50 and must run from 0 to 12. C earns 50 later, and leaves hours to spare.
    orders = order("A", due=12), order("B", due=12, product="cog"), order("C", release=50)
    problem = load(works(*orders, routes=[route(), route("cog")]), registry=registry)
    assert capacity_bound(Instance(problem.data)) >= 150
    assert solve(problem, "bound", start=solve(problem), gap=0.01).bound == pytest.approx(
        100, abs=1
    )
