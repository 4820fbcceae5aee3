"""Pricing a plan and listing the rules that it breaks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from attrs import Factory, define

from lotwright.core import Changeovers, Evaluation, exceeds
from lotwright.plugins.job_shop.model.calendars import Calendar, calendars_of
from lotwright.plugins.job_shop.model.routes import Route, routes_of
from lotwright.plugins.job_shop.problem import (
    Changeover,
    JobShop,
    Operation,
    Plan,
    ShopJob,
    clock_of,
)


@define
class TimedStep:
    """A step of a plan, with its times on the clock."""

    job: ShopJob
    row: Operation
    start: float
    """When the changeover starts. It is never in a break."""
    work: float
    """Its working time after the changeover."""
    setup: float = 0.0
    """The working time of its changeover."""
    worked: float = 0.0
    """The machine's working time until `start`."""
    work_start: float = 0.0
    end: float = 0.0
    ready: float = 0.0
    changeover: Changeover | None = None
    previous: "TimedStep | None" = None
    """The step before it on the machine."""
    awaited: "TimedStep | None" = None
    """The step of its job that made it ready, unless the release did."""

    @property
    def name(self) -> str:
        """The step as a sentence names it."""
        return f"step {self.row.step} of {self.job.job}"


@define
class Timetable:
    """A plan worked out: its steps by job and by machine, and the rules that they break."""

    problem: JobShop
    routes: Mapping[str, Route]
    calendars: Mapping[str, Calendar]
    jobs: dict[str, dict[int, TimedStep]] = Factory(lambda: defaultdict(dict))
    machines: dict[str, list[TimedStep]] = Factory(lambda: defaultdict(list))
    ends: dict[str, float] = Factory(dict)
    """When each job that is made ends."""
    faults: list[tuple[TimedStep | None, str]] = Factory(list)
    """What is wrong with single steps, each with the step if it could be timed."""

    def steps(self) -> Iterator[TimedStep]:
        """Yield every step, machine by machine, in the order of time."""
        for steps in self.machines.values():
            yield from steps

    def lateness(self, job: ShopJob) -> float:
        """Return how long after its due time the job ends, or 0."""
        return max(0.0, self.ends[job.job] - self.problem.time(job.due))


def evaluate(problem: JobShop, plan: Plan) -> Evaluation:
    """Return the plan's cost, its parts, and each rule that the plan breaks."""
    table = timetable(problem, plan)
    made = [job for job in problem.jobs if job.job in table.ends]
    rejected = [job for job in problem.jobs if job.job not in table.ends]
    breakdown = {
        "makespan": problem.makespan_cost * max(table.ends.values(), default=0.0),
        "lateness": sum((job.late_cost * table.lateness(job) for job in made), 0.0),
        "steps": sum((step.row.cost for step in table.steps()), 0.0),
        "changeovers": sum((s.changeover.cost for s in table.steps() if s.changeover), 0.0),
        "rejections": sum((job.reject_cost or 0.0 for job in rejected), 0.0),
    }
    faults = [*(text for _, text in table.faults), *_job_faults(table), *_changed_past(table)]
    return Evaluation(
        objective=sum(breakdown.values()), breakdown=breakdown, violations=faults, workings=table
    )


def timetable(problem: JobShop, plan: Plan) -> Timetable:
    """Work out when each step of a plan ends. The plan may break any rule."""
    table = Timetable(problem, routes_of(problem), calendars_of(problem))
    _read_steps(table, plan)
    changeovers = Changeovers(problem.changeovers)
    initial = {row.machine: row.initial_family for row in problem.machines}
    for machine, steps in table.machines.items():
        steps.sort(key=lambda step: step.start)
        previous = None
        for step in steps:
            family = previous.row.needs if previous else initial.get(machine)
            step.changeover = changeovers.get(family, step.row.needs, machine)
            step.setup = step.changeover.time if step.changeover else 0.0
            step.previous, previous = previous, step
            table.faults += [(step, text) for text in _time_on_machine(table, step, family)]
    for name, by_number in table.jobs.items():
        table.ends[name] = max(step.end for step in by_number.values())
        for step in by_number.values():
            table.faults += [(step, text) for text in _time_in_job(table, step)]
    return table


