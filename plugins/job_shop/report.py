"""What a planner reads: the jobs that are late and why, the bottleneck, and each machine's work."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import timedelta
from itertools import islice, pairwise, takewhile
from math import ceil, inf
from typing import TypeAlias

from lotwright.core import Bar, Cell, Figure, Gantt, Loads, Section, Table, exceeds, format_number
from lotwright.plugins.job_shop.bounds.alone import alone
from lotwright.plugins.job_shop.evaluate import TimedStep, Timetable, timetable
from lotwright.plugins.job_shop.explain import why_never
from lotwright.plugins.job_shop.instance import instance_of
from lotwright.plugins.job_shop.problem import JobShop, Plan, ShopJob, clock_of

_Row: TypeAlias = dict[str, Cell]

_MOST_BREAKS = 1000
_MOST_PERIODS = 45
_TROUBLE = ("job", "status", "late_by", "cost", "why")
_MOMENTS = ("release", "due", "deadline")
_JOBS = ("job", "product", "quantity", "status", *_MOMENTS, "start", "end", "late_by", "cost")
_MACHINES = ("machine", "load_percent", "steps", "work", "changeovers", "working_time", "queueing")
_STEP = ("job", "product", "quantity", "step", "family")
_WORK = ("machine", "start", *_STEP, "changeover", "work", "end")


def figures(problem: JobShop, plan: Plan, workings: Timetable | None = None) -> Iterator[Figure]:
    """Yield the key figures of a plan."""
    table = workings or timetable(problem, plan)
    unit = "" if problem.settings.start is None else problem.settings.time_unit
    count = Counter(_status(table, job) for job in problem.jobs)
    others = ", ".join(f"{count[name]:,} {name}" for name in ("late", "rejected") if count[name])
    share = count["on time"] / len(problem.jobs) if problem.jobs else 1.0
    yield Figure("jobs on time", share, unit="%", detail=others)
    lateness = sum(table.lateness(job) for job in problem.jobs if job.job in table.ends)
    yield Figure("total lateness", lateness, unit=unit)
    changes = [step.setup for step in table.steps() if step.changeover]
    detail = f"{len(changes):,} changeover{'s' * (len(changes) != 1)}"
    yield Figure("changeover time", sum(changes), unit=unit, detail=detail)
    loads = _load_shares(table) if table.ends else {"": 0.0}
    fullest = max(loads, key=loads.__getitem__)
    yield Figure("bottleneck load", loads[fullest], unit="%", detail=fullest)
    last = max(table.ends.values(), default=0.0)
    until = unit and f"until {clock_of(problem).words(last)}"
    yield Figure("makespan", last, unit=unit, detail=until)


def report(
    problem: JobShop, plan: Plan, tables: Mapping[str, Table], workings: Timetable | None = None
) -> Iterator[Section]:
    """Yield the sections, from what a manager needs to what the floor needs."""
    table = workings or timetable(problem, plan)
    unit = "" if problem.settings.start is None else f" Times are in {problem.settings.time_unit}."
    jobs = [_job_row(table, job) for job in problem.jobs]
    trouble = _trouble_rows(table, jobs)
    if trouble:
        note = f"The dearest come first.{unit}"
        yield Table(
            "late_jobs", trouble, title="Late and rejected jobs", note=note, columns=_TROUBLE
        )
    note = (
        "The bottleneck comes first. Load is the share of a machine's working time, until the plan "
        f"ends, that it is busy. Queueing is the working time that steps waited for it.{unit}"
    )
    yield Table(
        "machine_loads", _machine_rows(table), title="Machines", note=note, columns=_MACHINES
    )
    if table.ends:
        yield _gantt(table)
        yield _loads(table)
    yield Table("job_ends", jobs, title="Jobs", columns=_JOBS)
    yield Table(
        "work",
        list(_work_rows(table)),
        title="Work for each machine",
        note=f"A step starts with its changeover, and pauses over breaks.{unit}",
        per="machine",
        replaces=("schedule",),
        columns=_WORK,
    )


def _status(table: Timetable, job: ShopJob) -> str:
    if job.job not in table.ends:
        return "rejected"
    last = min(table.problem.time(job.due), table.problem.time(job.deadline))
    return "late" if exceeds(table.ends[job.job], last) else "on time"


def _job_row(table: Timetable, job: ShopJob) -> _Row:
    problem, clock, steps = table.problem, clock_of(table.problem), table.jobs.get(job.job)
    row: _Row = {"job": job.job, "product": job.makes, "quantity": job.quantity}
    row["status"] = _status(table, job)
    for name in _MOMENTS:
        time = problem.time(getattr(job, name))
        row[name] = None if time == inf else clock.shown(time)
    if not steps:
        return row | {"start": None, "end": None, "late_by": None, "cost": job.reject_cost}
    return row | {
        "start": clock.shown(min(step.start for step in steps.values())),
        "end": clock.shown(table.ends[job.job]),
        "late_by": table.lateness(job),
        "cost": job.late_cost * table.lateness(job),
    }


def _trouble_rows(table: Timetable, rows: list[_Row]) -> list[_Row]:
    reasons = _why_rejected(table)
    trouble = []
    for job, row in zip(table.problem.jobs, rows, strict=True):
        if row["status"] != "on time":
            why = reasons.get(job.job, "") if row["status"] == "rejected" else _waits(table, job)
            trouble.append({name: row.get(name, why) for name in _TROUBLE})
    return sorted(
        trouble, key=lambda row: -cost if isinstance(cost := row["cost"], float) else -inf
    )


def _queueing(table: Timetable, step: TimedStep) -> float:
    """Return the working time of a step's machine between the step's being ready and its start."""
    return max(0.0, step.worked - table.calendars[step.row.machine].worked(step.ready))


def _waits(table: Timetable, job: ShopJob) -> str:
    """Say where the time went, along the chain of steps that ends the job."""
    clock, lost = clock_of(table.problem), dict[str, float]()
    step: TimedStep | None = max(table.jobs[job.job].values(), key=lambda each: each.end)
    work = 0.0
    while step:
        calendar, machine = table.calendars[step.row.machine], step.row.machine
        worked = step.worked + step.setup + step.work - calendar.worked(step.ready)
        queueing = _queueing(table, step)
        for cause, time in (
            (f"for {machine}", queueing),
            ("for changeovers", worked - queueing - step.work),
            ("over breaks and down-time", step.end - step.ready - worked),
            ("between steps", step.awaited.row.wait if step.awaited else 0.0),
        ):
            lost[cause] = lost.get(cause, 0.0) + max(0.0, time)
        work, step = work + step.work, step.awaited
    causes = sorted((cause for cause in lost if lost[cause] > 1e-6), key=lambda cause: -lost[cause])
    words = [f"{clock.length(lost[cause])} {cause}" for cause in causes[:3]]
    allowed = table.problem.time(job.due) - max(0.0, table.problem.time(job.release))
    sentences = [f"Its work alone takes {clock.length(work)}."] * (work > allowed or not words)
    return " ".join(sentences + [f"It waited {', '.join(words)}."] * bool(words))


def _why_rejected(table: Timetable) -> dict[str, str]:
    problem, clock = table.problem, clock_of(table.problem)
    if len(table.ends) == len(problem.jobs):
        return {}
    instance = instance_of(problem)
    soonest, reasons = alone(instance), {}
    busy = {name: _Busy(table, name) for name in table.calendars}
    for number, job in enumerate(instance.jobs):
        name, cost = job.row.job, soonest.job_costs[number]
        if name in table.ends:
            continue
        if cost == inf:
            reasons[name] = why_never(instance, soonest, number)
            continue
        if cost >= job.reject_cost:
            reasons[name] = f"Even with the shop to itself, making it costs {format_number(cost)}."
            continue
        worth_it = job.due + job.reject_cost / job.late_cost if job.late_cost else inf
        until = min(job.deadline, worth_it, max(soonest.job_ends[number], *table.ends.values(), 0))
        # Each step would take its emptiest machine, and the fullest of those is in the way.
        share, machine = max(
            min(
                (busy[m].share(soonest.ready[step], until), m)
                for m in (
                    instance.machines[instance.modes[n].machine].name
                    for n in instance.steps[step].modes
                )
            )
            for step in job.steps
        )
        reasons[name] = (
            f"It would wait for {machine}, which other jobs fill to {share:.0%} "
            f"until {clock.words(until)}."
            if share > 0
            else "Its machines are free, but the plan leaves it out."
        )
    return reasons


class _Busy:
    """When a machine is busy, in its own working time."""

    def __init__(self, table: Timetable, machine: str) -> None:
        self.calendar = table.calendars[machine]
        steps = table.machines.get(machine, ())
        self.spans = [(s.worked, s.worked + s.setup + s.work) for s in steps]

    def between(self, begin: float, end: float) -> tuple[float, float]:
        """Return the busy time and the working time between two moments."""
        low, high = self.calendar.worked(begin), self.calendar.worked(end)
        return sum(
            min(b, high) - max(a, low) for a, b in self.spans if a < high and b > low
        ), high - low

    def share(self, begin: float, end: float) -> float:
        """Return the share of the working time between two moments that is busy."""
        busy, working = self.between(begin, end)
        return busy / working if working > 0 else 1.0


def _load_shares(table: Timetable) -> dict[str, float]:
    """Return the share of each machine's working time, until the plan ends, that it is busy."""
    last, shares = max(table.ends.values(), default=0.0), {}
    for name, calendar in table.calendars.items():
        busy = sum(step.work + step.setup for step in table.machines.get(name, ()))
        working = calendar.worked(last)
        shares[name] = busy / working if working else 0.0
    return shares


