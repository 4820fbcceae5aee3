"""Branching on sums over columns, which leaves the pricing problem its form."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from attrs import define
from pyscipopt import Constraint

from lotwright.core._contract.numbers import TOLERANCE
from lotwright.core.columns._pool import Amounts, Pool

_LEAST_GAIN = 1e-6


@define
class Branch:
    """One decision: a sum is at least, or at most, a whole number."""

    name: Hashable
    up: bool
    limit: int
    constraint: Constraint
    """Valid only while its node or one below is in focus. SCIP frees it with the subtree."""
    columns_seen: int
    """How many of the pool's columns the constraint has been told of."""
    parent: "Branch | None"
    parent_cost: float
    distance: float
    """How far the sum had to move."""


def path_to(branch: Branch | None) -> Iterator[Branch]:
    """Yield a branch, then its parent, and so on up to the root."""
    while branch is not None:
        yield branch
        branch = branch.parent


def fractional_sums(pool: Pool, amounts: Amounts) -> dict[Any, float]:
    """Give the totals of the named sums that are not whole at these amounts."""
    totals: dict[Any, float] = defaultdict(float)
    for key, amount in amounts.items():
        if amount != round(amount):
            for name in pool.sums(key):
                totals[name] = 0.0
    for key, amount in amounts.items():
        for name, part in pool.sums(key).items():
            if name in totals:
                totals[name] += part * amount
    return {name: total for name, total in totals.items() if abs(total - round(total)) > TOLERANCE}


class PseudoCosts:
    """What moving each sum has cost so far, which tells the best one to branch on."""

    def __init__(self) -> None:
        self._gains: dict[tuple[Hashable, bool], tuple[float, int]] = {}
        self._total, self._count = 0.0, 0

    def record(self, branch: Branch, cost: float) -> None:
        gain = max(0.0, cost - branch.parent_cost) / branch.distance
        total, count = self._gains.get((branch.name, branch.up), (0.0, 0))
        self._gains[branch.name, branch.up] = total + gain, count + 1
        self._total, self._count = self._total + gain, self._count + 1

    def choose(self, fractional: Mapping[Any, float]) -> Any:
        def score(name: Hashable) -> float:
            fraction = fractional[name] % 1
            return self._rate(name, False) * fraction * self._rate(name, True) * (1 - fraction)

        return max(fractional, key=score)

    def _rate(self, name: Hashable, up: bool) -> float:
        total, count = self._gains.get((name, up), (self._total, max(1, self._count)))
        return max(total / count, _LEAST_GAIN)
