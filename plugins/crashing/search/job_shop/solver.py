"""A pure job shop: one period in which only the order of work is left to choose."""

import math
import threading

import numpy as np
from attrs import evolve

from lotwright.core import Context, exceeds
from lotwright.plugins.crashing.instance import Floats, Instance, Integers
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft, draft_of, earliest_starts, offer, plan_of
from lotwright.plugins.crashing.search.job_shop.branching import Prover
from lotwright.plugins.crashing.search.job_shop.network import network_of
from lotwright.plugins.crashing.search.job_shop.tabu import Schedule, TabuSearch

_POOL_SIZE = 12
_WALKS_BEFORE_RENEWAL = 150
_MOST_PATIENCE = 12_000
_MOVES_FOR_A_NODE = 6
_MOST_PAIRS_TO_PROVE = 200_000
_MOST_RIVALS = 50_000
_ALIKE = 0.02
"""Two schedules are alike if they differ in less than this share of their pairs."""


def is_job_shop(instance: Instance) -> bool:
    """Say whether only the order of work is left to choose."""
    settled = len(instance.periods) == 1 and np.array_equal(instance.least, instance.most)
    # With a plant's own rules, even fixed quantities may leave a choice of sales to lose.
    open_to_rules = instance.requirements and np.isfinite(instance.lost_sale_cost).any()
    return (
        settled
        and not open_to_rules
        and not instance.crashable
        and bool((instance.time * instance.most[instance.product, 0]).any())
    )


