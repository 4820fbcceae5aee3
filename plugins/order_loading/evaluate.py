"""The profit of a plan and the rules that it breaks, by plain arithmetic."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from attrs import Factory, define, frozen

from lotwright.core import Clock, Evaluation, RowIndex, exceeds, format_number
from lotwright.plugins.order_loading.problem import (
    Order,
    OrderLoading,
    Plan,
    Route,
    Shipment,
    clock_of,
    slot_order,
)


@frozen(kw_only=True)
class Delivery:
    """A shipment on its way."""

    order: Order
    centre: str | None
    quantity: float
    leaves: float
    due: float
    inbound_time: float = 0.0
    outbound_time: float = 0.0
    transport_cost: float = 0.0
    holding_rate: float = 0.0

    @property
    def earliest_arrival(self) -> float:
        return self.leaves + self.inbound_time + self.outbound_time

    @property
    def wait(self) -> float:
        return 0.0 if self.centre is None else max(0.0, self.due - self.earliest_arrival)

    @property
    def arrives(self) -> float:
        return self.earliest_arrival + self.wait

    @property
    def holding_cost(self) -> float:
        return self.holding_rate * self.quantity * self.wait


@frozen(kw_only=True)
class TimedBatch:
    """A batch with its end and its deliveries."""

    route: Route
    slot: str
    start: float
    end: float
    quantity: float
    deliveries: list[Delivery]

    @property
    def name(self) -> str:
        return f"batch in slot {self.slot} at {self.route.workstation}"


@define
class Timetable:
    """What a plan's rows come to."""

    batches: list[TimedBatch] = Factory(list)
    faults: list[str] = Factory(list)
    """Rows that make no sense, such as a shipment without a batch or a lane."""

    def delivered(self) -> dict[str, float]:
        units: dict[str, float] = defaultdict(float)
        for batch in self.batches:
            for delivery in batch.deliveries:
                units[delivery.order.order] += delivery.quantity
        return units


def is_whole(order: Order, delivered: float) -> bool:
    """Return whether that many units are the whole order, no fewer and no more."""
    return not exceeds(delivered, order.quantity) and not exceeds(-delivered, -order.quantity)


def timetable(problem: OrderLoading, plan: Plan) -> Timetable:
    """Work out when each batch of a plan runs, and when each shipment leaves and arrives."""
    tracer = _Tracer(problem)
    shipments: dict[tuple[str, str], list[Shipment]] = defaultdict(list)
    for shipment in plan.shipments:
        if exceeds(shipment.quantity, 0):
            shipments[shipment.workstation, shipment.slot].append(shipment)
    seen = set()
    for batch in plan.batches:
        place = batch.workstation, batch.slot
        if place in seen:
            tracer.table.faults.append(f"Slot {batch.slot} at {batch.workstation} has two batches.")
        else:
            seen.add(place)
            tracer.add(*place, tracer.clock.time(batch.start), shipments.pop(place, []))
    for workstation, slot in shipments:
        tracer.table.faults.append(f"Slot {slot} at {workstation} has shipments but no batch.")
    return tracer.table


class _Tracer:
    def __init__(self, problem: OrderLoading) -> None:
        self.table = Timetable()
        self.clock = clock_of(problem)
        self._has_lanes = problem.has_lanes
        self._orders = {order.order: order for order in problem.orders}
        self._routes = RowIndex(problem.routes)
        self._inbound = RowIndex(problem.inbound)
        self._outbound = RowIndex(problem.outbound)
        self._centres = RowIndex(problem.centres)

    def add(self, workstation: str, slot: str, start: float, shipments: Iterable[Shipment]) -> None:
        product = self._orders[slot].product
        route = self._routes.get(product, workstation)
        if route is None:
            self.table.faults.append(f"{workstation} cannot make {product}, for slot {slot}.")
            return
        quantity = sum(shipment.quantity for shipment in shipments)
        end = start + route.setup_time + route.unit_time * quantity
        deliveries = [self._delivery(shipment, end) for shipment in shipments]
        self.table.batches.append(
            TimedBatch(
                route=route,
                slot=slot,
                start=start,
                end=end,
                quantity=quantity,
                deliveries=deliveries,
            )
        )

    def _delivery(self, shipment: Shipment, leaves: float) -> Delivery:
        order, centre = self._orders[shipment.order], shipment.centre
        inbound = self._inbound.get(shipment.workstation, centre, order.product)
        outbound = self._outbound.get(centre, order.customer, order.product)
        storage = self._centres.get(centre, order.product)
        if centre is None:
            if self._has_lanes:
                self.table.faults.append(f"A shipment of {order.order} names no centre.")
        elif inbound is None or outbound is None:
            ends = (centre, order.customer) if inbound else (shipment.workstation, centre)
            self.table.faults.append(
                f"{order.order} goes from {ends[0]} to {ends[1]}, with no lane for its product."
            )
        unit_cost = sum(lane.unit_cost for lane in (inbound, outbound) if lane)
        return Delivery(
            order=order,
            centre=centre,
            quantity=shipment.quantity,
            leaves=leaves,
            due=self.clock.time(order.due),
            inbound_time=inbound.time if inbound else 0.0,
            outbound_time=outbound.time if outbound else 0.0,
            transport_cost=unit_cost * shipment.quantity,
            holding_rate=storage.holding_cost if storage else 0.0,
        )


