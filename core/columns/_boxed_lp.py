"""The restricted master as an LP whose duals are kept in a box.

Each side of the box is an artificial column that lets a row be missed at a price, so the LP always
has a solution. That solution is the master's own once no artificial column is in use.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotwright.core._solving.context import Context
from lotwright.core.columns._master import Proposal
from lotwright.core.columns._pool import Amounts, Floats, Pool, typical
from lotwright.core.scip import LinearProgramme

_AT_LOWER, _BASIC, _AT_UPPER = 0, 1, 2
_LARGEST_SIDE = 1024.0
_PRECISION = 1e-9
_IN_USE = 1e-8
_GUESS_ERROR = 5e-3
_NARROWEST = 1e-6
_WIDTH_WITHOUT_GUESS = 100.0
_WIDTH_BY_COLUMN = 4.0
_WIDEST_AT_FIRST = 1e4


class NumericalError(Exception):
    """The LP solver gave up."""


class BoxedLp:
    """The LP over a pool's columns, with the artificial ones that bound its duals."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._lp = lp = LinearProgramme(tolerance=_PRECISION, pricing="devex")
        sides = np.append(pool.lower, pool.upper)
        self._bundle = max(1.0, typical(sides[np.isfinite(sides)].tolist()) / _LARGEST_SIDE)
        """The amount that 1 in the LP stands for, since its tolerance is absolute."""
        rows = lp.add_rows(pool.lower / self._bundle, pool.upper / self._bundle)
        self._direction = np.repeat([1.0, -1.0], len(rows))
        first = _first_columns(pool)
        self._centre, self._width = (np.tile(half, 2) for half in _first_box(pool, first))
        self._sides = lp.add_columns(
            self._direction * self._centre + self._width,
            entries=(np.tile(rows, 2), np.arange(2 * len(rows)), self._direction),
        )
        self._with_costs = True
        self._values: Floats = np.zeros(len(self._sides))
        self.add(pool.columns)
        lp.set_basis(*_first_basis(pool, first, self._centre, self._width))
        # The first basis is closer to the right prices than to the right amounts.
        self._primal = False

    def add(self, columns: Sequence[Proposal[Any]]) -> None:
        entries = [column.entries for column in columns]
        self._lp.add_columns(
            [self._pool.cost(column) * self._with_costs for column in columns],
            upper=[column.limit / self._bundle for column in columns],
            entries=(
                np.fromiter(chain.from_iterable(entries), np.intp),
                np.repeat(np.arange(len(columns)), [len(each) for each in entries]),
                np.fromiter(chain.from_iterable(each.values() for each in entries), float),
            ),
        )

    def solve(self, context: Context[Any]) -> tuple[float, Floats]:
        """Give the cost and the duals."""
        if self._lp.solve(context, primal=self._primal) != "solved":
            raise NumericalError
        self._values, self._primal = self._lp.values, True
        return self._lp.objective * self._bundle, self._lp.duals

    @property
    def feasible(self) -> bool:
        return not len(self._binding())

    @property
    def widest(self) -> float:
        return float(self._width.max())

    def amounts(self) -> Amounts:
        values, columns = self._values[len(self._width) :], self._pool.columns
        used = np.flatnonzero(values > _PRECISION).tolist()
        return {columns[at].key: values.item(at) * self._bundle for at in used}

    def widen(self, factor: float) -> None:
        """Move out the sides that the duals press against."""
        self._width[sides := self._binding()] *= factor
        self._lp.set_costs(sides, (self._direction * self._centre + self._width)[sides])

    def seek_feasibility(self) -> None:
        """Count nothing but the amount by which rows are missed."""
        self._set_costs(with_costs=False)

    def remove_box(self) -> None:
        """Count costs again. The columns must be known to meet the rows."""
        self._set_costs(with_costs=True)
        self._lp.set_bounds(self._sides, 0.0, 0.0)

    def _set_costs(self, *, with_costs: bool) -> None:
        self._with_costs = with_costs
        sides = [float(not with_costs)] * len(self._width)
        columns = [self._pool.cost(column) * with_costs for column in self._pool.columns]
        self._lp.set_costs(np.arange(len(sides) + len(columns)), sides + columns)

    def _binding(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._values[: len(self._width)] > _IN_USE)


def _first_columns(pool: Pool) -> dict[int, int]:
    """Give for each equation the index of the first column that adds to it and touches no other."""
    equations, first = set(np.flatnonzero(pool.lower == pool.upper).tolist()), dict[int, int]()
    for at, column in enumerate(pool.columns):
        touched = equations.intersection(column.entries)
        if len(touched) == 1 and column.entries[row := touched.pop()] > 0:
            first.setdefault(row, at)
    return first


def _first_box(pool: Pool, first: dict[int, int]) -> tuple[Floats, Floats]:
    centre = np.zeros(len(pool.lower))
    width = np.full(len(pool.lower), _WIDTH_WITHOUT_GUESS)
    for row, at in first.items():
        paid = abs(pool.cost(pool.columns[at]) / pool.columns[at].entries[row])
        width[row] = min(max(width[row], _WIDTH_BY_COLUMN * paid), _WIDEST_AT_FIRST)
    if guess := pool.master.guess:
        rows = list(guess)
        centre[rows] = np.array(list(guess.values())) / pool.scale
        # A guess of a sign that the row cannot have would make the LP unbounded.
        centre[np.isinf(np.where(centre > 0, pool.lower, pool.upper))] = 0.0
        sizes = np.abs(centre[rows])
        width[rows] = np.maximum(_GUESS_ERROR * (sizes + sizes.mean()), _NARROWEST)
    return centre, width


def _first_basis(
    pool: Pool, first: dict[int, int], centre: Floats, width: Floats
) -> tuple[ArrayLike, ArrayLike]:
    """Give the states of the columns and rows, with each equation met by its `first` column.

    A row with a guessed price starts at its limit, so that the first duals are near the guess.
    """
    count, limits = len(pool.lower), pool.lower.tolist()
    columns, activity = np.full(len(pool.columns), _AT_LOWER), [0.0] * count
    met = np.zeros(count, dtype=bool)
    for row, at in first.items():
        columns[at], met[row], entries = _BASIC, True, pool.columns[at].entries
        for other, entry in entries.items():
            activity[other] += limits[row] / entries[row] * entry
    sums, centre, width = np.array(activity), centre[:count], width[:count]
    at_upper, at_lower = ~met & (centre < -width), met | (centre > width)
    too_low = sums < np.where(at_upper, pool.upper, pool.lower)
    missed = ~met & (at_upper | at_lower)
    sides = np.where(np.append(missed & too_low, missed & ~too_low), _BASIC, _AT_LOWER)
    rows = np.where(at_upper, _AT_UPPER, np.where(at_lower, _AT_LOWER, _BASIC))
    return np.append(sides, columns), rows
