"""The annealer's moves. Each edits the plan, and returns the change in the costs without time."""

from math import inf
from typing import Any

from lotwright.core import kernel, uniform
from lotwright.plugins.job_shop.search.annealing.edits import (
    gap_at,
    on_machine_before,
    relocate,
    remember_times,
)
from lotwright.plugins.job_shop.search.annealing.pricing import finish
from lotwright.plugins.job_shop.search.annealing.state import LONGEST_RUN, SearchState
from lotwright.plugins.job_shop.search.arrays import NONE, Records, change_at

_SWAPS = 0.15
_GUIDED = 0.7
_NOISE = 0.3


@kernel
def _mode_on(modes: Records, step: Any, machine: int) -> int:
    for mode in range(step["first_mode"], step["last_mode"]):
        if modes[mode]["machine"] == machine:
            return mode
    return NONE


@kernel
def _put_after(search: SearchState, number: int, mode: int, previous: int) -> float:
    """Put a step after `previous`, and take along the steps of its job that it passes."""
    slots, steps, links = search.slots, search.steps, search.links
    step, following = steps[number], steps[previous]["next"]
    if following == number:
        return 0.0
    gap, last_gap = step["place"], len(slots) if following == NONE else steps[following]["place"]
    gap = min(max(gap, steps[previous]["place"] + 1), last_gap)
    way = 1 if gap > step["place"] else -1
    time = steps[slots[min(gap, len(slots) - 1)]["step"]]["key"]
    cost = relocate(search, number, mode, gap)
    job, work = search.jobs[step["job"]], search.modes[mode]["work"]
    for other in range(number + way, job["last"] if way > 0 else job["first"] - 1, way):
        dragged = steps[other]
        first = dragged["first_before"] if way > 0 else dragged["first_after"]
        edge = dragged["place"]
        for link in range(first, dragged["first_after"] if way > 0 else dragged["last_after"]):
            edge = way * max(way * edge, way * steps[links[link]]["place"])
        if edge != dragged["place"]:
            own = search.modes[dragged["mode"]]["work"]
            time, work = time + work if way > 0 else time - own, own
            gap = gap_at(slots, steps, time)
            gap = max(gap, edge + 1) if way > 0 else min(gap, edge)
            cost += relocate(search, other, dragged["mode"], gap)
    return cost


@kernel
def _link(changes: Records, modes: Records, before: int, after: int, rate: float) -> float:
    """Return what a changeover between two modes weighs, as time. `after` may be none."""
    change = changes[0 if after == NONE else change_at(modes[before], modes[after])]
    weight: float = change["time"] + change["cost"] / rate if change["time"] >= 0 else 1e18
    return weight


@kernel
def move_steps(search: SearchState, number: int) -> float:
    """Move a step, or a run that begins with it, along its machine or to another; or swap two.

    Of several ends of the run, and of several places, those with the least changeovers are taken.
    """
    steps, modes, changes = search.steps, search.modes, search.changes
    state, count = search.totals[0], len(search.slots)
    step, kind = steps[number], uniform(state)
    mode = step["first_mode"] + int(uniform(state) * (step["last_mode"] - step["first_mode"]))
    home, machine, rate = (
        modes[step["mode"]]["machine"],
        modes[mode]["machine"],
        step["flow"] + state["rate"],
    )
    is_swap = kind < _SWAPS
    is_guided = state["has_changeovers"] and not is_swap and uniform(state) < _GUIDED
    length, tail, last_mode = 1, number, mode
    if kind > 1 - state["run_share"]:
        longest = 2 + int(uniform(state) ** 2 * (min(LONGEST_RUN, state["reach"]) - 1))
        least, at, before = inf, number, steps[step["previous"]]["mode"]
        for size in range(2, longest + 1):
            at = steps[at]["next"]
            own = NONE if at == NONE else _mode_on(modes, steps[at], machine)
            if own == NONE:
                break
            after = NONE if steps[at]["next"] == NONE else steps[steps[at]["next"]]["mode"]
            added = _link(changes, modes, before, after, rate)
            added -= _link(changes, modes, steps[at]["mode"], after, rate)
            if added < least or not is_guided:
                least, length, tail, last_mode = added, size, at, own
    is_later = uniform(state) < 0.5
    distance = int(uniform(state) ** 5 * state["reach"] + 2 * uniform(state) ** 2)
    if machine == home:
        at, distance = tail if is_later else step["previous"], distance + 1
    else:
        at = on_machine_before(search.slots, machine, step["place"])
    least, previous = inf, at
    for way in range(distance + 1 + is_guided * int(uniform(state) * state["reach"])):
        if way >= distance or (steps[at]["next"] if is_later else steps[at]["previous"]) == NONE:
            before = steps[at]["mode"]
            after = NONE if steps[at]["next"] == NONE else steps[steps[at]["next"]]["mode"]
            added = _link(changes, modes, before, mode, rate) - _link(
                changes, modes, before, after, rate
            )
            added += _link(changes, modes, last_mode, after, rate)
            if added < least:
                least, previous = added, at
        at = steps[at]["next"] if is_later else steps[at]["previous"]
        if at == NONE:
            break
    if previous == tail or previous == step["previous"]:
        return 0.0
    other, vacated = NONE, step["previous"]
    if is_swap:
        other = previous if is_later else steps[previous]["next"]
        if (
            other in (NONE, vacated)
            or other >= count
            or _mode_on(modes, steps[other], home) == NONE
        ):
            other = NONE
    cost = 0.0
    for _ in range(length + (other != NONE)):
        following = steps[number]["next"]
        cost += _put_after(search, number, mode, previous)
        if other != NONE:
            number, previous, machine = other, vacated, home
        else:
            number, previous = following, number
        mode = NONE if number in (NONE, previous) else _mode_on(modes, steps[number], machine)
        if mode == NONE:
            break
    return cost


