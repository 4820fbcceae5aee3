"""A pure job shop: one period in which only the order of work is left to choose."""

import numpy as np
from attrs import evolve

from lotwright.core import Context, exceeds
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft, earliest_starts, offer, plan_of
from lotwright.plugins.crashing.search.job_shop.branching import Prover
from lotwright.plugins.crashing.search.job_shop.network import network_of
from lotwright.plugins.crashing.search.job_shop.tabu import Schedule, TabuSearch

_POOL_SIZE = 12
_WALKS_BEFORE_RENEWAL = 150
_MOST_PATIENCE = 12_000
_MOVES_FOR_A_NODE = 6
_MOST_PAIRS_TO_PROVE = 200_000
_ALIKE = 0.02
"""Two schedules are alike if they differ in less than this share of their pairs."""


def is_job_shop(instance: Instance) -> bool:
    settled = len(instance.periods) == 1 and np.array_equal(instance.least, instance.most)
    return (
        settled
        and not instance.crashable
        and bool((instance.time * instance.most[instance.product, 0]).any())
    )


class JobShopSolver:
    """Tabu walks from between good schedules, in turn with ever longer attempts at proof."""

    def __init__(self, instance: Instance, draft: Draft, context: Context[Plan]) -> None:
        self._instance, self._draft, self._context = instance, draft, context
        lengths = draft.lengths(instance)
        self._steps = steps = np.flatnonzero(lengths[:, 0])
        self._network = network = network_of(
            lengths[steps, 0] * instance.time_unit, instance.product[steps], instance.machine[steps]
        )
        evaluation = context.evaluate(plan_of(instance, draft))
        self._other_cost = evaluation.objective - evaluation.breakdown["overhead"]
        self._random = np.random.default_rng(context.seed % 2**32)
        self._tabu = TabuSearch(network.size, context)
        provable = instance.pair_count < _MOST_PAIRS_TO_PROVE
        self._prover = Prover(network, self._tabu, context) if provable else None
        self._rivals = np.nonzero(np.triu(network.machine[:, None] == network.machine, 1))
        self._pool: list[Schedule] = []
        self._idle_walks = 0
        start = earliest_starts(instance, lengths, draft.priority)[steps, 0]
        self._best = self._tabu.improve(network, start, 0, 0, 0)
        self._bound = 0
        self._raise_bound(network.simple_bound())

    def run(self) -> None:
        size = self._network.size
        patience = min(size**2 // 8 + 1, _MOST_PATIENCE)
        self._walk(self._best.middle, patience)
        walks = 1
        while not self._finished():
            for _ in range(walks):
                if not self._finished():
                    self._walk(self._next_start(), patience)
            if self._prover is not None:
                self._prove(self._prover, 1 + walks * patience // _MOVES_FOR_A_NODE)
            if patience < min(size**2, _MOST_PATIENCE):
                patience *= 2
            else:
                walks += 1 + walks // 2

    def _finished(self) -> bool:
        return self._context.stopped or self._bound >= self._best.makespan

    def _walk(self, priority: Floats, patience: int) -> None:
        seed = int(self._random.integers(2**31))
        found = self._tabu.improve(self._network, priority, patience, self._bound, seed)
        self._idle_walks += 1
        self._admit(found)

    def _next_start(self) -> Floats:
        """Steps placed between their times in two good schedules keep the orders both share."""
        if self._idle_walks > _WALKS_BEFORE_RENEWAL:
            self._pool, self._idle_walks = [], 0
        if len(self._pool) < _POOL_SIZE:
            route_head = self._network.route_work()[0, :-1]
            products = self._instance.product[self._steps]
            delay = self._random.uniform(0, self._best.makespan, products.max() + 1)
            return np.asarray(route_head + delay[products])
        one, other = self._random.choice(len(self._pool), 2, replace=False)
        share = self._random.uniform(0.3, 0.7)
        return np.asarray(share * self._pool[one].middle + (1 - share) * self._pool[other].middle)

    def _admit(self, found: Schedule) -> None:
        """Into the pool, in the place of the worst or of those like it, and out to the user."""
        if all(found.makespan < each.makespan for each in self._pool):
            self._idle_walks = 0
        alike = [each for each in self._pool if self._difference(each, found) < _ALIKE]
        if all(found.makespan <= each.makespan for each in alike):
            others = [each for each in self._pool if not any(each is twin for twin in alike)]
            self._pool = sorted([found, *others], key=lambda each: each.makespan)[:_POOL_SIZE]
        if found.makespan < self._best.makespan:
            self._best = found
            priority = np.zeros(self._draft.priority.shape)
            priority[self._steps, 0] = found.middle
            offer(self._instance, evolve(self._draft, priority=priority), self._context)

    def _difference(self, one: Schedule, other: Schedule) -> float:
        first, second = self._rivals
        orders = [each.middle[first] < each.middle[second] for each in (one, other)]
        return np.count_nonzero(orders[0] != orders[1]) / max(1, len(first))

    def _prove(self, prover: Prover, nodes: int) -> None:
        """Try to rule out anything better, and failing that, to halve the gap from below."""
        while not self._finished() and self._settle(prover, self._best.makespan - 1, nodes):
            pass
        ceiling = self._best.makespan - 1
        for _ in range(4):
            horizon = (self._bound + ceiling) // 2
            if self._finished() or horizon >= ceiling:
                break
            if not self._settle(prover, horizon, 1 + nodes // 8):
                ceiling = horizon
            ceiling = min(ceiling, self._best.makespan - 1)

    def _settle(self, prover: Prover, horizon: int, nodes: int) -> bool:
        answer = prover.ends_by(horizon, nodes, self._best.middle)
        if answer.impossible:
            self._raise_bound(horizon + 1)
        elif answer.schedule is not None:
            self._admit(answer.schedule)
            self._walk(answer.schedule.middle, self._network.size * 10)
        return answer.impossible or answer.schedule is not None

    def _raise_bound(self, ticks: int) -> None:
        self._bound = max(self._bound, ticks)
        settings = self._instance.problem.settings
        completion = self._bound * self._network.tick - self._network.rounding
        if settings.deadline is not None and exceeds(completion, settings.deadline):
            self._context.announce_infeasible()
        else:
            self._context.announce(bound=self._other_cost + settings.overhead_cost * completion)
