"""A weak bound that needs no network, for the first plan and for very large problems."""

from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.bounds.levels import levels_of
from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.clock import Clock

_MOST_LEVELS = 200
_MOST_WORK = 30e6


class RunDownBound:
    """Stock is held until demand runs it down, and a shortage is made good at top speed at best."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance, self._clock = instance, clock
        affordable = _MOST_WORK / (instance.periods**2 * max(instance.parts, 1))
        self._levels = levels_of(instance, int(np.clip(affordable, 4, _MOST_LEVELS)))
        self._top_speed = (instance.contents / instance.lot_time[:, None]).max(axis=0, initial=0.0)
        self._later: dict[int, Floats] = {}

    def __call__(self, cell: Any, lot: Any, owed: Any, made: Floats) -> Floats:
        instance, clock = self._instance, self._clock
        cell = np.broadcast_to(cell, np.broadcast_shapes(np.shape(cell), made.shape[:-1]))
        made = np.broadcast_to(made, (*cell.shape, instance.parts))
        bound, passed = np.zeros(cell.shape), clock.deliveries_before(cell)
        for before in np.flatnonzero(np.bincount(passed[passed < instance.periods])).tolist():
            here = passed == before
            time_left = before + 1 - (cell[here, None] - 1) / clock.cells_per_period
            stock = made[here]
            best = np.clip(instance.need[before + 1], stock, stock + time_left * self._top_speed)
            later = self._after(before + 1)[self._levels.of(stock), np.arange(instance.parts)]
            bound[here] = (instance.stock_cost(before + 1, best) + later).sum(axis=1)
        return bound

    def _after(self, delivery: int) -> Floats:
        """By level and part, the cost of later deliveries, seen from the period before this one."""
        if delivery not in self._later:
            instance, levels = self._instance, self._levels
            lowest = np.arange(levels.count)[:, None] * levels.unit
            highest = lowest + levels.unit * levels.ranged
            highest[-1] = np.inf
            total = np.zeros(lowest.shape)
            for later in range(delivery + 1, instance.periods + 1):
                reach = highest + (later - delivery + 1) * self._top_speed
                total += instance.stock_cost(later, np.clip(instance.need[later], lowest, reach))
            self._later[delivery] = total
        return self._later[delivery]
