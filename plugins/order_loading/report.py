"""What a planner reads: orders accepted and rejected, batches, shipments, loads and the chart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from lotwright.core import Bar, Cell, Gantt, Loads, Section, Table, exceeds, format_number
from lotwright.plugins.order_loading.evaluate import (
    Delivery,
    TimedBatch,
    Timetable,
    evaluate,
    is_whole,
    timetable,
)
from lotwright.plugins.order_loading.instance import Instance, Way, instance_of
from lotwright.plugins.order_loading.problem import Clock, OrderLoading, Plan, slot_order
from lotwright.plugins.order_loading.search.changes import undo
from lotwright.plugins.order_loading.search.insertion import load_order
from lotwright.plugins.order_loading.search.loading import loading_of
from lotwright.plugins.order_loading.search.records import SearchState
from lotwright.plugins.order_loading.search.state import new_floor

Row = dict[str, Cell]

_LOAD_STRETCHES = 8


def report(problem: OrderLoading, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    clock, table = Clock.of(problem.settings), timetable(problem, plan)
    stations: dict[str, list[TimedBatch]] = {route.workstation: [] for route in problem.routes}
    for batch in sorted(table.batches, key=lambda batch: batch.start):
        stations[batch.route.workstation].append(batch)
    batches = [batch for own in stations.values() for batch in own]
    note = "A batch's set-up and fixed costs are shared among its orders by quantity."
    yield Table(
        "accepted", list(_accepted(problem, table, clock)), title="Accepted orders", note=note
    )
    yield Table("rejected", list(rejections(problem, plan, table)), title="Rejected orders")
    yield Table("schedule", [_batch_row(b, clock) for b in batches], title="Batches by workstation")
    shipments = [_shipment_row(b, d, clock) for b in batches for d in b.deliveries]
    yield Table("deliveries", shipments, title="Shipments")

    unit = problem.settings.time_unit
    opens = dict.fromkeys(stations, 0.0)
    opens |= {row.workstation: clock.earliest(row.available_from) for row in problem.workstations}
    close = max((batch.end for batch in batches), default=0.0)
    yield Table(
        "utilisation",
        [_utilisation_row(name, own, close - opens[name]) for name, own in stations.items()],
        note=f"In {unit}, from when each workstation is available until the very last batch ends.",
    )
    axis = unit if clock.start is None else f"{unit} from {clock.words(0)}"
    yield Gantt("Batches and shipments", list(_bars(batches, clock)), unit=axis)
    if close > 0:
        yield _loads(stations, opens, close, unit)


def _accepted(problem: OrderLoading, table: Timetable, clock: Clock) -> Iterator[Row]:
    served = defaultdict(list)
    for batch in table.batches:
        for delivery in batch.deliveries:
            served[delivery.order.order].append((batch, delivery))
    for order in problem.orders:
        parts = served[order.order]
        units = sum(delivery.quantity for _, delivery in parts)
        if parts or is_whole(order, units):
            revenue = order.revenue if is_whole(order, units) else 0.0
            arrives = max((delivery.arrives for _, delivery in parts), default=None)
            yield {
                "order": order.order,
                "product": order.product,
                "quantity": units,
                "made_at": listed(batch.route.workstation for batch, _ in parts),
                "delivered": None if arrives is None else clock.shown(arrives),
                "due": clock.shown(clock.time(order.due)),
                "revenue": revenue,
                "profit": revenue - sum(_cost(batch, delivery) for batch, delivery in parts),
            }


def _cost(batch: TimedBatch, delivery: Delivery) -> float:
    route = batch.route
    unit_cost = route.unit_cost + (route.setup_cost + route.fixed_cost) / batch.quantity
    return delivery.quantity * unit_cost + delivery.transport_cost + delivery.holding_cost


def _batch_row(batch: TimedBatch, clock: Clock) -> Row:
    return {
        "workstation": batch.route.workstation,
        "slot": batch.slot,
        "product": batch.route.product,
        "quantity": batch.quantity,
        "start": clock.shown(batch.start),
        "end": clock.shown(batch.end),
        "orders": listed(delivery.order.order for delivery in batch.deliveries),
    }


def _shipment_row(batch: TimedBatch, delivery: Delivery, clock: Clock) -> Row:
    return {
        "order": delivery.order.order,
        "quantity": delivery.quantity,
        "from": batch.route.workstation,
        "centre": delivery.centre,
        "customer": delivery.order.customer,
        "leaves": clock.shown(delivery.leaves),
        "waits": delivery.wait,
        "arrives": clock.shown(delivery.arrives),
    }


def _utilisation_row(workstation: str, batches: Sequence[TimedBatch], available: float) -> Row:
    setup = sum(batch.route.setup_time for batch in batches)
    processing = sum(batch.route.unit_time * batch.quantity for batch in batches)
    return {
        "workstation": workstation,
        "batches": len(batches),
        "setup": setup,
        "processing": processing,
        "idle": max(0.0, available - setup - processing),
        "busy_percent": 100 * (setup + processing) / available if available > 0 else None,
    }


def _bars(batches: Sequence[TimedBatch], clock: Clock) -> Iterator[Bar]:
    """A lane for each workstation, then one for each shipment that goes through a centre."""
    for batch in batches:
        lane, product = batch.route.workstation, batch.route.product
        ready = batch.start + batch.route.setup_time
        orders = listed(delivery.order.order for delivery in batch.deliveries) or "no order"
        detail = f"{format_number(batch.quantity)} units for {orders}, to {clock.words(batch.end)}"
        if ready > batch.start:
            yield Bar(lane, batch.start, ready, product, kind="setup", detail=f"For {orders}")
        yield Bar(lane, ready, batch.end, product, detail=detail)
    for batch in sorted(batches, key=lambda batch: batch.end):
        for delivery in batch.deliveries:
            yield from (bar for bar in _journey(batch, delivery) if bar.end > bar.start)


def _journey(batch: TimedBatch, delivery: Delivery) -> Iterator[Bar]:
    order, units = delivery.order, f"{format_number(delivery.quantity)} units"
    lane, product = f"{order.order} from {batch.route.workstation}", order.product
    stored = delivery.leaves + delivery.inbound_time
    sent = stored + delivery.wait
    inbound, outbound = f"{units} to {delivery.centre}", f"{units} to {order.customer}"
    yield Bar(lane, delivery.leaves, stored, product, kind="transport", detail=inbound)
    yield Bar(lane, stored, sent, product, kind="wait", detail=f"{units} at {delivery.centre}")
    yield Bar(lane, sent, delivery.arrives, product, kind="transport", detail=outbound)


def _loads(
    stations: Mapping[str, Sequence[TimedBatch]],
    opens: Mapping[str, float],
    close: float,
    unit: str,
) -> Loads:
    edges = [close * n / _LOAD_STRETCHES for n in range(_LOAD_STRETCHES + 1)]

    def spread(start: float, end: float) -> list[float]:
        return [max(0.0, min(end, high) - max(start, low)) for low, high in pairwise(edges)]

    used = {
        name: [
            sum(each)
            for each in zip(spread(0, 0), *(spread(b.start, b.end) for b in own), strict=True)
        ]
        for name, own in stations.items()
    }
    capacity = {name: spread(opens[name], close) for name in stations}
    stretches = [f"to {format_number(edge)}" for edge in edges[1:]]
    return Loads(
        f"Workstation load, by {unit} from the start", stretches, used, capacity, unit=unit
    )


_MOST_RIVALS_NAMED = 5


def rejections(problem: OrderLoading, plan: Plan, table: Timetable) -> Iterator[dict[str, Cell]]:
    """A row for each order that gets nothing."""
    instance = instance_of(problem, slot_order(problem, plan))
    judge, delivered = _Judge(instance, plan, table), table.delivered()
    for number, order in enumerate(problem.orders):
        if exceeds(order.quantity, 0) and not delivered[order.order]:
            reason, detail = judge.verdict(number)
            yield {
                "order": order.order,
                "product": order.product,
                "revenue": order.revenue,
                "reason": reason,
                "detail": detail,
            }


class _Judge:
    def __init__(self, instance: Instance, plan: Plan, table: Timetable) -> None:
        self.instance = instance
        is_valid = not evaluate(instance.problem, plan).violations
        self.loaded = new_floor(instance, loading_of(instance, plan)) if is_valid else None
        self.positions = [{o: n for n, o in enumerate(slots)} for slots in instance.slots.values()]
        self.batches: dict[str, list[TimedBatch]] = defaultdict(list)
        for batch in sorted(table.batches, key=lambda batch: batch.start):
            self.batches[batch.route.workstation].append(batch)

    @cached_property
    def empty(self) -> SearchState:
        return new_floor(self.instance)

    def verdict(self, order: int) -> tuple[str, str]:
        if not self.instance.ways[order]:
            return why_never(self.instance, order)
        added = None if self.loaded is None else _gain(self.loaded, order)
        if added is not None and exceeds(added, 0):
            return "left out", f"There is room for it, and it would add {format_number(added)}."
        alone = None if self._pays_in_one_batch(order) else _gain(self.empty, order)
        if alone is not None and not exceeds(alone, 0):
            loss = -alone if added is None else -max(alone, added)
            return "loses money", f"It would cost {format_number(loss)} more than it earns."
        fastest = {way.family.station: way for way in reversed(self.instance.ways[order])}
        places = [
            f"at {self.instance.stations[station]} by {listed(rivals, _MOST_RIVALS_NAMED)}"
            for station, way in sorted(fastest.items())
            if (rivals := self._rivals(way))
        ]
        if not places:
            return "left out", "Nothing stands in its way."
        where = "; ".join(places)
        at_a_loss = "" if added is None else " What room is left would not pay."
        return "crowded out", f"A{where[1:]}.{at_a_loss}"

    def _pays_in_one_batch(self, order: int) -> bool:
        """The common case, which is quicker to see than to try."""
        instance, quantity = self.instance, self.instance.quantities[order]
        return any(
            instance.room(way.family, way.latest_end - way.release) >= quantity
            and exceeds(
                instance.orders[order].revenue, way.family.batch_cost + quantity * way.unit_cost
            )
            for way in instance.ways[order]
        )

    def _rivals(self, way: Way) -> list[str]:
        """The orders made while this one could be, or else those that its slot must run between."""
        station = way.family.station
        batches = self.batches[self.instance.stations[station]]
        during = [b for b in batches if b.end > way.release and b.start < way.latest_end]
        return _orders_in(
            during
            or [
                batch
                for batch in batches
                if (self.positions[station].get(batch.slot, 0) <= way.position)
                == (batch.end > way.release)
            ]
        )


def _orders_in(batches: Sequence[TimedBatch]) -> list[str]:
    return [delivery.order.order for batch in batches for delivery in batch.deliveries]


def _gain(floor: SearchState, order: int) -> float | None:
    """What loading one more order adds to the profit, or None if it does not fit."""
    tally, gains = floor.tally[0], []
    before = tally.profit
    for splits_gladly in (False, True):
        tally.splits_gladly = splits_gladly
        if not load_order(floor, order, float("inf")):
            break
        gains.append(tally.profit - before)
        undo(floor, 0, before)
        if exceeds(gains[-1], 0):
            break
    return max(gains, default=None)


def listed(names: Iterable[str], most: int = 12) -> str:
    """`A, B and C`, or `A, B and 5 more`."""
    every = list(dict.fromkeys(names))
    if len(every) > most:
        every[most - 1 :] = [f"{len(every) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(every[:-1]), *every[-1:]]))


def why_never(instance: Instance, number: int) -> tuple[str, str]:
    """The reason and the detail, for an order that cannot be served even in an empty shop."""
    order = instance.orders[number]
    makers = [
        route.workstation for route in instance.problem.routes if route.product == order.product
    ]
    if not makers:
        return "no route", f"No workstation makes {order.product}."
    if not any(order.order in instance.slots[name] for name in makers):
        return "no route", f"It has no slot left at {listed(makers)}."
    if not instance.routed[number]:
        return "no route", f"No lanes lead from {listed(makers)} to {order.customer}."
    clock = Clock.of(instance.problem.settings)
    return "cannot arrive in time", (
        f"Even with the shop to itself, only {format_number(instance.most_units(number))} of its "
        f"{format_number(order.quantity)} units can arrive by {clock.words(clock.time(order.due))}."
    )
