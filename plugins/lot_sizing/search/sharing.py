"""Sharing one cooling among threads, each of which changes its own stretch of periods.

No move may alter a lot, a stock or a changeover outside its stretch, so the threads' gains add up.
The cuts move after every round, of a fraction of a second.
"""

from copy import copy

import numpy as np

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.lot_sizing.instance import Instance
from lotwright.plugins.lot_sizing.problem import Plan
from lotwright.plugins.lot_sizing.search.annealing import anneal
from lotwright.plugins.lot_sizing.search.state import SearchState

_FEWEST_PERIODS = 10
"""In a shorter stretch, too many moves reach across a cut."""
_ROUND_SECONDS = 0.1
_PLAY = 0.6
"""How far a cut moves about, as a share of a stretch."""


def most_threads(instance: Instance) -> int:
    """Return how many threads one cooling can use."""
    # Rounding to a lot changes the stock in all later periods, so few moves stay in a stretch.
    return 1 if instance.has_lot_sizes else max(1, instance.horizon // _FEWEST_PERIODS)


class SharedSearch:
    """The copies on which threads anneal parts of the state `whole`."""

    def __init__(self, whole: SearchState, switch: KernelSwitch) -> None:
        self._whole, self._switch = whole, switch
        self._copies: list[SearchState] = []
        self._random = np.random.default_rng(whole.search[0].random)

    def search(self, context: Context[Plan], count: int) -> None:
        """Make a round of moves in each of `count` stretches, and join them into the whole."""
        whole, search = self._whole, self._whole.search[0]
        while len(self._copies) < count:
            self._copies.append(SearchState._make(map(copy, whole))._replace(stocks=whole.stocks))
        shares = (np.arange(1, count) + _PLAY * (self._random.random() - 0.5)) / count
        horizon = whole.stocks.shape[1]
        cuts = [0, *np.rint(shares * horizon).astype(int), horizon]
        seeds, copies = self._random.integers(2**31, size=count), self._copies[:count]

        def work(number: int) -> None:
            state = copies[number]
            for name in ("lots", "cells", "orders", "lines", "search"):
                getattr(state, name)[...] = getattr(whole, name)
            own = state.search[0]
            own.first_period, own.end_period = cuts[number], cuts[number + 1]
            own.done, own.moves = search.done // count, search.moves // count
            own.block = search.block * (own.end_period - own.first_period) // horizon
            own.random, own.until_block, own.best = seeds[number], 0, -np.inf
            any(self._switch.slices(brief, anneal, state))

        with context.within(_ROUND_SECONDS) as brief:
            context.map(work, range(count))
        for state, first, end in zip(copies, cuts, cuts[1:], strict=False):
            whole.lots.amount[:, first:end] = state.lots.amount[:, first:end]
            whole.cells[:, first:end] = state.cells[:, first:end]
            whole.orders[:, :, first:end] = state.orders[:, :, first:end]
        search.done = max(search.done, sum(state.search[0].done for state in copies))
        search.progress, search.until_block = search.done / search.moves, 0
