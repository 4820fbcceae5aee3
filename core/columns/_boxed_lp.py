"""The restricted master as an LP whose duals are kept in a box.

Each side of the box is an artificial column that lets a row be missed at a price, so the LP always
has a solution. That solution is the master's own once no artificial column is in use.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscipopt import LP, SCIP_LPPARAM

from lotwright.core._solving.context import Context
from lotwright.core.columns._master import Proposal
from lotwright.core.columns._pool import Amounts, Pool, Vector

_AT_LOWER, _BASIC, _AT_UPPER = 0, 1, 2
_DEVEX_PRICING = 6
_PIVOTS_AT_A_TIME = 300
_PRECISION = 1e-9
_IN_USE = 1e-8
_GUESS_ERROR = 5e-3
_NARROWEST = 1e-6
_WIDTH_WITHOUT_GUESS = 100.0


class NumericalError(Exception):
    """The LP solver gave up."""


class BoxedLp:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._lp = lp = LP()
        lp.setIntParam(SCIP_LPPARAM.PRESOLVING, 0)
        lp.setIntParam(SCIP_LPPARAM.PRICING, _DEVEX_PRICING)
        lp.setIntParam(SCIP_LPPARAM.LPITLIM, _PIVOTS_AT_A_TIME)
        lp.setRealParam(SCIP_LPPARAM.FEASTOL, _PRECISION)
        lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, _PRECISION)
        count = len(pool.lower)
        for lower, upper in zip(pool.lower.tolist(), pool.upper.tolist(), strict=True):
            lp.addRow([], max(lower, -lp.infinity()), min(upper, lp.infinity()))
        self._direction = np.repeat([1.0, -1.0], count)
        self._centre, self._width = (np.tile(half, 2) for half in _first_box(pool))
        self._with_costs = True
        self._values: Vector = np.zeros(2 * count)
        entries = [[(row, direction)] for direction in (1.0, -1.0) for row in range(count)]
        lp.addCols(entries, (self._direction * self._centre + self._width).tolist())
        self.add(pool.columns)
        lp.setBase(*_first_basis(pool))

    def add(self, columns: Sequence[Proposal[Any]]) -> None:
        if columns:
            costs = [self._pool.cost(column) * self._with_costs for column in columns]
            self._lp.addCols([list(column.entries.items()) for column in columns], costs)

    def solve(self, context: Context[Any]) -> tuple[float, Vector]:
        """The cost and the duals. The solver holds the GIL, so it gets a few pivots at a time."""
        lp, dual = self._lp, False
        while True:
            context.checkpoint()
            try:
                cost = lp.solve(dual=dual)
            except Exception as error:
                raise NumericalError from error
            if lp.isOptimal():
                self._values = np.array(lp.getPrimal())
                return cost, np.array(lp.getDual())
            if lp.getNIterations() < _PIVOTS_AT_A_TIME:
                if dual:
                    raise NumericalError
                dual = True

    @property
    def feasible(self) -> bool:
        return not len(self._binding())

    @property
    def widest(self) -> float:
        return float(self._width.max())

    def amounts(self) -> Amounts:
        values, columns = self._values[len(self._width) :], self._pool.columns
        return {columns[at].key: float(values[at]) for at in np.flatnonzero(values > _PRECISION)}

    def widen(self, factor: float) -> None:
        """Move out the sides that the duals press against."""
        for side in self._binding().tolist():
            self._width[side] *= factor
            self._lp.chgObj(side, self._direction[side] * self._centre[side] + self._width[side])

    def seek_feasibility(self) -> None:
        """Count nothing but the amount by which rows are missed."""
        self._set_costs(with_costs=False)

    def remove_box(self) -> None:
        """Count costs again. The columns must be known to meet the rows."""
        self._set_costs(with_costs=True)
        for side in range(len(self._width)):
            self._lp.chgBound(side, 0.0, 0.0)

    def _set_costs(self, *, with_costs: bool) -> None:
        self._with_costs = with_costs
        sides = [float(not with_costs)] * len(self._width)
        columns = [self._pool.cost(column) * with_costs for column in self._pool.columns]
        for at, cost in enumerate(sides + columns):
            self._lp.chgObj(at, cost)

    def _binding(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._values[: len(self._width)] > _IN_USE)


def _first_box(pool: Pool) -> tuple[Vector, Vector]:
    centre = np.zeros(len(pool.lower))
    width = np.full(len(pool.lower), _WIDTH_WITHOUT_GUESS)
    if guess := pool.master.guess:
        rows = list(guess)
        centre[rows] = np.array(list(guess.values())) / pool.scale
        # A guess of a sign that the row cannot have would make the LP unbounded.
        centre[np.isinf(np.where(centre > 0, pool.lower, pool.upper))] = 0.0
        sizes = np.abs(centre[rows])
        width[rows] = np.maximum(_GUESS_ERROR * (sizes + sizes.mean()), _NARROWEST)
    return centre, width


def _first_basis(pool: Pool) -> tuple[list[int], list[int]]:
    """Each equation is met by the first column that touches no other, and the box does the rest."""
    count, limits = len(pool.lower), pool.lower.tolist()
    equations = set(np.flatnonzero(pool.lower == pool.upper).tolist())
    columns, rows = [_AT_LOWER] * (2 * count + len(pool.columns)), [_BASIC] * count
    activity = [0.0] * count
    for at, column in enumerate(pool.columns, start=2 * count):
        touched = equations.intersection(column.entries)
        if len(touched) == 1 and rows[row := touched.pop()] == _BASIC and column.entries[row] > 0:
            columns[at], rows[row] = _BASIC, _AT_LOWER
            amount = limits[row] / column.entries[row]
            for other, entry in column.entries.items():
                activity[other] += amount * entry
    for row in range(count):
        if rows[row] == _BASIC and activity[row] < pool.lower[row]:
            columns[row], rows[row] = _BASIC, _AT_LOWER
        elif rows[row] == _BASIC and activity[row] > pool.upper[row]:
            columns[count + row], rows[row] = _BASIC, _AT_UPPER
    return columns, rows
