"""When each machine works, and the way between time on the clock and time worked."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf
from typing import TypeAlias

from lotwright.plugins.job_shop.model.shifts import DAY, WEEK, spans_of
from lotwright.plugins.job_shop.problem import JobShop

Span: TypeAlias = tuple[float, float]

SLACK = 2.0**-20
"""Work that is left over at a break counts as done if it is less than this. It is just under the
rules' tolerance, and no round number, so that no input falls exactly on it."""
_ROUNDING = 1e-13


class Week:
    """Shifts that repeat for ever. `spans` are apart, in order, and within one `period`."""

    def __init__(self, spans: Sequence[Span], period: float) -> None:
        self._period = period
        self._origin = spans[0][0]
        self._begins = [begin - self._origin for begin, _ in spans]
        self._lengths = [end - begin for begin, end in spans]
        *self._before, self._total = accumulate(self._lengths, initial=0.0)
        self.longest = max(self._lengths)

    def worked(self, time: float) -> float:
        """Return the time in shifts from the first shift's beginning until `time`."""
        weeks, rest = divmod(time - self._origin, self._period)
        at = bisect_right(self._begins, rest) - 1
        within = min(rest - self._begins[at], self._lengths[at])
        return weeks * self._total + self._before[at] + within

    def moment(self, worked: float) -> Span:
        """Return the last moment at which so much is worked, and the end of its shift."""
        weeks, rest = divmod(worked, self._total)
        at = bisect_right(self._before, rest) - 1
        begin = self._origin + weeks * self._period + self._begins[at]
        return begin + rest - self._before[at], begin + self._lengths[at]


class Calendar:
    """A machine's working time: its `week`, or all time, from `opens` on and less its `stops`."""

    def __init__(self, week: Week | None, opens: float, stops: Iterable[Span]) -> None:
        self._week = week
        gaps = joined([(-1.0, opens), *((max(0.0, a), b) for a, b in stops if b > max(0.0, a))])
        self.opens = gaps[0][1]
        self.has_breaks = week is not None or len(gaps) > 1
        self.longest = inf if week is None else week.longest
        """The longest unbroken stretch. One of that length always lies ahead."""
        self._stops = [*(begin for begin, _ in gaps[1:]), inf]
        self._resumes = [end for _, end in gaps]
        # By the stretch of time that follows each gap: what was worked, and not worked, before it.
        self._worked, self._lost = [0.0], [self._in_shifts(self.opens)]
        for begin, end in gaps[1:]:
            self._worked.append(self._in_shifts(begin) - self._lost[-1])
            self._lost.append(self._in_shifts(end) - self._worked[-1])

    def worked(self, time: float) -> float:
        """Return the working time until `time` on the clock."""
        at = bisect_right(self._resumes, time) - 1
        if at < 0:
            return 0.0
        return max(0.0, self._in_shifts(min(time, self._stops[at])) - self._lost[at])

    def start_at(self, worked: float) -> float:
        """Return when work goes on after so much working time: at a break, the break's end."""
        if not self.has_breaks:
            return self.opens + worked
        slack = SLACK + worked * _ROUNDING
        return self._moment(worked + slack)[0] - slack

    def end_at(self, worked: float) -> float:
        """Return when so much working time is done: at a break, the break's beginning."""
        if not self.has_breaks:
            return self.opens + worked
        slack = min(worked, SLACK + worked * _ROUNDING)
        return self._moment(worked - slack)[0] + slack

    def stretches(self, time: float = 0.0) -> Iterator[Span]:
        """Yield each unbroken stretch of working time from `time` on. The last may never end."""
        while time < inf:
            worked = self.worked(time)
            slack = SLACK + worked * _ROUNDING
            inside, time = self._moment(worked + slack)
            yield inside - slack, time

    def fits(self, length: float) -> bool:
        """Return whether some unbroken stretch holds `length`."""
        return length <= self.longest + SLACK / 2 and length < inf

    def place(
        self, free: float, ready: float, setup: float, work: float, may_pause: bool, early: bool
    ) -> Span:
        """Return the soonest start and end of a step, or infinity if it has none.

        The machine is `free` and the step `ready` at those times. If `early`, only the work must
        wait until the step is ready, and its `setup` need not.
        """
        length, lead = setup + work, setup if early else 0.0
        if length == inf or ready == inf or free == inf:
            return inf, inf
        if not self.has_breaks:
            start = max(free, ready - lead, self.opens)
            return start, start + length
        worked = max(self.worked(free), self.worked(ready) - lead)
        start = self.start_at(worked)
        if may_pause:
            return start, self.end_at(worked + length)
        for begin, end in self.stretches(start) if self.fits(length) else ():
            if begin + length <= end + SLACK + end * _ROUNDING:
                return begin, begin + length
        return inf, inf

    def _in_shifts(self, time: float) -> float:
        return time if self._week is None else self._week.worked(time)

    def _moment(self, worked: float) -> Span:
        """Return the last moment at which so much is worked, and the end of its stretch."""
        at = bisect_right(self._worked, worked) - 1
        if self._week is None:
            return worked + self._lost[at], self._stops[at]
        moment, end = self._week.moment(worked + self._lost[at])
        return moment, min(end, self._stops[at])


def joined(spans: Iterable[Span]) -> list[Span]:
    """Return the spans in order, with those that overlap or touch made one."""
    merged: list[Span] = []
    for begin, end in sorted(spans):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((begin, end))
    return merged


def calendars_of(problem: JobShop) -> dict[str, Calendar]:
    """Return each machine's calendar. Machines that work at the same times share one."""
    shifts: dict[str | None, list[Span]] = defaultdict(list)
    stops: dict[str | None, list[Span]] = defaultdict(list)
    for shift in problem.shifts:
        shifts[shift.machine] += spans_of(shift)
    for stop in problem.downtime:
        stops[stop.machine].append((problem.time(stop.from_), problem.time(stop.to)))
    opens = {row.machine: max(0.0, problem.time(row.available_from)) for row in problem.machines}
    shared: dict[object, Calendar] = {}
    calendars = {}
    for name in dict.fromkeys(row.machine for row in problem.operations):
        spans, own_stops = shifts[name] or shifts[None], (*stops[None], *stops[name])
        key = (*spans,), opens.get(name, 0.0), own_stops
        if key not in shared:
            shared[key] = Calendar(_week(problem, spans), key[1], own_stops)
        calendars[name] = shared[key]
    return calendars


def _week(problem: JobShop, spans: Sequence[Span]) -> Week | None:
    """Turn seconds from Monday into the problem's time. None stands for all the time."""
    start = problem.settings.start
    if start is None or not spans:
        return None
    # The middle weeks of four show every shift joined to its neighbours, also across Sunday night.
    merged = joined((a + n * WEEK, b + n * WEEK) for a, b in spans for n in range(-2, 2))
    if any(end - begin >= WEEK for begin, end in merged):
        return None
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    zero = start.weekday() * DAY + (start - midnight).total_seconds()
    unit = problem.unit.total_seconds()
    week = [((a - zero) / unit, (b - zero) / unit) for a, b in merged if -WEEK <= a < 0]
    return Week(week, WEEK / unit)
