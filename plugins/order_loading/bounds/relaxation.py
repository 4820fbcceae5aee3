"""The Lagrangian relaxation: put a value on each order, and let workstations make what they like.

Without the rule that an order's shipments add up to its quantity, the workstations part company.
Any values give a bound, and the volume algorithm of Barahona and Anbil looks for the lowest.
"""

import time
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from lotwright.core import Context, compiled
from lotwright.plugins.order_loading.bounds.pricing import most_earned
from lotwright.plugins.order_loading.bounds.records import Grid, Station
from lotwright.plugins.order_loading.bounds.stations import busy_stations
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.search.arrays import as_arrays

Vector: TypeAlias = NDArray[np.float64]

_SMOOTHING = 0.12
_RENT_SHARE = 0.9


@frozen(kw_only=True, eq=False)
class Node:
    """The plans that accept some orders and reject some others, with a bound on their profit."""

    bound: float
    accepted: NDArray[np.bool_]
    rejected: NDArray[np.bool_]
    values: Vector
    """Of each order. Only one that must be accepted may be valued above its revenue."""
    rents: Vector
    """Of a unit of time at each workstation."""
    width: float
    """Of a cell of time."""
    shares: Vector
    """How much of each order the workstations have lately chosen to make."""


def warm_up() -> None:
    station, nothing = as_arrays(Station([], [], [], [], [])), np.zeros(0)
    compiled(most_earned, allocates=False)(station, nothing, _grid(0, 1, 1.0, 0.0), nothing)


class Relaxation:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.stations = busy_stations(instance)
        self.spans = np.array([span for _, span in self.stations])
        self.quantities = np.array([quantity or 1.0 for quantity in instance.quantities])
        self.revenues = np.array([order.revenue for order in instance.orders], float)
        self.costs = np.array(
            [
                min((way.unit_cost * units + way.family.batch_cost for way in ways), default=0.0)
                for ways, units in zip(instance.ways, instance.quantities, strict=True)
            ]
        )
        self.longest_call = 0.0
        """Seconds that the slowest workstation took when last priced."""

    def root(self, width: float) -> Node:
        rejected = np.array([not ways for ways in self.instance.ways])
        return Node(
            bound=np.inf,
            accepted=~rejected & np.array([order.required for order in self.instance.orders]),
            rejected=rejected,
            values=np.maximum(self.costs, (self.costs + self.revenues) / 2),
            rents=np.zeros(len(self.stations)),
            width=width,
            shares=np.ones(len(rejected)),
        )

    def descend(
        self, node: Node, steps: int, floor: float, context: Context[Any]
    ) -> Iterator[Node]:
        """The node after each step towards better values. A bound of `floor` is low enough."""
        revenues = np.where(node.rejected, 0.0, self.revenues)
        ceilings = np.where(node.accepted, np.inf, revenues)
        stakes = float(np.abs(revenues - self.costs)[~node.rejected].sum())
        trial = values = np.minimum(node.values, ceilings)
        lowest, boldness, rents = np.inf, 0.3, node.rents
        shares = direction = np.zeros(len(values))
        for step in range(steps):
            earned, made = self.price(trial, rents, node.width, context)
            bound = self.instance.free_revenue + float((revenues - trial).sum() + earned.sum())
            shares = shares + (_SMOOTHING if step else 1.0) * (made - shares)
            if bound < lowest:
                boldness = min(2.0, boldness * (1.3 if (1 - made) @ direction > 0 else 1.0))
                values, lowest = trial, bound
                rents = self.rents_for(earned, node.width)
            else:
                boldness *= 0.88
            yield evolve(
                node, bound=min(node.bound, lowest), values=values, rents=rents, shares=shares
            )
            stuck = np.where(shares < 1, values >= ceilings, values <= 0)
            direction = np.where(stuck, 0.0, 1 - shares)
            if context.stopped or lowest <= floor or not direction.any():
                return
            distance = min(lowest - floor + 0.003 * stakes, 0.1 * stakes)
            length = boldness * distance / max(0.01, float(direction @ direction))
            trial = np.clip(values + length * direction, 0, ceilings)

    def rents_for(self, earned: Vector, width: float) -> Vector:
        """Any rents give a bound, and the lowest is near what a unit of time earns."""
        rents: Vector = _RENT_SHARE * earned / np.maximum(self.spans, width)
        return rents

    def price(
        self, values: Vector, rents: Vector, width: float, context: Context[Any]
    ) -> tuple[Vector, Vector]:
        """What each workstation earns if paid these values, and the share made of each order."""
        prices, made = values / self.quantities, np.zeros(len(values))
        earned, self.longest_call = [], 0.0
        for (station, span), rent in zip(self.stations, rents, strict=True):
            context.checkpoint()
            grid = _grid(len(station.slot_groups), int(span / width) + 1, width, rent)
            began = time.thread_time()
            earned.append(compiled(most_earned, allocates=False)(station, prices, grid, made))
            self.longest_call = max(self.longest_call, time.thread_time() - began)
        return np.array(earned), made / self.quantities


def _grid(slots: int, cells: int, width: float, rent: float) -> Grid:
    return Grid(
        width=float(width),
        rent=float(rent),
        best=np.empty((slots + 1, cells + 1)),
        last=np.empty((slots + 1, cells + 1), np.int32),
        starts=np.empty((slots, cells), np.int32),
    )
