"""What a planner reads: orders accepted and rejected, batches, shipments, loads and the chart."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise

from lotwright.core import (
    Bar,
    Cell,
    Clock,
    Figure,
    Gantt,
    Loads,
    Section,
    Table,
    exceeds,
    format_number,
    listed,
)
from lotwright.plugins.order_loading.evaluate import (
    Delivery,
    TimedBatch,
    Timetable,
    is_whole,
    timetable,
)
from lotwright.plugins.order_loading.problem import OrderLoading, Plan, clock_of
from lotwright.plugins.order_loading.search.rejections import rejections
from lotwright.plugins.order_loading.search.slots import slots_per_ranking

_Row = dict[str, Cell]
_Stations = Mapping[str, Sequence[TimedBatch]]

_LOAD_STRETCHES = 8
_MOST_JOURNEYS = 200
_MOST_NAMED = 12
_COLUMNS = {
    "accepted": "order product quantity made_at delivered due revenue profit",
    "utilisation": "workstation batches setup processing idle busy_percent",
    "schedule": "workstation slot product quantity start end orders",
    "deliveries": "order quantity from centre customer leaves waits arrives",
}


def figures(problem: OrderLoading, plan: Plan) -> Iterator[Figure]:
    """Yield the share of orders served, the revenue lost, the fullest workstation and set-ups."""
    table = timetable(problem, plan)
    delivered, orders = table.delivered(), len(problem.orders)
    lost = [order for order in problem.orders if not is_whole(order, delivered[order.order])]
    late = {
        delivery.order.order
        for batch in table.batches
        for delivery in batch.deliveries
        if exceeds(delivery.earliest_arrival, delivery.due)
    }
    served = orders - len(late | {order.order for order in lost})
    share = served / orders if orders else 1.0
    yield Figure("orders on time", share, unit="%", detail=f"{served:,} of {orders:,}")
    detail = f"{len(lost):,} order{'' if len(lost) == 1 else 's'}"
    yield Figure("revenue rejected", sum(order.revenue for order in lost), detail=detail)
    stations = _by_workstation(problem, table)
    shares = {
        name: sum(batch.end - batch.start for batch in stations[name]) / time
        for name, time in _time_available(problem, stations).items()
        if time > 0 and stations[name]
    }
    fullest = max(shares, key=shares.__getitem__, default="")
    yield Figure("fullest workstation", shares.get(fullest, 0.0), unit="%", detail=fullest)
    setups = sum(batch.route.setup_time for batch in table.batches)
    detail = f"{len(table.batches):,} batch{'' if len(table.batches) == 1 else 'es'}"
    yield Figure("time on set-ups", setups, unit=problem.settings.time_unit, detail=detail)


def report(problem: OrderLoading, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    """Yield the report's sections, with the rejected orders first."""
    clock, table = clock_of(problem), timetable(problem, plan)
    stations, unit = _by_workstation(problem, table), problem.settings.time_unit
    batches = [batch for own in stations.values() for batch in own]
    yield rejections(problem, plan, table)
    yield Table(
        "accepted",
        list(_accepted(problem, table, clock)),
        title="Accepted orders",
        columns=_COLUMNS["accepted"].split(),
        note="A batch's set-up and fixed costs are shared among its orders by quantity.",
    )
    available = _time_available(problem, stations)
    yield Table(
        "utilisation",
        [_utilisation_row(name, own, available[name]) for name, own in stations.items()],
        columns=_COLUMNS["utilisation"].split(),
        note=f"In {unit}, from when each workstation is available until the very last batch ends.",
    )
    yield _chart(problem, batches)
    if _last_end(stations) > 0:
        yield _loads(problem, stations)
    yield Table(
        "schedule",
        [_batch_row(batch, clock) for batch in batches],
        title="Batches by workstation",
        per="workstation",
        columns=_COLUMNS["schedule"].split(),
        replaces=("batches",),
    )
    shipments = [_shipment_row(b, d, clock) for b in batches for d in b.deliveries]
    yield Table(
        "deliveries",
        shipments,
        title="Shipments",
        columns=_COLUMNS["deliveries"].split(),
        replaces=("shipments",),
    )
    slots: list[_Row] = [
        {"workstation": slot.workstation, "position": slot.position, "order": slot.order}
        for slot in plan.slots
    ]
    yield Table(
        "slots", slots, title="The order of the slots", note=_slots_note(problem), technical=True
    )


def _slots_note(problem: OrderLoading) -> str:
    """Say so if the problem is too large to ask a rule anew for every slot."""
    ordered = Counter(order.product for order in problem.orders)
    queues: Counter[str] = Counter()
    for route in problem.routes:
        queues[route.workstation] += ordered[route.product]
    if (at_once := slots_per_ranking(queues.values())) == 1:
        return ""
    return f"At this size, a rule that sees the shop is asked once for every {at_once} slots."


def _by_workstation(problem: OrderLoading, table: Timetable) -> _Stations:
    stations: dict[str, list[TimedBatch]] = {route.workstation: [] for route in problem.routes}
    for batch in sorted(table.batches, key=lambda batch: batch.start):
        stations[batch.route.workstation].append(batch)
    return stations


def _last_end(stations: _Stations) -> float:
    return max((batch.end for own in stations.values() for batch in own), default=0.0)


def _time_available(problem: OrderLoading, stations: _Stations) -> dict[str, float]:
    close = _last_end(stations)
    return {name: close - problem.available_from(name) for name in stations}


def _orders_of(batch: TimedBatch) -> str:
    names = dict.fromkeys(delivery.order.order for delivery in batch.deliveries)
    return listed(names, most=_MOST_NAMED)


