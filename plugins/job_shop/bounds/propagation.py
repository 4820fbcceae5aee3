"""Narrowing when each mode can run, if the plan is to end by a given time.

Each mode has two margins: the least time before it starts, and the least time after it ends.
Every argument holds in both directions of time, so it is written once, for a `side`.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwright.core import kernel
from lotwright.plugins.job_shop.search.arrays import Integers, Records

OPEN = 2**30
"""In place of the depth at which a mode was ruled out, or the order of a pair was settled."""


class Network(NamedTuple):
    """A shop, with what has been decided about it down to the current depth."""

    steps: Records
    """`weight` counts the dead ends in which a step took part."""
    modes: Records
    """`length` includes the least changeover, of which `lead` may come before the step is ready."""
    pairs: Records
    """Two modes of a machine. `first` goes before `second` if the pair is settled."""
    links: Integers
    queues: Integers
    """By side, the modes of one machine after another's, sorted by that side's margin."""
    edges: Integers
    """Where each machine's modes begin in `queues`."""
    margins: NDArray[np.float64]
    """By depth, side and mode."""
    choices: Records
    """What was decided at each depth."""
    state: Records


@kernel
def _along_jobs(network: Network, margins: Any, side: int) -> bool:
    """Carry margins along the jobs and rule out modes. Return whether each step has one left."""
    steps, modes, state = network.steps, network.modes, network.state[0]
    for at in range(len(steps)):
        step, reach = steps[len(steps) - 1 - at if side else at], -inf
        first = step["first_after"] if side else step["first_before"]
        for link in range(first, step["last_after"] if side else step["first_after"]):
            reach = max(reach, steps[network.links[link]]["reach"])
        step["reach"], step["slack"], left, last = inf, 0.0, 0, 0
        for index in range(step["first_mode"], step["last_mode"]):
            mode = modes[index]
            if mode["ruled_out"] == OPEN:
                margin = reach + mode["wait"] if side else reach - mode["lead"]
                if margin > margins[side, index] + state["grain"]:
                    margins[side, index], state["changed"] = margin, 1
                slack = state["horizon"] - margins[0, index] - margins[1, index] - mode["length"]
                if slack < 0:
                    mode["ruled_out"], state["changed"] = state["depth"], 1
                else:
                    onward = -mode["lead"] if side else mode["wait"]
                    step["reach"] = min(
                        step["reach"], margins[side, index] + mode["length"] + onward
                    )
                    step["slack"], left, last = (
                        step["slack"] + slack + mode["length"],
                        left + 1,
                        index,
                    )
            mode["is_certain"] = 0
        if not left:
            step["weight"] += 1
            return False
        modes[last]["is_certain"] = left == 1
    return True


@kernel
def _in_pairs(network: Network, margins: Any) -> None:
    """Settle the pairs that fit only one way round, and push the modes of settled ones apart."""
    modes, state = network.modes, network.state[0]
    for at in range(len(network.pairs)):
        pair = network.pairs[at]
        a, b = pair["first"], pair["second"]
        if modes[a]["ruled_out"] != OPEN or modes[b]["ruled_out"] != OPEN:
            continue
        if pair["settled"] == OPEN:
            room = state["horizon"] - modes[a]["length"] - modes[b]["length"]
            if margins[0, a] + margins[1, b] > room:
                a, b = b, a
            elif margins[0, b] + margins[1, a] <= room:
                continue
            pair["first"], pair["second"], pair["settled"] = a, b, state["depth"]
        for side in range(2):
            margin = margins[side, a] + modes[a]["length"]
            if modes[a]["is_certain"] and margin > margins[side, b] + state["grain"]:
                margins[side, b], state["changed"] = margin, 1
                if margin + margins[1 - side, b] + modes[b]["length"] > state["horizon"]:
                    network.steps[modes[a]["step"]]["weight"] += modes[b]["is_certain"]
            a, b = b, a


@kernel
def _find_edges(network: Network, margins: Any, side: int, first: int, last: int) -> bool:
    """Put a mode after a set that it can neither precede nor join (Nuijten and Aarts 1996).

    Return whether the machine, whose modes are `queues[side, first:last]`, has room at all.
    """
    modes, queue, state = network.modes, network.queues[side], network.state[0]
    heads, tails = margins[side], margins[1 - side]
    for place in range(first, last):
        index, at = queue[place], place
        modes[index]["raised"] = 0.0
        while at > first and heads[queue[at - 1]] > heads[index]:
            queue[at] = queue[at - 1]
            at -= 1
        queue[at] = index
    for place in range(first, last):
        if not modes[queue[place]]["is_certain"]:
            continue
        tail, work, end, reach = tails[queue[place]], 0.0, -inf, -inf
        for at in range(last - 1, first - 1, -1):
            mode = modes[queue[at]]
            if mode["is_certain"] and tails[queue[at]] >= tail:
                work += mode["length"]
                end = max(end, heads[queue[at]] + work)
                if end + tail > state["horizon"]:
                    for other in range(at, last):
                        if modes[queue[other]]["is_certain"] and tails[queue[other]] >= tail:
                            network.steps[modes[queue[other]]["step"]]["weight"] += 0.5
                    return False
            mode["set_end"] = end
        for at in range(first, last):
            mode, head = modes[queue[at]], heads[queue[at]]
            room = state["horizon"] - tail - mode["length"]
            if mode["is_certain"] and tails[queue[at]] >= tail:
                reach, work = max(reach, head + work), work - mode["length"]
            elif reach > room:
                mode["raised"] = max(mode["raised"], end)
            elif head + work > room:
                mode["raised"] = max(mode["raised"], mode["set_end"])
    for at in range(first, last):
        mode = modes[queue[at]]
        if mode["ruled_out"] == OPEN and mode["raised"] > heads[queue[at]] + state["grain"]:
            heads[queue[at]], state["changed"] = mode["raised"], 1
    return True


@kernel
def propagate(network: Network) -> bool:
    """Narrow the margins until nothing changes. Return whether a plan may still exist."""
    state, edges = network.state[0], network.edges
    margins = network.margins[state["depth"]]
    while True:
        state["changed"] = 0
        for side in range(2):
            if not _along_jobs(network, margins, side):
                return False
        _in_pairs(network, margins)
        # The dearer argument waits until the cheap ones have nothing more to say.
        for side in range(0 if state["changed"] else 2):
            for machine in range(len(edges) - 1):
                if not _find_edges(network, margins, side, edges[machine], edges[machine + 1]):
                    return False
        if not state["changed"]:
            return True
