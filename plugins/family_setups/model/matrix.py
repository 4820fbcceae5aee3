"""A linear model as arrays, in which every row and column belongs to a period."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from attrs import evolve, frozen
from numpy.typing import ArrayLike
from pyscipopt import Expr, ExprCons, Model
from pyscipopt.scip import Term

from lotwright.core.scip import LinearProgramme, new_model
from lotwright.plugins.family_setups.instance import Flags, Floats, Integers

ABSENT = -1
"""Stands for a row or column that is not there, and for no period or type."""

_Parts: TypeAlias = list[tuple[np.ndarray, ...]]


@frozen(kw_only=True, eq=False)
class Matrix:
    """Minimise `cost`, with each column and each row between its bounds."""

    cost: Floats
    lower: Floats
    upper: Floats
    period: Integers
    type: Integers
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    row_period: Integers
    rows: Integers
    columns: Integers
    values: Floats
    """With `rows` and `columns`, the coefficients."""

    def programme(self) -> LinearProgramme:
        """Give the linear relaxation, ready to solve."""
        programme = LinearProgramme(pricing="devex")
        programme.add_columns(self.cost, self.lower, self.upper)
        programme.add_rows(self.row_lower, self.row_upper, (self.rows, self.columns, self.values))
        return programme

    def scip_model(self, poll: Callable[[], None]) -> Model:
        """Build the model for SCIP, in which the `integer` columns are whole."""
        model = new_model()
        fields = (each.tolist() for each in (self.integer, self.lower, self.upper, self.cost))
        variables = [
            model.addVar(vtype="I" if integer else "C", lb=lower, ub=upper, obj=cost)
            for integer, lower, upper, cost in zip(*fields, strict=True)
        ]
        terms = [Term(variable) for variable in variables]
        rows: list[dict[Term, float]] = [{} for _ in self.row_lower]
        entries = (each.tolist() for each in (self.rows, self.columns, self.values))
        for row, column, value in zip(*entries, strict=True):
            rows[row][terms[column]] = value
        for sums, *sides in zip(
            rows, self.row_lower.tolist(), self.row_upper.tolist(), strict=True
        ):
            poll()
            lower, upper = (side if math.isfinite(side) else None for side in sides)
            model.addCons(ExprCons(Expr(sums), lower, upper))
        return model

    def priced(self, duals: Floats) -> tuple[Floats, Floats, Floats]:
        """Give the `duals` of the right sign, what each row earns, and the reduced costs."""
        sides = np.where(duals > 0, self.row_lower, self.row_upper)
        duals = np.where(np.isfinite(sides), duals, 0.0)
        paid = np.bincount(self.columns, self.values * duals[self.rows], len(self.cost))
        return duals, duals * np.where(duals != 0, sides, 0.0), self.cost - paid

    def part(self, rows: Flags, columns: Flags) -> "Matrix":
        """Give these rows and columns alone, numbered anew in the same order."""
        kept = rows[self.rows] & columns[self.columns]
        return Matrix(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            period=self.period[columns],
            type=self.type[columns],
            integer=self.integer[columns],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            row_period=self.row_period[rows],
            rows=renumbered(rows)[self.rows[kept]],
            columns=renumbered(columns)[self.columns[kept]],
            values=self.values[kept],
        )

    def with_rows(self, more: "Matrix") -> "Matrix":
        """Give this model followed by the rows of `more`, which uses this one's columns."""
        return evolve(
            self,
            row_lower=np.concatenate([self.row_lower, more.row_lower]),
            row_upper=np.concatenate([self.row_upper, more.row_upper]),
            row_period=np.concatenate([self.row_period, more.row_period]),
            rows=np.concatenate([self.rows, more.rows + len(self.row_lower)]),
            columns=np.concatenate([self.columns, more.columns]),
            values=np.concatenate([self.values, more.values]),
        )


def renumbered(kept: Flags) -> Integers:
    """Give each place's number among the kept ones, or `ABSENT`.

    `ABSENT` itself maps to `ABSENT`.
    """
    return np.append(np.where(kept, np.cumsum(kept) - 1, ABSENT), ABSENT)


class MatrixBuilder:
    """Collects rows and columns in arrays of any shape. All arguments are broadcast together."""

    def __init__(self) -> None:
        self._columns: _Parts = [(np.zeros(0),) * 6]
        self._rows: _Parts = [(np.zeros(0),) * 3]
        self._entries: _Parts = [(np.zeros(0, dtype=np.int64),) * 3]

    def columns(
        self,
        period: ArrayLike,
        upper: ArrayLike,
        cost: ArrayLike = 0.0,
        *,
        lower: ArrayLike = 0.0,
        type_: ArrayLike = ABSENT,
        integer: ArrayLike = False,
        where: ArrayLike = True,
    ) -> Integers:
        """Add columns, and give their numbers: `ABSENT` outside `where`."""
        return _append(self._columns, where, cost, lower, upper, period, type_, integer)

    def rows(
        self,
        period: ArrayLike,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        *terms: tuple[ArrayLike, ArrayLike],
        where: ArrayLike = True,
    ) -> Integers:
        """Add rows, and give their numbers. Each of `terms` is columns and their coefficients."""
        shape = np.broadcast_shapes(np.shape(where), *(np.shape(each) for each, _ in terms))
        rows = _append(self._rows, np.broadcast_to(where, shape), lower, upper, period)
        for columns, values in terms:
            self.put(rows, columns, values)
        return rows

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add to the coefficients. Rows and columns that are `ABSENT` are passed over."""
        at, of, by = np.broadcast_arrays(rows, columns, values)
        kept = (at != ABSENT) & (of != ABSENT) & (by != 0)
        self._entries.append((at[kept], of[kept], by[kept]))

    def matrix(self) -> Matrix:
        """Give all that has been added, with the entries in the order of their columns."""
        cost, lower, upper, period, type_, integer = _joined(self._columns)
        row_lower, row_upper, row_period = _joined(self._rows)
        rows, columns, values = _joined(self._entries)
        height = max(len(row_lower), 1)
        cells, place = np.unique(columns * height + rows, return_inverse=True)
        sums = np.bincount(place, values, len(cells)).astype(float)
        cells = cells[sums != 0].astype(np.int64)
        return Matrix(
            cost=cost,
            lower=lower,
            upper=upper,
            period=period.astype(np.int64),
            type=type_.astype(np.int64),
            integer=integer > 0,
            row_lower=row_lower,
            row_upper=row_upper,
            row_period=row_period.astype(np.int64),
            rows=cells % height,
            columns=cells // height,
            values=sums[sums != 0],
        )


def _append(parts: _Parts, where: ArrayLike, *fields: ArrayLike) -> Integers:
    kept, *arrays = np.broadcast_arrays(where, *fields)
    numbers = np.full(kept.shape, ABSENT, dtype=np.int64)
    numbers[kept] = sum(len(part[0]) for part in parts) + np.arange(kept.sum())
    parts.append(tuple(array[kept] for array in arrays))
    return numbers


def _joined(parts: _Parts) -> list[np.ndarray]:
    return [np.concatenate(field) for field in zip(*parts, strict=True)]
