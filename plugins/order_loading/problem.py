"""The tables of an order-loading problem and of its plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from operator import attrgetter
from typing import Annotated, Any, Literal, TypeAlias

from attrs import field, frozen

from lotwright.core import Column, InputError, Job, Rule, format_number

_WORKSTATIONS = ("routes.workstation", "workstations")
_CENTRES = ("inbound.centre", "centres")
_PRODUCTS = ("routes.product", "orders.product")


@frozen(kw_only=True)
class Settings:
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
    """What customers ask for. Each order is delivered whole and on time, or rejected."""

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
    settings: Settings
    orders: tuple[Order, ...]
    routes: tuple[Route, ...]
    workstations: tuple[Workstation, ...] = ()
    inbound: tuple[Inbound, ...] = ()
    outbound: tuple[Outbound, ...] = ()
    centres: tuple[Centre, ...] = ()
    rule: Rule
    open_slots: Mapping[str, list[str]] | None = None
    """In a rolling window, the slots that each workstation has not yet passed, in order."""

    @property
    def has_lanes(self) -> bool:
        return bool(self.inbound or self.outbound)

    @cached_property
    def _shops(self) -> list[Any]:
        """Where `shop_of` keeps its work, so that the report need not repeat the method's."""
        return []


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
    batches: tuple[Batch, ...]
    shipments: tuple[Shipment, ...]
    slots: tuple[Slot, ...] = ()


NEEDS_START = "a date needs the setting start, the date of time 0. Set it, or give a number."


@frozen
class Clock:
    start: datetime | None
    unit: timedelta

    @classmethod
    def of(cls, settings: Settings) -> "Clock":
        return cls(settings.start, timedelta(**{settings.time_unit: 1}))

    def time(self, moment: float | datetime) -> float:
        """Units of time from the start, negative for a date before it."""
        if not isinstance(moment, datetime):
            return moment
        if self.start is None:
            raise InputError(f"{moment:%Y-%m-%d %H:%M}: {NEEDS_START}")
        return (moment - self.start) / self.unit

    def earliest(self, moment: float | datetime) -> float:
        """Like `time`, for a release or availability: nothing starts before time 0."""
        return max(0.0, self.time(moment))

    def shown(self, time: float) -> float | datetime:
        """For a report: a date where the input has a start, to the minute or the second."""
        if self.start is None:
            return time
        grain = timedelta(minutes=1) if self.unit > timedelta(minutes=1) else timedelta(seconds=1)
        try:
            return self.start + grain * round(time * (self.unit / grain))
        except (OverflowError, ValueError):
            return time

    def words(self, time: float) -> str:
        shown = self.shown(time)
        if isinstance(shown, datetime):
            return shown.isoformat(" ", "seconds" if shown.second else "minutes")
        return format_number(shown)


SlotOrder: TypeAlias = Mapping[str, Sequence[str]]
"""For each workstation, the orders that name its slots, first to last."""


def slot_order(problem: OrderLoading, plan: Plan | None = None) -> SlotOrder:
    """As the plan records it. The rule is asked only about workstations that it leaves out."""
    recorded = defaultdict(list)
    for slot in sorted(plan.slots if plan else (), key=attrgetter("position")):
        recorded[slot.workstation].append(slot.order)
    routes: dict[str, dict[str, Route]] = defaultdict(dict)
    for route in problem.routes:
        routes[route.workstation][route.product] = route
    return {name: recorded[name] or _by_rule(problem, name, routes[name]) for name in routes}


def slot_rows(slots: SlotOrder) -> tuple[Slot, ...]:
    return tuple(
        Slot(workstation=workstation, position=position, order=order)
        for workstation, orders in slots.items()
        for position, order in enumerate(orders, 1)
    )


def _by_rule(problem: OrderLoading, workstation: str, routes: Mapping[str, Route]) -> list[str]:
    if problem.open_slots is not None:
        return problem.open_slots[workstation]
    clock = Clock.of(problem.settings)
    jobs = [
        Job(
            name=order.order,
            product=order.product,
            workstation=workstation,
            release=clock.time(order.release),
            due=clock.time(order.due),
            setup_time=route.setup_time,
            processing_time=order.quantity * route.unit_time,
            remaining_work=order.quantity * route.unit_time,
            value=order.revenue,
            extra=order.extra,
        )
        for order in problem.orders
        if (route := routes.get(order.product))
    ]
    return [jobs[index].name for index in problem.rule.order(jobs)]
