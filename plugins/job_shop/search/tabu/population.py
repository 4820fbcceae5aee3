"""Breeding the tabu search's plans: each walk starts between two good plans that differ."""

import math
import threading
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.job_shop.bounds.loads import machine_prices
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan
from lotwright.plugins.job_shop.search.arrays import Integers
from lotwright.plugins.job_shop.search.tabu.graph import Graph, graph_of, load
from lotwright.plugins.job_shop.search.tabu.walk import walk, warm_up
from lotwright.plugins.job_shop.search.timing import (
    Order,
    Timeline,
    Wish,
    by_priority,
    like_plan,
    offer,
    timed,
)

_PATIENCE = 5000
_LEAST_SIZE, _MOST_SIZE = 2, 30
_KEPT_APART = 0.4
"""Plans stay at least this share of their first mean distance apart, and less as time runs out."""


def suits(instance: Instance, context: Context[Plan]) -> bool:
    """Return whether only the makespan counts, and nothing but steps can hold a machine up."""
    return (
        instance.makespan_cost > 0
        and not (context.requirements or instance.has_breaks or instance.has_forbidden)
        and all(not j.late_cost and j.deadline == j.reject_cost == math.inf for j in instance.jobs)
        and not any(row.cost for row in instance.problem.changeovers)
        and all(len({instance.modes[m].cost for m in s.modes}) == 1 for s in instance.steps)
    )


class _Member(NamedTuple):
    rank: tuple[float, float]
    """The makespan, and then the total work."""
    modes: Integers
    middles: NDArray[np.float64]

    def order(self) -> Order:
        order: Order = self.modes[np.argsort(self.middles, kind="stable")].tolist()
        return order


class TabuSearch:
    """Searches one shop. Several threads may run it at once, and they share the population."""

    def __init__(self, instance: Instance, start: Timeline) -> None:
        self.instance, self.start = instance, start
        self.switch = KernelSwitch(warm_up, allocates=False, plain_seconds=1.0)
        self.prices = machine_prices(instance)[0]
        self.work = float(np.mean([mode.work for mode in instance.modes]))
        self.members: list[_Member] = []
        self.first_distance: float | None = None
        self.lock = threading.Lock()

    def run(self, context: Context[Plan], moves: int | None = None) -> None:
        """Walk and breed for so many `moves`, or without them, until time is up."""
        instance, random = self.instance, np.random.default_rng(context.seed)
        graph = graph_of(instance, context.seed)
        graph.modes["price"] = self.prices[graph.modes["machine"]]
        state, seconds, steps = graph.state[0], context.seconds_left, len(instance.steps)
        affordable = moves or 3e7 * min(seconds, 1e4) / steps
        size = min(max(_LEAST_SIZE, round(math.sqrt(affordable / _PATIENCE) / 2.5)), _MOST_SIZE)
        state["patience"] = min(_PATIENCE, 30 * steps)
        state["last_move"] = moves or 2**62
        first = self.start if context.plan is None else like_plan(instance, context.plan)
        order = first.order if not self.members else self._next_start(size, random)
        while not context.stopped and state["moves"] < state["last_move"]:
            member = self._walk(graph, order, random, context)
            left = 1 - state["moves"] / moves if moves else context.seconds_left / seconds
            self._add(member, size, left if left <= 1 else 1.0)
            order = self._next_start(size, random)

    def _walk(
        self, graph: Graph, order: Order, random: np.random.Generator, context: Context[Plan]
    ) -> _Member:
        instance, state, count = self.instance, graph.state[0], len(order)
        load(graph, instance, order)
        # The fewer machines a step has, the longer the blocks that a walk must not go round in.
        choice = len(instance.modes) / count
        state["tenure"] = random.uniform(0.7, 1.4) * max(7.0, 20 / choice**1.2)
        state["thrift"] = random.uniform(0.3, 1.0)
        fixed = instance.past_cost + sum(instance.modes[mode].cost for mode in order)
        state["good_enough"] = ((context.bound or 0.0) - fixed) / instance.makespan_cost + 1e-9
        member, next_offer = _Member((math.inf, 0.0), graph.order, np.zeros(count)), count // 20
        for number, has_ended in enumerate(self.switch.slices(context, walk, graph)):
            rank = float(state["best"]), float(state["best_work"])
            steps = graph.steps[:count]
            member = _Member(rank, steps["best_mode"].copy(), steps["best_key"].copy())
            cost = fixed + instance.makespan_cost * max(rank[0], instance.past_end)
            is_due = has_ended or number > next_offer or context.seconds_left < 0.1
            if is_due and cost < (context.objective or math.inf) * (1 - 1e-10):
                offer(timed(instance, member.order()), context)
                next_offer = number + 10 + count // 100
            if has_ended:
                break
        return member

    def _next_start(self, size: int, random: np.random.Generator) -> Order:
        members = list(self.members)
        if len(members) < size:
            wishes = {}
            for job in self.instance.jobs:
                offsets = 0.3 * random.random() + random.random(len(job.steps)) / len(job.steps)
                for number, step in enumerate(job.steps):
                    wishes[step] = Wish(number / len(job.steps) + offsets[number])
            return by_priority(self.instance, wishes).order
        one, other = (members[at] for at in random.choice(len(members), 2, replace=False))
        share = random.uniform(0.3, 0.7)
        modes = np.where(random.random(len(one.modes)) < share, one.modes, other.modes)
        return _Member(one.rank, modes, share * one.middles + (1 - share) * other.middles).order()

    def _add(self, member: _Member, size: int, time_left: float) -> None:
        """Drop the worse of the two closest plans if they are too close, and else the worst."""
        with self.lock:
            members = [*self.members, *[member] * (member.rank[0] < math.inf)]
            members.sort(key=lambda each: each.rank)
            if len(members) > size:
                distances = [
                    (self._distance(members[better], members[worse]), worse)
                    for better, worse in combinations(range(len(members)), 2)
                ]
                if self.first_distance is None:
                    self.first_distance = float(np.mean([distance for distance, _ in distances]))
                distance, worse = min(distances)
                is_close = distance <= _KEPT_APART * self.first_distance * time_left
                del members[worse if is_close else -1]
            self.members = members

    def _distance(self, one: _Member, other: _Member) -> float:
        apart = np.minimum(1.0, np.abs(one.middles - other.middles) / (5 * self.work))
        return float(np.maximum(one.modes != other.modes, apart).mean())
