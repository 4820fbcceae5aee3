"""Local search: the tabu search orders a period's work, and the linear model prices that order."""

import math
import time

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.crashing.instance import Floats
from lotwright.plugins.crashing.model.timing import Hold, Priced, Timing
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.cutting import cut_back
from lotwright.plugins.crashing.search.draft import Draft, draft_of, offer
from lotwright.plugins.crashing.search.ordering import Orderer

_GAIN = 1e-7
_QUICK_OFFER = 0.1
_SEARCH_PER_OFFER = 4.0
_BATCHES_MOVED_BLINDLY = 1.5
_FRESH_STARTS = 0.3
_IDEAL_LENGTHS = 0.5
_SHAKES = (0.0, 0.03, 0.1, 0.3)
_LEEWAY = 2e-4
"""How much dearer than the current draft an accepted one usually is, against a period's cost."""


class Search:
    """It is for one thread."""

    def __init__(self, orderer: Orderer, context: Context[Plan], seed: int | None = None) -> None:
        self._instance, self._orderer, self._context = orderer.instance, orderer, context
        self._timed = np.flatnonzero(self._instance.time)
        self._timing = Timing(self._instance, context)
        self._random = np.random.default_rng((context.seed if seed is None else seed) % 2**32)
        self._next_offer = 0.0

    def run(
        self,
        draft: Draft,
        hold: Hold,
        *,
        patience: float = math.inf,
        sweeps: float = math.inf,
        follows: bool = False,
    ) -> None:
        """Sweep the periods so many times, or until `patience` sweeps in a row bring no gain.

        If it `follows`, each sweep begins from the run's best plan where that beats its own best.
        """
        context, current = self._context, self._timing.improve(draft, hold)
        if current is None:
            return
        self._publish(current, hold)
        if not self._instance.pair_count:
            return
        best = published = current
        sweep = last_gain = 0
        try:
            while sweep < min(sweeps, last_gain + patience) and not context.stopped:
                sweep += 1
                if follows and (better := self._better_elsewhere(best, hold)):
                    best = published = current = better
                for period in self._random.permutation(self._instance.periods):
                    current = self._try_period(current, period, hold)
                    if current.cost < best.cost * (1 - _GAIN):
                        best, last_gain = current, sweep
                    if best is not published and time.monotonic() >= self._next_offer:
                        self._publish(best, hold)
                        published = best
        finally:
            if best is not published:
                self._publish(best, hold)

    def improved(self, draft: Draft, sweeps: int) -> Draft | None:
        """Give the best of so many sweeps from a valid draft, or None. It is not offered."""
        timing = self._timing
        held = timing.improve(draft, Hold.QUANTITIES)
        best = current = timing.improve(draft, Hold.NOTHING)
        if held is None or best is None or current is None:
            return None
        for _ in range(sweeps if self._instance.pair_count else 0):
            for period in self._random.permutation(self._instance.periods):
                current = self._try_period(current, period, Hold.NOTHING)
                best = min(best, current, key=lambda each: each.cost)
        if self._instance.problem.settings.whole_units:
            best = timing.improve(best.draft, Hold.NOTHING, whole=True) or held
        best = min(held, best, key=lambda each: each.cost)
        return None if best.late else best.draft

    def _better_elsewhere(self, best: Priced, hold: Hold) -> Priced | None:
        plan, cost = self._context.plan, self._context.objective
        if plan is None or cost is None or cost >= best.cost * (1 - 10 * _GAIN):
            return None
        return self._timing.improve(draft_of(self._instance, plan), hold)

    def _publish(self, priced: Priced, hold: Hold) -> None:
        """Offer a draft. On a large problem that takes long, so the next offer is put off."""
        began, best = time.monotonic(), self._context.objective
        if priced.late or (best is not None and priced.cost >= best):
            return
        found: Priced | None = priced
        if self._instance.problem.settings.whole_units:
            offer(self._instance, cut_back(self._instance, priced.draft), self._context)
            found = self._timing.improve(priced.draft, hold, whole=True)
        if found is not None and not found.late:
            offer(self._instance, found.draft, self._context)
        if (spent := time.monotonic() - began) > _QUICK_OFFER:
            self._next_offer = time.monotonic() + _SEARCH_PER_OFFER * spent

    def _try_period(self, current: Priced, period: int, hold: Hold) -> Priced:
        """Give one period another order, and keep that if it pays."""
        draft, random = current.draft, self._random
        priority = draft.priority.copy()
        if random.random() * len(self._instance.demand) < _BATCHES_MOVED_BLINDLY:
            priority[:, period] = self._with_a_batch_moved(draft, period)
        else:
            fresh = random.random() < _FRESH_STARTS
            start = random.random(len(priority)) if fresh else priority[:, period]
            lengths, seed = self._other_lengths(draft, period, hold), int(random.integers(2**31))
            priority[:, period] = self._orderer.period(lengths, start, seed, self._context)
        trial = self._timing.improve(evolve(draft, priority=priority), hold)
        leeway = random.exponential(_LEEWAY) / len(self._instance.periods)
        return trial if trial and trial.cost <= current.cost * (1 + leeway) else current

    def _with_a_batch_moved(self, draft: Draft, period: int) -> Floats:
        """Shift one batch at random, since a good order may look long until quantities adapt."""
        instance, priority = self._instance, draft.priority[:, period]
        moved = instance.product == self._random.choice(instance.product[self._timed])
        shift = self._random.uniform(-0.7, 0.7) * float(np.ptp(priority))
        return np.where(moved, priority + shift, priority)

    def _other_lengths(self, draft: Draft, period: int, hold: Hold) -> Floats:
        """Shake a period's lengths, and often draw them towards what they would be without queues.

        The present lengths are tuned to the present order, so they cannot lead away from it.
        """
        instance, random = self._instance, self._random
        lengths = draft.lengths(instance)[:, period]
        if random.random() < _IDEAL_LENGTHS:
            ideal = self._timing.unqueued(draft, period, hold).lengths(instance)[:, period]
            lengths += random.random() * (ideal - lengths)
        shake = random.lognormal(0.0, random.choice(_SHAKES), len(instance.demand))
        return lengths * shake[instance.product]
