"""The rows of a linear programme that hold each machine to a given order of work."""

import math

import numpy as np

from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.model import constraints
from lotwright.plugins.crashing.model.programme import Row, merged
from lotwright.plugins.crashing.model.simplex import Simplex
from lotwright.plugins.crashing.model.variables import Variables
from lotwright.plugins.crashing.search.draft import steps_in_order


class Queues:
    def __init__(self, variables: Variables, start: Integers, simplex: Simplex) -> None:
        self._variables, self._start, self._simplex = variables, start, simplex
        self._instance = instance = variables.instance
        self._all_work = float(instance.time @ instance.most.max(axis=1)[instance.product])
        self._arc_rows: dict[tuple[int, int, int], int] = {}
        self._rows_in_force: list[set[int]] = [set() for _ in instance.periods]
        self._priority = np.full(start.shape, math.nan)

    @property
    def cluttered(self) -> bool:
        """Whether so many rows are out of use that a fresh programme would be quicker."""
        return len(self._arc_rows) > 1.5 * self._start.size + 50

    def follow(self, priority: Floats) -> None:
        """Rows that fall out of use are loosened. Deleting or freeing them spoils the basis."""
        for period in self._instance.periods:
            if np.array_equal(priority[:, period], self._priority[:, period], equal_nan=True):
                continue
            rows = {self._arc_row(*arc, period) for arc in self._arcs(priority[:, period])}
            for row in sorted(rows ^ self._rows_in_force[period]):
                self._simplex.set_sides(row, -math.inf, 0.0 if row in rows else self._all_work)
            self._rows_in_force[period] = rows
        self._priority = priority

    def _arcs(self, priority: Floats) -> list[tuple[int, int]]:
        """The steps that follow each other directly on a machine; none if priorities are NaN."""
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
            self._arc_rows[arc] = len(self._simplex.rows)
            terms = merged(constraints.overlap(self._variables, self._start, *arc))
            self._simplex.add_rows([Row(terms, -math.inf, 0.0)])
        return self._arc_rows[arc]
