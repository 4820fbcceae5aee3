"""Whether any schedule ends by a given time: depth-first search over the order of pairs."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lotwright.core import Context, KernelSwitch, compiled, kernel
from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.job_shop.network import Network, sample_network
from lotwright.plugins.crashing.search.job_shop.propagation import Windows, propagate
from lotwright.plugins.crashing.search.job_shop.tabu import Schedule

_DEPTH, _NODES, _NODE_LIMIT, _HORIZON, _OUTCOME = range(5)
_OPEN, _FOUND, _EXHAUSTED = range(3)
_MOST_MARGINS = 10_000_000
_MOST_PLAIN_WORK = 15_000
"""In nodes times steps. Beyond it, plain Python would only take time from the tabu search."""


class Tree(NamedTuple):
    """The state of the depth-first search."""

    windows: Windows
    margins: Integers
    """By depth, side and step."""
    branched: Integers
    """The pair that was decided at each depth, or -1 once both its orders have been tried."""
    guide: Floats
    """The order of a good schedule, which is tried first."""
    counters: Integers


class Answer(NamedTuple):
    """A proof that no schedule ends in time, a schedule that does, or neither."""

    impossible: bool
    schedule: Schedule | None


class Prover:
    """The search for a schedule that ends by a given time, or for a proof that none does."""

    def __init__(self, network: Network) -> None:
        self._network, self._tree = network, _new_tree(network)
        self._switch = KernelSwitch(warm_up, allocates=False)
        self._work = 0

    def ends_by(self, horizon: int, nodes: int, guide: Floats, context: Context[Plan]) -> Answer:
        """Search afresh, keeping only what earlier dead ends taught about where to branch."""
        tree, length = self._tree, self._network.length[:-1]
        tree.windows.leader[:], tree.windows.dirty[:], tree.guide[:] = -1, 1, guide
        tree.counters[:] = 0, 0, nodes, horizon, _OPEN
        for ended in self._switch.slices(context, descend, tree):
            work = self._work + int(tree.counters[_NODES]) * self._network.size
            if ended or (work > _MOST_PLAIN_WORK and not self._switch.ready(context)):
                break
        self._work += int(tree.counters[_NODES]) * self._network.size
        tree.margins[0] = self._network.route_work()
        if tree.counters[_OUTCOME] != _FOUND:
            return Answer(bool(tree.counters[_OUTCOME] == _EXHAUSTED), None)
        start = tree.margins[-1, 0, :-1]
        return Answer(False, Schedule(int((start + length).max()), start + length / 2))


def warm_up() -> None:
    """Compile the search, on a sample network."""
    compiled(descend, allocates=False)(_new_tree(sample_network()), 1)


def _new_tree(network: Network) -> Tree:
    size = network.size
    groups = [np.flatnonzero(network.machine == each) for each in range(network.machine.max() + 1)]
    listed = [pair for steps in groups for pair in combinations(steps.tolist(), 2)]
    pairs = np.array(listed, dtype=np.int64).reshape(-1, 2)
    windows = Windows(
        length=network.length,
        route=network.route,
        machine=network.machine,
        members=np.tile(np.concatenate(groups).astype(np.int64), (2, 1)),
        member_start=np.cumsum([0, *map(len, groups)], dtype=np.int64),
        pairs=pairs,
        pair_start=np.cumsum([0, *(math.comb(len(steps), 2) for steps in groups)], dtype=np.int64),
        leader=np.full(len(pairs), -1, dtype=np.int64),
        settled_at=np.zeros(len(pairs), dtype=np.int64),
        blame=np.ones(size),
        dirty=np.ones(len(groups), dtype=np.int64),
        scratch=np.zeros((2, size), dtype=np.int64),
    )
    depths = 3 + min(len(pairs), _MOST_MARGINS // size)
    margins = np.zeros((depths, 2, size + 1), dtype=np.int64)
    margins[0] = network.route_work()
    branched = np.zeros(depths, dtype=np.int64)
    return Tree(windows, margins, branched, np.zeros(size), np.zeros(5, dtype=np.int64))


@kernel
def descend(tree: Tree, nodes: int) -> bool:
    """Visit up to so many nodes. True once the search has ended, with or without an outcome."""
    windows, counters = tree.windows, tree.counters
    horizon, deepest = counters[_HORIZON], len(tree.margins) - 1
    for _ in range(nodes):
        depth = counters[_DEPTH]
        if counters[_NODES] >= counters[_NODE_LIMIT] or depth + 1 >= deepest:
            return True
        counters[_NODES] += 1
        if propagate(windows, tree.margins[depth], horizon, depth):
            pair = _tightest_pair(windows, tree.margins[depth], horizon)
            if pair < 0:
                _copy_margins(tree.margins, depth, deepest)
                counters[_OUTCOME] = _FOUND
                return True
            first, second = windows.pairs[pair, 0], windows.pairs[pair, 1]
            leader = 0 if tree.guide[first] < tree.guide[second] else 1
            depth += 1
            tree.branched[depth] = pair
        else:
            while depth > 0 and tree.branched[depth] < 0:
                depth -= 1
            if depth == 0:
                counters[_OUTCOME] = _EXHAUSTED
                return True
            pair, tree.branched[depth] = tree.branched[depth], -1
            leader = 1 - windows.leader[pair]
            _reopen(windows, depth)
        _copy_margins(tree.margins, depth - 1, depth)
        windows.leader[pair], windows.settled_at[pair] = leader, depth
        windows.dirty[windows.machine[windows.pairs[pair, 0]]] = 1
        counters[_DEPTH] = depth
    return False


@kernel
def _tightest_pair(windows: Windows, margin: Integers, horizon: int) -> int:
    """Give the open pair with the least room for the most blame, or -1 if none is open."""
    length, pairs, blame = windows.length, windows.pairs, windows.blame
    chosen, least = -1, math.inf
    for pair in range(len(pairs)):
        if windows.leader[pair] < 0:
            first, second = pairs[pair, 0], pairs[pair, 1]
            room = horizon - length[first] - length[second] + 1
            one_way = room - margin[0, first] - margin[1, second]
            other_way = room - margin[0, second] - margin[1, first]
            score = (one_way + other_way) / (blame[first] + blame[second])
            score /= min(length[first], length[second])
            if score < least:
                chosen, least = pair, score
    return chosen


@kernel
def _reopen(windows: Windows, depth: int) -> None:
    for pair in range(len(windows.leader)):
        if windows.settled_at[pair] >= depth:
            windows.leader[pair] = -1
    for machine in range(len(windows.dirty)):
        windows.dirty[machine] = 0


@kernel
def _copy_margins(margins: Integers, source: int, target: int) -> None:
    for side in range(2):
        for step in range(margins.shape[2]):
            margins[target, side, step] = margins[source, side, step]
