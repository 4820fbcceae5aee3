"""One walk of the tabu search.

Each move takes a step of one critical path to another place on its machine, or to another
machine (Mastrolilli and Gambardella 2000). Moves are judged by the longest path through the steps
that they touch, which the old ends and tails give in constant time (Balas and Vazacopoulos 1998).
"""

from math import inf
from typing import Any

from lotwright.core import compiled, kernel, uniform
from lotwright.plugins.job_shop.search.arrays import NONE, sample_instance
from lotwright.plugins.job_shop.search.tabu.graph import (
    Graph,
    graph_of,
    load,
    make_move,
    retime,
    setup_between,
)

_BANNED = 1e15


@kernel
def _pair(first: int, second: int, count: int, size: int) -> int:
    return (first * count + second) & (size - 1)


@kernel
def _consider(state: Any, score: float, number: int, mode: int, previous: int) -> None:
    if score < state["score"]:
        state["score"], state["ties"] = score, 0
    state["ties"] += 1
    if uniform(state) * state["ties"] < 1:
        state["step"], state["mode"], state["previous"] = number, mode, previous


@kernel
def _critical_path(graph: Graph) -> int:
    """Set the makespan, put a random critical path in `path`, last first, and return its length."""
    steps, links, state, count = graph.steps, graph.links, graph.state[0], len(graph.order)
    makespan, number, ties = -inf, NONE, 0
    for step in graph.lasts:
        if steps[step]["end"] >= makespan:
            ties = 1 if steps[step]["end"] > makespan else ties + 1
            makespan = steps[step]["end"]
            number = step if uniform(state) * ties < 1 else number
    state["makespan"], length = makespan, 0
    while 0 <= number < count:
        graph.path[length], step = number, steps[number]
        length += 1
        queued = steps[step["previous"]]["end"] + step["setup"] - (step["ready"] + step["lead"])
        number = step["previous"]
        if queued < 0 or (queued == 0 and uniform(state) < 0.5):
            number = NONE
            for link in range(step["first_before"], step["first_after"]):
                if steps[links[link]]["end"] + steps[links[link]]["wait"] == step["ready"]:
                    number = links[link]
    return length


@kernel
def _try_step(graph: Graph, number: int, ahead: int, behind: int) -> None:
    """Consider each move of a step that has so many others `ahead` and `behind` in its block."""
    steps, modes, changes, links = graph.steps, graph.modes, graph.changes, graph.links
    state, banned_until, count = graph.state[0], graph.banned_until, len(graph.order)
    step, now, late, best = steps[number], state["moves"], state["late"], state["best"]
    own, left, right = step["mode"], steps[step["previous"]], steps[step["next"]]
    bridge = setup_between(changes, modes, left["mode"], right["mode"])
    # A step that begins before these ends, or has a longer tail than these, closes no cycle.
    first_end, first_tail, last_end, last_tail = inf, -inf, -inf, inf
    for link in range(step["first_after"], step["last_after"]):
        other = steps[links[link]]
        first_end, first_tail = (
            min(first_end, other["end"]),
            max(first_tail, other["tail"] - other["work"]),
        )
    for link in range(step["first_before"], step["first_after"]):
        other = steps[links[link]]
        last_end, last_tail = (
            max(last_end, other["end"] - other["work"]),
            min(last_tail, other["tail"]),
        )
    is_free = len(changes) > 1
    at, end, longest, before, ban = step["next"], left["end"], 0.0, left["mode"], 0.0
    for way in range(1, behind + 1):
        other = steps[at]
        if other["job"] == step["job"] and first_end <= other["end"]:
            break
        if other["tail"] <= first_tail + 1e-9 and other["end"] - other["work"] >= first_end - 1e-9:
            break
        setup = setup_between(changes, modes, before, other["mode"])
        end = max(other["ready"] + late * setup, end + setup) + other["work"]
        longest, before = max(longest, end + other["wait"] + other["job_tail"]), other["mode"]
        if banned_until[_pair(at, number, count, len(banned_until))] > now:
            ban = _BANNED
        if way == behind or not ahead or is_free:
            then = steps[other["next"]]
            setup = setup_between(changes, modes, before, own)
            tail = setup_between(changes, modes, own, then["mode"]) + then["tail"]
            score = max(step["ready"] + late * setup, end + setup) + step["work"]
            score = max(longest, score + max(tail, step["wait"] + step["job_tail"]))
            score = score if score < best or not ban else ban
            if score <= state["score"]:
                _consider(state, score, number, own, at)
        at = other["next"]
    at, tail, longest, after, ban = step["previous"], right["tail"], 0.0, right["mode"], 0.0
    for way in range(1, ahead + 1):
        other = steps[at]
        if other["job"] == step["job"] and last_tail <= other["tail"]:
            break
        if other["end"] <= last_end + 1e-9 and other["tail"] - other["work"] >= last_tail - 1e-9:
            break
        tail += setup_between(changes, modes, other["mode"], after)
        tail, after = other["work"] + max(tail, other["wait"] + other["job_tail"]), other["mode"]
        longest = max(longest, other["ready"] + other["lead"] + tail)
        if banned_until[_pair(number, at, count, len(banned_until))] > now:
            ban = _BANNED
        at = other["previous"]
        if way > 1 and (way == ahead or not behind or is_free):
            setup = setup_between(changes, modes, steps[at]["mode"], own)
            score = max(step["ready"] + late * setup, steps[at]["end"] + setup) + step["work"]
            score += max(
                tail + setup_between(changes, modes, own, after), step["wait"] + step["job_tail"]
            )
            score = max(longest, score)
            score = score if score < best or not ban else ban
            if score <= state["score"]:
                _consider(state, score, number, own, at)
    share = (steps[count + modes[own]["machine"]]["load"] - step["work"] / 2) / state["makespan"]
    relief = modes[own]["price"] * step["work"] * share**5
    closed = max(left["end"] + bridge, right["ready"] + late * bridge) + right["tail"]
    for index in range(step["first_mode"], step["last_mode"]):
        mode = modes[index]
        job_tail = max(0.0, mode["wait"] + step["job_tail"])
        share = (steps[count + mode["machine"]]["load"] + mode["work"] / 2) / state["makespan"]
        extra = state["thrift"] * (mode["work"] * share**5 * mode["price"] - relief)
        least = max(closed, step["ready"] + mode["work"] + job_tail)
        if index == own or (least + extra > state["score"]):
            continue
        at = count + mode["machine"]
        while True:
            other = steps[at]
            then = steps[other["next"]]
            is_safe = other["next"] >= count or not (
                (then["job"] == step["job"] and last_tail <= then["tail"])
                or (
                    then["end"] <= last_end + 1e-9
                    and then["tail"] - then["work"] >= last_tail - 1e-9
                )
            )
            if is_safe and (is_free or then["end"] > step["ready"] or other["next"] >= count):
                setup = setup_between(changes, modes, other["mode"], index)
                tail = setup_between(changes, modes, index, then["mode"]) + then["tail"]
                score = max(step["ready"] + late * setup, other["end"] + setup) + mode["work"]
                score = max(closed, score + max(tail, job_tail))
                score = score + extra if score < best or mode["banned_until"] <= now else _BANNED
                if score <= state["score"]:
                    _consider(state, score, number, index, at)
                if tail <= job_tail and not is_free:
                    break
            at = other["next"]
            if at >= count or (then["job"] == step["job"] and first_end <= then["end"]):
                break
            if then["tail"] <= first_tail + 1e-9 and then["end"] - then["work"] >= first_end - 1e-9:
                break


