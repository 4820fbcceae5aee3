"""A model cut into stretches of periods, whose least costs add up to a bound on the whole.

A column that several stretches use is copied, and its cost is shared out by the duals of the whole
(Lagrangian decomposition). So the sum starts at the bound that those duals prove, and whatever cuts
or branching add in any stretch is added to it.
"""

from itertools import pairwise

import numpy as np
from attrs import define, evolve

from lotwright.plugins.family_setups.instance import Flags, Floats
from lotwright.plugins.family_setups.model.matrix import ABSENT, Matrix


@define(eq=False)
class Part:
    """The rows of some periods, with the columns that they use."""

    matrix: Matrix
    columns: Flags
    """Which columns of the whole it has."""
    periods: range
    bound: float
    """The least that it can cost, as far as is known."""


def parts_of(matrix: Matrix, duals: Floats, periods: range, count: int) -> list[Part]:
    """Cut a model into `count` parts of like length. The first rows' `duals` may be any numbers."""
    duals, earned, reduced = matrix.priced(np.pad(duals, (0, len(matrix.row_lower) - len(duals))))
    paid, width = matrix.values * duals[matrix.rows], len(matrix.cost)
    least = np.minimum(reduced * matrix.lower, reduced * matrix.upper)
    home = matrix.period.copy()
    homeless = home[matrix.columns] == ABSENT
    home[matrix.columns[homeless]] = matrix.row_period[matrix.rows[homeless]]
    home = home.clip(periods.start, periods.stop - 1)
    parts = []
    edges = [periods.start + len(periods) * number // count for number in range(count + 1)]
    for start, stop in pairwise(edges):
        rows = (matrix.row_period >= start) & (matrix.row_period < stop)
        own, entries = (home >= start) & (home < stop), rows[matrix.rows]
        columns = own.copy()
        columns[matrix.columns[entries]] = True
        cost = np.bincount(matrix.columns[entries], paid[entries], width) + reduced * own
        part = evolve(matrix, cost=cost if count > 1 else matrix.cost).part(rows, columns)
        bound = float(earned[rows].sum() + least[own].sum())
        parts.append(Part(part, columns, range(start, stop), bound))
    return parts
