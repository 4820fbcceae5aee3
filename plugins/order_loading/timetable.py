"""A plan's rows with their times and costs worked out, for `evaluate` and the report."""

from collections import defaultdict
from collections.abc import Iterable

from attrs import Factory, define, frozen

from lotwright.core import RowIndex, exceeds
from lotwright.plugins.order_loading.clock import Clock
from lotwright.plugins.order_loading.problem import Order, OrderLoading, Plan, Route, Shipment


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
    """Whether that many units are the order, no fewer and no more."""
    return not exceeds(delivered, order.quantity) and not exceeds(-delivered, -order.quantity)


def timetable(problem: OrderLoading, plan: Plan) -> Timetable:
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
        self.clock = Clock.of(problem.settings)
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
