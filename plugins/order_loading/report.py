"""What a planner reads: orders accepted and rejected, batches, shipments, loads and the chart."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from lotwright.core import Bar, Cell, Gantt, Loads, Section, Table, format_number
from lotwright.plugins.order_loading.clock import Clock
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.rejections import rejections
from lotwright.plugins.order_loading.timetable import (
    Delivery,
    TimedBatch,
    Timetable,
    is_whole,
    timetable,
)
from lotwright.plugins.order_loading.words import listed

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
