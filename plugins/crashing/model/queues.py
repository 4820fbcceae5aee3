"""The rows of a linear programme that hold each machine to a given order of work."""

import math

import numpy as np

from lotwright.core.scip import LinearProgramme
from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.model import constraints
from lotwright.plugins.crashing.model.variables import Variables
from lotwright.plugins.crashing.search.draft import steps_in_order

_LONGER_THAN_ANY_PERIOD = 1e9


class Queues:
    """The rows that put each step after the one before it on its machine."""

    def __init__(self, variables: Variables, start: Integers, lp: LinearProgramme) -> None:
        self._variables, self._start, self._lp = variables, start, lp
        self._instance = instance = variables.instance
        largest = np.where(instance.time > 0, instance.most.max(axis=1)[instance.product], 0.0)
        self._all_work = min(float(instance.time @ largest), _LONGER_THAN_ANY_PERIOD)
        self._arc_rows: dict[tuple[int, int, int], int] = {}
        self._rows_in_force: list[set[int]] = [set() for _ in instance.periods]
        self._priority = np.full(start.shape, math.nan)

    @property
    def cluttered(self) -> bool:
        """Whether so many rows are out of use that a fresh programme would be quicker."""
        return len(self._arc_rows) > 1.5 * self._start.size + 50

    def follow(self, priority: Floats) -> None:
        """Hold the machines to this order. Old rows are loosened, as deleting spoils the basis."""
        for period in self._instance.periods:
            if np.array_equal(priority[:, period], self._priority[:, period], equal_nan=True):
                continue
            rows = {self._arc_row(*arc, period) for arc in self._arcs(priority[:, period])}
            changed = sorted(rows ^ self._rows_in_force[period])
            sides = [0.0 if row in rows else self._all_work for row in changed]
            self._lp.set_sides(changed, -math.inf, sides)
            self._rows_in_force[period] = rows
        self._priority = priority

    def _arcs(self, priority: Floats) -> list[tuple[int, int]]:
        """Give the steps that directly follow each other on a machine; none at NaN priorities."""
        instance, arcs = self._instance, []
        last_on: dict[int, int] = {}
        for step in () if np.isnan(priority).any() else steps_in_order(instance, priority):
            if instance.time[step] > 0:
                if instance.machine[step] in last_on:
                    arcs.append((last_on[instance.machine[step]], step))
                last_on[instance.machine[step]] = step
        return arcs

    def _arc_row(self, first: int, second: int, period: int) -> int:
        arc = first, second, period
        if arc not in self._arc_rows:
            terms = constraints.overlap(self._variables, self._start, *arc)
            self._arc_rows[arc] = self._lp.add_row(terms, upper=0.0)
        return self._arc_rows[arc]
