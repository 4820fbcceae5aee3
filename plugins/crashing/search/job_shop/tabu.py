"""Tabu search on the critical path.

A move takes a step to the edge of its critical block, or an edge step into the block. Pairs that a
move turns round may not be turned back for a while.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwright.core import Context, KernelSwitch, compiled, kernel, uniform
from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.job_shop.moves import (
    Graph,
    estimate_move,
    make_move,
    refresh_reach,
)
from lotwright.plugins.crashing.search.job_shop.network import Network, sample_network

_ITERATION, _LAST_GAIN, _BEST = range(3)
_NEVER = 2**62
_LEAST_TENURE = 3
_TENURE_SPREAD = 6


class Schedule(NamedTuple):
    """A schedule's length, and where each step lies in it."""

    makespan: int
    middle: Floats
    """The middle of each step, in ticks."""


class Walk(NamedTuple):
    """The state of one tabu search."""

    graph: Graph
    firsts: Integers
    """The first step of each route."""
    seat: Integers
    """Each step's number among those of its machine."""
    banned_until: Integers
    """By side, step and seat: until when the step may not move past that one, to that side."""
    path: Integers
    best_end: Integers
    counters: Integers
    generator: Any
    """One record, for `uniform`."""
    patience: int
    good_enough: int


class TabuSearch:
    """Several threads may share one."""

    def __init__(self) -> None:
        self.switch = KernelSwitch(warm_up, allocates=False)

    def improve(
        self,
        network: Network,
        priority: Floats,
        context: Context[Plan],
        *,
        patience: int,
        good_enough: int,
        seed: int,
    ) -> Schedule:
        """Search until `patience` moves bring no gain. `priority` must rise along each route."""
        walk = _new_walk(network, priority, patience, good_enough, seed)
        if not self.switch.call(context, advance, walk, 0):
            any(self.switch.slices(context, advance, walk))
        return Schedule(int(walk.counters[_BEST]), walk.best_end - network.length[:-1] / 2)


def warm_up() -> None:
    """Compile the tabu search, on a sample network."""
    compiled(advance, allocates=False)(_new_walk(sample_network(), np.arange(4.0), 1, 0, 0), 1)


def _new_walk(
    network: Network, priority: Floats, patience: int, good_enough: int, seed: int
) -> Walk:
    size = network.size
    order = np.argsort(priority, kind="stable").astype(np.int64)
    by_machine = order[np.argsort(network.machine[order], kind="stable")]
    machines = network.machine[by_machine]
    linked = np.flatnonzero(machines[1:] == machines[:-1])
    queue = np.full((2, size + 1), size, dtype=np.int64)
    queue[0, by_machine[linked + 1]] = by_machine[linked]
    queue[1, by_machine[linked]] = by_machine[linked + 1]
    seat = np.zeros(size, dtype=np.int64)
    seat[by_machine] = np.arange(size) - np.searchsorted(machines, machines)
    marked, scratch, path = np.zeros((3, size + 1), dtype=np.int64)
    place = np.argsort(order).astype(np.int64)
    reach = np.zeros_like(queue)
    return Walk(
        graph=Graph(network.length, network.route, queue, reach, order, place, marked, scratch),
        firsts=np.flatnonzero(network.route[0, :-1] == size).astype(np.int64),
        seat=seat,
        banned_until=np.zeros((2, size, seat.max() + 1), dtype=np.int64),
        path=path,
        best_end=np.zeros(size, dtype=np.int64),
        counters=np.array([0, 0, _NEVER], dtype=np.int64),
        generator=np.array([(seed,)], [("random", np.int64)]).view(np.recarray),
        patience=patience,
        good_enough=good_enough,
    )


