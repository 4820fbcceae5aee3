"""What a partial plan can do next, and what that costs."""

import random
from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.bounds.levels import common_units
from lotwright.plugins.mixed_lots.instance import IDLE, Floats, Instance, Integers
from lotwright.plugins.mixed_lots.model.clock import Clock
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


def cost_before_opening(instance: Instance, clock: Clock) -> float:
    """The kept runs, the initial stock and the deliveries already past."""
    past = range(clock.deliveries_before(clock.first_cell) + 1)
    nothing = np.zeros(instance.parts)
    return instance.opening.cost + sum(
        float(instance.stock_cost(each, nothing).sum()) for each in past
    )


class Moves:
    """Extends labels by a set-up, a lot or a wait."""

    def __init__(self, instance: Instance, clock: Clock, tallies: Tallies) -> None:
        self._instance, self._clock, self._tallies = instance, clock, tallies
        self._holding_per_tick = instance.lot_holding_cost / clock.period_ticks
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
        instance, clock = self._instance, self._clock
        label = np.zeros((1, MADE.start + instance.parts))
        label[0, [EARLIEST, LATEST]] = clock.opening_tick
        label[0, [LOT, OWED, HISTORY]] = instance.opening.lot, instance.opening.owed, NO_RUN
        label[0, COST] = cost_before_opening(instance, clock)
        return self._rested(label) if instance.opening.owed == IDLE else self._go_on_or_end(label)

    def make_a_lot(self, labels: Floats, cell: int) -> Floats:
        clock = self._clock
        labels = self._pass(labels, cell, clock.lot_ticks[whole(labels, LOT)])
        lot, finish = whole(labels, LOT), whole(labels, LATEST)
        in_time = finish <= clock.last_cell * clock.cell_ticks
        holding = self._holding_per_tick[lot] * in_time
        labels[:, COST] += holding * (-finish % clock.period_ticks)
        labels[:, SLOPE] += holding
        labels[:, COUNT] += 1
        labels[:, RUN_END] = finish
        labels[:, MADE] += self._instance.contents[lot]
        labels[:, FINGERPRINT] = (labels[:, FINGERPRINT] + self._fingerprints[lot]) % FINGERPRINTS
        self._tallies.count(labels, lot, -(-finish // clock.period_ticks))
        return self._go_on_or_end(labels)

    def wait_or_start(self, labels: Floats, cell: int, rows: Integers, lots: Integers) -> Floats:
        """All the idle labels a cell later, and those of `rows` set up for `lots`."""
        instance, clock = self._instance, self._clock
        waiting = labels.copy()
        waiting[:, EARLIEST] = cell * clock.cell_ticks + 1
        waiting[:, LATEST] = (cell + 1) * clock.cell_ticks
        waiting[:, SLOPE] = 0.0
        waiting[:, COST] += self.deliveries_cost(waiting[:, MADE], cell, np.int64(cell + 1))
        started = labels[rows]
        last = whole(started, LOT)
        started[:, COST] += instance.setup_cost[last, lots]
        changes = (last != lots) & (last < instance.lots)
        self._tallies.count(started, instance.lots, np.where(changes, instance.periods, 0))
        started[:, LOT], started[:, OWED] = lots, instance.min_count[last, lots] - 1
        return np.concatenate([waiting, self._pass(started, cell, clock.setup_ticks[last, lots])])

    def deliveries_cost(self, made: Floats, cell: int, arrival: Any) -> Any:
        """The cost of the deliveries between two cells, with nothing finished on the way."""
        first, last = self._clock.deliveries_before(cell), self._clock.deliveries_before(arrival)
        cost: Any = 0.0
        for delivery in range(first + 1, last.max(initial=0) + 1):
            each = self._instance.stock_cost(delivery, made).sum(axis=-1)
            cost = cost + np.where(last >= delivery, each, 0.0)
        return cost

    def _pass(self, labels: Floats, cell: int, ticks: Integers) -> Floats:
        labels = later_by(labels, ticks, self._clock)
        arrival = self._clock.cell_of(labels[:, LATEST])
        labels[:, COST] += self.deliveries_cost(labels[:, MADE], cell, arrival)
        return labels

    def _go_on_or_end(self, labels: Floats) -> Floats:
        ended = labels[labels[:, OWED] == 0]
        ended[:, OWED] = IDLE
        labels[:, OWED] = np.maximum(labels[:, OWED] - 1, 0)
        if self._clock.cell_ticks == 1:
            return np.concatenate([labels, ended])
        return np.concatenate([labels, ended, self._rested(ended.copy())])

    def _rested(self, labels: Floats) -> Floats:
        """Fix the block at its latest, and let the next start at any later tick of the cell."""
        labels[:, EARLIEST] = labels[:, LATEST]
        labels[:, LATEST] += -labels[:, LATEST] % self._clock.cell_ticks
        labels[:, SLOPE] = 0.0
        return labels
