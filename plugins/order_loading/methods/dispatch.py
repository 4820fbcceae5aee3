"""The method `dispatch`: one greedy pass over the orders."""

from collections.abc import Iterable
from statistics import fmean
from typing import Any

from lotwright.core import Context
from lotwright.plugins.order_loading.instance import Instance, instance_of
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.changes import keep_as_best
from lotwright.plugins.order_loading.search.insertion import cheapen, load_order
from lotwright.plugins.order_loading.search.loading import plan_of
from lotwright.plugins.order_loading.search.records import SearchState
from lotwright.plugins.order_loading.search.state import best_loading, margin_rate, new_floor


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> Plan | None:
    instance = instance_of(problem)
    return greedy_plan(instance, in_rule_order(instance), context)


def announce_first_plans(instance: Instance, context: Context[Plan]) -> None:
    """One pass by profit rate, which suits a crowded shop, and one in the rule's order."""
    by_rate = sorted(instance.candidates, key=lambda order: -margin_rate(instance, order))
    for orders in (by_rate, in_rule_order(instance)):
        context.announce(greedy_plan(instance, orders, context))


def in_rule_order(instance: Instance) -> list[int]:
    """Workstations may rank orders differently, so each goes by its mean place in their slots."""
    lengths = [len(instance.slots[name]) for name in instance.stations]
    ranks = {
        order: fmean(
            (way.position + 0.5) / lengths[way.family.station] for way in instance.ways[order]
        )
        for order in instance.candidates
    }
    return sorted(ranks, key=ranks.__getitem__)


def greedy_plan(
    instance: Instance, orders: Iterable[int], context: Context[Any] | None = None
) -> Plan | None:
    """None if a required order does not fit."""
    loading = best_loading(instance, greedy_floor(instance, orders, context))
    return None if loading is None else plan_of(instance, loading)


def greedy_floor(
    instance: Instance, orders: Iterable[int], context: Context[Any] | None = None
) -> SearchState:
    """Load each order in turn, required ones first, if it fits and pays, until time is up."""
    floor = new_floor(instance)
    tally = floor.tally[0]
    tally.time_price = tally.time_value / 2
    queue = sorted(orders, key=lambda order: not instance.orders[order].required)
    for order in queue:
        required = instance.orders[order].required
        if not required and context is not None and context.seconds_left == 0:
            break
        tally.changes = 0
        # A required order keeps to the fastest centre for now, to leave room for the others.
        tally.hurry = required
        load_order(floor, order, 0.0)
    for order in queue:
        tally.changes = 0
        cheapen(floor, order)
    keep_as_best(floor)
    return floor
