"""A linear model written in the user's units, which is scaled before any solver sees it."""

from collections.abc import Callable, Hashable, Sequence
from math import inf
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve, frozen
from pyscipopt import Constraint, Model, Variable, quicksum

from lotwright.core.scip import Values, new_model
from lotwright.plugins.lot_sizing.instance import Flags, Floats, Integers

Terms: TypeAlias = list[tuple[int, float]]
"""A sum, as pairs of a column and its coefficient."""

ZERO, ONE = 0, 1
"""The two columns that every programme starts with, fixed at those values."""

_NOISE = 1e-6
_ROWS_BETWEEN_CHECKS = 2000


@frozen(eq=False)
class Matrix:
    """A programme without its fixed columns, with each column counted in its own unit."""

    columns: Integers
    """Which of the programme's columns each of these is."""
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    period: Integers
    offset: float
    rows: Integers
    """Which of the programme's rows each of these is."""
    row_unit: Floats
    least: Floats
    most: Floats
    starts: Integers
    """Where each row's entries begin in `indices` and `values`."""
    indices: Integers
    values: Floats


class Programme:
    """Columns and rows to minimise over. A constant is a column whose bounds are equal."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper = [0.0, 0.0], [0.0, 1.0], [0.0, 1.0]
        self.unit, self.integer, self.names = [1.0, 1.0], [False, False], ["", ""]
        self.period, self.now = [0, 0], 0
        """The period that each column belongs to, and the one that new columns will."""
        self.offset = 0.0
        self.named_rows: dict[int, Hashable] = {}
        self._entries: Terms = []
        self._lengths: list[int] = []
        self._least: list[float] = []
        self._most: list[float] = []

    def column(
        self,
        name: str,
        upper: float,
        *,
        cost: float = 0.0,
        lower: float = 0.0,
        unit: float = 1.0,
        integer: bool = False,
    ) -> int:
        """Add a column and return its number. An integer column is a whole number of `unit`."""
        if upper <= 0 and lower == 0:
            return ZERO
        self.cost.append(cost)
        self.lower.append(lower)
        self.upper.append(upper)
        self.unit.append(unit)
        self.integer.append(integer)
        self.names.append(name)
        self.period.append(self.now)
        return len(self.cost) - 1

    def constant(self, value: float) -> int:
        """Return a column that is fixed at `value`."""
        return self.column("", value, lower=value)

    def is_fixed(self, column: int) -> bool:
        return self.lower[column] == self.upper[column]

    def define(self, name: str, terms: Terms, unit: float) -> int:
        """Return a column equal to `terms`, a sum that is never negative."""
        terms = [term for term in terms if term[0] != ZERO and term[1]]
        if len(terms) == 1 and terms[0][1] == 1:
            return terms[0][0]
        most = sum(v * (self.upper[c] if v > 0 else self.lower[c]) for c, v in terms)
        if all(self.is_fixed(column) for column, _ in terms):
            return self.constant(max(0.0, most))
        column = self.column(name, most, unit=unit)
        self.row([*terms, (column, -1.0)], 0.0, 0.0)
        return column

    def charge(self, terms: Terms, price: float = 1.0) -> None:
        """Add `price` times `terms` to the objective."""
        for column, value in terms:
            self.cost[column] += price * value

    def row(
        self, terms: Terms, least: float = -inf, most: float = 0.0, name: Hashable = None
    ) -> int:
        """Keep `terms` between two numbers, and return the row. A named one is never dropped."""
        if name is not None:
            self.named_rows[len(self._lengths)] = name
        self._entries += terms
        self._lengths.append(len(terms))
        self._least.append(least)
        self._most.append(most)
        return len(self._lengths) - 1

    def matrix(self) -> Matrix:
        """Move the constants to the rows' sides, and bring each row's entries near to 1."""
        cost, lower, upper, unit = map(np.array, (self.cost, self.lower, self.upper, self.unit))
        count, free = len(self._lengths), lower != upper
        index = np.fromiter((each[0] for each in self._entries), np.int64, len(self._entries))
        value = np.fromiter((each[1] for each in self._entries), np.float64, len(self._entries))
        row = np.repeat(np.arange(count), np.array(self._lengths, dtype=np.int64))
        constants = np.where(free, 0.0, lower)[index] * value
        shift, size = (np.bincount(row, each, count) for each in (constants, np.abs(constants)))
        least, most = np.array(self._least) - shift, np.array(self._most) - shift
        kept = free[index] & (value != 0)
        row, index, value = row[kept], index[kept], value[kept] * unit[index[kept]]
        lengths = np.bincount(row, minlength=count)
        needed = (lengths > 0) | (np.maximum(least, -most) > _NOISE * np.maximum(1.0, size))
        needed[list(self.named_rows)] = True
        scale = np.ones(count)
        if len(value):
            begins = (np.cumsum(lengths) - lengths)[lengths > 0]
            ends = [each.reduceat(np.abs(value), begins) for each in (np.minimum, np.maximum)]
            scale[lengths > 0] = 2.0 ** np.round(np.log2(ends[0] * ends[1]) / 2)
        return Matrix(
            columns=np.flatnonzero(free),
            cost=(cost * unit)[free],
            lower=(lower / unit)[free],
            upper=(upper / unit)[free],
            integer=np.array(self.integer)[free],
            period=np.array(self.period)[free],
            offset=self.offset + float(cost[~free] @ lower[~free]),
            rows=np.flatnonzero(needed),
            row_unit=scale[needed],
            least=(least / scale)[needed],
            most=(most / scale)[needed],
            starts=np.concatenate([[0], np.cumsum(lengths[needed])]),
            indices=(np.cumsum(free) - 1)[index],
            values=value / scale[row],
        )


class InScip:
    """A programme as a SCIP model, with the way back to the programme's columns."""

    def __init__(
        self, programme: Programme, checkpoint: Callable[[], None], *, integral: bool = True
    ) -> None:
        self.programme = programme
        self.model: Model = new_model()
        matrix = programme.matrix()
        if not integral:
            matrix = evolve(matrix, integer=np.zeros_like(matrix.integer))
        columns = matrix.columns.tolist()
        names = [n if "_" in (n := programme.names[c]) else f"{n}_{c}" for c in columns]
        variables, constraints = add_matrix(self.model, matrix, checkpoint, names)
        self.variables = dict(zip(columns, variables, strict=True))
        rows = zip(matrix.rows.tolist(), constraints, matrix.row_unit.tolist(), strict=True)
        self.named: list[tuple[Any, Constraint, float]] = [
            (programme.named_rows[row], constraint, unit)
            for row, constraint, unit in rows
            if row in programme.named_rows
        ]
        """Each named row, with what one unit of it is in the user's units."""

    def expression(self, terms: Sequence[tuple[int, float]]) -> Any:
        """Return `terms` in the user's units: a SCIP expression, or a number if all is fixed."""
        unit, lower = self.programme.unit, self.programme.lower
        fixed = sum(v * lower[c] for c, v in terms if c not in self.variables)
        free = [v * unit[c] * self.variables[c] for c, v in terms if c in self.variables]
        return quicksum(free) + fixed if free else fixed

    def reader(self, values: Values) -> Callable[[int], float]:
        """Return a function from a column to its value in a solution, in the user's units."""
        programme = self.programme

        def read(column: int) -> float:
            if column not in self.variables:
                return programme.lower[column]
            value = values(self.variables[column])
            value = round(value) if programme.integer[column] else value * (abs(value) > 1e-11)
            value *= programme.unit[column]
            return min(max(value, programme.lower[column]), programme.upper[column])

        return read