def evaluate(problem: OrderLoading, plan: Plan) -> Evaluation:
    """Give a plan's profit with its parts, and each rule that it breaks."""
    table = timetable(problem, plan)
    delivered = table.delivered()
    deliveries = [delivery for batch in table.batches for delivery in batch.deliveries]
    costs = {
        "processing": sum(batch.route.unit_cost * batch.quantity for batch in table.batches),
        "setup": sum(batch.route.setup_cost for batch in table.batches),
        "fixed": sum(batch.route.fixed_cost for batch in table.batches),
        "transport": sum(delivery.transport_cost for delivery in deliveries),
        "holding": sum(delivery.holding_cost for delivery in deliveries),
    }
    revenue = sum(o.revenue for o in problem.orders if is_whole(o, delivered[o.order]))
    breakdown = {"revenue": revenue} | {name: 0.0 - cost for name, cost in costs.items()}
    violations = [
        *table.faults,
        *_order_faults(problem, delivered),
        *_workstation_faults(problem, plan, table.batches),
    ]
    return Evaluation(
        objective=sum(breakdown.values()),
        breakdown=breakdown,
        violations=list(dict.fromkeys(violations)),
    )


def _order_faults(problem: OrderLoading, delivered: Mapping[str, float]) -> Iterator[str]:
    for order in problem.orders:
        units = delivered[order.order]
        if is_whole(order, units):
            continue
        if units:
            yield (
                f"{order.order} gets {format_number(units)} units, not its "
                f"{format_number(order.quantity)}. An order is delivered whole or rejected."
            )
        elif order.required:
            yield f"{order.order} is required, but is not delivered."


def _workstation_faults(
    problem: OrderLoading, plan: Plan, batches: Sequence[TimedBatch]
) -> Iterator[str]:
    clock = clock_of(problem)
    batches_at = defaultdict(list)
    for batch in batches:
        batches_at[batch.route.workstation].append(batch)
    for (workstation, position), count in Counter(
        (slot.workstation, slot.position) for slot in plan.slots
    ).items():
        if count > 1:
            yield f"Position {position} at {workstation} has {count} slots."
    for workstation, slots in slot_order(problem, plan).items():
        yield from (
            f"{order} has {count} slots at {workstation}."
            for order, count in Counter(slots).items()
            if count > 1
        )
        available = problem.available_from(workstation)
        positions = {order: position for position, order in enumerate(slots)}
        for batch in batches_at[workstation]:
            yield from _slot_faults(problem, batch, positions)
            yield from _size_faults(problem, batch)
            yield from _time_faults(batch, available, clock)
        yield from _sequence_faults(batches_at[workstation], positions, clock)


def _slot_faults(
    problem: OrderLoading, batch: TimedBatch, positions: Mapping[str, int]
) -> Iterator[str]:
    if batch.slot not in positions:
        yield f"The table slots leaves out {batch.slot} at {batch.route.workstation}."
        return
    for order in (delivery.order for delivery in batch.deliveries):
        if order.product != batch.route.product:
            yield (
                f"The {batch.name} makes {batch.route.product}, "
                f"but serves {order.order}, which is for {order.product}."
            )
        elif order.order != batch.slot and not problem.settings.collapse_setups:
            yield f"The {batch.name} serves {order.order}, but collapse_setups is off."
        elif order.order not in positions:
            yield f"The table slots leaves out {order.order} at {batch.route.workstation}."
        elif positions[order.order] < positions[batch.slot]:
            yield f"The {batch.name} serves {order.order}, whose slot comes earlier."


def _size_faults(problem: OrderLoading, batch: TimedBatch) -> Iterator[str]:
    most = batch.route.max_batch
    if most is not None and exceeds(batch.quantity, most):
        yield (
            f"The {batch.name} has {format_number(batch.quantity)} units, "
            f"over the limit of {format_number(most)}."
        )
    for delivery in batch.deliveries if problem.settings.whole_units else ():
        if exceeds(abs(delivery.quantity - round(delivery.quantity)), 0):
            yield (
                f"The {batch.name} ships {format_number(delivery.quantity)} units of "
                f"{delivery.order.order}, which is not a whole number."
            )


def _time_faults(batch: TimedBatch, available_from: float, clock: Clock) -> Iterator[str]:
    if exceeds(-batch.start, -available_from):
        yield (
            f"The {batch.name} starts at {clock.words(batch.start)}, "
            f"before the workstation is available at {clock.words(available_from)}."
        )
    for delivery in batch.deliveries:
        name, release = delivery.order.order, clock.time(delivery.order.release)
        if exceeds(-batch.start, -release):
            yield (
                f"The {batch.name} starts at {clock.words(batch.start)}, "
                f"before {name} is released at {clock.words(release)}."
            )
        if exceeds(delivery.earliest_arrival, delivery.due):
            yield (
                f"{name} arrives from {batch.route.workstation} at "
                f"{clock.words(delivery.earliest_arrival)}, but is due at "
                f"{clock.words(delivery.due)}."
            )


def _sequence_faults(
    batches: Sequence[TimedBatch], positions: Mapping[str, int], clock: Clock
) -> Iterator[str]:
    placed = [batch for batch in batches if batch.slot in positions]
    for before, after in pairwise(sorted(placed, key=lambda batch: positions[batch.slot])):
        if exceeds(before.end, after.start):
            yield (
                f"The {after.name} starts at {clock.words(after.start)}, before the batch in "
                f"the earlier slot {before.slot} ends at {clock.words(before.end)}."
            )
