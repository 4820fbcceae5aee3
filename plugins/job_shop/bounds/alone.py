"""What each job could do if it had the shop to itself, and the bounds that follow at once."""

from collections import Counter
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from math import inf

from attrs import frozen

from lotwright.core import Context, exceeds
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan


@frozen
class Alone:
    """Times and costs that hold in every plan. What is impossible is infinite."""

    ready: Sequence[float]
    """For each step, when it is ready at the soonest."""
    ends: Sequence[float]
    """For each mode, when it ends at the soonest."""
    tails: Sequence[float]
    """For each mode, the least time from its end to its job's."""
    job_ends: Sequence[float]
    job_costs: Sequence[float]
    """For each job, the least that its steps, changeovers and lateness cost if it is made."""


def alone(instance: Instance) -> Alone:
    """Work out each job's soonest times, with the shortest changeovers that could occur."""
    modes, least = instance.modes, instance.least_change
    ready = [step.release for step in instance.steps]
    ends, tails = [inf] * len(modes), [inf] * len(modes)
    job_ends, job_costs = [0.0] * len(instance.jobs), [0.0] * len(instance.jobs)
    for number, step in enumerate(instance.steps):
        for index in step.modes:
            free = instance.machines[modes[index].machine].free
            _, ends[index] = instance.place(modes[index], free, ready[number], least[index].time)
        cleared = min((ends[m] + modes[m].wait for m in step.modes), default=inf)
        for other in step.after:
            ready[other] = max(ready[other], cleared)
        end = min((ends[m] for m in step.modes), default=inf)
        job_ends[step.job] = max(job_ends[step.job], end)
        job_costs[step.job] += min((modes[m].cost + least[m].cost for m in step.modes), default=inf)
    rest = [0.0] * len(instance.steps)
    for number, step in reversed(list(enumerate(instance.steps))):
        later = max((rest[other] for other in step.after), default=0.0)
        for index in step.modes:
            tails[index] = later + modes[index].wait if step.after else 0.0
        setups = [0.0 if instance.early else least[m].time for m in step.modes]
        lengths = (s + modes[m].work + tails[m] for s, m in zip(setups, step.modes, strict=True))
        rest[number] = min(lengths, default=inf)
    for number, (job, end) in enumerate(zip(instance.jobs, job_ends, strict=True)):
        job_costs[number] += inf if job.misses_deadline(end) else job.cost_at(end)
    return Alone(ready, ends, tails, job_ends, job_costs)


def cost_without_makespan(instance: Instance, soonest: Alone) -> float:
    """Return the least that the jobs cost, or infinity if one that is needed cannot be made."""
    pairs = zip(instance.jobs, soonest.job_costs, strict=True)
    total = instance.past_cost + sum(min(job.reject_cost, cost) for job, cost in pairs)
    return inf if instance.past_is_late else total + first_changeovers(instance)


def first_changeovers(instance: Instance) -> float:
    """Return the least cost of setting each machine up once for each family that it must make.

    Only families with several steps count here, since each of those steps alone could go free.
    """
    total = 0.0
    for number, machine in enumerate(instance.machines) if instance.problem.changeovers else ():
        modes = [instance.modes[index] for index in instance.modes_on[number]]
        counts = Counter(mode.family for mode in modes)
        steps = ((mode.family, instance.steps[mode.step]) for mode in modes)
        needed = {
            f for f, s in steps if len(s.modes) == 1 and instance.jobs[s.job].reject_cost == inf
        }
        for family in sorted(f for f in needed if counts[f] > 1 and f != machine.family):
            named = [
                f for f in instance.named_before.get(family, ()) if f in counts and f != family
            ]
            sources = [machine.family, *named, *[None] * (len(named) + 1 < len(counts))]
            changes = (instance.change(number, source, family) for source in sources)
            total += min((change.cost for change in changes if change.time < inf), default=inf)
    return total


def least_makespan(instance: Instance, soonest: Alone) -> float:
    """Return a time before which the needed jobs cannot all end."""
    pairs = zip(instance.jobs, soonest.job_ends, strict=True)
    ends = [end for job, end in pairs if job.reject_cost == inf]
    for machine in range(len(instance.machines)):
        ends += [e + soonest.tails[m] for m, e in _interrupted(instance, soonest, machine, False)]
    return max([instance.past_end, *ends])


def overloaded_machine(instance: Instance, soonest: Alone) -> int | None:
    """Return a machine that cannot meet the deadlines of the steps that only it can do."""
    for machine in range(len(instance.machines)):
        for index, end in _interrupted(instance, soonest, machine, True):
            job = instance.jobs[instance.steps[instance.modes[index].step].job]
            if exceeds(end + soonest.tails[index], job.deadline):
                return machine
    return None


def announce_first_bound(instance: Instance, soonest: Alone, context: Context[Plan]) -> None:
    """Announce the bound of the jobs and machines taken one by one, or that there is no plan."""
    cost = cost_without_makespan(instance, soonest)
    has_deadlines = any(job.deadline < inf for job in instance.jobs)
    if cost == inf or (has_deadlines and overloaded_machine(instance, soonest) is not None):
        context.announce_infeasible()
    else:
        rate = instance.makespan_cost
        context.announce(bound=cost + (rate and rate * least_makespan(instance, soonest)))


def _interrupted(
    instance: Instance, soonest: Alone, machine: int, by_deadline: bool
) -> Iterator[tuple[int, float]]:
    """Yield the ends of the steps that need the machine, if they could interrupt each other.

    The most urgent step always runs (Jackson's rule), so the worst overrun is the least possible.
    """
    calendar, arrivals = instance.machines[machine].calendar, []
    for index in instance.modes_on[machine]:
        step = instance.steps[instance.modes[index].step]
        job = instance.jobs[step.job]
        if len(step.modes) == 1 and job.reject_cost == inf:
            latest = (job.deadline if by_deadline else 0.0) - soonest.tails[index]
            length = instance.modes[index].work + instance.least_change[index].time
            arrivals.append((calendar.worked(soonest.ends[index]) - length, latest, index, length))
    arrivals.sort(reverse=True)
    waiting: list[tuple[float, int, float]] = []
    now = 0.0
    while arrivals or waiting:
        if arrivals and (not waiting or arrivals[-1][0] <= now):
            now = max(now, arrivals[-1][0])
            heappush(waiting, arrivals.pop()[1:])
            continue
        latest, index, left = heappop(waiting)
        if arrivals and arrivals[-1][0] < now + left:
            heappush(waiting, (latest, index, now + left - arrivals[-1][0]))
            now = arrivals[-1][0]
        else:
            now += left
            yield index, calendar.end_at(now)
