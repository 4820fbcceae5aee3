"""Saying why a shop has no plan: which step fits nowhere, or which deadline, and by how much."""

from collections.abc import Iterator
from math import inf

from attrs import evolve

from lotwright.core import Context, exceeds, listed
from lotwright.plugins.job_shop.bounds.alone import Alone, alone, overloaded_machine
from lotwright.plugins.job_shop.evaluate import timetable
from lotwright.plugins.job_shop.instance import Instance, instance_of
from lotwright.plugins.job_shop.model.routes import routes_of
from lotwright.plugins.job_shop.problem import JobShop, Plan, clock_of

_MOST_NAMED = 10


def explain(problem: JobShop, context: Context[Plan]) -> Iterator[str]:
    """Yield what is plain at once, and then the least change that gives a plan."""
    instance = instance_of(problem)
    soonest, clock = alone(instance), clock_of(problem)
    past = timetable(problem, problem.kept)
    for row in problem.jobs:
        if exceeds(end := past.ends.get(row.job, -inf), problem.time(row.deadline)):
            yield f"A kept step of {row.job} ends at {clock.words(end)}, after the job's deadline."
    hopeless = [
        number
        for number, job in enumerate(instance.jobs)
        if job.reject_cost == inf and soonest.job_costs[number] == inf
    ]
    for number in hopeless[:_MOST_NAMED]:
        name = instance.jobs[number].row.job
        yield f"{name} cannot be made. {why_never(instance, soonest, number)}"
    if hopeless[_MOST_NAMED:]:
        yield f"Nor can {listed([instance.jobs[n].row.job for n in hopeless[_MOST_NAMED:]])}."
    if any(soonest.job_ends[number] == inf for number in hopeless):
        return
    if not hopeless and (machine := overloaded_machine(instance, soonest)) is not None:
        name = instance.machines[machine].name
        yield f"{name} cannot meet the deadlines of all the steps that only it can do."
    has_deadlines = any(job.deadline is not None for job in problem.jobs)
    sentences = list(_deadlines_to_move(problem, context)) if has_deadlines else []
    yield from sentences or _changeovers_to_allow(problem, context)


def why_never(instance: Instance, soonest: Alone, number: int) -> str:
    """Return a sentence on why a job cannot be made, even with the shop to itself."""
    job, clock, end = instance.jobs[number], clock_of(instance.problem), soonest.job_ends[number]
    if end < inf:
        return (
            f"Even with the shop to itself it ends at {clock.words(end)} at the soonest, "
            f"{clock.length(end - job.deadline)} after its deadline."
        )
    steps = (instance.steps[index] for index in job.steps)
    step = next(each for each in steps if all(soonest.ends[mode] == inf for mode in each.modes))
    if step.modes and not any(instance.changes_into[mode] for mode in step.modes):
        family = instance.modes[step.modes[0]].family
        return f"Every changeover to {family}, which its step {step.number} needs, is forbidden."
    longest = {machine.name: machine.calendar.longest for machine in instance.machines}
    rows = routes_of(instance.problem)[job.row.makes][step.number].rows
    needs = {name: row.work(job.row.quantity) for name, row in rows.items()}
    for mode in step.modes:
        needs[instance.machines[instance.modes[mode].machine].name] += instance.least_change[
            mode
        ].time
    name = min(needs, key=lambda name: needs[name] - longest[name])
    return (
        f"Its step {step.number} may not pause and needs {clock.length(needs[name])} on {name}, "
        f"which works for at most {clock.length(longest[name])} without a break."
    )


def _without_costs(problem: JobShop) -> JobShop:
    return evolve(
        problem,
        settings=evolve(problem.settings, makespan_cost=0.0),
        jobs=tuple(
            evolve(job, due=None, reject_cost=None if job.reject_cost is None else 0.0)
            for job in problem.jobs
        ),
        operations=tuple(evolve(row, cost=0.0) for row in problem.operations),
        changeovers=tuple(evolve(row, cost=0.0) for row in problem.changeovers),
    )


def _solved(eased: JobShop, context: Context[Plan], share: float) -> tuple[Plan | None, bool]:
    """Return the best plan found for an eased problem, and whether it is proven the best."""
    own = context.apart(eased)
    with own.within(share * context.seconds_left) as stage:
        stage.run("auto")
    return own.plan, own.objective is not None and not exceeds(own.objective, own.bound or 0.0)


def _deadlines_to_move(problem: JobShop, context: Context[Plan]) -> Iterator[str]:
    """Turn the deadlines into due times, and find the least total lateness."""
    free, begun = _without_costs(problem), {row.job for row in problem.kept.schedule}
    jobs = tuple(
        evolve(job, due=job.deadline, late_cost=1.0, deadline=None)
        if job.reject_cost is None or job.job in begun
        else job
        for job in free.jobs
    )
    eased = evolve(free, jobs=jobs)
    plan, is_least = _solved(eased, context, 0.9)
    if plan is None:
        return
    table, clock = timetable(eased, plan), clock_of(problem)
    late = {
        j.job: table.lateness(j) for j in jobs if j.job in table.ends and table.lateness(j) > 1e-9
    }
    moves = [
        f"{name} by {clock.length(late[name])} (to {clock.words(table.ends[name])})"
        for name in sorted(late, key=lambda name: -late[name])
    ]
    least = "No less will do in total." if is_least else "Less may be enough."
    yield f"There is a plan if you move the deadline of {listed(moves, most=_MOST_NAMED)}. {least}"


def _changeovers_to_allow(problem: JobShop, context: Context[Plan]) -> Iterator[str]:
    """Allow the forbidden changeovers at a price, and see which a plan needs."""
    free = _without_costs(problem)
    eased = evolve(
        free,
        jobs=tuple(evolve(job, deadline=None) for job in free.jobs),
        changeovers=tuple(
            evolve(r, forbidden=False, cost=float(r.forbidden)) for r in free.changeovers
        ),
    )
    plan, is_least = _solved(eased, context, 0.9)
    if plan is None:
        if context.seconds_left > 1:
            yield "No order was found in which each step that may not pause fits a shift."
        return
    initial = {row.machine: row.initial_family for row in problem.machines}
    needed: dict[str, None] = {}
    for step in timetable(eased, plan).steps():
        if step.changeover and step.changeover.cost:
            before = step.previous.row.needs if step.previous else initial.get(step.row.machine)
            needed[f"from {before or 'nothing'} to {step.row.needs} on {step.row.machine}"] = None
    if needed:
        cause = "Every order of the steps needs a forbidden changeover. " * is_least
        yield f"{cause}The steps have an order if you allow the change {listed(list(needed))}."