@kernel
def _insert_step(search: SearchState, number: int, time: float, rate: float, tries: int) -> float:
    """Put a step where its own end at `rate`, and its delay to the next step, cost least."""
    slots, steps, modes, state = search.slots, search.steps, search.modes, search.totals[0]
    step, first_gap = steps[number], 0
    ready = step["release"]
    for link in range(step["first_before"], step["first_after"]):
        ready = max(ready, steps[search.links[link]]["cleared"])
        first_gap = max(first_gap, steps[search.links[link]]["place"] + 1)
    first_gap = max(first_gap, gap_at(slots, steps, max(ready, time)))
    least, chosen, after, ends, stretch = inf, NONE, NONE, 0.0, 0
    for index in range(step["first_mode"], step["last_mode"]):
        mode = modes[index]
        previous = on_machine_before(slots, mode["machine"], first_gap)
        for _ in range(tries):
            before, following = steps[previous], steps[previous]["next"]
            change = search.changes[change_at(modes[before["mode"]], mode)]
            setup = max(0.0, change["time"])
            end, at = finish(search.stretches, before, mode, ready, setup, state["early"])
            score = rate * (end + mode["wait"]) + mode["cost"] + change["cost"]
            score += state["barred_cost"] * (change["time"] < 0)
            score += _NOISE * state["rate"] * state["work"] * uniform(state)
            if following != NONE:
                then = steps[following]
                change = search.changes[change_at(mode, modes[then["mode"]])]
                delay = end + change["time"] + modes[then["mode"]]["work"] - then["end"]
                delay += (
                    search.stretches[at]["offset"] - search.stretches[then["stretch"]]["offset"]
                )
                score += (then["flow"] + state["rate"] / 2) * max(0.0, delay) + change["cost"]
                score += state["barred_cost"] * (change["time"] < 0)
            if score < least:
                least, chosen, after, ends, stretch = score, index, previous, end, at
            previous = following
            if previous == NONE:
                break
    state["effort"] += tries * (step["last_mode"] - step["first_mode"])
    key, following = ends - modes[chosen]["work"], steps[after]["next"]
    gap = max(gap_at(slots, steps, key), first_gap, steps[after]["place"] + 1)
    cost = relocate(
        search, number, chosen, gap if following == NONE else min(gap, steps[following]["place"])
    )
    remember_times(search.log, state, step, number)
    step["end"], step["cleared"] = ends, ends + modes[chosen]["wait"]
    step["key"], step["stretch"] = key, stretch
    return cost


@kernel
def move_jobs(search: SearchState, number: int) -> float:
    """Take a step's job out, perhaps with a neighbour's, and put either back or reject it."""
    slots, steps, jobs, state = search.slots, search.steps, search.jobs, search.totals[0]
    own = steps[number]["job"]
    job, other = jobs[own], NONE
    if not job["can_be_made"]:
        return 0.0
    time, release = steps[job["first"]]["key"], steps[job["first"]]["release"]
    if job["end"] < 0:
        last = min(job["deadline"], job["due"] + job["reject_cost"] / (job["late_cost"] + 1e-12))
        last = min(last, steps[slots[len(slots) - 1]["step"]]["key"] + state["work"])
        time = release + uniform(state) * (last - release)
    else:
        time += (2 * uniform(state) - 1.1) ** 3 * state["job_reach"]
    if uniform(state) < 0.5:
        step = steps[number]
        mode = step["first_mode"] + int(uniform(state) * (step["last_mode"] - step["first_mode"]))
        near = step["key"] + time - steps[job["first"]]["key"] if job["end"] >= 0 else time
        other = on_machine_before(slots, search.modes[mode]["machine"], gap_at(slots, steps, near))
        if job["end"] < 0 and uniform(state) < 0.3:
            other = int(uniform(state) * len(slots))
        is_made = other < len(slots) and steps[other]["mode"] != NONE
        other = steps[other]["job"] if is_made and steps[other]["job"] != own else NONE
    other_time = 0.0 if other == NONE else steps[jobs[other]["first"]]["key"]
    if job["end"] >= 0 and uniform(state) < 0.5:
        other_time = steps[job["first"]]["key"]
    cost, tries = 0.0, 1 + int(uniform(state) * 5)
    for each in (own, other):
        if each != NONE and jobs[each]["end"] >= 0:
            for at in range(jobs[each]["first"], jobs[each]["last"]):
                cost += relocate(search, at, NONE, steps[at]["place"])
    for each in (own, other):
        if each == NONE:
            break
        chance = 0.7 if job["end"] < 0 and each == other else 0.1 * (jobs[each]["end"] >= 0)
        if jobs[each]["reject_cost"] == inf or uniform(state) >= chance:
            rate = (jobs[each]["late_cost"] + state["rate"] / 4) * 2 * uniform(state)
            for at in range(jobs[each]["first"], jobs[each]["last"]):
                cost += _insert_step(search, at, time if each == own else other_time, rate, tries)
    return cost
