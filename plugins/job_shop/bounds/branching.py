"""Proving a makespan: a search for any shorter plan, which either finds one or runs out.

It branches on a step's machine or on the order of two steps, where little room is left and many
dead ends have been met, and starts again from time to time (Grimes and Hebrard 2015). Changeovers
count at their least, so where they depend on the order it may end without a proof.
"""

from itertools import combinations, count
from math import ceil, inf

import numpy as np

from lotwright.core import Context, KernelSwitch, compiled, kernel
from lotwright.plugins.job_shop.bounds.propagation import OPEN, Network, propagate
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan
from lotwright.plugins.job_shop.search.arrays import (
    NONE,
    STEP_FIELDS,
    describe_steps,
    records,
    sample_instance,
)
from lotwright.plugins.job_shop.search.timing import Wish, by_priority, offer

_GOING_ON, _FOUND, _EXHAUSTED, _OUT_OF_NODES = range(4)
_MOST_PAIRS = 2500


def is_worth_branching(instance: Instance) -> bool:
    """Return whether the shop is small enough for a proof to be likely."""
    pairs = sum(len(modes) * (len(modes) - 1) // 2 for modes in instance.modes_on)
    return pairs <= _MOST_PAIRS and len(instance.modes) <= _MOST_PAIRS // 5


@kernel
def _choose(network: Network) -> bool:
    """Record the next decision. Return whether anything is left to decide."""
    steps, modes, state = network.steps, network.modes, network.state[0]
    margins, choice, least = network.margins[state["depth"]], network.choices[state["depth"]], inf
    for at in range(len(network.pairs)):
        pair = network.pairs[at]
        a, b = modes[pair["first"]], modes[pair["second"]]
        if pair["settled"] == OPEN and a["is_certain"] and b["is_certain"]:
            one, other = steps[a["step"]], steps[b["step"]]
            score = (one["slack"] + other["slack"]) / (one["weight"] + other["weight"])
            if score < least:
                ahead = margins[0, pair["first"]] + margins[1, pair["second"]]
                turned = margins[0, pair["second"]] + margins[1, pair["first"]]
                least, choice["pair"] = score, at
                choice["mode"] = pair["first"] if ahead <= turned else pair["second"]
    for index in range(len(modes)):
        mode = modes[index]
        if mode["ruled_out"] == OPEN and not mode["is_certain"]:
            step = steps[mode["step"]]
            score = (step["slack"] + mode["length"]) / (2 * step["weight"])
            if score < least:
                least, choice["pair"], choice["mode"] = score, NONE, index
    choice["is_second_try"] = 0
    return least < inf


@kernel
def _decide(network: Network) -> None:
    """Go one deeper: the chosen mode goes first or is taken, or at the second try, is not."""
    modes, state = network.modes, network.state[0]
    choice, depth = network.choices[state["depth"]], state["depth"] + 1
    state["depth"] = depth
    for index in range(len(modes)):
        for side in range(2):
            network.margins[depth, side, index] = network.margins[depth - 1, side, index]
        if modes[index]["ruled_out"] >= depth:
            is_out = (
                choice["pair"] == NONE and modes[index]["step"] == modes[choice["mode"]]["step"]
            )
            is_out &= (index == choice["mode"]) == (choice["is_second_try"] == 1)
            modes[index]["ruled_out"] = depth if is_out else OPEN
    for at in range(len(network.pairs)):
        pair = network.pairs[at]
        if pair["settled"] >= depth:
            pair["settled"] = depth if at == choice["pair"] else OPEN
    if choice["pair"] != NONE:
        pair = network.pairs[choice["pair"]]
        if (pair["first"] == choice["mode"]) == (choice["is_second_try"] == 1):
            pair["first"], pair["second"] = pair["second"], pair["first"]


@kernel
def branch(network: Network, nodes: int) -> int:
    """Visit up to so many nodes, and return how the search stands."""
    state = network.state[0]
    for _ in range(nodes):
        if not propagate(network):
            state["dead_ends_left"] -= 1
            state["depth"] -= 1
            while state["depth"] >= 0 and network.choices[state["depth"]]["is_second_try"]:
                state["depth"] -= 1
            if state["depth"] < 0:
                return _EXHAUSTED
            if state["dead_ends_left"] <= 0:
                return _OUT_OF_NODES
            network.choices[state["depth"]]["is_second_try"] = 1
        elif not _choose(network):
            return _FOUND
        _decide(network)
    return _GOING_ON


def warm_up() -> None:
    """Compile the search."""
    instance = sample_instance()
    network = _network(instance)
    _restart(network, instance, 0.0, 1)
    compiled(branch, allocates=False)(network, 1)


def _network(instance: Instance) -> Network:
    steps = records(len(instance.steps), "release reach slack weight", STEP_FIELDS)
    links, steps["weight"] = describe_steps(instance, steps), 1.0
    modes = records(
        len(instance.modes), "length lead wait raised set_end", "step ruled_out is_certain"
    )
    setups = np.array([change.time for change in instance.least_change])
    modes["length"], modes["lead"] = (
        setups + [m.work for m in instance.modes],
        setups * instance.early,
    )
    modes["wait"], modes["step"] = (
        [m.wait for m in instance.modes],
        [m.step for m in instance.modes],
    )
    rows = [(a, b, OPEN) for own in instance.modes_on for a, b in combinations(own, 2)]
    pairs = records(len(rows), "", "first second settled")
    pairs[:] = rows or 0
    depths = len(modes) + len(pairs) + 1
    return Network(
        steps,
        modes,
        pairs,
        links,
        queues=np.array([[mode for own in instance.modes_on for mode in own]] * 2, dtype=np.int64),
        edges=np.cumsum([0, *map(len, instance.modes_on)], dtype=np.int64),
        margins=np.zeros((depths, 2, len(modes))),
        choices=records(depths, "", "pair mode is_second_try"),
        state=records(1, "horizon grain", "depth changed dead_ends_left"),
    )


def _restart(network: Network, instance: Instance, horizon: float, dead_ends: int) -> None:
    network.modes["ruled_out"], network.pairs["settled"] = OPEN, OPEN
    free = [instance.machines[mode.machine].free for mode in instance.modes]
    releases = network.steps["release"][network.modes["step"]] - network.modes["lead"]
    network.margins[0] = np.maximum(free, releases), np.zeros(len(free))
    network.state[0] = horizon * (1 + 1e-10), horizon * 1e-12, 0, 0, dead_ends


def prove_makespan(instance: Instance, context: Context[Plan]) -> None:
    """Look for plans that are shorter than the best, until there is none.

    Every other round aims halfway to the bound, so that the bound rises even without a proof.
    The shop must suit the tabu search, and the context must have a plan.
    """
    network, switch = _network(instance), KernelSwitch(warm_up, allocates=False)
    fixed = instance.past_cost + sum(instance.modes[step.modes[0]].cost for step in instance.steps)
    rate, is_whole = instance.makespan_cost, instance.has_whole_times
    for number in count():
        best, bound = context.objective, context.bound or 0.0
        if context.stopped or best is None:
            return
        aim = (best - number % 2 * (best - bound) / 2 - fixed) / rate
        horizon = ceil(aim - 1e-6) - 1.0 if is_whole else aim * (1 - 5e-7)
        _restart(network, instance, horizon, round(100 * 1.15 ** min(number, 200)))
        outcome = next(filter(None, switch.slices(context, branch, network)), _GOING_ON)
        if outcome == _EXHAUSTED:
            context.announce(bound=fixed + rate * (horizon + is_whole))
            if not number % 2:
                return
        elif outcome == _FOUND:
            ends = network.margins[network.state[0]["depth"], 0] + network.modes["length"]
            chosen = np.flatnonzero(network.modes["is_certain"]).tolist()
            wishes = {instance.modes[mode].step: Wish(ends[mode], mode) for mode in chosen}
            offer(by_priority(instance, wishes), context)
            if context.objective == best and not number % 2:
                return
