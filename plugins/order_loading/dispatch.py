"""The method `dispatch`: one greedy pass over the orders."""

from collections.abc import Iterable
from statistics import fmean
from typing import Any

from lotwright.core import Context
from lotwright.plugins.order_loading.loading import plan_of
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.changes import keep_as_best
from lotwright.plugins.order_loading.search.floor import best_loading, margin_rate, new_floor
from lotwright.plugins.order_loading.search.insertion import cheapen, load_order
from lotwright.plugins.order_loading.search.records import Floor
from lotwright.plugins.order_loading.shop import Shop, shop_of


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> Plan | None:
    shop = shop_of(problem)
    return greedy_plan(shop, in_rule_order(shop), context)


def announce_first_plans(shop: Shop, context: Context[Plan]) -> None:
    """One pass by profit rate, which suits a crowded shop, and one in the rule's order."""
    by_rate = sorted(shop.candidates, key=lambda order: -margin_rate(shop, order))
    for orders in (by_rate, in_rule_order(shop)):
        context.announce(greedy_plan(shop, orders, context))


def in_rule_order(shop: Shop) -> list[int]:
    """Workstations may rank orders differently, so each goes by its mean place in their slots."""
    lengths = [len(shop.slots[name]) for name in shop.stations]
    ranks = {
        order: fmean((way.position + 0.5) / lengths[way.family.station] for way in shop.ways[order])
        for order in shop.candidates
    }
    return sorted(ranks, key=ranks.__getitem__)


def greedy_plan(
    shop: Shop, orders: Iterable[int], context: Context[Any] | None = None
) -> Plan | None:
    """None if a required order does not fit."""
    loading = best_loading(shop, greedy_floor(shop, orders, context))
    return None if loading is None else plan_of(shop, loading)


def greedy_floor(shop: Shop, orders: Iterable[int], context: Context[Any] | None = None) -> Floor:
    """Load each order in turn, required ones first, if it fits and pays, until time is up."""
    floor = new_floor(shop)
    tally = floor.tally[0]
    tally.time_price = tally.time_value / 2
    queue = sorted(orders, key=lambda order: not shop.orders[order].required)
    for order in queue:
        required = shop.orders[order].required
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
