"""What the relaxations decide: the share of each order that each workstation makes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotwright.plugins.order_loading.bounds.descent import Floats
from lotwright.plugins.order_loading.decisions import NumberedRequirement
from lotwright.plugins.order_loading.instance import Instance


class Shares:
    """Numbers each order at each workstation, and states the plant's rows over their shares.

    Each finite side of a row becomes an inequality `coefficients · shares <= side` of length 1,
    which the relaxations price with a multiplier between 0 and `most_multipliers`.
    """

    def __init__(self, instance: Instance, rows: Sequence[NumberedRequirement] = ()) -> None:
        places = dict.fromkeys((w.order, w.family.station) for own in instance.ways for w in own)
        self.numbers = {place: number for number, place in enumerate(places)}
        self.orders = np.array([order for order, _ in places], np.int64)
        self.revenues = np.array([order.revenue for order in instance.orders], float)
        self.least_costs = np.array(
            [
                min((way.unit_cost * units + way.family.batch_cost for way in ways), default=0.0)
                for ways, units in zip(instance.ways, instance.quantities, strict=True)
            ]
        )
        entries: list[tuple[int, int, float]] = []
        sides: list[float] = []
        penalties = []
        for row in rows:
            terms = self._terms(instance, row)
            length = math.hypot(*terms.values()) or 1.0
            for sign, side in ((1, row.at_most), (-1, -row.at_least)):
                if side < math.inf:
                    entries += [(len(sides), n, sign * v / length) for n, v in terms.items()]
                    sides.append(side / length)
                    penalties.append(math.inf if row.penalty is None else row.penalty * length)
        table = np.array(entries, float).reshape(-1, 3)
        self._rows, self._columns = table[:, :2].astype(np.int64).T
        self._values = table[:, 2]
        self.sides, self.most_multipliers = np.array(sides), np.array(penalties)
        self.least_profit = _least_profit(instance, rows)
        """Safely below what the worst plan that could be the best earns."""

    def charges(self, multipliers: Floats) -> Floats:
        """Return what the rows charge for the whole of each share."""
        return sums(self._columns, self._values * multipliers[self._rows], len(self.orders))

    def slack(self, made: Floats) -> Floats:
        """Return how far each inequality is from its side when these shares are made."""
        used = sums(self._rows, self._values * made[self._columns], len(self.sides))
        slack: Floats = self.sides - used
        return slack

    def _terms(self, instance: Instance, row: NumberedRequirement) -> dict[int, float]:
        terms = {
            self.numbers[order, way.family.station]: value
            for order, value in row.accepted.items()
            for way in instance.ways[order]
        }
        for place, value in row.made.items():
            number = self.numbers[place]
            terms[number] = terms.get(number, 0.0) + value * instance.quantities[place[0]]
        return terms


def sums(groups: NDArray[Any], values: Floats, size: int) -> Floats:
    """Return the sum of the `values` in each of `size` groups."""
    return np.bincount(groups, values, size).astype(np.float64)


def _least_profit(instance: Instance, rows: Sequence[NumberedRequirement]) -> float:
    cost = sum(family.batch_cost * len(family.positions) for family in instance.family_ways)
    for order in instance.candidates:
        # The plant's rows may force any order in.
        if instance.orders[order].required or rows:
            cost += instance.quantities[order] * max(
                way.unit_cost + way.holding_cost * (way.latest_end - way.release)
                for way in instance.ways[order]
            )
    for row in rows:
        least, most = row.reach(instance)
        cost += (row.penalty or 0.0) * max(0.0, most - row.at_most, row.at_least - least)
    return -1.001 * cost - 1.0
