"""What a move costs, found by timing again only the steps that it reaches.

A step's flow is the cost of ending it one unit later, through all that it holds up. Steps are
timed in the list's order, so at any point the delays that are still travelling, times their flows,
estimate the rest of the cost. Without breaks the cost is convex and that is a lower bound. So most
bad moves are given up after a few steps. A move that is taken is always timed in full.
"""

from math import inf
from typing import Any

from lotwright.core import kernel
from lotwright.plugins.job_shop.model.calendars import SLACK
from lotwright.plugins.job_shop.search.annealing.edits import outside, remember_times
from lotwright.plugins.job_shop.search.annealing.state import SearchState
from lotwright.plugins.job_shop.search.arrays import NONE, Records, change_at

_AIM = 0.97
"""Jobs that end after this share of the best makespan pay for it, which gives the search a slope
where the makespan alone is flat."""


@kernel
def finish(
    stretches: Records, previous: Any, mode: Any, ready: float, setup: float, early: int
) -> tuple[float, int]:
    """Return when a mode ends after the step `previous`, and in which stretch."""
    at, time, length = previous["stretch"], previous["end"], setup + mode["work"]
    if mode["may_pause"] or setup > mode["room"]:
        if early:
            while stretches[at]["end"] <= time + SLACK:
                at += 1
            time, length = max(time, stretches[at]["begin"]) + setup, mode["work"]
            while time > stretches[at]["end"] + SLACK:
                time += stretches[at + 1]["begin"] - stretches[at]["end"]
                at += 1
        time = max(time, ready)
        while stretches[at]["end"] <= time + SLACK:
            at += 1
        time = max(time, stretches[at]["begin"]) + length
        while time > stretches[at]["end"] + SLACK:
            time += stretches[at + 1]["begin"] - stretches[at]["end"]
            at += 1
        return time, at
    time = max(time, ready - setup * early)
    while max(time, stretches[at]["begin"]) + length > stretches[at]["end"] + SLACK:
        at += 1
    return max(time, stretches[at]["begin"]) + length, at


@kernel
def job_cost(job: Any, end: float, state: Any) -> float:
    """Return what the search charges for a job that ends at `end`, or is rejected."""
    cost: float = job["reject_cost"] if job["reject_cost"] < inf else 0.0
    if end >= 0:
        cost = job["late_cost"] * max(0.0, end - job["due"])
        cost += state["overrun_cost"] * max(0.0, end - job["deadline"])
        cost += state["makespan_cost"] * max(0.0, end - state["aim"]) / 4
    return cost


