"""Finding a short order of work for a period whose steps have known lengths."""

from functools import partial
from itertools import count

import numpy as np
from attrs import evolve

from lotwright.core import Context, Stage
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.cutting import cut_back
from lotwright.plugins.crashing.search.draft import Draft, offer, steps_in_order
from lotwright.plugins.crashing.search.job_shop.network import network_of
from lotwright.plugins.crashing.search.job_shop.tabu import TabuSearch

_MOST_PATIENCE = 3_000
_PAIRS_WORTH_THREADS = 1_500


class Orderer:
    """Several threads may share one."""

    def __init__(self, instance: Instance, tabu: TabuSearch | None = None) -> None:
        self.instance, self._tabu = instance, tabu or TabuSearch()

    def for_part(self, part: Instance) -> "Orderer":
        """Give an orderer for some of the periods, which shares this one's compiled search."""
        return Orderer(part, self._tabu)

    def period(
        self, lengths: Floats, priority: Floats, seed: int, context: Context[Plan]
    ) -> Floats:
        """Give priorities that make a period short, by a tabu search from `priority`."""
        instance, timed = self.instance, np.flatnonzero(self.instance.time)
        network = network_of(lengths[timed], instance.product[timed], instance.machine[timed])
        found = self._tabu.improve(
            network,
            np.argsort(steps_in_order(instance, priority))[timed].astype(float),
            context,
            patience=min(len(timed) ** 2 // 4 + 1, _MOST_PATIENCE),
            good_enough=network.simple_bound(),
            seed=seed,
        )
        ordered = np.zeros(len(priority))
        ordered[timed] = found.middle
        return ordered

    def all_periods(self, draft: Draft, context: Context[Plan]) -> Draft:
        """Order every period of a draft, on all threads if it is large, and offer the result."""
        instance = self.instance
        if not instance.pair_count:
            return draft
        lengths, priority, turns = draft.lengths(instance), draft.priority.copy(), count()

        def work(threads: int, own: Context[Plan]) -> None:
            while (at := next(turns)) in instance.periods:
                share = min(1.0, threads / (len(instance.periods) - at))
                with own.within(share * own.seconds_left) as stage:
                    priority[:, at] = self.period(
                        lengths[:, at], priority[:, at], context.seed + at, stage
                    )

        threads = context.threads if instance.pair_count > _PAIRS_WORTH_THREADS else 1
        context.side_by_side(*[Stage("order periods", partial(work, threads))] * threads)
        ordered = evolve(draft, priority=priority)
        offer(instance, cut_back(instance, ordered), context)
        return ordered
