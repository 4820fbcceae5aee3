"""The tables of an order-loading problem and of its plan."""

from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, Literal

from attrs import field, frozen

from lotwright.core import Column, Rule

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
