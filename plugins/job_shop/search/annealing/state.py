"""The plan that the annealer works on, as arrays."""

from collections.abc import Sequence
from itertools import islice, takewhile
from math import inf
from statistics import fmean
from typing import NamedTuple

import numpy as np

from lotwright.plugins.job_shop.decisions import NumberedRequirement
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.model.calendars import Calendar
from lotwright.plugins.job_shop.search.arrays import (
    NONE,
    STEP_FIELDS,
    Integers,
    Records,
    describe_steps,
    link_machines,
    mode_tables,
    records,
)
from lotwright.plugins.job_shop.search.timing import Timeline

LONGEST_RUN = 14
"""The most neighbours on a machine that one move takes together."""
_MOST_STRETCHES = 5000


class SearchState(NamedTuple):
    """A plan is a list of all steps, in which each comes after whatever it waits for."""

    slots: Records
    """The list. While a move is priced, a slot is `stale` if its step must be timed again."""
    steps: Records
    """A step of a rejected job has no mode. `key` is about when its work begins, `cause` is the
    step that holds it up, and `flow` is the cost of ending it one unit of time later. Where
    threads share the plan, `side` is below 0 for the steps of earlier threads. It is above 0 for
    those of later ones, which must end by their `latest`."""
    modes: Records
    jobs: Records
    """A rejected job has a negative `end`."""
    links: Integers
    changes: Records
    stretches: Records
    """Working time is time on the clock plus the `offset` of its stretch."""
    limits: Records
    terms: Records
    log: Records
    """What the current move has overwritten."""
    totals: Records
    """One record of counters and settings."""


def state_of(
    instance: Instance, limits: Sequence[NumberedRequirement], start: Timeline, seed: int
) -> SearchState:
    """Lay out the search, with the order and the machines of `start`. It is not yet timed."""
    count = len(instance.steps)
    steps = records(
        count + len(instance.machines),
        "release end cleared key flow latest",
        f"{STEP_FIELDS} stretch cause side",
    )
    modes, changes = mode_tables(instance)
    longest_job = max(len(job.steps) for job in instance.jobs)
    search = SearchState(
        slots=records(count, "owed", "step machine stale best_step best_mode"),
        steps=steps,
        modes=modes,
        jobs=_jobs(instance),
        links=describe_steps(instance, steps),
        changes=changes,
        stretches=_stretches(instance, start, steps),
        limits=records(len(limits), "total at_least at_most penalty", ""),
        terms=_terms(limits, modes),
        log=records(
            2 * count + 4 * LONGEST_RUN * longest_job,
            "end cleared key job_end",
            "moved mode place previous next timed stretch cause job",
        ),
        totals=_totals(instance, seed),
    )
    for field in ("at_least", "at_most", "penalty"):
        search.limits[field] = [getattr(limit, field) for limit in limits]
    load(search, instance, limits, start.order)
    return search


def load(
    search: SearchState,
    instance: Instance,
    limits: Sequence[NumberedRequirement],
    order: Sequence[int],
) -> None:
    """Make `order` the search's plan. The kernel times it when it next runs."""
    count, steps, modes = len(instance.steps), search.steps, search.modes
    link_machines(instance, steps, order)
    made = [instance.modes[index].step for index in order]
    listed = np.concatenate([made, np.flatnonzero(steps["mode"][:count] == NONE)]).astype(np.int64)
    search.slots["step"], steps["place"][listed], steps["place"][count:] = (
        listed,
        np.arange(count),
        -1,
    )
    search.slots["machine"] = NONE
    search.slots["machine"][: len(order)] = modes["machine"][list(order)]
    steps["key"][:count], steps["end"][:count] = steps["release"][:count], -1.0
    steps["cause"], search.jobs["end"] = NONE, -1.0
    chosen = set(order)
    search.limits["total"] = [sum(v for m, v in row.terms.items() if m in chosen) for row in limits]
    before, after = modes[steps["mode"][steps["previous"][made]]], modes[list(order)]
    same = before["family"] == after["family"]
    changes = search.changes[np.where(same, 0, before["row"] + after["column"])]
    state = search.totals[0]
    state["fixed_cost"] = instance.past_cost + after["cost"].sum() + changes["cost"].sum()
    state["barred"] = np.count_nonzero((changes["time"] < 0) | (changes["time"] > after["room"]))
    state["is_timed"], state["makespan"], state["last_job"] = 0, instance.past_end, NONE