def _read_steps(table: Timetable, plan: Plan) -> None:
    jobs = {job.job: job for job in table.problem.jobs}
    for row in plan.schedule:
        job = jobs.get(row.job)
        step = table.routes[job.makes].get(row.step) if job else None
        if job is None or step is None:
            table.faults.append((None, f"{row.job} has no step {row.step}."))
        elif row.machine not in step.rows:
            table.faults.append((None, f"{row.machine} cannot do step {row.step} of {row.job}."))
        elif row.step in table.jobs[row.job]:
            table.faults.append((None, f"Step {row.step} of {row.job} is planned twice."))
        else:
            calendar, given = table.calendars[row.machine], table.problem.time(row.start)
            way, start = step.rows[row.machine], calendar.start_at(calendar.worked(given))
            timed = TimedStep(job, way, start, way.work(job.quantity))
            table.jobs[row.job][row.step] = timed
            table.machines[row.machine].append(timed)
            if exceeds(0.0, given):
                table.faults.append((timed, f"The plan starts {timed.name} before time 0."))


def _time_on_machine(table: Timetable, step: TimedStep, family: str | None) -> Iterator[str]:
    machine, previous = step.row.machine, step.previous
    calendar = table.calendars[machine]
    worked = step.worked = calendar.worked(step.start)
    step.work_start = calendar.start_at(worked + step.setup)
    step.end = calendar.end_at(worked + step.setup + step.work)
    if previous and exceeds(previous.end, step.start):
        clock = clock_of(table.problem)
        yield (
            f"{machine} starts {step.name} at {clock.words(step.start)}, "
            f"but is busy with {previous.name} until {clock.words(previous.end)}."
        )
    if step.changeover and step.changeover.forbidden:
        yield (
            f"{machine} may not change from {family or 'nothing'} to {step.row.needs}, "
            f"as it does for {step.name}."
        )
    if not step.row.may_pause:
        _, stop = next(calendar.stretches(step.start))
        if exceeds(step.start + step.setup + step.work, stop):
            when = clock_of(table.problem).words(stop)
            yield f"{machine} stops at {when} during {step.name}, which may not pause."
        else:
            step.end = step.start + step.setup + step.work


def _time_in_job(table: Timetable, step: TimedStep) -> Iterator[str]:
    problem, own = table.problem, table.jobs[step.job.job]
    step.ready = max(0.0, problem.time(step.job.release))
    for number in table.routes[step.job.makes][step.row.step].before:
        if (other := own.get(number)) and other.end + other.row.wait > step.ready:
            step.ready, step.awaited = other.end + other.row.wait, other
    early = problem.settings.early_changeovers
    begins = step.work_start if early else step.start
    if exceeds(step.ready, begins):
        clock = clock_of(problem)
        cause = "the job is released"
        if step.awaited:
            waits = " and its wait is over" if step.awaited.row.wait else ""
            cause = f"step {step.awaited.row.step} has ended{waits}"
        yield (
            f"{step.row.machine} starts {'work on ' * early}{step.name} at {clock.words(begins)}, "
            f"before {cause} at {clock.words(step.ready)}."
        )


def _job_faults(table: Timetable) -> Iterator[str]:
    problem, clock = table.problem, clock_of(table.problem)
    for job in problem.jobs:
        if job.job not in table.ends:
            if job.reject_cost is None:
                yield f"{job.job} is not made, though it has no reject_cost."
            continue
        for number in table.routes[job.makes]:
            if number not in table.jobs[job.job]:
                yield f"{job.job} is made only in part: step {number} is missing."
        end, deadline = table.ends[job.job], problem.time(job.deadline)
        if exceeds(end, deadline):
            yield (
                f"{job.job} ends at {clock.words(end)}, "
                f"{clock.length(end - deadline)} after its deadline."
            )


def _changed_past(table: Timetable) -> Iterator[str]:
    problem = table.problem
    kept = {(row.job, row.step): row for row in problem.kept.schedule}
    for step in table.steps() if kept or problem.now else ():
        row = kept.pop((step.job.job, step.row.step), None)
        if row is None:
            if exceeds(problem.now, step.start):
                yield f"The plan starts {step.name} in the past."
            continue
        calendar = table.calendars[row.machine]
        start = calendar.start_at(calendar.worked(problem.time(row.start)))
        if row.machine != step.row.machine or exceeds(
            max(start, step.start), min(start, step.start)
        ):
            yield f"The plan moves {step.name}, which is kept."
    for job, number in kept:
        yield f"The plan leaves out step {number} of {job}, which is kept."
