"""Ordering given families over the whole horizon, by dynamic programming (section 4.4).

A state is the families done in the current period and the last of them. While a stage has no more
states than the width, the result is the best there is; beyond that it is a beam search.
"""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from lotwright.plugins.family_setups.instance import Floats, Instance, Integers, Sequences

NARROW = 10
"""A width for a first order, found at once."""

_CANDIDATES_PER_STATE = 6
_AFFORDABLE_STEPS = 8_000_000
_WIDEST = 6000
_LONG_PERIOD = 20


@frozen
class Sequencing:
    """The orders that were found, their cost, and whether they are proven the cheapest."""

    sequences: Sequences
    cost: float
    exact: bool


def best_sequences(
    instance: Instance,
    chosen: Sequences,
    width: int,
    poll: Callable[[], None],
    *,
    prices: Floats | None = None,
    look_ahead: bool = True,
) -> Sequencing | None:
    """Give the order of each period's `chosen` families, or None if none was found.

    `prices` holds the cost of a set-up hour by period and family; by default hours are counted.
    Without `look_ahead`, each period takes its own best order, as in planning month by month.
    """
    search = _Search(instance, width, poll)
    for period, families in enumerate(chosen):
        price = np.ones(len(instance.families)) if prices is None else prices[period]
        if families and not search.add_period(np.array(families), price):
            return None
        if not look_ahead:
            search.keep_best()
    order = iter(search.best_order())
    sequences = [[next(order) for _ in families] for families in chosen]
    return Sequencing(sequences, float(search.cost.min()), search.exact)


def affordable_width(chosen: Sequences) -> int:
    """Give a width at which these families are ordered within moments."""
    steps = sum(len(families) ** 2 for families in chosen)
    return max(1, min(_WIDEST, _AFFORDABLE_STEPS // max(steps, 1)))


def has_long_period(chosen: Sequences) -> bool:
    """Say whether local search would gain far more than a wider beam."""
    return max(map(len, chosen)) > _LONG_PERIOD


class _Search:
    def __init__(self, instance: Instance, width: int, poll: Callable[[], None]) -> None:
        count = len(instance.families)
        # The extra row is a line with no initial family, whose first set-up is free.
        self._times = np.vstack([instance.setup_time, np.zeros(count)])
        self._width = width
        self._poll = poll
        self._stages: list[tuple[Integers, Integers]] = []
        self.last = np.array(
            [count if instance.initial_family is None else instance.initial_family]
        )
        self.cost = np.zeros(1)
        self.exact = True

    def add_period(self, families: Integers, price: Floats) -> bool:
        """Extend every state by all of `families`. False if forbidden changeovers prevent it."""
        times = self._times[:, families]
        costs = np.where(np.isinf(times), np.inf, np.nan_to_num(times, posinf=0) * price[families])
        entering, leaving = _unavoidable(costs[families])
        done_marks, last_marks = _marks(len(families))
        done = np.zeros((len(self.cost), len(families)), dtype=bool)
        mark = np.zeros(len(self.cost), dtype=np.uint64)
        credit = np.zeros(len(self.cost))
        for _ in families:
            self._poll()
            cost = np.where(done, np.inf, self.cost[:, None] + costs[self.last])
            score = (cost - credit[:, None] - entering).ravel()
            state, step = np.divmod(self._promising(score), len(families))
            kept = self._distinct(mark[state] ^ done_marks[step] ^ last_marks[step])
            state, step = state[kept], step[kept]
            if not len(state):
                return False
            done = done[state]
            done[np.arange(len(step)), step] = True
            mark = mark[state] ^ done_marks[step]
            credit = credit[state] + entering[step] + leaving[step]
            self.cost, self.last = cost[state, step], families[step]
            self._stages.append((state, self.last))
        return True

    def keep_best(self) -> None:
        self.cost = np.where(np.arange(len(self.cost)) == self.cost.argmin(), self.cost, np.inf)

    def best_order(self) -> Sequence[int]:
        order, state = [], int(self.cost.argmin())
        for parents, families in reversed(self._stages):
            order.append(int(families[state]))
            state = parents[state]
        return order[::-1]

    def _promising(self, score: Floats) -> Integers:
        """Give the possible steps, best first."""
        steps = np.flatnonzero(np.isfinite(score))
        if len(steps) > (most := _CANDIDATES_PER_STATE * self._width):
            self.exact = False
            steps = steps[np.argpartition(score[steps], most)[:most]]
        return steps[np.argsort(score[steps], kind="stable")]

    def _distinct(self, marks: NDArray[np.uint64]) -> Integers:
        """Give the first step to reach each state, as far as the width allows."""
        firsts = np.sort(np.unique(marks, return_index=True)[1])
        self.exact &= len(firsts) <= self._width
        return firsts[: self._width]


def _unavoidable(costs: Floats) -> tuple[Floats, Floats]:
    """Give the least cost of entering and leaving each family, to compare unlike states fairly."""
    costs = costs + np.diag(np.full(len(costs), np.inf))
    entering = np.nan_to_num(costs.min(axis=0), posinf=0)
    return entering, np.nan_to_num((costs - entering).min(axis=1), posinf=0)


def _marks(count: int) -> NDArray[np.uint64]:
    """Give codes for each family as done and as last, whose exclusive-or names a state."""
    if 2 * count <= 64:
        return (np.uint64(1) << np.arange(2 * count, dtype=np.uint64)).reshape(2, count)
    return np.random.default_rng(0).integers(2**64, size=(2, count), dtype=np.uint64)
