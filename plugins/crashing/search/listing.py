"""List scheduling: no machine stands idle while a step waits for it."""

import math
from bisect import insort
from collections.abc import Callable
from heapq import heappop, heappush
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import evolve

from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.search.draft import Draft


class Waiting(NamedTuple):
    """A step in a machine's queue. Times are in the instance's units."""

    step: int
    period: int
    ready: float
    """From the beginning of the first period."""
    length: float
    remaining_work: float


Chooser: TypeAlias = Callable[[list[Waiting], float], Waiting]
"""Picks from the steps that wait for a machine, in the order of their numbers, at a given time."""


def most_work_first(queue: list[Waiting], now: float) -> Waiting:
    """Choose the waiting step whose batch has the most work left."""
    return max(queue, key=attrgetter("remaining_work"))


def dispatched(
    instance: Instance, draft: Draft, choose: Chooser, checkpoint: Callable[[], None]
) -> Draft:
    """Set a draft's order of work by letting each free machine `choose` its next step."""
    lengths, priority, clock = draft.lengths(instance), np.zeros(draft.priority.shape), 0.0
    for period in instance.periods:
        start = _starts(instance, lengths[:, period], period, clock, choose, checkpoint)
        priority[:, period] = start + lengths[:, period] / 2
        clock = (start + lengths[:, period]).max(initial=clock)
    return evolve(draft, priority=priority)


def _starts(
    instance: Instance,
    lengths: Floats,
    period: int,
    clock: float,
    choose: Chooser,
    checkpoint: Callable[[], None],
) -> Floats:
    start, length, machine = np.zeros(len(lengths)), lengths.tolist(), instance.machine.tolist()
    free = [clock] * len(instance.capacity)
    queues: list[list[Waiting]] = [[] for _ in free]
    on_the_way: list[list[tuple[float, Waiting]]] = [[] for _ in free]
    next_pick = [math.inf] * len(free)

    def arrive(steps: list[int], ready: float) -> None:
        for step in steps:
            start[step] = ready
            if length[step] > 0:
                place, remaining = machine[step], sum(length[step : steps[-1] + 1])
                waiting = Waiting(step, period, ready, length[step], remaining)
                heappush(on_the_way[place], (ready, waiting))
                next_pick[place] = min(next_pick[place], max(free[place], ready))
                return

    for route in instance.routes:
        arrive(route, clock)
    while (now := min(next_pick, default=math.inf)) < math.inf:
        checkpoint()
        place = next_pick.index(now)
        queue, coming = queues[place], on_the_way[place]
        while coming and coming[0][0] <= now:
            insort(queue, heappop(coming)[1])
        chosen = choose(queue, now)
        queue.remove(chosen)
        start[chosen.step], free[place] = now, now + chosen.length
        ready = now if queue else coming[0][0] if coming else math.inf
        next_pick[place] = max(free[place], ready)
        route = instance.routes[instance.product[chosen.step]]
        arrive(route[chosen.step + 1 - route[0] :], free[place])
    return start
