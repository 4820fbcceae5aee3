"""Changing the annealer's plan one step at a time, and taking the changes back."""

from math import inf
from typing import Any

from lotwright.core import kernel
from lotwright.plugins.job_shop.search.annealing.state import SearchState
from lotwright.plugins.job_shop.search.arrays import NONE, Records, change_at


@kernel
def on_machine_before(slots: Records, machine: int, gap: int) -> int:
    """Return the machine's last step before the slot `gap`, or the one that stands for none."""
    at = gap - 1
    while at >= 0 and slots[at]["machine"] != machine:
        at -= 1
    step: int = slots[at]["step"] if at >= 0 else len(slots) + machine
    return step


@kernel
def gap_at(slots: Records, steps: Records, time: float) -> int:
    """Return about the first slot whose step begins after `time`."""
    low, high = 0, len(slots)
    while low < high:
        middle = (low + high) >> 1
        if steps[slots[middle]["step"]]["key"] < time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def outside(limit: Any) -> float:
    """Return by how much a limit's total is outside its range."""
    over: float = max(limit["total"] - limit["at_most"], limit["at_least"] - limit["total"])
    return over if over > 1e-7 else 0.0


@kernel
def relocate(search: SearchState, number: int, mode: int, gap: int) -> float:
    """Give a step a mode, or none, and put it before the slot `gap`, which fixes its neighbours.

    Return the change in the costs that do not depend on time.
    """
    slots, steps, modes, state = search.slots, search.steps, search.modes, search.totals[0]
    step, entry = steps[number], search.log[state["moved"]]
    state["moved"] += 1
    entry["moved"], entry["mode"] = number, step["mode"]
    entry["place"], entry["next"] = step["place"], step["next"]
    place = step["place"]
    target, way = (gap - 1, 1) if gap > place else (gap, -1)
    while place != target:
        slot, other = slots[place], slots[place + way]
        slot["step"], slot["machine"] = other["step"], other["machine"]
        steps[other["step"]]["place"] = place
        place += way
    machine = NONE if mode == NONE else modes[mode]["machine"]
    slots[place]["step"], slots[place]["machine"], step["place"] = number, machine, place
    cost, weighed, barred = 0.0, 0.0, 0
    # First the step leaves its machine, and then it joins the new one.
    for sign in (-1, 1):
        if sign > 0:
            step["mode"], step["previous"], step["next"] = mode, NONE, NONE
            if mode != NONE:
                step["previous"] = on_machine_before(slots, machine, place)
                step["next"] = steps[step["previous"]]["next"]
        if step["mode"] == NONE:
            continue
        previous, own = steps[step["previous"]], modes[step["mode"]]
        previous["next"] = number if sign > 0 else step["next"]
        change = search.changes[change_at(modes[previous["mode"]], own)]
        cost += sign * (own["cost"] + change["cost"])
        barred += sign * (not 0 <= change["time"] <= own["room"])
        if step["next"] != NONE:
            steps[step["next"]]["previous"] = number if sign > 0 else step["previous"]
            then = modes[steps[step["next"]]["mode"]]
            change = search.changes[change_at(own, then)]
            direct = search.changes[change_at(modes[previous["mode"]], then)]
            cost += sign * (change["cost"] - direct["cost"])
            barred += sign * (not 0 <= change["time"] <= then["room"])
            barred -= sign * (not 0 <= direct["time"] <= then["room"])
        for at in range(own["first_term"], own["last_term"]):
            limit = search.limits[search.terms[at]["limit"]]
            rate = limit["penalty"] if limit["penalty"] < inf else state["barred_cost"]
            weighed -= rate * outside(limit)
            limit["total"] += sign * search.terms[at]["value"]
            weighed += rate * outside(limit)
    state["fixed_cost"] += cost
    state["barred"] += barred
    total: float = cost + weighed + barred * state["barred_cost"]
    return total


@kernel
def remember_times(log: Records, state: Any, step: Any, number: int) -> None:
    """Log a step's times before they are overwritten."""
    entry = log[state["timed"]]
    state["timed"] += 1
    entry["timed"], entry["stretch"], entry["cause"] = number, step["stretch"], step["cause"]
    entry["end"], entry["cleared"], entry["key"] = step["end"], step["cleared"], step["key"]


@kernel
def undo(search: SearchState) -> None:
    """Take back everything in the log."""
    steps, log, state = search.steps, search.log, search.totals[0]
    for at in range(state["timed"] - 1, -1, -1):
        entry = log[at]
        step = steps[entry["timed"]]
        step["stretch"], step["cause"] = entry["stretch"], entry["cause"]
        step["end"], step["cleared"], step["key"] = entry["end"], entry["cleared"], entry["key"]
    for at in range(state["ended"] - 1, -1, -1):
        search.jobs[log[at]["job"]]["end"] = log[at]["job_end"]
    for at in range(state["moved"] - 1, -1, -1):
        number, place = log[at]["moved"], log[at]["place"]
        state["moved"] = at
        relocate(search, number, log[at]["mode"], place + (place > steps[number]["place"]))
