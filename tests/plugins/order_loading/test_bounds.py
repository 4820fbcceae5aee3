"""`auto` proves tiny problems with the model, so its other bounds are tried on their own."""

import pytest
from attrs import evolve

from lotwright.core import Method, Registry, Requirement, generate, load, solve
from lotwright.core.scip import optimise
from lotwright.plugins.order_loading.bounds import lagrangian
from lotwright.plugins.order_loading.bounds.capacity import capacity_bound
from lotwright.plugins.order_loading.bounds.overload import is_overloaded
from lotwright.plugins.order_loading.bounds.relaxation import warm_up
from lotwright.plugins.order_loading.bounds.time_prices import announce_time_price_bounds
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.model import constraints, whole
from lotwright.plugins.order_loading.model.required import only, required_orders
from tests.plugins.order_loading.support import (
    SEEDS,
    awkward,
    order,
    random_requirements,
    route,
    scaled,
    works,
)
from tests.support import plugin

slow = pytest.mark.slow
# Each earns 50 and must run from 0 to 12. C earns 50 later, and leaves hours to spare.
RIVALS = works(
    *(order("A", due=12), order("B", due=12, product="cog"), order("C", release=50)),
    routes=[route(), route("cog")],
)


def on_grids(keeps_slots):
    def bound(instance, context):
        warm_up()
        tree = lagrangian.Tree(instance, context)
        node = tree.relaxation.root(1.0, keeps_slots)
        for cells in (0.5, 4, 30, 100):
            node = evolve(node, width=max(tree.job_time / cells, tree.finest(node)))
            *_, node = tree.relaxation.descend(node, 40, tree.goal, context)
        context.announce(bound=node.bound)

    return bound


def tree(instance, context):
    warm_up()
    with context.within(0.15) as stage:
        lagrangian.Tree(instance, stage).grow()


def overload(instance, context):
    warm_up()
    if (orders := required_orders(instance)) and is_overloaded(only(instance, orders), context):
        context.announce_infeasible("Overloaded.")


def relaxed_model(instance, context):
    built = context.build_model()
    built.model.relax()
    built = evolve(built, decode=lambda values: None)
    context.announce(bound=optimise(built, context, proves=False).objective)


def method(name, bound):
    def run(problem, options, context):
        instance = instance_of(problem)
        if instance.candidates and not instance.hopeless:
            bound(instance, context)

    return Method(
        name=name, problem="order-loading", description="", solve=run, takes_constraints=True
    )


@pytest.fixture(scope="module")
def registry():
    bounds = {"time-prices": announce_time_price_bounds, "tree": tree, "overload": overload}
    bounds |= {"in-order": on_grids(True), "any-order": on_grids(False), "lp": relaxed_model}
    return Registry(plugin(methods=[method(*each) for each in bounds.items()]))


BOUNDS = ["time-prices", *(pytest.param(name, marks=slow) for name in ("in-order", "any-order"))]


@pytest.mark.parametrize("bound", [*BOUNDS, pytest.param("tree", marks=slow)])
@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_cuts_off_the_optimum(registry, seed, bound):
    times = (1, 1e-3, 1e6)[seed % 3]
    problem = load(scaled(awkward(seed, orders=5, required=0.1), times), registry=registry)
    rows = [random_requirements(seed)] if seed % 2 else []
    if (best := solve(problem, "mip", constraints=rows).objective) is not None:
        bounded = solve(problem, bound, constraints=rows)
        assert bounded.status != "infeasible"
        assert bounded.bound is None or bounded.bound >= best - 1e-3


@pytest.mark.parametrize(("due", "fits"), [(24, True), (23.9, False)])
def test_required_orders_must_fit_in_the_hours_there_are(registry, due, fits):
    orders = (order(name, due=due, product=name, required=True) for name in "AB")
    problem = load(works(*orders, routes=[route("A"), route("B")]), registry=registry)
    assert capacity_bound(instance_of(problem.data)) == (100 if fits else None)


def test_the_total_hours_limit_the_profit(registry):
    problem = works(*RIVALS["tables"]["orders"][:2], routes=RIVALS["tables"]["routes"])
    assert capacity_bound(instance_of(load(problem, registry=registry).data)) == pytest.approx(50)


@pytest.mark.parametrize("bound", BOUNDS)
def test_a_bound_sees_that_two_orders_exclude_each_other(registry, bound):
    problem = load(RIVALS, registry=registry)
    assert capacity_bound(instance_of(problem.data)) >= 150
    assert solve(problem, bound, start=solve(problem)).bound == pytest.approx(100, abs=3)


@pytest.mark.parametrize("bound", BOUNDS)
@pytest.mark.parametrize(("penalty", "profit"), [(None, 50), (20, 80)])
def test_a_bound_prices_the_plants_own_rules(registry, bound, penalty, profit):
    def one(problem, decisions):
        yield Requirement("orders", sum(decisions["accepted"].values()), at_most=1, penalty=penalty)

    start = solve(RIVALS, constraints=[one], registry=registry)
    result = solve(RIVALS, bound, constraints=[one], start=start, registry=registry)
    assert result.bound == pytest.approx(profit, abs=3)


@slow
def test_only_the_bound_with_slots_sees_what_the_rule_costs(registry):
    # Both fit, for 100, but only if B goes first, and it is due later.
    orders = order("A", release=12, due=24), order("B", 10, due=25, product="cog")
    problem = load(works(*orders, routes=[route(), route("cog")]), registry=registry)
    start = solve(problem)
    assert solve(problem, "any-order", start=start).bound == pytest.approx(100)
    assert start.objective <= solve(problem, "in-order", start=start).bound < 80


@slow
@pytest.mark.parametrize(("due", "status"), [(24, "unknown"), (21, "infeasible")])
def test_an_overload_is_seen_where_total_hours_suffice(registry, due, status):
    orders = [order(name, due=due, product=name, required=True) for name in "AB"]
    problem = works(
        *orders, order("C", product="A", required=True), routes=[route("A"), route("B")]
    )
    assert solve(problem, "overload", registry=registry).status == status


@slow
@pytest.mark.parametrize("seed", SEEDS)
def test_no_overload_is_seen_where_there_is_a_plan(registry, seed):
    problem = awkward(seed, orders=6, required=0)
    served = {row.order for row in solve(problem, "dispatch", registry=registry).plan.shipments}
    for row in problem["tables"]["orders"]:
        row["required"] = row["order"] in served
    assert solve(problem, "overload", registry=registry).status == "unknown"


def test_the_limits_on_work_in_intervals_tighten_the_model(registry, monkeypatch):
    problem = generate("order-loading", registry=registry)
    tight = solve(problem, "lp").bound
    monkeypatch.setattr(constraints, "_limit_work_in_intervals", lambda *_: None)
    assert tight < 0.99 * solve(problem, "lp").bound


def test_the_rows_against_symmetry_leave_one_slot_for_a_batch(registry, monkeypatch):
    def last_slot_alone(problem, options, context):
        built = context.build_model()
        first, last = built.variables.stations[0]
        built.model.addCons(first.is_used == 0)
        built.model.addCons(last.is_used == 1)
        context.show(optimise(built, context, proves=False).status)

    probe = Method(name="probe", problem="order-loading", description="", solve=last_slot_alone)
    problem = load(works(order("A"), order("B")), registry=Registry(plugin(methods=[probe])))
    assert "infeasible" in solve(problem, "probe").notes
    monkeypatch.setattr(whole, "break_symmetry", lambda *_: None)
    assert "solved" in solve(problem, "probe").notes