@kernel
def _ban_return(graph: Graph) -> None:
    """Forbid for a while what would undo the chosen move."""
    steps, state, banned_until = graph.steps, graph.state[0], graph.banned_until
    number, previous, count = state["step"], state["previous"], len(graph.order)
    step = steps[number]
    if state["mode"] != step["mode"]:
        until = state["moves"] + 3 + uniform(state) * state["tenure"]
        graph.modes[step["mode"]]["banned_until"] = int(until)
        return
    until = state["moves"] + state["tenure"] * (0.5 + uniform(state))
    is_later, at = steps[previous]["place"] > step["place"], number
    while at != (previous if is_later else steps[previous]["next"]):
        at = steps[at]["next"] if is_later else steps[at]["previous"]
        first, second = (number, at) if is_later else (at, number)
        banned_until[_pair(first, second, count, len(banned_until))] = int(until)


@kernel
def walk(graph: Graph, moves: int) -> bool:
    """Make up to so many moves. Return whether the walk has ended."""
    steps, path, state = graph.steps, graph.path, graph.state[0]
    if not state["is_timed"]:
        retime(graph, 0, len(path) - 1)
        state["is_timed"] = 1
    for _ in range(moves):
        length = _critical_path(graph)
        gain = state["best"] - state["makespan"]
        if gain > 1e-9 or (gain > -1e-9 and state["total_work"] < state["best_work"] - 1e-9):
            state["best"], state["best_work"] = state["makespan"], state["total_work"]
            state["last_gain"] = state["moves"]
            for number in range(len(path)):
                step = steps[number]
                step["best_mode"], step["best_key"] = step["mode"], step["end"] - step["work"] / 2
        is_stalled = state["moves"] - state["last_gain"] >= state["patience"]
        is_stalled |= state["moves"] >= state["last_move"]
        if is_stalled or state["best"] <= state["good_enough"]:
            return True
        state["score"], state["ties"], state["step"], last = inf, 0, NONE, -1
        while last + 1 < length:
            first = last = last + 1
            while last + 1 < length and steps[path[last]]["previous"] == path[last + 1]:
                last += 1
            for at in range(first, last + 1):
                _try_step(graph, path[at], last - at, at - first)
        state["moves"] += 1
        if state["step"] == NONE:
            return True
        _ban_return(graph)
        make_move(graph, state["step"], state["mode"], state["previous"])
    return False


def warm_up() -> None:
    """Compile the tabu search."""
    instance = sample_instance()
    graph = graph_of(instance, 0)
    load(graph, instance, [0])
    compiled(walk, allocates=False)(graph, 1)
