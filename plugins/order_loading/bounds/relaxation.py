"""The Lagrangian relaxation: put a value on each order, and let workstations make what they like.

Without the rule that an order's shipments add up to its quantity, the workstations part company.
The plant's own requirements are priced likewise. Any values and multipliers give a bound.
"""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from lotwright.core import Context, compiled
from lotwright.plugins.order_loading.bounds.descent import Descent, Floats
from lotwright.plugins.order_loading.bounds.pricing import most_earned, most_earned_in_any_order
from lotwright.plugins.order_loading.bounds.records import Grid, Station, Timeline
from lotwright.plugins.order_loading.bounds.shares import Shares, sums
from lotwright.plugins.order_loading.bounds.stations import busy_stations
from lotwright.plugins.order_loading.decisions import NumberedRequirement
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.search.arrays import as_arrays

_RENT_SHARE = 0.9


@frozen(kw_only=True, eq=False)
class Node:
    """The plans that accept some orders and reject some others, with a bound on their profit."""

    bound: float
    accepted: NDArray[np.bool_]
    rejected: NDArray[np.bool_]
    point: Floats
    """The part of each order's revenue that is kept from the workstations, which is negative only
    if the order must be accepted; and then the multipliers of the plant's requirements."""
    rents: Floats
    """The rent of a unit of time at each workstation."""
    width: float
    """The length of a cell of time."""
    keeps_slots: bool
    """Whether batches must run in slot order."""
    made: Floats
    """How much of each order the workstations have lately chosen to make."""


def warm_up() -> None:
    """Call the pricing kernels on an empty workstation."""
    station, nothing = as_arrays(Station([], [], [], [], [])), np.zeros(0)
    for keeps_slots in (True, False):
        _price_station(station, 1, 1.0, 0.0, keeps_slots, nothing, nothing)


class Relaxation:
    """The workstations of an instance, ready to be priced."""

    def __init__(self, instance: Instance, rows: Sequence[NumberedRequirement] = ()) -> None:
        self.instance = instance
        self.shares = Shares(instance, rows)
        self.stations = busy_stations(instance, self.shares)
        self.spans = np.array([span for _, span in self.stations])
        self.quantities = np.array(instance.quantities, float)[self.shares.orders]
        self.margins = self.shares.revenues - self.shares.least_costs
        self.longest_call = 0.0
        """The seconds that the slowest workstation took when last priced."""

    def root(self, width: float, keeps_slots: bool) -> Node:
        """Return the node of all plans, with no bound yet."""
        rejected = np.array([not ways for ways in self.instance.ways])
        rate, times = self._marginal_rate()
        return Node(
            bound=np.inf,
            accepted=~rejected & np.array([order.required for order in self.instance.orders]),
            rejected=rejected,
            point=np.append(self.margins - rate * times, 0 * self.shares.sides),
            rents=np.full(len(self.stations), _RENT_SHARE * rate),
            width=width,
            keeps_slots=keeps_slots,
            made=np.ones(len(rejected)),
        )

    def _marginal_rate(self) -> tuple[float, Floats]:
        """Return a first guess at what time is worth, and the time that each order takes.

        It is the margin for each unit of time of the best order that the total hours leave out.
        """
        times = np.array(
            [
                min((w.family.setup_time + w.family.unit_time * units for w in ways), default=0.0)
                for ways, units in zip(self.instance.ways, self.instance.quantities, strict=True)
            ]
        )
        rates = np.divide(self.margins, times, np.zeros(len(times)), where=times > 0)
        ranking = np.argsort(-rates)
        left_out = ranking[np.cumsum(times[ranking]) > self.spans.sum()]
        return max(0.0, float(rates[left_out[0]])) if len(left_out) else 0.0, times

    def descend(self, node: Node, steps: int, goal: float, context: Context[Any]) -> Iterator[Node]:
        """Yield the node after each step towards a lower bound. One of `goal` is low enough."""
        shares, orders = self.shares, len(node.made)
        earned = rents = node.rents

        def bound_at(point: Floats) -> tuple[float, Floats]:
            nonlocal earned
            kept, multipliers = point[:orders], point[orders:]
            values = (shares.revenues - kept)[shares.orders] - shares.charges(multipliers)
            values[node.rejected[shares.orders]] = 0.0
            earned, made = self.price(values, rents, node.width, node.keeps_slots, context)
            bound = kept.sum() + earned.sum() + multipliers @ shares.sides
            slope = np.append(1 - sums(shares.orders, made, orders), shares.slack(made))
            return self.instance.free_revenue + float(bound), slope

        # A requirement may pay for an order that has no revenue left.
        most_kept = np.inf if len(shares.sides) else shares.revenues
        descent = Descent(
            bound_at=bound_at,
            least=np.append(np.where(node.accepted, -np.inf, 0.0), 0 * shares.sides),
            most=np.append(np.where(node.rejected, 0.0, most_kept), shares.most_multipliers),
            stakes=float(np.abs(self.margins)[~node.rejected].sum()),
        )
        for step in descent.steps(node.point, steps, goal, context):
            if step.is_lower:
                rents = self.rents_for(earned, node.width)
            bound, made = min(node.bound, step.bound), 1 - step.slope[:orders]
            yield evolve(node, bound=bound, point=step.point, rents=rents, made=made)

    def rents_for(self, earned: Floats, width: float) -> Floats:
        """Return rents near what a unit of time earns, which is where the bound is lowest."""
        rents: Floats = _RENT_SHARE * earned / np.maximum(self.spans, width)
        return rents

    def price(
        self, values: Floats, rents: Floats, width: float, keeps_slots: bool, context: Context[Any]
    ) -> tuple[Floats, Floats]:
        """Return what each workstation earns if paid `values` for whole shares, and those made."""
        prices, made = values / self.quantities, np.zeros(len(values))
        earned, self.longest_call = [], 0.0
        for (station, span), rent in zip(self.stations, rents, strict=True):
            context.checkpoint()
            began, cells = time.thread_time(), int(span / width) + 1
            earned.append(_price_station(station, cells, width, rent, keeps_slots, prices, made))
            self.longest_call = max(self.longest_call, time.thread_time() - began)
        return np.array(earned), made / self.quantities


def _price_station(
    station: Station,
    cells: int,
    width: float,
    rent: float,
    keeps_slots: bool,
    prices: Floats,
    made: Floats,
) -> float:
    if not keeps_slots:
        links = (np.empty(cells, np.int32) for _ in range(4))
        line = Timeline(float(width), float(rent), np.empty(cells), *links)
        return compiled(most_earned_in_any_order, allocates=False)(station, prices, line, made)
    slots = len(station.slot_groups)
    grid = Grid(
        width=float(width),
        rent=float(rent),
        best=np.empty((slots + 1, cells + 1)),
        last=np.empty((slots + 1, cells + 1), np.int32),
        starts=np.empty((slots, cells), np.int32),
        ends=np.full(slots, -1, np.int32),
    )
    return compiled(most_earned, allocates=False)(station, prices, grid, made)
