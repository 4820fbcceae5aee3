"""A plant's data by number, as the models and searches read it."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from attrs import evolve
from numpy.typing import NDArray

from lotwright.core import RowIndex
from lotwright.plugins.family_setups.model.shares import meant
from lotwright.plugins.family_setups.problem import Family, Plan, Plant

Floats: TypeAlias = NDArray[np.float64]
Sequences: TypeAlias = Sequence[Sequence[int]]
"""The families that each period runs, in order."""

_WELL_SCALED_HOURS = (10.0, 10_000.0)


class Instance:
    """Periods, types and families are numbered in the order of their tables."""

    def __init__(self, plant: Plant) -> None:
        periods, types, families = plant.period_names, plant.type_names, plant.family_names
        type_rows, family_rows = RowIndex(plant.types), RowIndex(map(_as_meant, plant.families))
        demand = {(row.type, row.period): row.quantity for row in plant.demand}
        self.plant = plant
        self.settings = plant.settings
        self.periods = range(len(periods))
        self.types = range(len(types))
        self.families = range(len(families))
        self.type_terms = [[type_rows[name, period] for name in types] for period in periods]
        self.family_terms = [[family_rows[name, each] for name in families] for each in periods]
        self.demand = [[demand.get((name, period), 0.0) for name in types] for period in periods]
        self.type_of = [types.index(row.type) for row in self.family_terms[0]]
        self.members = [[f for f in self.families if self.type_of[f] == m] for m in self.types]
        self._number = {name: number for number, name in enumerate(families)}
        initial = plant.settings.initial_family
        self.initial_family = None if initial is None else self._number[initial]
        self.setup_time = self._setup_times()
        """Hours from each family to each other, infinite where forbidden."""
        self.hour = self._hour()
        """The hours that models count as one, so that their numbers are of a moderate size."""

    def sequences_of(self, plan: Plan) -> list[list[int]]:
        sequences: dict[str, list[int]] = {name: [] for name in self.plant.period_names}
        for run in sorted(plan.runs, key=lambda run: run.position):
            sequences[run.period].append(self._number[run.family])
        return list(sequences.values())

    def carried(self, sequences: Sequences) -> list[int]:
        """The line's set-up before each period and after the last.

        Without an initial family, the line counts as set up for the first that it runs.
        """
        first = next((order[0] for order in sequences if order), 0)
        states = [first if self.initial_family is None else self.initial_family]
        for order in sequences:
            states.append(order[-1] if order else states[-1])
        return states

    def setup_hours(self, sequences: Sequences) -> list[list[float]]:
        """The set-up hours of each period and type."""
        hours = [[0.0 for _ in self.types] for _ in sequences]
        for period, (carried, order) in enumerate(
            zip(self.carried(sequences), sequences, strict=False)
        ):
            for before, family in changeovers(carried, order):
                hours[period][self.type_of[family]] += float(self.setup_time[before, family])
        return hours

    def total_setup_hours(self, sequences: Sequences) -> float:
        return sum(sum(hours) for hours in self.setup_hours(sequences))

    def _setup_times(self) -> Floats:
        times = np.zeros((len(self.families), len(self.families)))
        for row in self.plant.setups:
            pair = self._number[row.from_], self._number[row.to]
            times[pair] = math.inf if row.forbidden else row.time
        return times

    def _hour(self) -> float:
        making = sum(
            self.demand[t][m] * self.type_terms[t][m].unit_time
            for t in self.periods
            for m in self.types
        )
        setups = sorted(row.time for row in self.plant.setups if row.time and not row.forbidden)
        typical = making / len(self.periods) + (setups[len(setups) // 2] if setups else 0.0)
        typical = typical or self.settings.initial_hours
        least, most = _WELL_SCALED_HOURS
        if typical == 0 or least <= typical <= most:
            return 1.0
        return float(2.0 ** round(math.log2(typical / math.sqrt(least * most))))


def _as_meant(row: Family) -> Family:
    return evolve(row, min_share=meant(row.min_share), max_share=meant(row.max_share))


def changeovers(carried: int, order: Sequence[int]) -> list[tuple[int, int]]:
    """The set-ups of a period that starts with the line set up for `carried`."""
    return [pair for pair in zip([carried, *order], order, strict=False) if pair[0] != pair[1]]