def add_matrix(
    model: Model, matrix: Matrix, checkpoint: Callable[[], None], names: Sequence[str] = ()
) -> tuple[list[Variable], list[Constraint]]:
    """Put the columns and rows of `matrix` into `model`, and return them."""
    variables: list[Variable] = []
    arrays = (matrix.cost, matrix.lower, matrix.upper, matrix.integer)
    for at, (cost, lower, upper, whole) in enumerate(
        zip(*(a.tolist() for a in arrays), strict=True)
    ):
        if at % _ROWS_BETWEEN_CHECKS == 0:
            checkpoint()
        if whole and upper < inf:
            upper = float(int(upper + 1e-9))
        kind = "C" if not whole else "B" if upper <= 1 else "I"
        name = names[at] if names else ""
        variables.append(model.addVar(name, kind, lower, None if upper == inf else upper, cost))
    entries = list(zip(matrix.indices.tolist(), matrix.values.tolist(), strict=True))
    starts, constraints = matrix.starts.tolist(), []
    for at, (least, most) in enumerate(
        zip(matrix.least.tolist(), matrix.most.tolist(), strict=True)
    ):
        if at % _ROWS_BETWEEN_CHECKS == 0:
            checkpoint()
        total = quicksum(v * variables[j] for j, v in entries[starts[at] : starts[at + 1]])
        bounded = total == most if least == most else total <= most
        constraints.append(model.addCons(total >= least if most == inf else bounded))
    model.addObjoffset(matrix.offset)
    return variables, constraints