@kernel
def advance(walk: Walk, moves: int) -> bool:
    """Make up to so many moves. True once the walk has ended."""
    graph, counters = walk.graph, walk.counters
    if counters[_BEST] == _NEVER:
        for side in range(2):
            refresh_reach(graph, side, side * (len(graph.order) - 1))
    for made in range(moves + 1):
        makespan = 0
        for step in walk.firsts:
            makespan = max(makespan, graph.reach[1, step])
        if makespan < counters[_BEST]:
            counters[_BEST], counters[_LAST_GAIN] = makespan, counters[_ITERATION]
            for step in range(len(graph.order)):
                walk.best_end[step] = graph.reach[0, step]
        stalled = counters[_ITERATION] - counters[_LAST_GAIN] >= walk.patience
        if stalled or makespan <= walk.good_enough:
            return True
        if made < moves:
            origin, target = _choose_move(walk, _trace_critical_path(walk, makespan))
            if origin < 0:
                return True
            _ban_and_move(walk, origin, target)
    return False


@kernel
def _trace_critical_path(walk: Walk, makespan: int) -> int:
    """Put one critical path, chosen at random, into `walk.path`, and give its number of steps."""
    graph, path = walk.graph, walk.path
    tail, none = graph.reach[1], len(graph.order)
    step, seen = none, 0
    for first in walk.firsts:
        if tail[first] == makespan:
            seen += 1
            if uniform(walk.generator[0]) * seen < 1:
                step = first
    count = 0
    while step != none:
        path[count] = step
        count += 1
        along, across = graph.route[1, step], graph.queue[1, step]
        if tail[along] == tail[across]:
            step = along if uniform(walk.generator[0]) < 0.5 else across
        else:
            step = along if tail[along] > tail[across] else across
    return count


@kernel
def _choose_move(walk: Walk, count: int) -> tuple[int, int]:
    """Give two places on the path: the best move that is allowed, or else any, or else -1."""
    graph, path, counters, seat = walk.graph, walk.path, walk.counters, walk.seat
    length, route, queue, reach = graph.length, graph.route, graph.queue, graph.reach
    waits, banned_until, now = graph.scratch, walk.banned_until, counters[_ITERATION]
    chosen, least, ties, last = (-1, -1), _NEVER, 0, -1
    while last + 1 < count:
        first = last = last + 1
        while last + 1 < count and queue[1, path[last]] == path[last + 1]:
            last += 1
        for origin in range(first, last + 1):
            at_edge = origin in (first, last)
            for target in range(first, last + 1, 1 if at_edge else last - first):
                low, high = min(origin, target), max(origin, target)
                # A block shortens the path only through an edge that meets another block.
                useful = (low == first and first > 0) or (high == last and last < count - 1)
                if not useful or origin - 1 <= target <= origin:
                    continue
                value = estimate_move(length, route, queue, reach, path, waits, origin, target)
                if value < 0 or value > least:
                    continue
                if value >= counters[_BEST]:
                    ahead = 1 if target > origin else 0
                    for at in range(low + ahead, high + ahead):
                        if banned_until[ahead, path[origin], seat[path[at]]] > now:
                            value = _NEVER
                            break
                if value < least:
                    chosen, least, ties = (origin, target), value, 1
                elif value == least:
                    ties += 1
                    if uniform(walk.generator[0]) * ties < 1:
                        chosen = origin, target
    return chosen


@kernel
def _ban_and_move(walk: Walk, origin: int, target: int) -> None:
    path, seat, counters = walk.path, walk.seat, walk.counters
    moved, ahead = path[origin], 1 if target > origin else 0
    counters[_ITERATION] += 1
    tenure = _LEAST_TENURE + int(uniform(walk.generator[0]) * _TENURE_SPREAD)
    until = counters[_ITERATION] + tenure
    for at in range(min(origin, target) + ahead, max(origin, target) + ahead):
        walk.banned_until[1 - ahead, moved, seat[path[at]]] = until
        walk.banned_until[ahead, path[at], seat[moved]] = until
    make_move(walk.graph, moved, path[target], ahead)