def best_order(search: SearchState) -> list[int]:
    """Return the best order that the search has held."""
    modes = search.slots["best_mode"]
    order: list[int] = modes[modes != NONE].tolist()
    return order


def _jobs(instance: Instance) -> Records:
    jobs = records(
        len(instance.jobs), "due late_cost deadline reject_cost end", "first last can_be_made"
    )
    for field in ("due", "late_cost", "deadline", "reject_cost"):
        jobs[field] = [getattr(job, field) for job in instance.jobs]
    jobs["deadline"] += 1e-10 * np.maximum(1.0, np.abs(jobs["deadline"]))
    jobs["first"] = [job.steps.start for job in instance.jobs]
    jobs["last"] = [job.steps.stop for job in instance.jobs]
    jobs["can_be_made"] = [all(instance.steps[s].modes for s in j.steps) for j in instance.jobs]
    return jobs


def _stretches(instance: Instance, start: Timeline, steps: Records) -> Records:
    """List each calendar well past the end of any good plan. Its last stretch never ends."""
    ends = [*start.free, *(step.release for step in instance.steps)]
    work = sum(mode.work + mode.wait for mode in instance.modes)
    horizon = 3 * max(ends) + (5 * work if start.cost() == inf or len(ends) < 200 else 0)
    rows: list[tuple[float, float, float]] = []
    firsts: dict[Calendar, int] = {}
    for number, machine in enumerate(instance.machines):
        calendar = machine.calendar
        if calendar not in firsts:
            firsts[calendar] = len(rows)
            ahead = calendar.stretches(instance.problem.now)
            spans = [
                next(ahead),
                *islice(takewhile(lambda s: s[0] < horizon, ahead), _MOST_STRETCHES),
            ]
            spans[-1] = spans[-1][0], inf
            rows += [(begin, end, calendar.worked(begin) - begin) for begin, end in spans]
        steps["stretch"][len(instance.steps) + number] = firsts[calendar]
    stretches = records(len(rows), "begin end offset", "")
    stretches[:] = rows
    return stretches


def _terms(limits: Sequence[NumberedRequirement], modes: Records) -> Records:
    rows = sorted((m, n, value) for n, row in enumerate(limits) for m, value in row.terms.items())
    terms = records(len(rows), "value", "limit")
    terms[:] = [(value, limit) for _, limit, value in rows]
    edges = np.searchsorted([mode for mode, _, _ in rows], np.arange(len(modes) + 1))
    modes["first_term"], modes["last_term"] = edges[:-1], edges[1:]
    return terms


def _totals(instance: Instance, seed: int) -> Records:
    state = records(
        1,
        "temperature acceptance adaptation fixed_cost best makespan new_makespan past_end aim "
        "makespan_cost rate work job_reach overrun_cost barred_cost run_share job_share",
        "random early moves effort unsorted barred is_timed overruns breaks_limits last_job "
        "new_last_job moved timed ended reach may_reject has_changeovers",
    ).view(np.recarray)
    work = fmean(mode.work for mode in instance.modes)
    prices = [job.reject_cost for job in instance.jobs if job.reject_cost < inf]
    rate = fmean(job.late_cost for job in instance.jobs) + instance.makespan_cost
    rate = rate or fmean(prices or [0.0]) / work or 1 / work
    costs = [mode.cost for mode in instance.modes]
    own = state[0]
    own["random"], own["best"], own["aim"] = seed, inf, inf
    own["early"], own["past_end"] = instance.early, instance.past_end
    own["makespan_cost"], own["rate"], own["work"] = instance.makespan_cost, rate, work
    own["overrun_cost"], own["barred_cost"] = 4 * rate, 10 * (rate * work + max(costs))
    own["temperature"] = rate * work / 20
    # The more steps a job has, the less far one of them can go without the others.
    busiest = min(60, max(map(len, instance.modes_on)))
    own["reach"] = min(busiest, max(8, 40 * len(instance.jobs) // len(instance.steps)))
    # Moving a job disturbs much, which in a long plan is dear to price.
    own["job_share"] = min(0.15, 200 / len(instance.steps))
    own["run_share"] = 0.25 + 0.15 * len(instance.jobs) / len(instance.steps)
    own["job_reach"] = busiest * work
    own["may_reject"], own["has_changeovers"] = bool(prices), bool(instance.problem.changeovers)
    return state
