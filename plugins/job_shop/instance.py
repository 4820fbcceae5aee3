"""The steps that are still to be planned, numbered, with every moment as a number."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

from attrs import Factory, define

from lotwright.core import Changeovers
from lotwright.plugins.job_shop.evaluate import Timetable, timetable
from lotwright.plugins.job_shop.model.calendars import Calendar, Span
from lotwright.plugins.job_shop.problem import Changeover, JobShop, ShopJob


class Mode(NamedTuple):
    """One way to do a step: on one of its machines."""

    step: int
    machine: int
    work: float
    cost: float
    family: str
    wait: float
    may_pause: bool


class Step(NamedTuple):
    """A step of a job. It has no mode if it may not pause and fits no shift."""

    job: int
    number: int
    release: float
    modes: range
    before: list[int]
    after: list[int]


class OpenJob(NamedTuple):
    """A job with steps to plan. A blank due time, deadline or reject_cost is infinite."""

    row: ShopJob
    steps: range
    """Each step comes after those that it waits for."""
    due: float
    late_cost: float
    deadline: float
    reject_cost: float

    def cost_at(self, end: float) -> float:
        """Return the cost of lateness if the job ends at `end`."""
        return self.late_cost * (end - self.due) if end > self.due and self.late_cost else 0.0

    def misses_deadline(self, end: float) -> bool:
        """Return whether `end` is too late, allowing for rounding alone."""
        return end == inf or end > self.deadline + 1e-9 * max(1.0, abs(self.deadline))


class MachineState(NamedTuple):
    """A machine as the plan finds it."""

    name: str
    calendar: Calendar
    free: float
    family: str | None


class Change(NamedTuple):
    """The working time and the cost of a changeover. A forbidden one takes for ever."""

    time: float
    cost: float


NO_CHANGE = Change(0.0, 0.0)


@define(slots=False, eq=False)
class Instance:
    """A job shop as the methods see it. What is kept from an earlier plan is already done."""

    problem: JobShop
    machines: list[MachineState]
    changeovers: Changeovers[Changeover]
    makespan_cost: float
    early: bool
    """Whether a changeover may come before its step is ready."""
    past_cost: float
    """What the kept steps cost, apart from the makespan."""
    past_end: float
    past_is_late: bool = False
    """Whether a kept step ends after its job's deadline."""
    jobs: list[OpenJob] = Factory(list)
    steps: list[Step] = Factory(list)
    modes: list[Mode] = Factory(list)

    def change(self, machine: int, before: str | None, after: str) -> Change:
        """Return what it takes to go from one family to another on a machine."""
        row = self.changeovers.get(before, after, self.machines[machine].name)
        if row is None:
            return NO_CHANGE
        return Change(inf if row.forbidden else row.time, row.cost)

    def place(self, mode: Mode, free: float, ready: float, setup: float) -> Span:
        """Return a mode's soonest start and end, given when its machine and its step allow it."""
        calendar = self.machines[mode.machine].calendar
        return calendar.place(free, ready, setup, mode.work, mode.may_pause, self.early)

    @cached_property
    def modes_on(self) -> list[list[int]]:
        """The modes of each machine."""
        modes: list[list[int]] = [[] for _ in self.machines]
        for index, mode in enumerate(self.modes):
            modes[mode.machine].append(index)
        return modes

    @cached_property
    def named_before(self) -> Mapping[str, Sequence[str]]:
        """For each family, those from which a row of changeovers leads to it by name."""
        named: dict[str, dict[str, None]] = defaultdict(dict)
        for row in self.problem.changeovers:
            if row.from_ is not None:
                named[row.to][row.from_] = None
        return {family: list(sources) for family, sources in named.items()}

    @cached_property
    def changes_into(self) -> list[Sequence[Change]]:
        """For each mode, every changeover that is allowed and could come before it."""
        changes: list[Sequence[Change]] = [(NO_CHANGE,)] * len(self.modes)
        for machine, modes in enumerate(self.modes_on) if self.problem.changeovers else ():
            counts: Counter[str | None] = Counter(self.modes[mode].family for mode in modes)
            families = {self.modes[mode].family for mode in modes}
            counts[self.machines[machine].family] += 1
            found = {}
            for family in families:
                named = self.named_before.get(family, ())
                sources: list[str | None] = [f for f in named if f in counts and f != family]
                sources += [None] * (len(sources) + 1 < len(counts))
                sources += [family] * (counts[family] > 1)
                each = {self.change(machine, source, family) for source in sources}
                found[family] = sorted(change for change in each if change.time < inf)
            for mode in modes:
                changes[mode] = found[self.modes[mode].family]
        return changes

    @cached_property
    def least_change(self) -> list[Change]:
        """For each mode, the least time and the least cost of the changeover before it."""
        return [
            Change(changes[0].time, min(c.cost for c in changes)) if changes else Change(inf, 0.0)
            for changes in self.changes_into
        ]

    @cached_property
    def has_breaks(self) -> bool:
        """Whether any machine ever stops, once it is available."""
        return any(machine.calendar.has_breaks for machine in self.machines)

    @cached_property
    def has_whole_times(self) -> bool:
        """Whether every step ends at a whole number, if it starts as soon as it can."""
        times = [self.past_end, *(machine.free for machine in self.machines)]
        times += [step.release for step in self.steps]
        times += [time for mode in self.modes for time in (mode.work, mode.wait)]
        times += [row.time for row in self.problem.changeovers]
        return not self.has_breaks and all(time == round(time) for time in times)

    @cached_property
    def has_forbidden(self) -> bool:
        """Whether any changeover is forbidden."""
        return any(row.forbidden for row in self.problem.changeovers)


