"""Local search: the tabu search orders a period's work, and the linear model prices that order."""

import math

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.model.timing import Hold, Priced, Timing
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft, offer, steps_in_order
from lotwright.plugins.crashing.search.job_shop.network import network_of
from lotwright.plugins.crashing.search.job_shop.tabu import TabuSearch

_GAIN = 1e-7
_MOST_PATIENCE = 3_000
_BATCHES_MOVED_BLINDLY = 1.5
_FRESH_STARTS = 0.3
_IDEAL_LENGTHS = 0.5
_SHAKES = (0.0, 0.03, 0.1, 0.3)
_LEEWAY = 2e-4
"""How much dearer than the current draft an accepted one usually is, against a period's cost."""


class Search:
    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self._instance, self._context = instance, context
        self._timed = np.flatnonzero(instance.time)
        self._tabu = TabuSearch(len(self._timed), context)
        self._timing = Timing(instance, context.checkpoint)
        self._random = np.random.default_rng(context.seed % 2**32)

    def run(
        self, draft: Draft, hold: Hold, *, patience: float = math.inf, sweeps: float = math.inf
    ) -> None:
        """Sweep the periods so many times, or until `patience` sweeps in a row bring no gain."""
        current = self._timing.improve(draft, hold)
        if current is None:
            return
        self._publish(current, hold)
        if not self._instance.pair_count or not sweeps:
            return
        best = current
        if fresh := self._timing.improve(self._all_resequenced(draft), hold):
            current = min(current, fresh, key=lambda each: each.cost)
        sweep = last_gain = 0
        while sweep < min(sweeps, last_gain + patience) and not self._context.stopped:
            sweep += 1
            for period in self._random.permutation(self._instance.periods):
                if current.cost < best.cost * (1 - _GAIN):
                    best, last_gain = current, sweep
                    self._publish(best, hold)
                current = self._try_period(current, period, hold)
        if current.cost < best.cost:
            self._publish(current, hold)

    def _publish(self, priced: Priced, hold: Hold) -> None:
        found: Priced | None = priced
        if self._instance.problem.settings.whole_units and not priced.late:
            found = self._timing.improve(priced.draft, hold, whole=True)
        if found is not None and not found.late:
            offer(self._instance, found.draft, self._context)

    def _all_resequenced(self, draft: Draft) -> Draft:
        lengths = draft.lengths(self._instance)
        orders = [
            self._order(lengths[:, at], draft.priority[:, at]) for at in self._instance.periods
        ]
        return evolve(draft, priority=np.column_stack(orders))

    def _try_period(self, current: Priced, period: int, hold: Hold) -> Priced:
        """Give one period another order, and keep that if it pays."""
        draft, random = current.draft, self._random
        priority = draft.priority.copy()
        if random.random() * len(self._instance.demand) < _BATCHES_MOVED_BLINDLY:
            priority[:, period] = self._with_a_batch_moved(draft, period)
        else:
            fresh = random.random() < _FRESH_STARTS
            start = random.random(len(priority)) if fresh else priority[:, period]
            priority[:, period] = self._order(self._other_lengths(draft, period, hold), start)
        trial = self._timing.improve(evolve(draft, priority=priority), hold)
        leeway = random.exponential(_LEEWAY) / len(self._instance.periods)
        return trial if trial and trial.cost <= current.cost * (1 + leeway) else current

    def _with_a_batch_moved(self, draft: Draft, period: int) -> Floats:
        """With few products, the best order may be long until the quantities have adapted to it."""
        instance, priority = self._instance, draft.priority[:, period]
        moved = instance.product == self._random.choice(instance.product[self._timed])
        shift = self._random.uniform(-0.7, 0.7) * float(np.ptp(priority))
        return np.where(moved, priority + shift, priority)

    def _other_lengths(self, draft: Draft, period: int, hold: Hold) -> Floats:
        """Lengths are tuned to the present order, so only others can lead away from it.

        They are shaken, and often drawn towards what they would be if steps never had to queue.
        """
        instance, random = self._instance, self._random
        lengths = draft.lengths(instance)[:, period]
        if random.random() < _IDEAL_LENGTHS:
            ideal = self._timing.unqueued(draft, period, hold).lengths(instance)[:, period]
            lengths += random.random() * (ideal - lengths)
        shake = random.lognormal(0.0, random.choice(_SHAKES), len(instance.demand))
        return lengths * shake[instance.product]

    def _order(self, lengths: Floats, priority: Floats) -> Floats:
        """Priorities that make a period short, if its steps have these lengths."""
        instance, timed = self._instance, self._timed
        network = network_of(lengths[timed], instance.product[timed], instance.machine[timed])
        rank = np.argsort(steps_in_order(instance, priority))[timed].astype(float)
        patience = min(len(timed) ** 2 // 4 + 1, _MOST_PATIENCE)
        seed = int(self._random.integers(2**31))
        found = self._tabu.improve(network, rank, patience, network.simple_bound(), seed)
        ordered = np.zeros(len(priority))
        ordered[timed] = found.middle
        return ordered
