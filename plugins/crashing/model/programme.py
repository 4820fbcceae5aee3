"""Columns and linear rows, written once for SCIP and for its LP solver."""

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import Factory, define

from lotwright.core.scip import LinearProgramme
from lotwright.plugins.crashing.instance import Floats, Integers

Terms: TypeAlias = list[tuple[int, float]]
"""A linear expression, as columns with their coefficients."""


class SparseRow(NamedTuple):
    """A linear expression with its lower and upper limit."""

    terms: Terms
    lower: float
    upper: float


@define
class Programme:
    """A model as lists, with a cell for each column in all but `rows` and `indicators`."""

    names: list[str] = Factory(list)
    lower: list[float] = Factory(list)
    upper: list[float] = Factory(list)
    cost: list[float] = Factory(list)
    rows: list[SparseRow] = Factory(list)
    indicators: list[tuple[int, Terms]] = Factory(list)
    """Binary columns, each with terms that are at most zero where it is 1. Only SCIP takes them."""

    def add_columns(
        self, name: str, upper: Floats, *, lower: Floats | float = 0.0, cost: Floats | float = 0.0
    ) -> Integers:
        """Add a column for each cell of `upper`."""
        first = len(self.names)
        cells = product(*([str(at) for at in range(size)] for size in upper.shape))
        self.names += ["_".join((name, *cell)) for cell in cells]
        for known, new in ((self.lower, lower), (self.upper, upper), (self.cost, cost)):
            known.extend(np.broadcast_to(new, upper.shape).ravel().tolist())
        return np.arange(first, len(self.names), dtype=np.int64).reshape(upper.shape)

    def add_row(self, terms: Terms, *, lower: float = -math.inf, upper: float = math.inf) -> int:
        self.rows.append(SparseRow(merged(terms), float(lower), float(upper)))
        return len(self.rows) - 1

    def add_excusable_row(self, terms: Terms, most: float, excuses: Terms, constant: float) -> None:
        """Keep `terms` at most zero, unless `constant` plus the binary `excuses` is 1 or more.

        `most` is the largest that the terms can be. If it is infinite, an indicator is used.
        """
        if math.isfinite(most):
            self.add_row([*terms, *((at, -most * n) for at, n in excuses)], upper=most * constant)
        else:
            (holds,) = self.add_columns(f"holds_{len(self.indicators)}", np.ones(1)).tolist()
            self.add_row([(holds, 1.0), *excuses], lower=1.0 - constant)
            self.indicators.append((holds, merged(terms)))

    def for_simplex(self) -> LinearProgramme:
        lp = LinearProgramme()
        lp.add_columns(self.cost, self.lower, self.upper)
        add_rows(lp, self.rows)
        return lp


def add_rows(lp: LinearProgramme, rows: Sequence[SparseRow]) -> Integers:
    """Add `rows` to a programme in one call, and give their indices."""
    entries = np.reshape([term for row in rows for term in row.terms], (-1, 2))
    owners = np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows])
    lower, upper = [row.lower for row in rows], [row.upper for row in rows]
    return lp.add_rows(lower, upper, (owners, entries[:, 0], entries[:, 1]))


def merged(terms: Iterable[tuple[int, float]]) -> Terms:
    """Give the terms with each column once, as plain Python numbers."""
    total: dict[int, float] = {}
    for column, coefficient in terms:
        total[column] = total.get(column, 0.0) + coefficient
    return [(int(column), float(value)) for column, value in total.items() if value]
