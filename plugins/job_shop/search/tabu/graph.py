"""The plan that the tabu search works on, and keeping its longest paths up to date."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from lotwright.core import kernel
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.search.arrays import (
    NONE,
    STEP_FIELDS,
    Integers,
    Records,
    change_at,
    describe_steps,
    link_machines,
    mode_tables,
    records,
)


class Graph(NamedTuple):
    """Steps, with links along their jobs and their machines."""

    steps: Records
    """`ready` and `job_tail` are the longest ways to and from a step through its job. `tail` is
    the longest way from the beginning of its work to the end of the plan, and `lead` the part of
    its `setup` that waits until it is ready. The last record stands after each machine's last."""
    modes: Records
    changes: Records
    links: Integers
    order: Integers
    """The steps, each after whatever it waits for."""
    lasts: Integers
    """The steps that no other waits for."""
    path: Integers
    banned_until: Integers
    """By a hash of two steps, until which move the first may not be put before the second."""
    state: Records


def graph_of(instance: Instance, seed: int) -> Graph:
    """Lay out a shop without a plan."""
    count = len(instance.steps)
    steps = records(
        count + len(instance.machines) + 1,
        "release ready end tail job_tail work wait setup lead load best_key",
        f"{STEP_FIELDS} marked best_mode",
    )
    modes, changes = mode_tables(instance)
    state = records(
        1,
        "best best_work makespan total_work good_enough late score thrift tenure",
        "random moves last_move last_gain patience step mode previous ties is_timed",
    ).view(np.recarray)
    state["random"], state["late"] = seed, not instance.early
    banned = np.zeros(min(2**18, 1 << (count * count).bit_length()), dtype=np.int64)
    order, path = np.zeros((2, count), dtype=np.int64)
    links = describe_steps(instance, steps)
    lasts = np.flatnonzero([not step.after for step in instance.steps]).astype(np.int64)
    return Graph(steps, modes, changes, links, order, lasts, path, banned, state)


def load(graph: Graph, instance: Instance, order: Sequence[int]) -> None:
    """Make `order`, which holds every step, the graph's plan. The kernel times it when it runs."""
    steps, modes, state, count = graph.steps, graph.modes, graph.state[0], len(order)
    link_machines(instance, steps, order)
    steps["next"][steps["next"] == NONE] = len(steps) - 1
    graph.order[:] = [instance.modes[index].step for index in order]
    steps["place"][graph.order], steps["place"][count:], steps["place"][-1] = (
        range(count),
        -1,
        count,
    )
    own, before = modes[steps["mode"][:count]], modes[steps["mode"][steps["previous"][:count]]]
    same = before["family"] == own["family"]
    setups = graph.changes["time"][np.where(same, 0, before["row"] + own["column"])]
    steps["work"][:count], steps["wait"][:count] = own["work"], own["wait"]
    steps["setup"][:count], steps["lead"][:count] = setups, setups * state["late"]
    steps["load"][count:] = np.bincount(own["machine"], own["work"], len(steps) - count)
    state["total_work"] = own["work"].sum() + setups.sum()
    graph.banned_until[:], modes["banned_until"] = 0, 0
    state["best"], state["last_gain"], state["is_timed"] = inf, state["moves"], 0


@kernel
def setup_between(changes: Records, modes: Records, before: int, after: int) -> float:
    """Return the time of the changeover between two modes. `after` may be none."""
    if len(changes) == 1 or after == NONE:
        return 0.0
    time: float = changes[change_at(modes[before], modes[after])]["time"]
    return time


@kernel
def retime(graph: Graph, first: int, last: int) -> None:
    """Work out the ends from the place `first` on, and the tails from `last` back."""
    steps, links, order = graph.steps, graph.links, graph.order
    for place in range(first, len(order)):
        step = steps[order[place]]
        ready = step["release"]
        for link in range(step["first_before"], step["first_after"]):
            ready = max(ready, steps[links[link]]["end"] + steps[links[link]]["wait"])
        step["ready"] = ready
        begins = max(ready + step["lead"], steps[step["previous"]]["end"] + step["setup"])
        step["end"] = begins + step["work"]
    for place in range(last, -1, -1):
        step = steps[order[place]]
        tail = -inf
        for link in range(step["first_after"], step["last_after"]):
            tail = max(tail, steps[links[link]]["lead"] + steps[links[link]]["tail"])
        step["job_tail"] = tail
        then = steps[step["next"]]
        step["tail"] = step["work"] + max(tail + step["wait"], then["setup"] + then["tail"])


@kernel
def _set_up(graph: Graph, step: Any) -> None:
    state, before = graph.state[0], graph.steps[step["previous"]]["mode"]
    setup = setup_between(graph.changes, graph.modes, before, step["mode"])
    state["total_work"] += setup - step["setup"]
    step["setup"], step["lead"] = setup, setup * state["late"]


@kernel
def make_move(graph: Graph, number: int, mode: int, previous: int) -> None:
    """Put a step after `previous` in a mode, which must close no cycle, and time the plan again."""
    steps, links, order, path = graph.steps, graph.links, graph.order, graph.path
    step = steps[number]
    left, right = step["previous"], step["next"]
    steps[left]["next"], steps[right]["previous"] = right, left
    following = steps[previous]["next"]
    steps[len(order) + graph.modes[step["mode"]]["machine"]]["load"] -= step["work"]
    steps[len(order) + graph.modes[mode]["machine"]]["load"] += graph.modes[mode]["work"]
    step["mode"], step["previous"], step["next"] = mode, previous, following
    steps[previous]["next"] = steps[following]["previous"] = number
    graph.state[0]["total_work"] += graph.modes[mode]["work"] - step["work"]
    step["work"], step["wait"] = graph.modes[mode]["work"], graph.modes[mode]["wait"]
    for each in (number, right, following):
        _set_up(graph, steps[each])
    # The step, and all that hangs on it between its old and its new place, go past the others.
    origin = target = step["place"]
    if steps[previous]["place"] > origin:
        target = steps[previous]["place"]
    elif steps[following]["place"] < origin:
        target = steps[following]["place"]
    way, place, held = 1 if target > origin else -1, origin, 0
    for at in range(origin, target + way, way):
        other = steps[order[at]]
        marked = (
            order[at] == number or steps[other["previous"] if way > 0 else other["next"]]["marked"]
        )
        first = other["first_before"] if way > 0 else other["first_after"]
        for link in range(first, other["first_after"] if way > 0 else other["last_after"]):
            marked |= steps[links[link]]["marked"]
        if marked:
            other["marked"], path[held] = 1, order[at]
            held += 1
        else:
            order[place], other["place"] = order[at], place
            place += way
    for at in range(held):
        order[place], steps[path[at]]["place"], steps[path[at]]["marked"] = path[at], place, 0
        place += way
    first, last = (
        min(origin, target, steps[right]["place"]),
        max(origin, target, steps[left]["place"]),
    )
    if len(graph.changes) > 1:
        last = min(len(order) - 1, max(last, steps[right]["place"], steps[following]["place"]))
    retime(graph, first, last)