def _accepted(problem: OrderLoading, table: Timetable, clock: Clock) -> Iterator[_Row]:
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
            places = dict.fromkeys(batch.route.workstation for batch, _ in parts)
            yield {
                "order": order.order,
                "product": order.product,
                "quantity": units,
                "made_at": listed(places, most=_MOST_NAMED),
                "delivered": None if arrives is None else clock.shown(arrives),
                "due": clock.shown(problem.due(order)),
                "revenue": revenue,
                "profit": revenue - sum(_cost(batch, delivery) for batch, delivery in parts),
            }


def _cost(batch: TimedBatch, delivery: Delivery) -> float:
    route = batch.route
    unit_cost = route.unit_cost + (route.setup_cost + route.fixed_cost) / batch.quantity
    return delivery.quantity * unit_cost + delivery.transport_cost + delivery.holding_cost


def _batch_row(batch: TimedBatch, clock: Clock) -> _Row:
    return {
        "workstation": batch.route.workstation,
        "slot": batch.slot,
        "product": batch.route.product,
        "quantity": batch.quantity,
        "start": clock.shown(batch.start),
        "end": clock.shown(batch.end),
        "orders": _orders_of(batch),
    }


def _shipment_row(batch: TimedBatch, delivery: Delivery, clock: Clock) -> _Row:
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


def _utilisation_row(workstation: str, batches: Sequence[TimedBatch], available: float) -> _Row:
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


def _chart(problem: OrderLoading, batches: Sequence[TimedBatch]) -> Gantt:
    """Return a lane for each workstation, and unless they are too many, for each shipment."""
    bars = [bar for batch in batches for bar in _batch_bars(batch)]
    has_journeys = sum(len(batch.deliveries) for batch in batches) <= _MOST_JOURNEYS
    for batch in sorted(batches, key=lambda batch: batch.end) if has_journeys else ():
        bars += [bar for d in batch.deliveries for bar in _journey(batch, d) if bar.end > bar.start]
    lanes = dict.fromkeys(batch.route.workstation for batch in batches)
    return Gantt(
        "Batches and shipments" if has_journeys else "Batches",
        bars,
        unit=problem.settings.time_unit,
        origin=problem.settings.start,
        breaks={name: [(0.0, opens)] for name in lanes if (opens := problem.available_from(name))},
    )


def _batch_bars(batch: TimedBatch) -> Iterator[Bar]:
    lane, product = batch.route.workstation, batch.route.product
    ready, orders = batch.start + batch.route.setup_time, _orders_of(batch) or "no order"
    # A bar has one job, so a shared batch goes with the order that has the most units in it.
    largest = max(batch.deliveries, key=lambda delivery: delivery.quantity, default=None)
    job = largest.order.order if largest else ""
    if ready > batch.start:
        yield Bar(lane, batch.start, ready, product, kind="setup", detail=f"For {orders}", job=job)
    detail = f"{format_number(batch.quantity)} units for {orders}"
    yield Bar(lane, ready, batch.end, product, detail=detail, job=job)


def _journey(batch: TimedBatch, delivery: Delivery) -> Iterator[Bar]:
    order, units = delivery.order, f"{format_number(delivery.quantity)} units"
    lane = f"{order.order} from {batch.route.workstation}"
    bar = partial(Bar, lane, label=order.product, job=order.order)
    stored = delivery.leaves + delivery.inbound_time
    sent = stored + delivery.wait
    yield bar(delivery.leaves, stored, kind="transport", detail=f"{units} to {delivery.centre}")
    yield bar(stored, sent, kind="wait", detail=f"{units} at {delivery.centre}")
    yield bar(sent, delivery.arrives, kind="transport", detail=f"{units} to {order.customer}")


def _loads(problem: OrderLoading, stations: _Stations) -> Loads:
    edges, names = _stretches(clock_of(problem), _last_end(stations))

    def spread(spans: Sequence[tuple[float, float]]) -> list[float]:
        return [
            sum(
                min(end, high) - max(start, low)
                for start, end in spans
                if start < high and end > low
            )
            for low, high in pairwise(edges)
        ]

    used = {name: spread([(b.start, b.end) for b in own]) for name, own in stations.items()}
    capacity = {name: spread([(problem.available_from(name), edges[-1])]) for name in stations}
    return Loads("Workstation load", names, used, capacity, unit=problem.settings.time_unit)


def _stretches(clock: Clock, close: float) -> tuple[list[float], list[str]]:
    """Cut the time up to `close` at round numbers or dates. Return the edges and the names."""
    least = close / _LOAD_STRETCHES
    if clock.start is None or not isinstance(clock.shown(2 * close), datetime):
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= least)
        edges = [step * n for n in range(math.ceil(close / step) + 1)]
        return edges, [f"{format_number(a)} to {format_number(b)}" for a, b in pairwise(edges)]
    hours = least * (clock.unit / timedelta(hours=1))
    whole = next((each for each in (1, 2, 4, 8, 24, 48) if each >= hours), None)
    length = timedelta(hours=whole or 168 * math.ceil(hours / 168))
    midnight = datetime.combine(clock.start.date(), datetime.min.time())
    moments = [midnight + (clock.start - midnight) // length * length]
    while clock.time(moments[-1]) < close:
        moments.append(moments[-1] + length)
    shape = "%Y-%m-%d %H:%M" if length < timedelta(days=1) else "%Y-%m-%d"
    prefix = "from " if length > timedelta(days=1) else ""
    return list(map(clock.time, moments)), [f"{prefix}{each:{shape}}" for each in moments[:-1]]
