"""When each mode can run in a best plan, which keeps the exact models finite and tight."""

from collections.abc import Mapping, Sequence
from itertools import islice, takewhile
from math import inf
from typing import NamedTuple

from attrs import frozen

from lotwright.plugins.job_shop.bounds.alone import (
    Alone,
    alone,
    cost_without_makespan,
    least_makespan,
)
from lotwright.plugins.job_shop.instance import Instance

_MOST_STRETCHES = 2000


class Stretch(NamedTuple):
    """An unbroken stretch of a calendar, from `low` to `high` in the machine's own time."""

    low: float
    high: float
    shift: float
    """The time on the clock less the machine's own."""


@frozen
class TimeWindow:
    """When a mode can run, in its machine's own time: the clock, less the breaks so far."""

    first_start: float
    first_end: float
    last_end: float
    stretches: Sequence[Stretch]


@frozen
class TimeWindows:
    """The windows of the modes that a best plan could use, and how late each job could end."""

    soonest: Alone
    modes: Mapping[int, TimeWindow]
    job_ends: Sequence[float]
    least_makespan: float

    def size(self, instance: Instance) -> int:
        """Return about how many binary variables a model needs."""
        counts = [sum(mode in self.modes for mode in own) for own in instance.modes_on]
        pairs = sum(count * count for count in counts) // (1 if instance.problem.changeovers else 2)
        stretches = [len(window.stretches) for window in self.modes.values()]
        return 10**9 if _MOST_STRETCHES in stretches else pairs + 2 * sum(stretches)


def windows_up_to(instance: Instance, best: float | None, largest: int) -> TimeWindows | None:
    """Return `windows_of`, or None if a model would have over about `largest` binary variables."""
    # Finding the windows of a shop that is far too large would itself take seconds.
    if sum(len(modes) ** 2 for modes in instance.modes_on) > 8 * largest:
        return None
    windows = windows_of(instance, best)
    return windows if windows.size(instance) <= largest else None


def windows_of(instance: Instance, best: float | None) -> TimeWindows:
    """Return windows that hold every plan without needless delays that costs at most `best`."""
    soonest = alone(instance)
    jobs_cost, rate = cost_without_makespan(instance, soonest), instance.makespan_cost
    shortest = least_makespan(instance, soonest) if jobs_cost < inf else instance.past_end
    spare = inf if best is None else best * (1 + 1e-7) + 1e-7 - jobs_cost - rate * shortest
    job_ends = []
    for job, cost in zip(instance.jobs, soonest.job_costs, strict=True):
        end = min(job.deadline + 1e-9 * abs(job.deadline), shortest + spare / rate if rate else inf)
        if job.late_cost:
            end = min(end, job.due + (spare + min(cost, job.reject_cost)) / job.late_cost)
        job_ends.append(end)
    horizon = _horizon(instance, max(job_ends, default=0.0))
    job_ends = [min(end, horizon) for end in job_ends]
    modes = {}
    for index, mode in enumerate(instance.modes):
        last = job_ends[instance.steps[mode.step].job] - soonest.tails[index]
        if soonest.ends[index] <= last + 1e-9:
            modes[index] = _window(instance, soonest, index, max(last, soonest.ends[index]))
    return TimeWindows(soonest, modes, job_ends, shortest)


def _window(instance: Instance, soonest: Alone, index: int, last_end: float) -> TimeWindow:
    mode = instance.modes[index]
    machine = instance.machines[mode.machine]
    calendar = machine.calendar

    def own(time: float) -> float:
        return calendar.opens + calendar.worked(time)

    lead = instance.changes_into[index][-1].time if instance.early else 0.0
    first = max(own(machine.free), own(soonest.ready[mode.step]) - lead)
    ahead = calendar.stretches(calendar.start_at(first - calendar.opens))
    spans = islice(takewhile(lambda span: span[0] < last_end, ahead), _MOST_STRETCHES)
    stretches = [Stretch(own(a), own(min(b, last_end)), a - own(a)) for a, b in spans]
    if not mode.may_pause:
        stretches = [each for each in stretches if each.high - each.low > mode.work - 2e-6]
    return TimeWindow(first, own(soonest.ends[index]), own(last_end), stretches)


def _horizon(instance: Instance, enough: float) -> float:
    """Return a time by which every plan ends whose steps start as soon as they can, or `enough`.

    In such a plan a chain of steps, each waiting for the one before, leads to the last end.
    """
    time = max([m.free for m in instance.machines] + [s.release for s in instance.steps], default=0)
    # For each machine and each choice of pausing, the longest that a step of it can take.
    lengths: dict[tuple[int, bool], float] = {}
    longest = [0.0] * len(instance.steps)
    for mode, changes in zip(instance.modes, instance.changes_into, strict=True):
        length = mode.work + (changes[-1].time if changes else 0.0)
        longest[mode.step] = max(longest[mode.step], length + mode.wait)
        if not mode.may_pause:
            length = min(length, instance.machines[mode.machine].calendar.longest)
        key = mode.machine, mode.may_pause
        lengths[key] = max(length, lengths.get(key, 0.0))
    if not instance.has_breaks:
        return time + sum(longest)
    wait = max((mode.wait for mode in instance.modes), default=0.0)
    for _ in instance.steps if lengths else ():
        if time < enough:
            time = wait + max(
                instance.machines[machine].calendar.place(time, time, 0, length, pauses, False)[1]
                for (machine, pauses), length in lengths.items()
            )
    return time
