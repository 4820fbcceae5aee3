"""The tables of an order-loading problem and of its plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cached_property
from operator import attrgetter
from typing import Annotated, Any, Literal, TypeAlias

from attrs import field, frozen

from lotwright.core import Clock, Column, Job, Rule
from lotwright.plugins.order_loading.search.slots import fill_slots

_WORKSTATIONS = ("routes.workstation", "workstations")
_CENTRES = ("inbound.centre", "centres")
_PRODUCTS = ("routes.product", "orders.product")

SlotOrder: TypeAlias = Mapping[str, Sequence[str]]
"""For each workstation, the names of the orders that are its slots, first to last."""


@frozen(kw_only=True)
class Settings:
    """The settings of an order-loading problem."""

    rule: Annotated[str, Column("The dispatching rule that puts the slots in order.")] = "edd"
    collapse_setups: Annotated[
        bool, Column("Whether a batch may also serve later orders of its product.")
    ] = True
    whole_units: Annotated[bool, Column("Whether every shipment is a whole number.")] = False
    start: Annotated[
        datetime | None, Column("The date and time of time 0. With it, times may be dates.")
    ] = None
    time_unit: Annotated[
        Literal["seconds", "minutes", "hours", "days", "weeks"],
        Column("The unit of all times, on a clock that never stops."),
    ] = "hours"


@frozen(kw_only=True)
class Order:
    """What customers ask for. Each order is delivered whole and on time, or rejected.

    Attributes:
        extra: The row's other columns, for dispatching rules.
    """

    order: Annotated[str, Column("Its name.", key=True)]
    product: Annotated[str, Column("The product ordered.")]
    customer: Annotated[str | None, Column("Who receives it. Needed with lanes.")] = None
    quantity: Annotated[float, Column("Units ordered.")]
    due: Annotated[float | datetime, Column("When it must have reached the customer.")]
    release: Annotated[float | datetime, Column("When a set-up for it may start.")] = 0.0
    unit_price: Annotated[float, Column("Revenue for each unit.")] = 0.0
    fixed_price: Annotated[float, Column("Revenue for the order as a whole.")] = 0.0
    required: Annotated[bool, Column("Whether it must be accepted.")] = False
    extra: Mapping[str, Any] = field(factory=dict)

    @property
    def revenue(self) -> float:
        """What the order earns if it is delivered."""
        return self.fixed_price + self.unit_price * self.quantity


@frozen(kw_only=True)
class Route:
    """Which workstation can make which product."""

    product: Annotated[str, Column("The product made.", key=True)]
    workstation: Annotated[str, Column("Where it is made.", key=True)]
    unit_time: Annotated[float, Column("Time to make one unit.")]
    setup_time: Annotated[float, Column("Time to set up for a batch.")] = 0.0
    unit_cost: Annotated[float, Column("Cost of making one unit.")] = 0.0
    setup_cost: Annotated[float, Column("Cost of setting up for a batch.")] = 0.0
    fixed_cost: Annotated[float, Column("Any other cost of a batch, whatever its size.")] = 0.0
    max_batch: Annotated[float | None, Column("Most units in a batch; blank for no limit.")] = None


@frozen(kw_only=True)
class Workstation:
    """Workstations that are not free from the beginning."""

    workstation: Annotated[str, Column("Its name.", key=True)]
    available_from: Annotated[float | datetime, Column("When its first set-up may start.")] = 0.0


@frozen(kw_only=True)
class Inbound:
    """Lanes from workstations to distribution centres. With no lanes, delivery is direct."""

    workstation: Annotated[str, Column("Where the lane begins.", key=True, refers=_WORKSTATIONS)]
    centre: Annotated[str, Column("Where it ends.", key=True)]
    product: Annotated[
        str | None, Column("Blank for every product.", key=True, refers=_PRODUCTS)
    ] = None
    time: Annotated[float, Column("Time on the way.")]
    unit_cost: Annotated[float, Column("Cost of carrying one unit.")] = 0.0


@frozen(kw_only=True)
class Outbound:
    """Lanes from distribution centres to customers."""

    centre: Annotated[str, Column("Where the lane begins.", key=True, refers=_CENTRES)]
    customer: Annotated[str, Column("Where it ends.", key=True)]
    product: Annotated[
        str | None, Column("Blank for every product.", key=True, refers=_PRODUCTS)
    ] = None
    time: Annotated[float, Column("Time on the way.")]
    unit_cost: Annotated[float, Column("Cost of carrying one unit.")] = 0.0


@frozen(kw_only=True)
class Centre:
    """What it costs for goods to wait at a distribution centre."""

    centre: Annotated[str, Column("Its name.", key=True)]
    product: Annotated[
        str | None, Column("Blank for every product.", key=True, refers=_PRODUCTS)
    ] = None
    holding_cost: Annotated[float, Column("Cost for each unit and unit of time.")] = 0.0


@frozen(kw_only=True)
class OrderLoading:
    """An order-loading problem: its settings, its tables and the dispatching rule in force.

    Rows hold times as the user gave them, as numbers or dates. `due`, `release`, `available_from`
    and `time` give them as numbers, which is also how a plan may state its starts.

    Attributes:
        settings: The settings.
        orders: What customers ask for.
        routes: Which workstation can make which product.
        workstations: The workstations that are not free from the beginning.
        inbound: The lanes from workstations to centres.
        outbound: The lanes from centres to customers.
        centres: What waiting at a centre costs.
        rule: The dispatching rule that puts the slots in order.
        open_slots: In a rolling window, the slots that each workstation has not yet passed, in
            order.
    """

    settings: Settings
    orders: tuple[Order, ...]
    routes: tuple[Route, ...]
    workstations: tuple[Workstation, ...] = ()
    inbound: tuple[Inbound, ...] = ()
    outbound: tuple[Outbound, ...] = ()
    centres: tuple[Centre, ...] = ()
    rule: Rule
    open_slots: Mapping[str, list[str]] | None = None

    @property
    def has_lanes(self) -> bool:
        """Whether goods pass through centres, rather than going to the customer directly."""
        return bool(self.inbound or self.outbound)

    @cached_property
    def slots(self) -> SlotOrder:
        """For each workstation, the names of the orders that are its slots, in the rule's order."""
        if self.open_slots is not None:
            return {name: tuple(orders) for name, orders in self.open_slots.items()}
        return fill_slots(self.rule, jobs_by_workstation(self))

    def time(self, moment: float | datetime) -> float:
        """Return a `moment` (a number or a date) as units of time from the start."""
        return clock_of(self).time(moment) if isinstance(moment, datetime) else moment

    def due(self, order: Order) -> float:
        """Return the time by which `order` must have reached its customer."""
        return self.time(order.due)

    def release(self, order: Order) -> float:
        """Return the time from which a set-up for `order` may start, which is at least 0."""
        return max(0.0, self.time(order.release))

    def available_from(self, workstation: str) -> float:
        """Return the time from which `workstation` may start its first set-up, at least 0."""
        rows = (row for row in self.workstations if row.workstation == workstation)
        return max([0.0, *(self.time(row.available_from) for row in rows)])


