"""A plant's own rules as rows of the form `Σ value × cell ≤ limit`.

The cells are the problem's decisions laid end to end: load by period and resource (in time units),
then units made, then units lost, both by product and period.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from attrs import frozen

from lotwright.core import LinearRequirement
from lotwright.plugins.process_plan.model.arrays import Floats, Integers, or_infinite
from lotwright.plugins.process_plan.problem import ProcessPlan


@frozen(kw_only=True, eq=False)
class Rules:
    """The plant's rules as a sparse matrix over the cells, with their limits and penalties."""

    row: Integers
    cell: Integers
    value: Floats
    """These three list the entries. The largest of each row has a size of 1."""
    limit: Floats
    penalty: Floats
    """For each unit above the limit; infinite where the row must hold."""

    def __len__(self) -> int:
        return len(self.limit)

    def charges(self, prices: Floats, cells: int) -> Floats:
        """Give what a price for each row adds to the cost of each cell."""
        return np.bincount(self.cell, self.value * prices[self.row], cells).astype(float)

    def totals(self, cells: Floats, power: int = 1) -> Floats:
        """Sum each row over these values of the cells, with its entries raised to `power`."""
        terms = self.value**power * cells[self.cell]
        return np.bincount(self.row, terms, len(self)).astype(float)


def rules_of(
    problem: ProcessPlan,
    requirements: Iterable[LinearRequirement],
    products: Sequence[str],
    time_unit: Floats,
    always_lost: Mapping[tuple[str, str], float],
) -> Rules:
    """Restate the plant's rules over the cells.

    `products` are those in demand, and `always_lost` holds the fractions that whole units lose.
    """
    periods, resources = problem.position, {name: at for at, name in enumerate(problem.limits)}
    number = {name: at for at, name in enumerate(products)}
    first_made = len(periods) * len(resources)
    first = {"made": first_made, "lost": first_made + len(number) * len(periods)}

    def cells_of(terms: Mapping[Any, float]) -> Iterator[tuple[int, float]]:
        for (decision, (name, period)), value in terms.items():
            if decision == "load":
                resource = resources[name]
                yield periods[period] * len(resources) + resource, value * time_unit.item(resource)
            elif name in number:
                yield first[decision] + number[name] * len(periods) + periods[period], value

    entries: list[tuple[int, int, float]] = []
    limits: list[float] = []
    penalties: list[float] = []
    for each in requirements:
        cells = [(cell, value) for cell, value in cells_of(each.terms) if value]
        size = max((abs(value) for _, value in cells), default=1.0)
        fixed = sum(
            value * always_lost.get(key, 0.0)
            for (decision, key), value in each.terms.items()
            if decision == "lost"
        )
        for sign, limit in ((1.0, each.at_most), (-1.0, each.at_least)):
            if math.isfinite(limit):
                entries += [(len(limits), cell, sign * value / size) for cell, value in cells]
                limits.append(sign * (limit - fixed) / size)
                penalties.append(or_infinite(each.penalty) * size)
    row, cell, value = np.reshape(entries, (-1, 3)).T
    return Rules(
        row=row.astype(np.intp),
        cell=cell.astype(np.intp),
        value=value.astype(float),
        limit=np.array(limits, dtype=float),
        penalty=np.array(penalties, dtype=float),
    )


NO_RULES = Rules(
    row=np.zeros(0, np.intp),
    cell=np.zeros(0, np.intp),
    value=np.zeros(0),
    limit=np.zeros(0),
    penalty=np.zeros(0),
)
