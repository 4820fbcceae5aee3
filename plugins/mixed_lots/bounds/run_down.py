"""A weak bound that needs no network, for the first plan and for very large problems."""

from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.bounds.levels import levels_of
from lotwright.plugins.mixed_lots.clock import Clock
from lotwright.plugins.mixed_lots.line import Floats, Line

_MOST_LEVELS = 200
_MOST_WORK = 30e6


class RunDownBound:
    """Stock is held until demand runs it down, and a shortage is made good at top speed at best."""

    def __init__(self, line: Line, clock: Clock) -> None:
        self._line, self._clock = line, clock
        affordable = _MOST_WORK / (line.periods**2 * max(line.parts, 1))
        self._levels = levels_of(line, int(np.clip(affordable, 4, _MOST_LEVELS)))
        self._top_speed = (line.contents / line.lot_time[:, None]).max(axis=0, initial=0.0)
        self._later: dict[int, Floats] = {}

    def __call__(self, cell: Any, lot: Any, owed: Any, made: Floats) -> Floats:
        line, clock = self._line, self._clock
        cell = np.broadcast_to(cell, np.broadcast_shapes(np.shape(cell), made.shape[:-1]))
        made = np.broadcast_to(made, (*cell.shape, line.parts))
        bound, passed = np.zeros(cell.shape), clock.deliveries_before(cell)
        for before in np.flatnonzero(np.bincount(passed[passed < line.periods])).tolist():
            here = passed == before
            time_left = before + 1 - (cell[here, None] - 1) / clock.cells_per_period
            stock = made[here]
            best = np.clip(line.need[before + 1], stock, stock + time_left * self._top_speed)
            later = self._after(before + 1)[self._levels.of(stock), np.arange(line.parts)]
            bound[here] = (line.stock_cost(before + 1, best) + later).sum(axis=1)
        return bound

    def _after(self, delivery: int) -> Floats:
        """By level and part, the cost of later deliveries, seen from the period before this one."""
        if delivery not in self._later:
            line, levels = self._line, self._levels
            lowest = np.arange(levels.count)[:, None] * levels.unit
            highest = lowest + levels.unit * levels.ranged
            highest[-1] = np.inf
            total = np.zeros(lowest.shape)
            for later in range(delivery + 1, line.periods + 1):
                reach = highest + (later - delivery + 1) * self._top_speed
                total += line.stock_cost(later, np.clip(line.need[later], lowest, reach))
            self._later[delivery] = total
        return self._later[delivery]
