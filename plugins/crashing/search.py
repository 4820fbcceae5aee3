"""Local search: the tabu search orders a period's work, and the linear model prices that order."""

import math

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.crashing.draft import Draft, offer, steps_in_order
from lotwright.plugins.crashing.jobshop.network import network_of
from lotwright.plugins.crashing.jobshop.tabu import TabuSearch
from lotwright.plugins.crashing.model.timing import Hold, Priced, Timing
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.shop import Floats, Shop

_GAIN = 1e-7
_MOST_PATIENCE = 3_000
_LEEWAY = 2e-4
"""How much dearer than the current draft an accepted one usually is, against a period's cost."""


class Search:
    def __init__(self, shop: Shop, context: Context[Plan]) -> None:
        self._shop, self._context = shop, context
        self._timed = np.flatnonzero(shop.time)
        self._tabu = TabuSearch(len(self._timed), context)
        self._timing = Timing(shop, context.checkpoint)
        self._random = np.random.default_rng(context.seed % 2**32)

    def run(
        self, draft: Draft, hold: Hold, *, patience: float = math.inf, sweeps: float = math.inf
    ) -> None:
        """Sweep the periods so many times, or until `patience` sweeps in a row bring no gain."""
        current = self._timing.improve(draft, hold)
        if current is None:
            return
        self._publish(current, hold)
        if not self._shop.pair_count or not sweeps:
            return
        best = current
        if fresh := self._timing.improve(self._all_resequenced(draft), hold):
            current = min(current, fresh, key=lambda each: each.cost)
        sweep = last_gain = 0
        while sweep < min(sweeps, last_gain + patience) and not self._context.stopped:
            sweep += 1
            for period in self._random.permutation(self._shop.periods):
                if current.cost < best.cost * (1 - _GAIN):
                    best, last_gain = current, sweep
                    self._publish(best, hold)
                current = self._try_period(current, period, hold)
        if current.cost < best.cost:
            self._publish(current, hold)

    def _publish(self, priced: Priced, hold: Hold) -> None:
        found: Priced | None = priced
        if self._shop.problem.settings.whole_units and not priced.late:
            found = self._timing.improve(priced.draft, hold, whole=True)
        if found is not None and not found.late:
            offer(self._shop, found.draft, self._context)

    def _all_resequenced(self, draft: Draft) -> Draft:
        lengths = draft.lengths(self._shop)
        orders = [self._order(lengths[:, at], draft.priority[:, at]) for at in self._shop.periods]
        return evolve(draft, priority=np.column_stack(orders))

    def _try_period(self, current: Priced, period: int, hold: Hold) -> Priced:
        """Order one period for lengths that it might rather have, and keep that if it pays."""
        shop, random, draft = self._shop, self._random, current.draft
        lengths, priority = draft.lengths(shop)[:, period], draft.priority.copy()
        if random.random() < 0.5:
            unordered = priority.copy()
            unordered[:, period] = math.nan
            if ideal := self._timing.improve(evolve(draft, priority=unordered), hold):
                share = random.random()
                lengths = (1 - share) * lengths + share * ideal.draft.lengths(shop)[:, period]
        noise = random.choice((0.0, 0.03, 0.1, 0.3))
        lengths = lengths * random.lognormal(0.0, noise, len(shop.demand))[shop.product]
        start = priority[:, period]
        if random.random() < 0.3:
            start = random.random(len(start))
        priority[:, period] = self._order(lengths, start)
        trial = self._timing.improve(evolve(draft, priority=priority), hold)
        leeway = random.exponential(_LEEWAY) / len(shop.periods)
        return trial if trial and trial.cost <= current.cost * (1 + leeway) else current

    def _order(self, lengths: Floats, priority: Floats) -> Floats:
        """Priorities that make a period short, if its steps have these lengths."""
        shop, timed = self._shop, self._timed
        network = network_of(lengths[timed], shop.product[timed], shop.machine[timed])
        rank = np.argsort(steps_in_order(shop, priority))[timed].astype(float)
        patience = min(len(timed) ** 2 // 4 + 1, _MOST_PATIENCE)
        seed = int(self._random.integers(2**31))
        found = self._tabu.improve(network, rank, patience, network.simple_bound(), seed)
        ordered = np.zeros(len(priority))
        ordered[timed] = found.middle
        return ordered
