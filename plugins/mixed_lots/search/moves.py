"""What a partial plan can do next, and what that costs."""

import random
from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.bounds.levels import common_units
from lotwright.plugins.mixed_lots.instance import IDLE, Floats, Instance, Integers
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.search.history import NO_RUN
from lotwright.plugins.mixed_lots.search.labels import (
    COST,
    COUNT,
    EARLIEST,
    FINGERPRINT,
    FINGERPRINTS,
    HISTORY,
    LATEST,
    LOT,
    MADE,
    OWED,
    RUN_END,
    SLOPE,
    later_by,
    whole,
)
from lotwright.plugins.mixed_lots.search.tallies import Tallies


def cost_before_opening(instance: Instance, grid: Grid) -> float:
    """Give the cost of the kept runs, the initial stock and the deliveries already past."""
    past = range(grid.deliveries_before(grid.first_cell) + 1)
    nothing = np.zeros(instance.parts)
    return instance.opening.cost + sum(
        float(instance.stock_cost(each, nothing).sum()) for each in past
    )


class Moves:
    """Extends labels by a set-up, a lot or a wait."""

    def __init__(self, instance: Instance, grid: Grid, tallies: Tallies) -> None:
        self._instance, self._grid, self._tallies = instance, grid, tallies
        self._holding_per_tick = instance.lot_holding_cost / grid.period_ticks
        draw = random.Random(0)
        weights = [draw.randrange(FINGERPRINTS) for _ in range(instance.parts)]
        self._fingerprints = np.array(
            [
                sum(round(units) * weight for units, weight in zip(lot, weights, strict=True))
                % FINGERPRINTS
                for lot in (instance.contents / common_units(instance)).tolist()
            ],
            dtype=float,
        )

    def opening(self) -> Floats:
        instance, grid = self._instance, self._grid
        label = np.zeros((1, MADE.start + instance.parts))
        label[0, [EARLIEST, LATEST]] = grid.opening_tick
        label[0, [LOT, OWED, HISTORY]] = instance.opening.lot, instance.opening.owed, NO_RUN
        label[0, COST] = cost_before_opening(instance, grid)
        return self._rested(label) if instance.opening.owed == IDLE else self._go_on_or_end(label)

    def make_a_lot(self, labels: Floats, cell: int) -> Floats:
        grid = self._grid
        labels = self._pass(labels, cell, grid.lot_ticks[whole(labels, LOT)])
        lot, finish = whole(labels, LOT), whole(labels, LATEST)
        in_time = finish <= grid.last_cell * grid.cell_ticks
        holding = self._holding_per_tick[lot] * in_time
        labels[:, COST] += holding * (-finish % grid.period_ticks)
        labels[:, SLOPE] += holding
        labels[:, COUNT] += 1
        labels[:, RUN_END] = finish
        labels[:, MADE] += self._instance.contents[lot]
        labels[:, FINGERPRINT] = (labels[:, FINGERPRINT] + self._fingerprints[lot]) % FINGERPRINTS
        self._tallies.count(labels, lot, -(-finish // grid.period_ticks))
        return self._go_on_or_end(labels)

    def wait_or_start(self, labels: Floats, cell: int, rows: Integers, lots: Integers) -> Floats:
        """Give all the idle labels a cell later, and those of `rows` set up for `lots`."""
        instance, grid = self._instance, self._grid
        waiting = labels.copy()
        waiting[:, EARLIEST] = cell * grid.cell_ticks + 1
        waiting[:, LATEST] = (cell + 1) * grid.cell_ticks
        waiting[:, SLOPE] = 0.0
        waiting[:, COST] += self.deliveries_cost(waiting[:, MADE], cell, np.int64(cell + 1))
        started = labels[rows]
        last = whole(started, LOT)
        started[:, COST] += instance.setup_cost[last, lots]
        changes = (last != lots) & (last < instance.lots)
        self._tallies.count(started, instance.lots, np.where(changes, instance.periods, 0))
        started[:, LOT], started[:, OWED] = lots, instance.min_count[last, lots] - 1
        return np.concatenate([waiting, self._pass(started, cell, grid.setup_ticks[last, lots])])

    def deliveries_cost(self, made: Floats, cell: int, arrival: Any) -> Any:
        """Give the cost of the deliveries between two cells, with nothing finished on the way."""
        first, last = self._grid.deliveries_before(cell), self._grid.deliveries_before(arrival)
        cost: Any = 0.0
        for delivery in range(first + 1, last.max(initial=0) + 1):
            each = self._instance.stock_cost(delivery, made).sum(axis=-1)
            cost = cost + np.where(last >= delivery, each, 0.0)
        return cost

    def _pass(self, labels: Floats, cell: int, ticks: Integers) -> Floats:
        labels = later_by(labels, ticks, self._grid)
        arrival = self._grid.cell_of(labels[:, LATEST])
        labels[:, COST] += self.deliveries_cost(labels[:, MADE], cell, arrival)
        return labels

    def _go_on_or_end(self, labels: Floats) -> Floats:
        ended = labels[labels[:, OWED] == 0]
        ended[:, OWED] = IDLE
        labels[:, OWED] = np.maximum(labels[:, OWED] - 1, 0)
        if self._grid.cell_ticks == 1:
            return np.concatenate([labels, ended])
        return np.concatenate([labels, ended, self._rested(ended.copy())])

    def _rested(self, labels: Floats) -> Floats:
        """Fix the block at its latest, and let the next start at any later tick of the cell."""
        labels[:, EARLIEST] = labels[:, LATEST]
        labels[:, LATEST] += -labels[:, LATEST] % self._grid.cell_ticks
        labels[:, SLOPE] = 0.0
        return labels
