"""The columns found so far, and the one place where signs, scale and bounds are worked out.

Inside the kit every problem is a minimisation without a constant, with costs near 1.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from lotwright.core._contract.errors import PluginError
from lotwright.core._solving.context import Context
from lotwright.core.columns._master import Master, Prices, Proposal

Floats: TypeAlias = NDArray[np.float64]
Amounts: TypeAlias = Mapping[Any, float]

_IMPROVING = 1e-9
_ROUNDING_SLACK = 1e-6


@frozen
class Priced:
    """The new columns of one round of pricing, and the bound that it proves."""

    fresh: list[Proposal[Any]]
    """Improving columns that were not known. They have joined the pool."""
    bound: float
    """The Lagrangian bound, but for the limits of any branching rows."""


class Pool:
    """The known columns of a master, with all costs scaled and to be minimised."""

    def __init__(self, master: Master[Any, Any], context: Context[Any]) -> None:
        if not all(0 <= most < math.inf for most in master.most):
            raise PluginError("Each of Master.most must be a finite number, zero or more.")
        self.master = master
        self.context = context
        self.sign = context._ledger.sign
        self.lower = np.array([row.lower for row in master.rows], dtype=float)
        self.upper = np.array([row.upper for row in master.rows], dtype=float)
        self.columns: list[Proposal[Any]] = []
        self.rounds = 0
        self._known: set[Hashable] = set()
        self._sums: dict[Hashable, Mapping[Any, float]] = {}
        self._admit(master.start)
        if not self.columns:
            self._admit(self._propose(Prices(weight=self.sign, rows=np.zeros(len(master.rows)))))
        self.scale = typical(column.objective for column in self.columns)

    def cost(self, column: Proposal[Any]) -> float:
        return self.sign * column.objective / self.scale

    def inner(self, objective: float) -> float:
        return self.sign * (objective - self.master.constant) / self.scale

    def outer(self, cost: float) -> float:
        return self.sign * cost * self.scale + self.master.constant

    def sums(self, key: Hashable) -> Mapping[Any, float]:
        if key not in self._sums:
            assert self.master.sums is not None
            self._sums[key] = self.master.sums(key)
        return self._sums[key]

    def price(
        self, duals: Floats, sum_duals: Mapping[Any, float], *, with_costs: bool = True
    ) -> Priced:
        """Price columns at the duals.

        Without costs, a bound above zero proves the rows cannot be met.
        """
        duals = np.where(np.isinf(np.where(duals > 0, self.lower, self.upper)), 0.0, duals)
        scale = self.scale if with_costs else 1.0
        prices = Prices(
            weight=self.sign * with_costs,
            rows=duals * scale,
            sums={name: dual * scale for name, dual in sum_duals.items()},
        )
        by_row, improving = duals.tolist(), []
        least: dict[int, float] = {}
        for column in self._propose(prices):
            reduced = self.cost(column) * with_costs
            reduced -= sum([by_row[row] * entry for row, entry in column.entries.items()])
            if sum_duals:
                parts = self.sums(column.key).items()
                reduced -= sum(sum_duals.get(name, 0.0) * part for name, part in parts)
            least[column.subproblem] = min(reduced, least.get(column.subproblem, 0.0))
            if reduced < -_IMPROVING:
                improving.append(column)
        limits = np.where(duals > 0, self.lower, np.where(duals < 0, self.upper, 0.0))
        savings = sum(self.master.most[at] * reduced for at, reduced in least.items())
        return Priced(self._admit(improving), float(duals @ limits + savings))

    def rounded_up(self, bound: float) -> float:
        """Give the least cost from `bound` up that a plan can have."""
        if not self.master.whole_objective or math.isinf(bound):
            return bound
        units = bound * self.scale
        return max(bound, math.ceil(units - _ROUNDING_SLACK * max(1.0, abs(units))) / self.scale)

    def announce_bound(self, bound: float) -> None:
        self.context.announce(bound=self.outer(self.rounded_up(bound)))

    def announce_repair(self, amounts: Amounts) -> None:
        if self.master.repair is not None:
            self.context.announce(self.master.repair(amounts))

    def _propose(self, prices: Prices) -> Iterable[Proposal[Any]]:
        self.rounds += 1
        return self.master.price(prices)

    def _admit(self, columns: Iterable[Proposal[Any]]) -> list[Proposal[Any]]:
        before = len(self.columns)
        for column in columns:
            if column.key not in self._known:
                self._refuse_malformed(column)
                self._known.add(column.key)
                self.columns.append(column)
        return self.columns[before:]

    def _refuse_malformed(self, column: Proposal[Any]) -> None:
        """Refuse a column on which the LP solver would crash, or answer nonsense."""
        entries, fault = column.entries, None
        if entries and not 0 <= min(entries) <= max(entries) < len(self.lower):
            fault = "has an entry in a row that Master.rows lacks"
        elif not 0 <= column.subproblem < len(self.master.most):
            fault = "is of a subproblem that Master.most lacks"
        elif not math.isfinite(column.objective + sum(entries.values())):
            fault = "holds a number that is not finite"
        elif not column.limit >= 0:
            fault = "has a limit below zero"
        if fault:
            raise PluginError(f"The column {column.key!r} {fault}.")


def typical(numbers: Iterable[float]) -> float:
    """Give the power of two nearest the median size, so that scaling by it loses no digits."""
    sizes = sorted(abs(number) for number in numbers if number)
    return 2.0 ** round(math.log2(sizes[len(sizes) // 2])) if sizes else 1.0
