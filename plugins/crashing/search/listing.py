"""List scheduling: no machine stands idle while a step waits for it."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import evolve

from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.search.draft import Draft


class Waiting(NamedTuple):
    """A step in a machine's queue. Times are in the shop's units."""

    step: int
    period: int
    ready: float
    """From the beginning of the first period."""
    length: float
    remaining_work: float


Chooser: TypeAlias = Callable[[list[Waiting]], Waiting]


def most_work_first(queue: list[Waiting]) -> Waiting:
    return max(queue, key=lambda each: each.remaining_work)


def listed(
    instance: Instance, draft: Draft, choose: Chooser, checkpoint: Callable[[], None]
) -> Draft:
    """The draft in the order of work that comes of always choosing so."""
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

    def arrive(steps: list[int], ready: float) -> None:
        for step in steps:
            start[step] = ready
            if length[step] > 0:
                remaining = sum(length[step : steps[-1] + 1])
                queues[machine[step]].append(Waiting(step, period, ready, length[step], remaining))
                return

    for route in instance.routes:
        arrive(route, clock)
    while any(queues):
        checkpoint()
        now, place = min(
            (max(free[place], min(each.ready for each in queue)), place)
            for place, queue in enumerate(queues)
            if queue
        )
        chosen = choose(sorted(each for each in queues[place] if each.ready <= now))
        queues[place].remove(chosen)
        start[chosen.step], free[place] = now, now + chosen.length
        route = instance.routes[instance.product[chosen.step]]
        arrive([step for step in route if step > chosen.step], free[place])
    return start