@frozen(kw_only=True)
class Batch:
    """A set-up followed by the units of its shipments."""

    workstation: Annotated[str, Column("Where it runs.", refers=_WORKSTATIONS)]
    slot: Annotated[str, Column("The order whose slot it takes.", refers="orders")]
    start: Annotated[float | datetime, Column("When its set-up starts.")]


@frozen(kw_only=True)
class Shipment:
    """Units that leave for a customer when their batch ends."""

    workstation: Annotated[str, Column("The batch's workstation.", refers=_WORKSTATIONS)]
    slot: Annotated[str, Column("The batch's slot.", refers="orders")]
    order: Annotated[str, Column("The order served.", refers="orders")]
    centre: Annotated[
        str | None, Column("The centre passed through; blank if direct.", refers=_CENTRES)
    ] = None
    quantity: Annotated[float, Column("Units shipped.")]


@frozen(kw_only=True)
class Slot:
    """The order that the rule gave. Where a workstation has no rows, the rule is applied."""

    workstation: Annotated[str, Column("The workstation.", refers=_WORKSTATIONS)]
    position: Annotated[int, Column("The place in its sequence, least first.")]
    order: Annotated[str, Column("The order that names the slot.", refers="orders")]


@frozen(kw_only=True)
class Plan:
    """A plan for an order-loading problem. An order without shipments is rejected.

    Attributes:
        batches: Where and when each batch starts.
        shipments: What each batch makes, and for which order.
        slots: The order of the slots. A method may leave it out, and may not differ from the rule.
    """

    batches: tuple[Batch, ...]
    shipments: tuple[Shipment, ...]
    slots: tuple[Slot, ...] = ()


def slot_order(problem: OrderLoading, plan: Plan) -> SlotOrder:
    """Return the slots as the plan records them, and by the rule where it leaves them out."""
    recorded = defaultdict(list)
    for slot in sorted(plan.slots, key=attrgetter("position")):
        recorded[slot.workstation].append(slot.order)
    # A workstation without orders has no rows, and the rule may not be at hand to ask.
    ordered = {order.product for order in problem.orders}
    busy = {route.workstation for route in problem.routes if route.product in ordered}
    return {
        name: recorded[name] or (problem.slots[name] if name in busy else ())
        for name in dict.fromkeys(route.workstation for route in problem.routes)
    }


def slot_rows(slots: SlotOrder) -> tuple[Slot, ...]:
    """Write the order of the slots as the rows of a plan's table."""
    return tuple(
        Slot(workstation=workstation, position=position, order=order)
        for workstation, orders in slots.items()
        for position, order in enumerate(orders, 1)
    )


def jobs_by_workstation(problem: OrderLoading) -> dict[str, list[Job]]:
    """Return what the rule sees at each workstation before any slot is filled, in row order."""
    jobs: dict[str, list[Job]] = {route.workstation: [] for route in problem.routes}
    opens = {name: problem.available_from(name) for name in jobs}
    routes = defaultdict(list)
    for route in problem.routes:
        routes[route.product].append(route)
    for order in problem.orders:
        for route in routes[order.product]:
            job = Job(
                name=order.order,
                product=order.product,
                workstation=route.workstation,
                release=problem.time(order.release),
                due=problem.due(order),
                setup_time=route.setup_time,
                processing_time=order.quantity * route.unit_time,
                remaining_work=order.quantity * route.unit_time,
                value=order.revenue,
                extra=order.extra,
                quantity=order.quantity,
                customer=order.customer,
                now=opens[route.workstation],
            )
            jobs[route.workstation].append(job)
    return jobs


def clock_of(problem: OrderLoading) -> Clock:
    """Return the clock that turns the problem's dates into times, and back."""
    return Clock(problem.settings.start, problem.settings.time_unit)
