"""A linear programme that is changed and solved again and again, from its last basis."""

import math
from collections.abc import Callable

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.model.programme import Programme, Row

_PIVOTS_BETWEEN_CHECKS = 400
_MOST_PIVOTS_PER_ROW = 50
_TOLERANCE = 1e-8


class Simplex:
    def __init__(self, programme: Programme, checkpoint: Callable[[], None]) -> None:
        self._checkpoint = checkpoint
        self.cost = np.array(programme.cost)
        self.lower, self.upper = np.array(programme.lower), np.array(programme.upper)
        self.rows: list[Row] = []
        self._money = _usual_size(self.cost)
        self._lp = LP()
        self._lp.setIntParam(SCIP_LPPARAM.LPITLIM, _PIVOTS_BETWEEN_CHECKS)
        self._lp.setRealParam(SCIP_LPPARAM.FEASTOL, _TOLERANCE)
        self._lp.addCols(
            [[] for _ in programme.cost],
            (self.cost / self._money).tolist(),
            programme.lower,
            [self._finite(upper) for upper in programme.upper],
        )
        self.add_rows(programme.rows)

    def add_rows(self, rows: list[Row]) -> None:
        if rows:
            self.rows += rows
            self._lp.addRows(
                [row.terms for row in rows],
                [self._finite(row.lower) for row in rows],
                [self._finite(row.upper) for row in rows],
            )

    def set_sides(self, index: int, lower: float, upper: float) -> None:
        terms, *sides = self.rows[index]
        if sides != [lower, upper]:
            self.rows[index] = Row(terms, lower, upper)
            self._lp.chgSide(index, self._finite(lower), self._finite(upper))

    def set_row(self, index: int, row: Row) -> None:
        old, new = dict(self.rows[index].terms), dict(row.terms)
        for column in sorted(old.keys() | new.keys()):
            if old.get(column) != new.get(column):
                self._lp.chgCoef(index, column, new.get(column, 0.0))
        self.set_sides(index, row.lower, row.upper)
        self.rows[index] = row

    def set_cost(self, cost: Floats) -> None:
        for column in np.flatnonzero(cost != self.cost).tolist():
            self._lp.chgObj(column, cost[column] / self._money)
        self.cost = cost

    def set_bounds(self, columns: Integers, lower: Floats, upper: Floats) -> None:
        changed = (self.lower[columns] != lower) | (self.upper[columns] != upper)
        self.lower[columns], self.upper[columns] = lower, upper
        for column in columns[changed].tolist():
            self._lp.chgBound(column, self.lower[column], self.upper[column])

    def solve(self) -> Floats | None:
        """The best values, or None if there are none or the solver cannot find them."""
        for _ in range(2 + _MOST_PIVOTS_PER_ROW * len(self.rows) // _PIVOTS_BETWEEN_CHECKS):
            self._checkpoint()
            try:
                self._lp.solve()
            except Exception as error:
                if "LP solver" not in str(error):
                    raise
                return None
            if self._lp.isOptimal():
                return np.array(self._lp.getPrimal())
            if self._lp.getNIterations() < _PIVOTS_BETWEEN_CHECKS:
                break
        return None

    def duals(self) -> Floats:
        return np.array(self._lp.getDual(), dtype=np.float64) * self._money

    def bound(self) -> float:
        """The least cost, from the last duals. It holds however inexact they are."""
        reduced, total = self.cost.tolist(), 0.0
        for row, price in zip(self.rows, self.duals().tolist(), strict=True):
            side = row.lower if price > 0 else row.upper
            if price and math.isfinite(side):
                total += price * side
                for column, coefficient in row.terms:
                    reduced[column] -= price * coefficient
        return total + float(np.minimum(self.lower * reduced, self.upper * reduced).sum())

    def _finite(self, side: float) -> float:
        return math.copysign(self._lp.infinity(), side) if math.isinf(side) else side


def _usual_size(cost: Floats) -> float:
    """Near the middle cost, unless the largest would then be out of the solver's reach."""
    sizes = np.abs(cost[cost != 0])
    return float(max(np.median(sizes) / 10, sizes.max() / 1e7)) if sizes.size else 1.0
