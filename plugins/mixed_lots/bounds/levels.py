"""How much of each part has been made, as one of a few levels."""

from typing import Any

import numpy as np
from attrs import frozen

from lotwright.plugins.mixed_lots.instance import Floats, Instance, Integers
from lotwright.plugins.mixed_lots.model.divisors import steps_in_one

_ROUNDING = 1e-7


def common_units(instance: Instance) -> Floats:
    """Give for each part the largest amount that divides its quantity in every lot."""
    largest = instance.contents.max(axis=0, initial=0.0)
    columns = zip(largest, instance.contents.T, strict=True)
    return np.array([top / steps_in_one(held / top) if top else 1.0 for top, held in columns])


@frozen(eq=False)
class Levels:
    """A level is one amount, or where those are too many, a range. The top one has no end."""

    count: int
    unit: Floats
    ranged: Any
    """By part, whether its levels are ranges."""

    def of(self, made: Floats) -> Integers:
        return np.minimum(made / self.unit + _ROUNDING, self.count - 1).astype(np.int64)

    def rises(self, contents: Floats) -> tuple[Integers, Integers]:
        """Give the fewest and the most levels that each lot adds. A last row adds nothing."""
        steps = np.vstack([np.minimum(contents / self.unit, self.count), np.zeros(len(self.unit))])
        fewest = np.where(self.ranged, np.floor(steps), np.rint(steps))
        most = np.where(self.ranged, np.ceil(steps), fewest)
        return fewest.astype(np.int64), most.astype(np.int64)

    def stock_costs(self, instance: Instance) -> Floats:
        """Give the least cost of each delivery, part and level."""
        lowest = np.arange(self.count)[:, None] * self.unit
        highest = lowest + self.unit * self.ranged
        highest[-1] = np.inf
        return np.array(
            [
                instance.stock_cost(delivery, np.clip(instance.need[delivery], lowest, highest)).T
                for delivery in range(instance.periods + 1)
            ]
        )


def levels_of(instance: Instance, most: int) -> Levels:
    """Give levels that reach past all demand by the yield of a shortest run."""
    fit = np.ceil(instance.periods / instance.lot_time)
    shortest_runs = np.minimum(instance.min_count.max(axis=0), fit)[:, None] * instance.contents
    wanted = np.maximum(instance.need[: instance.periods + 1].max(axis=0), 0.0)
    run_yield, unit = shortest_runs.max(axis=0, initial=0.0), common_units(instance)
    wanted *= run_yield > 0
    count = int(min(np.ceil((wanted + run_yield) / unit).max(initial=1) + 1, most))
    ranged = wanted + run_yield / 4 > unit * (count - 1)
    return Levels(count, np.where(ranged, (wanted + run_yield / 2) / (count - 1), unit), ranged)