@kernel
def price(search: SearchState, cost: float, most: float) -> float:
    """Time the logged move, and return `cost` plus its effect, or infinity once above `most`."""
    slots, steps, modes, links = search.slots, search.steps, search.modes, search.links
    stretches, log, state = search.stretches, search.log, search.totals[0]
    at, edited = (len(slots), -1) if state["is_timed"] else (0, len(slots) - 1)
    for move in range(state["moved"]):
        step = steps[log[move]["moved"]]
        for link in range(step["first_after"] - 3, step["last_after"]):
            extra = step["first_after"] - link
            number = links[link] if extra <= 0 else log[move]["moved"]
            number = step["next"] if extra == 1 else log[move]["next"] if extra == 2 else number
            if number != NONE:
                place = steps[number]["place"]
                slots[place]["stale"], at, edited = 1, min(at, place), max(edited, place)
    last, owed, first = edited, 0.0, at
    latest, latest_job, span = state["past_end"], NONE, 0.0
    is_span_open = False
    while at <= last:
        slot = slots[at]
        at += 1
        if not slot["stale"] and state["is_timed"]:
            continue
        number, owed = slot["step"], owed - slot["owed"]
        slot["stale"], slot["owed"] = 0, 0.0
        step = steps[number]
        remember_times(log, state, step, number)
        if step["mode"] == NONE:
            step["end"], step["cause"] = -1.0, NONE
        else:
            mode, previous = modes[step["mode"]], steps[step["previous"]]
            ready, cause = step["release"], NONE
            for link in range(step["first_before"], step["first_after"]):
                if steps[links[link]]["cleared"] > ready:
                    ready, cause = steps[links[link]]["cleared"], links[link]
            setup = max(0.0, search.changes[change_at(modes[previous["mode"]], mode)]["time"])
            end, stretch = finish(stretches, previous, mode, ready, setup, state["early"])
            is_queued = previous["end"] + setup * state["early"] >= ready
            step["cause"] = step["previous"] if is_queued else cause
            if step["side"] > 0 and end > step["latest"]:
                cost = inf
            delay = end - step["end"]
            if delay != 0 or stretch != step["stretch"]:
                delay += stretches[stretch]["offset"] - stretches[step["stretch"]]["offset"]
                for link in range(step["first_after"] - 1, step["last_after"]):
                    other = step["next"] if link < step["first_after"] else links[link]
                    if other != NONE:
                        then = slots[steps[other]["place"]]
                        then["stale"], last = 1, max(last, steps[other]["place"])
                        if steps[other]["cause"] == number:
                            owed += steps[other]["flow"] * delay - then["owed"]
                            then["owed"] = steps[other]["flow"] * delay
            step["end"], step["stretch"] = end, stretch
            step["cleared"], step["key"] = end + mode["wait"], end - mode["work"]
        if step["first_after"] == step["last_after"]:
            job, end = search.jobs[step["job"]], -1.0
            for other in range(job["first"], job["last"]):
                if steps[other]["first_after"] == steps[other]["last_after"]:
                    end = inf if steps[other]["place"] >= at else max(end, steps[other]["end"])
                    if end == inf:
                        # The job's end is settled by the last of its steps in the list.
                        place = steps[other]["place"]
                        slots[place]["stale"], last = 1, max(last, place)
                        edited = max(edited, place)
                        break
            if end < inf:
                log[state["ended"]]["job"], log[state["ended"]]["job_end"] = step["job"], job["end"]
                state["ended"] += 1
                cost += job_cost(job, end, state) - job_cost(job, job["end"], state)
                job["end"] = end
                is_span_open |= step["job"] == state["last_job"]
                if end > latest:
                    latest, latest_job = end, step["job"]
                if is_span_open:
                    span = state["makespan_cost"] * (latest - state["makespan"])
        if (at > edited and cost + span + owed > most) or cost == inf:
            for rest in range(at, last + 1):
                slots[rest]["stale"], slots[rest]["owed"] = 0, 0.0
            cost, is_span_open, last = inf, False, NONE
    state["effort"] += 8 + state["timed"] + (at - first) // 8
    if is_span_open and state["makespan_cost"]:
        for number in range(len(search.jobs)):
            if search.jobs[number]["end"] > latest:
                latest, latest_job = search.jobs[number]["end"], number
    elif latest <= state["makespan"]:
        latest, latest_job = state["makespan"], state["last_job"]
    state["new_makespan"], state["new_last_job"] = latest, latest_job
    total: float = cost + state["makespan_cost"] * (latest - state["makespan"])
    return total


@kernel
def take_stock(search: SearchState) -> None:
    """Sort the list by time, work out the flows, and save the plan if it is the best so far."""
    slots, steps, state = search.slots, search.steps, search.totals[0]
    highest = -inf
    for place in range(len(slots)):
        number, machine = slots[place]["step"], slots[place]["machine"]
        step, at = steps[number], place
        step["flow"] = 0.0
        if step["key"] < highest:
            while at > 0 and steps[slots[at - 1]["step"]]["key"] > step["key"]:
                slots[at]["step"], slots[at]["machine"] = (
                    slots[at - 1]["step"],
                    slots[at - 1]["machine"],
                )
                steps[slots[at]["step"]]["place"] = at
                at -= 1
            slots[at]["step"], slots[at]["machine"], step["place"] = number, machine, at
        highest = max(highest, step["key"])
    cost = state["fixed_cost"] + state["makespan_cost"] * state["makespan"]
    state["overruns"], state["breaks_limits"], state["unsorted"] = 0, state["barred"], 0
    for number in range(len(search.jobs)):
        job = search.jobs[number]
        end = job["end"]
        cost += job["reject_cost"] if end < 0 else job["late_cost"] * max(0.0, end - job["due"])
        flow = job["late_cost"] * (end > job["due"]) + state["overrun_cost"] * (
            end > job["deadline"]
        )
        flow += state["makespan_cost"] * ((end > state["aim"]) / 4 + (number == state["last_job"]))
        if end >= 0 and flow:
            state["overruns"] += end > job["deadline"]
            last = job["last"] - 1
            while steps[last]["end"] != end:
                last -= 1
            steps[last]["flow"] = flow
    for place in range(len(slots) - 1, -1, -1):
        step = steps[slots[place]["step"]]
        if step["cause"] != NONE:
            steps[step["cause"]]["flow"] += step["flow"]
    for number in range(len(search.limits)):
        limit = search.limits[number]
        if limit["penalty"] < inf:
            cost += limit["penalty"] * outside(limit)
        elif outside(limit):
            state["breaks_limits"] += 1
    state["effort"] += len(slots) // 4
    if cost < state["best"] * (1 - 1e-10) and not state["overruns"] + state["breaks_limits"]:
        state["best"], state["aim"] = cost, _AIM * state["makespan"]
        for place in range(len(slots)):
            slots[place]["best_mode"] = steps[slots[place]["step"]]["mode"]