def instance_of(problem: JobShop) -> Instance:
    """Number a problem's machines, jobs, steps and modes."""
    past = timetable(problem, problem.kept)
    initial = {row.machine: row.initial_family for row in problem.machines}
    machines = []
    for name, calendar in past.calendars.items():
        done = past.machines.get(name)
        free = max(problem.now, calendar.opens, done[-1].end if done else 0.0)
        family = done[-1].row.needs if done else initial.get(name)
        machines.append(MachineState(name, calendar, free, family))
    instance = Instance(
        problem,
        machines,
        Changeovers(problem.changeovers),
        problem.makespan_cost,
        problem.settings.early_changeovers,
        past_cost=sum(
            s.row.cost + (s.changeover.cost if s.changeover else 0) for s in past.steps()
        ),
        past_end=max(past.ends.values(), default=0.0),
    )
    numbers = {machine.name: number for number, machine in enumerate(machines)}
    for row in problem.jobs:
        _add_job(instance, row, past, numbers)
    return instance


def _add_job(instance: Instance, row: ShopJob, past: Timetable, numbers: Mapping[str, int]) -> None:
    problem, steps, modes = instance.problem, instance.steps, instance.modes
    done, first = past.jobs.get(row.job, {}), len(steps)
    indices: dict[int, int] = {}
    for number, step in past.routes[row.makes].items():
        if number in done:
            continue
        index = indices[number] = len(steps)
        first_mode = len(modes)
        for name, way in step.rows.items():
            work = way.work(row.quantity)
            if way.may_pause or past.calendars[name].fits(work):
                modes.append(
                    Mode(index, numbers[name], work, way.cost, way.needs, way.wait, way.may_pause)
                )
        cleared = [done[n].end + done[n].row.wait for n in step.before if n in done]
        release = max(0.0, problem.time(row.release), *cleared)
        before = [indices[n] for n in step.before if n not in done]
        own_modes = range(first_mode, len(modes))
        steps.append(Step(len(instance.jobs), number, release, own_modes, before, []))
        for other in before:
            steps[other].after.append(index)
    job = OpenJob(
        row,
        range(first, len(steps)),
        due=problem.time(row.due),
        late_cost=0.0 if row.due is None else row.late_cost,
        deadline=problem.time(row.deadline),
        reject_cost=inf if row.reject_cost is None or done else row.reject_cost,
    )
    if done:
        ended = past.ends[row.job]
        instance.past_cost += job.cost_at(ended)
        instance.past_is_late |= job.misses_deadline(ended)
        job = job._replace(due=max(job.due, ended))
    if job.steps:
        instance.jobs.append(job)
