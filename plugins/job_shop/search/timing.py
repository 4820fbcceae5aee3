"""From an order of modes to a plan in which each step starts as soon as it can, and back.

An order lists one mode for each step that is made, after those of the steps that it waits for.
Each machine does its steps in that order.
"""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from math import inf
from typing import TypeAlias

from attrs import frozen

from lotwright.core import Context
from lotwright.plugins.job_shop.evaluate import timetable
from lotwright.plugins.job_shop.instance import Instance, instance_of
from lotwright.plugins.job_shop.problem import JobShop, Plan, ScheduledStep

Order: TypeAlias = Sequence[int]


class Timeline:
    """The shop while steps are added to it one by one."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.order: list[int] = []
        self.starts: list[float] = []
        self.free = [machine.free for machine in instance.machines]
        self.family = [machine.family for machine in instance.machines]
        self.ready = [step.release for step in instance.steps]
        self.ends: dict[int, float] = {}
        """When each job that has begun ends, so far."""
        self.step_cost = 0.0

    def end_of(self, index: int) -> float:
        """Return when the mode `index` would end if it went next."""
        instance = self.instance
        mode = instance.modes[index]
        setup = instance.change(mode.machine, self.family[mode.machine], mode.family).time
        return instance.place(mode, self.free[mode.machine], self.ready[mode.step], setup)[1]

    def add(self, index: int) -> float:
        """Put the mode `index` next on its machine, and return when it ends."""
        instance = self.instance
        mode = instance.modes[index]
        machine, step = mode.machine, instance.steps[mode.step]
        change = instance.change(machine, self.family[machine], mode.family)
        start, end = instance.place(mode, self.free[machine], self.ready[mode.step], change.time)
        self.order.append(index)
        self.starts.append(start)
        self.step_cost += mode.cost + change.cost
        self.ends[step.job] = max(end, self.ends.get(step.job, 0.0))
        if end < inf:
            self.free[machine], self.family[machine] = end, mode.family
        for other in step.after:
            self.ready[other] = max(self.ready[other], end + mode.wait)
        return end

    def cost(self) -> float:
        """Return the cost of the plan so far, or infinity if it breaks a rule."""
        instance = self.instance
        total = instance.past_cost + self.step_cost
        for number, job in enumerate(instance.jobs):
            end = self.ends.get(number)
            if end is not None and job.misses_deadline(end):
                return inf
            total += job.reject_cost if end is None else job.cost_at(end)
        makespan = max([instance.past_end, *self.ends.values()])
        return inf if instance.past_is_late else total + instance.makespan_cost * makespan

    def plan(self) -> Plan:
        """Return the plan so far, with the steps that are kept."""
        instance = self.instance
        rows = []
        for index, start in sorted(zip(self.order, self.starts, strict=True)):
            mode = instance.modes[index]
            step = instance.steps[mode.step]
            rows.append(
                ScheduledStep(
                    job=instance.jobs[step.job].row.job,
                    step=step.number,
                    machine=instance.machines[mode.machine].name,
                    start=abs(round(start, 10)),
                )
            )
        return Plan(schedule=(*instance.problem.kept.schedule, *rows))


def timed(instance: Instance, order: Iterable[int]) -> Timeline:
    """Return the timeline of an order."""
    timeline = Timeline(instance)
    for index in order:
        timeline.add(index)
    return timeline


def trimmed(timeline: Timeline) -> Timeline:
    """Reject the jobs that may be rejected and miss their deadlines, or are cheaper to reject."""
    instance = timeline.instance
    while True:
        jobs = [(n, instance.jobs[n], end) for n, end in timeline.ends.items()]
        dropped = {
            number
            for number, job, end in jobs
            if job.reject_cost < (inf if job.misses_deadline(end) else job.cost_at(end))
        }
        if not dropped:
            return timeline
        rest = [
            m for m in timeline.order if instance.steps[instance.modes[m].step].job not in dropped
        ]
        shorter = timed(instance, rest)
        if shorter.cost() > timeline.cost():
            return timeline
        timeline = shorter


def offer(timeline: Timeline, context: Context[Plan]) -> None:
    """Announce the timeline's plan if it keeps the rules and could be the best so far."""
    best = context.objective
    if timeline.cost() < (inf if best is None else best - 1e-12 * best):
        context.announce(timeline.plan())


@frozen
class Wish:
    """When a step should go among the others, and in which mode, if that is settled."""

    priority: float
    mode: int | None = None


def by_priority(instance: Instance, wishes: Mapping[int, Wish]) -> Timeline:
    """Add the steps of `wishes`, which hold whole jobs, from the least priority up.

    A step whose mode is open or impossible takes the one that ends first.
    """
    timeline = Timeline(instance)
    waiting = {step: len(instance.steps[step].before) for step in wishes}
    heap = [(wishes[step].priority, step) for step, count in waiting.items() if not count]
    heapify(heap)
    while heap:
        _, number = heappop(heap)
        step, mode = instance.steps[number], wishes[number].mode
        if mode is None or timeline.end_of(mode) == inf:
            mode = min(step.modes, key=timeline.end_of)
        timeline.add(mode)
        for other in step.after:
            waiting[other] -= 1
            if not waiting[other]:
                heappush(heap, (wishes[other].priority, other))
    return timeline


def like_plan(instance: Instance, plan: Plan) -> Timeline:
    """Return a timeline that follows `plan` as far as it can, with missing steps put in."""
    planned = timetable(instance.problem, plan).jobs
    wishes = {}
    for job in instance.jobs:
        own = planned.get(job.row.job, {})
        if (own or job.reject_cost == inf) and all(instance.steps[s].modes for s in job.steps):
            soonest = 0.0
            for number in job.steps:
                step = instance.steps[number]
                old = own.get(step.number)
                names = {instance.machines[instance.modes[m].machine].name: m for m in step.modes}
                soonest = old.work_start if old else max(soonest, step.release)
                wishes[number] = Wish(soonest, names.get(old.row.machine) if old else None)
                soonest += min(instance.modes[mode].work for mode in step.modes)
    return by_priority(instance, wishes)


def adapt_start(problem: JobShop, plan: Plan) -> Plan:
    """Keep a start plan's machines and their orders, and time it for the problem as it now is."""
    timeline = like_plan(instance_of(problem), plan)
    timeline = timeline if timeline.cost() < inf else trimmed(timeline)
    return timeline.plan() if timeline.cost() < inf else plan


def plan_in_order(problem: JobShop, steps: Iterable[tuple[str, int, str]]) -> Plan | None:
    """Do the work of the package's public function of this name."""
    instance = instance_of(problem)
    modes = {}
    for index, mode in enumerate(instance.modes):
        step = instance.steps[mode.step]
        job, machine = instance.jobs[step.job].row.job, instance.machines[mode.machine].name
        modes[job, step.number, machine] = index
    kept = {(row.job, row.step) for row in problem.kept.schedule}
    timeline = Timeline(instance)
    for job, number, machine in steps:
        chosen = modes.get((job, number, machine))
        if (job, number) not in kept and (chosen is None or timeline.add(chosen) == inf):
            return None
    return timeline.plan()