class JobShopSolver:
    """Tabu walks from between good schedules, which all threads keep in one pool.

    `draft` must be the cheapest but for its order of work, since bounds are counted from its cost.
    """

    def __init__(self, instance: Instance, draft: Draft, context: Context[Plan]) -> None:
        self._instance, self._draft = instance, draft
        lengths = draft.lengths(instance)
        self._steps = steps = np.flatnonzero(lengths[:, 0])
        self._network = network = network_of(
            lengths[steps, 0] * instance.time_unit, instance.product[steps], instance.machine[steps]
        )
        evaluation = context.evaluate(plan_of(instance, draft))
        self._other_cost = evaluation.objective - evaluation.breakdown["overhead"]
        self._tabu = TabuSearch()
        self._prover = Prover(network) if instance.pair_count < _MOST_PAIRS_TO_PROVE else None
        self._rivals = _some_rivals(network.machine)
        self._pool: list[Schedule] = []
        self._lock = threading.Lock()
        self._idle_walks = 0
        self._patience = min(network.size**2 // 8 + 1, _MOST_PATIENCE)
        self._walks = 1
        order = draft if context.plan is None else draft_of(instance, context.plan)
        start = earliest_starts(instance, lengths, order.priority)[steps, 0]
        self._best = self._tabu.improve(network, start, context, patience=0, good_enough=0, seed=0)
        self._random = np.random.default_rng(context.seed % 2**32)
        self._bound = 0
        self._offer(self._best, context)
        self._raise_bound(network.simple_bound(), context)

    def search_and_prove(self, context: Context[Plan], rounds: float = math.inf) -> None:
        """Take turns of walks and of attempts at proof, each round longer than the last."""
        if not self._pool:
            self._walk(self._best.middle, self._patience, context)
        while rounds > 0 and not self._finished(context):
            for _ in range(self._walks):
                if not self._finished(context):
                    self._walk(self._next_start(), self._patience, context)
            if self._prover is not None:
                nodes = 1 + self._walks * self._patience // _MOVES_FOR_A_NODE
                self._prove(self._prover, nodes, context)
            if self._patience < min(self._network.size**2, _MOST_PATIENCE):
                self._patience *= 2
            else:
                self._walks += 1 + self._walks // 2
            rounds -= 1

    def search(self, context: Context[Plan]) -> None:
        """Walk until the end. Plain Python would only slow the other threads, so this waits."""
        if self._tabu.switch.ready(context, wait=True):
            while not self._finished(context):
                self._walk(self._next_start(), self._patience, context)

    def _finished(self, context: Context[Plan]) -> bool:
        return context.stopped or self._bound >= self._best.makespan

    def _walk(self, priority: Floats, patience: int, context: Context[Plan]) -> None:
        seed = int(self._random.integers(2**31))
        found = self._tabu.improve(
            self._network, priority, context, patience=patience, good_enough=self._bound, seed=seed
        )
        self._idle_walks += 1
        self._admit(found, context)

    def _next_start(self) -> Floats:
        """Place each step between its times in two good schedules, which keeps what both share."""
        with self._lock:
            if self._idle_walks > _WALKS_BEFORE_RENEWAL:
                self._pool, self._idle_walks = [], 0
            pool = self._pool
        if len(pool) < _POOL_SIZE:
            route_head = self._network.route_work()[0, :-1]
            products = self._instance.product[self._steps]
            delay = self._random.uniform(0, self._best.makespan, products.max() + 1)
            return np.asarray(route_head + delay[products])
        one, other = self._random.choice(len(pool), 2, replace=False)
        share = self._random.uniform(0.3, 0.7)
        return np.asarray(share * pool[one].middle + (1 - share) * pool[other].middle)

    def _admit(self, found: Schedule, context: Context[Plan]) -> None:
        """Put a schedule in the pool, in the place of the worst or of those like it."""
        with self._lock:
            if all(found.makespan < each.makespan for each in self._pool):
                self._idle_walks = 0
            alike = [each for each in self._pool if self._difference(each, found) < _ALIKE]
            if all(found.makespan <= each.makespan for each in alike):
                others = [each for each in self._pool if not any(each is twin for twin in alike)]
                self._pool = sorted([found, *others], key=lambda each: each.makespan)[:_POOL_SIZE]
            if found.makespan < self._best.makespan:
                self._offer(found, context)
                self._best = found

    def _offer(self, found: Schedule, context: Context[Plan]) -> None:
        priority = np.zeros(self._draft.priority.shape)
        priority[self._steps, 0] = found.middle
        offer(self._instance, evolve(self._draft, priority=priority), context)

    def _difference(self, one: Schedule, other: Schedule) -> float:
        first, second = self._rivals
        orders = [each.middle[first] < each.middle[second] for each in (one, other)]
        return np.count_nonzero(orders[0] != orders[1]) / max(1, len(first))

    def _prove(self, prover: Prover, nodes: int, context: Context[Plan]) -> None:
        """Try to rule out anything better, and failing that, to halve the gap from below."""
        while not self._finished(context) and self._settle(
            prover, self._best.makespan - 1, nodes, context
        ):
            pass
        ceiling = self._best.makespan - 1
        for _ in range(4):
            horizon = (self._bound + ceiling) // 2
            if self._finished(context) or horizon >= ceiling:
                break
            if not self._settle(prover, horizon, 1 + nodes // 8, context):
                ceiling = horizon
            ceiling = min(ceiling, self._best.makespan - 1)

    def _settle(self, prover: Prover, horizon: int, nodes: int, context: Context[Plan]) -> bool:
        answer = prover.ends_by(horizon, nodes, self._best.middle, context)
        if answer.impossible:
            self._raise_bound(horizon + 1, context)
        elif answer.schedule is not None:
            self._admit(answer.schedule, context)
            self._walk(answer.schedule.middle, self._network.size * 10, context)
        return answer.impossible or answer.schedule is not None

    def _raise_bound(self, ticks: int, context: Context[Plan]) -> None:
        self._bound = max(self._bound, ticks)
        settings = self._instance.problem.settings
        completion = self._bound * self._network.tick - self._network.rounding
        if settings.deadline is not None and exceeds(completion, settings.deadline):
            context.announce_infeasible()
        else:
            context.announce(bound=self._other_cost + settings.overhead_cost * completion)


def _some_rivals(machine: Integers) -> tuple[Integers, Integers]:
    """Give pairs of steps that share a machine: all or, where there are many, those near by."""
    order = np.argsort(machine, kind="stable")
    reach = min(int(np.bincount(machine).max()), 2 + _MOST_RIVALS // len(machine))
    first = np.concatenate([order[:0], *(order[:-apart] for apart in range(1, reach))])
    second = np.concatenate([order[:0], *(order[apart:] for apart in range(1, reach))])
    shared = machine[first] == machine[second]
    return first[shared], second[shared]
