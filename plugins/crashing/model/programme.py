"""Columns and linear rows, written once for SCIP and for its LP solver."""

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import Factory, define

from lotwright.plugins.crashing.instance import Floats, Integers

Terms: TypeAlias = list[tuple[int, float]]
"""A linear expression, as columns with their coefficients."""


class Row(NamedTuple):
    terms: Terms
    lower: float
    upper: float


@define
class Programme:
    names: list[str] = Factory(list)
    lower: list[float] = Factory(list)
    upper: list[float] = Factory(list)
    cost: list[float] = Factory(list)
    rows: list[Row] = Factory(list)

    def add_columns(
        self, name: str, upper: Floats, *, lower: Floats | float = 0.0, cost: Floats | float = 0.0
    ) -> Integers:
        """A column for each cell of `upper`."""
        first = len(self.names)
        self.names += ["_".join((name, *map(str, cell))) for cell in np.ndindex(upper.shape)]
        for known, new in ((self.lower, lower), (self.upper, upper), (self.cost, cost)):
            known.extend(np.broadcast_to(new, upper.shape).ravel().tolist())
        return np.arange(first, len(self.names), dtype=np.int64).reshape(upper.shape)

    def add_row(self, terms: Terms, *, lower: float = -math.inf, upper: float = math.inf) -> int:
        self.rows.append(Row(merged(terms), float(lower), float(upper)))
        return len(self.rows) - 1


def merged(terms: Iterable[tuple[int, float]]) -> Terms:
    """Each column once, as plain Python numbers."""
    total: dict[int, float] = {}
    for column, coefficient in terms:
        total[column] = total.get(column, 0.0) + coefficient
    return [(int(column), float(value)) for column, value in total.items() if value]
