"""The Lagrangian relaxation: put a value on each order, and let workstations make what they like.

Without the rule that an order's shipments add up to its quantity, the workstations part company.
Any values give a bound, and the volume algorithm of Barahona and Anbil looks for the lowest.
"""

import time
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from lotwright.core import Context, compiled
from lotwright.plugins.order_loading.arrays import as_arrays
from lotwright.plugins.order_loading.bound.pricing import Station, most_earned
from lotwright.plugins.order_loading.bound.stations import busy_stations
from lotwright.plugins.order_loading.shop import Shop

Vector: TypeAlias = NDArray[np.float64]

_SMOOTHING = 0.12


@frozen(kw_only=True, eq=False)
class Node:
    """The plans that accept some orders and reject some others, with a bound on their profit."""

    bound: float
    accepted: NDArray[np.bool_]
    rejected: NDArray[np.bool_]
    values: Vector
    width: float
    """Of a cell of time."""
    shares: Vector
    """How much of each order the workstations have lately chosen to make."""


def warm_up() -> None:
    nothing = np.zeros(0)
    tables = np.zeros((1, 1)), np.zeros((0, 1), np.int32)
    compiled(most_earned)(as_arrays(Station([], [], [], [], [])), nothing, 1.0, *tables, nothing)


class Relaxation:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.stations = busy_stations(shop)
        self.quantities = np.array([quantity or 1.0 for quantity in shop.quantities])
        self.revenues = np.array([order.revenue for order in shop.orders], float)
        self.costs = np.array(
            [
                min((way.unit_cost * units + way.family.batch_cost for way in ways), default=0.0)
                for ways, units in zip(shop.ways, shop.quantities, strict=True)
            ]
        )
        self.longest_call = 0.0
        """Seconds that the slowest workstation took when last priced."""

    def root(self, width: float) -> Node:
        rejected = np.array([not ways for ways in self.shop.ways])
        return Node(
            bound=np.inf,
            accepted=~rejected & np.array([order.required for order in self.shop.orders]),
            rejected=rejected,
            values=np.maximum(self.costs, (self.costs + self.revenues) / 2),
            width=width,
            shares=np.ones(len(rejected)),
        )

    def descend(self, node: Node, steps: int, floor: float, context: Context[Any]) -> Node:
        """The node with better values. A bound of `floor` is low enough."""
        revenues = np.where(node.rejected, 0.0, self.revenues)
        ceilings = np.where(node.accepted, np.inf, revenues)
        values = np.minimum(node.values, ceilings)
        lowest, shares = self.bound(revenues, values, node.width, context)
        stakes, boldness = float(np.abs(revenues - self.costs)[~node.rejected].sum()), 0.3
        for _ in range(steps):
            stuck = np.where(shares < 1, values >= ceilings, values <= 0)
            direction = np.where(stuck, 0.0, 1 - shares)
            if context.stopped or lowest <= floor or not direction.any():
                break
            distance = min(lowest - floor + 0.003 * stakes, 0.1 * stakes)
            step = boldness * distance / max(0.01, direction @ direction)
            trial = np.clip(values + step * direction, 0, ceilings)
            bound, made = self.bound(revenues, trial, node.width, context)
            if bound < lowest:
                values, lowest = trial, bound
                boldness = min(2.0, boldness * (1.3 if (1 - made) @ direction > 0 else 1.0))
            else:
                boldness *= 0.88
            shares += _SMOOTHING * (made - shares)
        return evolve(node, bound=min(node.bound, lowest), values=values, shares=shares)

    def bound(
        self, revenues: Vector, values: Vector, width: float, context: Context[Any]
    ) -> tuple[float, Vector]:
        """The bound if each order is paid for at its value, and the share of each that is made.

        Only an order that must be accepted may have a value above its revenue.
        """
        prices, made = values / self.quantities, np.zeros(len(values))
        bound, self.longest_call = self.shop.free_revenue + float((revenues - values).sum()), 0.0
        for station, span in self.stations:
            context.checkpoint()
            slots, cells = len(station.slot_groups), int(span / width) + 1
            best, starts = np.empty((slots + 1, cells)), np.empty((slots, cells), np.int32)
            began = time.thread_time()
            bound += compiled(most_earned)(station, prices, width, best, starts, made)
            self.longest_call = max(self.longest_call, time.thread_time() - began)
        return bound, made / self.quantities
