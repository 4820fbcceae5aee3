"""A guess at what a partial plan must still cost, to guide the beam where no bound fits.

Each part is judged by its own stock. What it holds is charged until demand has run it down. What it
lacks for a coming delivery is charged as a shortage, but the less the later that delivery is, as
the line will probably have made it by then. The work does not depend on the horizon.
"""

from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.grid import Grid

_DELIVERIES_AHEAD = 40
_NEVER_LATE = 50
"""The price of a forbidden shortage, against the dearest holding and set-up cost of a unit."""


def patiences(instance: Instance) -> list[float]:
    """Give values of `patience` to try, the likeliest first. They grow with the shortest runs."""
    runs = instance.min_count * instance.lot_time + instance.setup_time
    usual = max(0.7 * min(float(np.median(runs)), instance.periods), 1.0) if runs.size else 1.0
    return [usual, 2 * usual, usual / 2]


class Outlook:
    """The chance that a shortage is not made good falls by e in every `patience` periods."""

    def __init__(self, instance: Instance, grid: Grid, patience: float) -> None:
        self._instance, self._grid, self._patience = instance, grid, patience
        self._contents = np.vstack([instance.contents, np.zeros(instance.parts)])
        self._units = instance.part_units
        costs = instance.setup_cost[np.isfinite(instance.setup_cost) & (instance.setup_cost > 0)]
        setup = float(costs.mean()) if len(costs) else 0.0
        dearest = (instance.holding_cost * self._units).max(initial=0.0) + setup or 1.0
        self._backlog_cost = np.minimum(instance.backlog_cost, _NEVER_LATE * dearest / self._units)
        need = instance.need[: instance.periods + 1]
        rate = np.maximum((need[-1] - need[0]) / instance.periods, 1e-9 * self._units)
        # A unit in stock saves about its share of the set-up of a run of the economic size.
        sharing = (instance.contents > 0).sum(axis=1).mean() if instance.contents.any() else 1.0
        self._saving = np.sqrt(setup / sharing * instance.holding_cost / rate)
        self._reach = 4 * (
            np.abs(need).max(axis=0) + self._units * instance.min_count.max(initial=1)
        )
        self._curves: dict[int, tuple[Floats, Floats]] = {}

    def __call__(self, cell: Any, lot: Any, owed: Any, made: Floats) -> Any:
        """Give the guess for labels in one or more cells. It may be negative."""
        # The lots that a run must still make count as made.
        stock = made + (owed + 1)[..., None] * self._contents[lot]
        places = self._places(stock)
        cells = np.broadcast_to(np.minimum(cell, self._grid.last_cell), places.shape[:-1])
        guess = np.zeros(cells.shape)
        if not guess.size or not self._instance.parts:
            return guess
        first, last = int(cells.min()), int(cells.max())
        if first == last:
            return np.interp(places, *self._curve(first)).sum(axis=-1)
        for each in np.unique(cells).tolist():
            here = cells == each
            guess[here] = np.interp(places[here], *self._curve(each)).sum(axis=-1)
        return guess

    def _places(self, stock: Floats) -> Any:
        """Lay all parts' amounts side by side on one axis, so that one curve serves them all."""
        return np.clip(stock / self._reach, -1.0, 1.0) + 3 * np.arange(self._instance.parts)

    def _curve(self, cell: int) -> tuple[Floats, Floats]:
        if cell not in self._curves:
            if len(self._curves) > 200:
                del self._curves[min(self._curves)]
            instance, passed = self._instance, int(self._grid.deliveries_before(cell))
            coming = np.arange(passed + 1, min(passed + _DELIVERIES_AHEAD, instance.periods) + 1)
            need = instance.need[coming]
            corners = np.vstack([-self._reach, np.sort(need, axis=0), self._reach])
            surplus = corners[:, None] - need
            chance = np.exp((cell / self._grid.cells_per_period - coming) / self._patience)
            chance *= coming <= instance.last_binding_delivery
            cost = instance.holding_cost * ((coming < instance.periods) @ np.maximum(surplus, 0.0))
            cost += self._backlog_cost * (chance @ np.maximum(-surplus, 0.0))
            cost += self._saving * np.maximum(-surplus[:, -1], 0.0)
            self._curves[cell] = self._places(corners).T.ravel(), cost.T.ravel()
        return self._curves[cell]
