"""Why a plan rejects each order that it does."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cached_property

from lotwright.core import Cell, Table, exceeds, format_number, listed
from lotwright.plugins.order_loading.evaluate import TimedBatch, Timetable, evaluate
from lotwright.plugins.order_loading.instance import Instance, Way, instance_of, needs_work, padded
from lotwright.plugins.order_loading.problem import OrderLoading, Plan, clock_of, slot_order
from lotwright.plugins.order_loading.search.changes import undo
from lotwright.plugins.order_loading.search.insertion import load_order
from lotwright.plugins.order_loading.search.loading import loading_of
from lotwright.plugins.order_loading.search.records import SearchState
from lotwright.plugins.order_loading.search.state import new_state

_MOST_RIVALS_NAMED = 4
_OTHER_ORDER = "Try --rule best, or the problem job-shop, in which no rule fixes the order of work."


def rejections(problem: OrderLoading, plan: Plan, table: Timetable) -> Table:
    """Return the table that has a row, with the reason, for each order that gets nothing."""
    delivered = table.delivered()
    rejected = [n for n, o in enumerate(problem.orders) if needs_work(o) and not delivered[o.order]]
    rows: list[dict[str, Cell]] = []
    if rejected:
        reasons = _Reasons(instance_of(problem, slot_order(problem, plan)), plan, table)
        for number in rejected:
            order, (reason, detail) = problem.orders[number], reasons.of(number)
            cells = {"order": order.order, "product": order.product}
            rows.append({**cells, "revenue": order.revenue, "reason": reason, "detail": detail})
    return Table(
        "rejected",
        rows,
        title="Rejected orders",
        columns=("order", "product", "revenue", "reason", "detail"),
    )


def why_never(instance: Instance, number: int) -> tuple[str, str]:
    """Return the reason and the detail, for an order that cannot be served whatever else is."""
    problem, order = instance.problem, instance.orders[number]
    makers = [route.workstation for route in problem.routes if route.product == order.product]
    if not makers:
        return "no route", f"No workstation makes {order.product}."
    if not instance.routed[number]:
        if not any(order.order in instance.slots[name] for name in makers):
            return "no route", f"It has no slot left at {listed(makers)}."
        return "no route", f"No lanes lead from {listed(makers)} to {order.customer}."
    due = clock_of(problem).words(problem.due(order))
    return "cannot arrive in time", (
        f"Even with the shop to itself, only {format_number(instance.most_units(number))} of its "
        f"{format_number(order.quantity)} units can arrive by {due}."
    )


class _Reasons:
    """Tries each rejected order in the plan, and in an empty one, to see what keeps it out."""

    def __init__(self, instance: Instance, plan: Plan, table: Timetable) -> None:
        self.instance = instance
        is_valid = not evaluate(instance.problem, plan).violations
        self.loaded = new_state(instance, loading_of(instance, plan)) if is_valid else None
        self.positions = [{o: n for n, o in enumerate(slots)} for slots in instance.slots.values()]
        self.batches: dict[str, list[TimedBatch]] = defaultdict(list)
        for batch in sorted(table.batches, key=lambda batch: batch.start):
            self.batches[batch.route.workstation].append(batch)

    @cached_property
    def empty(self) -> SearchState:
        return new_state(self.instance)

    def of(self, order: int) -> tuple[str, str]:
        """Return the reason and the detail."""
        if not self.instance.ways[order]:
            return why_never(self.instance, order)
        added = None if self.loaded is None else _gain(self.loaded, order)
        if added is not None and exceeds(added, 0):
            return "left out", f"There is room for it, and it would add {format_number(added)}."
        paying = [way for way in self.instance.ways[order] if self._pays_in_one_batch(way)]
        alone = None if paying else _gain(self.empty, order)
        if alone is not None and not exceeds(alone, 0):
            loss = -alone if added is None else -max(alone, added)
            return "loses money", f"It would cost {format_number(loss)} more than it earns."
        fastest = {way.family.station: way for way in reversed(self.instance.ways[order])}
        places = [
            f"{self.instance.stations[station]} by {listed(rivals, most=_MOST_RIVALS_NAMED)}"
            for station, way in sorted(fastest.items())
            if (rivals := self._rivals(way))
        ]
        if not places:
            return "left out", "Nothing stands in its way."
        detail = f"At {'; at '.join(places)}."
        if added is not None:
            detail += " What room is left would not pay."
        elif way := next((way for way in paying if self._fits_out_of_turn(way)), None):
            station, rule = self.instance.stations[way.family.station], self.instance.problem.rule
            detail += f" It would fit at {station} but for the rule {rule.name}. {_OTHER_ORDER}"
        return "crowded out", detail

    def _pays_in_one_batch(self, way: Way) -> bool:
        quantity, family = self.instance.quantities[way.order], way.family
        cost = family.batch_cost + quantity * way.unit_cost
        fits = self.instance.room(family, padded(way.latest_end) - way.release) >= quantity
        return fits and exceeds(self.instance.orders[way.order].revenue, cost)

    def _fits_out_of_turn(self, way: Way) -> bool:
        """Return whether some gap between the plan's batches has time for the whole order."""
        if (state := self.loaded) is None:
            return False
        station, family = state.stations[way.family.station], way.family
        time = family.setup_time + family.unit_time * self.instance.quantities[way.order]
        first = bisect_left(
            state.sequence,
            way.release,
            station.head + 1,
            station.tail,
            key=lambda batch: state.batches[batch].latest_start,
        )
        for place in range(first, station.tail + 1):
            end = max(way.release, state.batches[state.sequence[place - 1]].earliest_end) + time
            if end > padded(way.latest_end):
                break
            if end <= padded(state.batches[state.sequence[place]].latest_start):
                return True
        return False

    def _rivals(self, way: Way) -> list[str]:
        """Return the orders made while this one could be, or else those on the wrong side of it."""
        station = way.family.station
        batches = self.batches[self.instance.stations[station]]
        first = bisect_right(batches, way.release, key=lambda batch: batch.end)
        last = bisect_left(batches, way.latest_end, key=lambda batch: batch.start)
        rivals = batches[first:last] or [
            batch
            for index, batch in enumerate(batches)
            if (self.positions[station].get(batch.slot, 0) <= way.position) == (index >= first)
        ]
        return list(dict.fromkeys(d.order.order for batch in rivals for d in batch.deliveries))


def _gain(state: SearchState, order: int) -> float | None:
    """Return what loading one more order adds to the profit, or None if it does not fit."""
    tally, gains = state.tally[0], []
    before = tally.profit
    # The fastest ways show whether it fits at all, which it mostly does not.
    tally.hurry, tally.splits_gladly = True, False
    if not load_order(state, order, math.inf):
        return None
    gains.append(tally.profit - before)
    undo(state, 0, before)
    tally.hurry = False
    for splits_gladly in (False, True):
        tally.splits_gladly = splits_gladly
        if not load_order(state, order, math.inf):
            break
        gains.append(tally.profit - before)
        undo(state, 0, before)
        if exceeds(gains[-1], 0):
            break
    return max(gains, default=None)