def _machine_rows(table: Timetable) -> list[_Row]:
    last, loads, rows = max(table.ends.values(), default=0.0), _load_shares(table), []
    for name in sorted(loads, key=lambda name: -loads[name]):
        steps, working = table.machines.get(name, ()), table.calendars[name].worked(last)
        work, setups = sum((s.work for s in steps), 0.0), sum((s.setup for s in steps), 0.0)
        queueing = sum((_queueing(table, step) for step in steps), 0.0)
        cells = name, 100 * loads[name], len(steps), work, setups, working, queueing
        rows.append(dict[str, Cell](zip(_MACHINES, cells, strict=True)))
    return rows


def _work_rows(table: Timetable) -> Iterator[_Row]:
    clock = clock_of(table.problem)
    for machine in table.calendars:
        for step in table.machines.get(machine, ()):
            job, row, start, end = (
                step.job,
                step.row,
                clock.shown(step.start),
                clock.shown(step.end),
            )
            cells = machine, start, job.job, job.makes, job.quantity, row.step, row.needs
            yield dict(zip(_WORK, (*cells, step.setup, step.work, end), strict=True))


def _gantt(table: Timetable) -> Gantt:
    settings, last = table.problem.settings, max(table.ends.values())
    bars, breaks = [], {}
    late = {job.job for job in table.problem.jobs if _status(table, job) == "late"}
    for machine, calendar in table.calendars.items():
        for step in table.machines.get(machine, ()):
            job, label = step.job.job, step.job.makes
            if step.setup:
                end = calendar.end_at(step.worked + step.setup)
                detail = f"changeover to {step.row.needs}"
                bars.append(
                    Bar(machine, step.start, end, label, kind="setup", detail=detail, job=job)
                )
            detail = f"step {step.row.step}" + ", late" * (job in late)
            bars.append(Bar(machine, step.work_start, step.end, label, detail=detail, job=job))
        spans = list(islice(takewhile(lambda s: s[0] < last, calendar.stretches()), _MOST_BREAKS))
        closing = [(last, last)] * (len(spans) < _MOST_BREAKS)
        gaps = ((one[1], other[0]) for one, other in pairwise([(0.0, 0.0), *spans, *closing]))
        if machine in table.machines:
            breaks[machine] = [(begin, end) for begin, end in gaps if end > begin + 1e-9]
    is_dated = not isinstance(clock_of(table.problem).shown(last), float | int)
    unit, origin = (settings.time_unit, settings.start) if is_dated else ("time", None)
    return Gantt("Schedule", bars, unit=unit, origin=origin, breaks=breaks)


def _loads(table: Timetable) -> Loads:
    problem, last = table.problem, max(table.ends.values())
    start, unit = problem.settings.start, problem.unit
    if start is None or last * unit.total_seconds() > 1e10:
        edges = [last * number / 10 for number in range(11)]
        names = [f"to {format_number(edge)}" for edge in edges[1:]]
    else:
        days = last * (unit / timedelta(days=1))
        length = timedelta(days=1 if days < _MOST_PERIODS else 7 * ceil(days / 7 / _MOST_PERIODS))
        first = start.replace(hour=0, minute=0, second=0, microsecond=0)
        first -= timedelta(days=first.weekday() * (length.days > 1))
        dates = [
            first + n * length for n in range(1 + ceil((start + last * unit - first) / length))
        ]
        edges = [problem.time(date) for date in dates]
        names = [f"{date:%Y-%m-%d}" for date in dates[:-1]]
    used, capacity = {}, {}
    for machine in table.calendars:
        busy = _Busy(table, machine)
        used[machine], capacity[machine] = zip(
            *(busy.between(a, b) for a, b in pairwise(edges)), strict=True
        )
    return Loads(
        "Load of each machine",
        names,
        used,
        capacity,
        unit=problem.settings.time_unit if start else "time",
    )
