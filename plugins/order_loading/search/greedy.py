"""Plans from one pass over the orders."""

import time
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any

from lotwright.core import Context
from lotwright.plugins.order_loading.decisions import NumberedRequirement, requirements_of
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.changes import keep_as_best
from lotwright.plugins.order_loading.search.insertion import cheapen, load_order
from lotwright.plugins.order_loading.search.loading import plan_of
from lotwright.plugins.order_loading.search.records import SearchState
from lotwright.plugins.order_loading.search.state import best_loading, margin_rate, new_state

_MOST_SHARE_FOR_A_SECOND_PASS = 0.03


def announce_first_plans(instance: Instance, context: Context[Plan]) -> None:
    """Load the orders by profit rate, which suits an overload, and then in the rule's order."""
    rows, began = requirements_of(instance, context), time.monotonic()
    by_rate = sorted(instance.candidates, key=lambda order: -margin_rate(instance, order))
    context.announce(greedy_plan(instance, by_rate, context, rows))
    is_quick = time.monotonic() - began < _MOST_SHARE_FOR_A_SECOND_PASS * context.seconds_left
    if is_quick or context.plan is None:
        context.announce(greedy_plan(instance, in_rule_order(instance), context, rows))


def in_rule_order(instance: Instance) -> list[int]:
    """Return the orders by their mean place in the slots, as workstations may differ."""
    lengths = [len(instance.slots[name]) for name in instance.stations]
    ranks = {
        order: fmean(
            (way.position + 0.5) / lengths[way.family.station] for way in instance.ways[order]
        )
        for order in instance.candidates
    }
    return sorted(ranks, key=ranks.__getitem__)


def greedy_plan(
    instance: Instance,
    orders: Iterable[int],
    context: Context[Any] | None = None,
    rows: Sequence[NumberedRequirement] = (),
) -> Plan | None:
    """Return the plan of `greedy_state`, or None if it lacks a required order or breaks a row."""
    loading = best_loading(instance, greedy_state(instance, orders, context, rows))
    return None if loading is None else plan_of(instance, loading)


def greedy_state(
    instance: Instance,
    orders: Iterable[int],
    context: Context[Any] | None = None,
    rows: Sequence[NumberedRequirement] = (),
) -> SearchState:
    """Load each order in turn if it fits and pays, until time is up.

    Required orders go first, and then those that a broken row calls for.
    """
    state = new_state(instance, rows=rows)
    tally, wanted = state.tally[0], _called_for(rows)
    tally.time_price = tally.time_value / 2
    tally.splits_gladly = any(row.made for row in rows)
    queue = sorted(orders, key=lambda n: (not instance.orders[n].required, n not in wanted))
    for order in queue:
        required = instance.orders[order].required
        if not required and context is not None and context.seconds_left == 0:
            break
        tally.changes = 0
        # A required order keeps to the fastest centre for now, to leave room for the others.
        tally.hurry = required
        load_order(state, order, 0.0)
    for order in queue:
        tally.changes = 0
        cheapen(state, order)
    keep_as_best(state)
    return state


def _called_for(rows: Sequence[NumberedRequirement]) -> set[int]:
    """Return the orders that help to mend a row which the empty plan breaks."""
    return {
        order
        for row in rows
        for order, value in (*row.accepted.items(), *((o, v) for (o, _), v in row.made.items()))
        if (row.at_least > 0 if value > 0 else row.at_most < 0)
    }
