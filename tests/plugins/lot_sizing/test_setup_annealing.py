"""The annealing of set-ups, and the simplex method that prices its moves."""

import pytest

from lotwright.core import KernelSwitch, load, solve
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions
from lotwright.plugins.lot_sizing.search.setups import annealing
from lotwright.plugins.lot_sizing.search.setups.cooling import cool_setups, suits_annealing_setups
from lotwright.plugins.lot_sizing.search.setups.programme import balanced_items
from lotwright.plugins.lot_sizing.search.state import CURRENT, orders_in
from tests.plugins.lot_sizing.plants import inside_a_run, random_plant

ALWAYS = {"bill", "families", "two_lines", "overtime"}
SOMETIMES = [
    {"no_carry"},
    {"sequence", "initial_family", "line_rows"},
    {"lead_times", "no_carry", "buying"},
    {"soft_safety", "receipts", "sequence"},
    {"max_stock", "buying", "dear_components"},
]


def late_plant(seed, periods=3):
    """A plant that may always be late. In half of them, the components have no stock."""
    document = random_plant(seed, ALWAYS | SOMETIMES[seed % len(SOMETIMES)], periods)
    for row in document["tables"]["items"]:
        if row["item"] in "AB":
            row["backlog_cost"] = 12
        elif seed % 2:
            row["initial_stock"] = 0
    return document


def best_quantities(document, orders):
    def work(instance, context):
        schedule = instance.empty_schedule()
        schedule.orders = orders
        Restrictions(instance, context).settle_quantities(schedule, context)

    return inside_a_run(document, work).objective


def changeover_cost(instance, orders):
    total = 0
    for setups, line in zip(instance.setups, orders, strict=True):
        state = setups.start
        for order in line:
            state = state if instance.carry else setups.start
            for family in order:
                total, state = total + setups.cost[state][family], family
    return total


@pytest.mark.parametrize("seed", range(10))
def test_the_programme_follows_the_moves_and_agrees_with_scip(seed):
    document = late_plant(seed)
    instance = instance_of(load(document).data)
    start = instance.schedule_of(solve(document, "mrp").plan or solve(document, "mip").plan)
    cooling, seen = annealing.cooling_of(instance, start, seed), set()
    cooling.state.search.heat = 200
    for _ in range(3):
        assert not annealing.anneal_setups(*cooling, 25)
        orders, cost = orders_in(cooling.state, CURRENT), cooling.programme.totals.objective[0]
        schedule = instance.empty_schedule()
        schedule.orders = orders
        afresh = annealing.cooling_of(instance, schedule, seed)
        afresh.state.search.moves = 0
        assert annealing.anneal_setups(*afresh, 1)
        assert afresh.state.search.best[0] == pytest.approx(cost, rel=1e-5)
        # SCIP's plan drops the set-ups in which nothing is made.
        idle = changeover_cost(instance, orders)
        assert cost - idle - 1e-3 <= best_quantities(document, orders) <= cost + 1e-3
        seen.add(round(cost, 3))
    assert len(seen) > 1


def test_components_without_stock_of_their_own_have_no_rows():
    marks = [balanced_items(instance_of(load(late_plant(seed)).data)) for seed in (0, 5)]
    assert [each.sum() for each in marks] == [4, 2]


def test_lots_of_a_least_size_rule_it_out():
    assert suits_annealing_setups(instance_of(load(late_plant(0)).data))
    assert not suits_annealing_setups(instance_of(load(random_plant(0, {"bill", "min_lot"})).data))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_a_cooling_finds_the_optimum_of_a_small_plant(seed):
    document = late_plant(seed, periods=4)

    def work(instance, context):
        context.run("mrp")
        switch = KernelSwitch(annealing.warm_up, allocates=False)
        assert switch.ready(context, wait=True)
        for number in range(3):
            start = instance.schedule_of(context.plan)
            cool_setups(Restrictions(instance, context), start, switch, context, number)

    best = solve(document, "mip").objective
    assert inside_a_run(document, work).objective == pytest.approx(best, rel=1e-5)
