"""Planning a stretch of time at once. A step that has started is kept as it is."""

from datetime import datetime
from math import ceil, inf

from attrs import evolve

from lotwright.core import Window
from lotwright.plugins.job_shop.evaluate import TimedStep, timetable
from lotwright.plugins.job_shop.instance import instance_of
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.timing import Wish, by_priority


def horizon(problem: JobShop) -> float:
    """Return a time by which any sensible plan has ended: well after first come, first served."""
    instance = instance_of(problem)
    wishes = {
        step: Wish(instance.steps[step].release)
        for job in instance.jobs
        if all(instance.steps[step].modes for step in job.steps)
        for step in job.steps
    }
    ends = [*by_priority(instance, wishes).ends.values(), *(s.release for s in instance.steps)]
    last = 1.25 * max((end for end in ends if end < inf), default=0.0)
    return float(ceil(last)) if last > 10 else last


def moment(problem: JobShop, date: datetime) -> float:
    """Return a date as units of time since the start."""
    return problem.time(date)


def window(problem: JobShop, plan: Plan | None, start: float, end: float) -> Window[JobShop, Plan]:
    """Keep what `plan` starts before `start`, and pose the jobs that are in sight by `end`.

    A job is in sight if it has begun, is released, or must be made by a deadline. The window's
    plans hold the kept steps too, so each is already a plan of the whole.
    """
    kept, undone = _kept(problem, plan or Plan(schedule=()), start)
    begun = {row.job for row in kept.schedule}
    is_last = end >= horizon(problem)
    jobs = tuple(
        job
        for job in problem.jobs
        if is_last
        or job.job in begun
        or problem.time(job.release) < end
        or (job.deadline is not None and job.reject_cost is None)
    )
    settings = evolve(problem.settings, makespan_cost=problem.makespan_cost)
    return Window(
        evolve(problem, settings=settings, jobs=jobs, kept=kept, now=start, undone=undone),
        lambda p: p,
    )


def _kept(problem: JobShop, plan: Plan, start: float) -> tuple[Plan, tuple[str, ...]]:
    """Return the steps that have started, and the names of those that the data now rule out.

    A step that may not pause and is hit by a breakdown must be done again. So must whatever waited
    for such a step. An early changeover that has started keeps the steps that it is made for.
    """
    table = timetable(problem, plan)

    def awaited(step: TimedStep) -> list[TimedStep | None]:
        before = table.routes[step.job.makes][step.row.step].before
        return [table.jobs[step.job.job].get(number) for number in before]

    kept = {id(step): step for step in table.steps() if step.start < start}
    waiting = list(kept.values())
    while waiting:
        step = waiting.pop()
        new = [each for each in (*awaited(step), step.previous) if each and id(each) not in kept]
        kept.update({id(each): each for each in new})
        waiting += new
    faulty = {id(step) for step, _ in table.faults}
    rows = {(row.job, row.step): row for row in reversed(plan.schedule)}
    sound: dict[int, TimedStep] = {}
    for step in sorted(kept.values(), key=lambda step: step.work_start):
        needs = [*awaited(step), *filter(None, [step.previous])]
        if id(step) not in faulty and all(id(each) in sound for each in needs):
            sound[id(step)] = step
    chosen = [rows[step.job.job, step.row.step] for step in sound.values()]
    schedule = tuple(evolve(row, start=problem.time(row.start)) for row in chosen)
    undone = (step.name for step in kept.values() if step.start < start and id(step) not in sound)
    return Plan(schedule=schedule), tuple(undone)
