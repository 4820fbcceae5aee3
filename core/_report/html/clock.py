"""A Gantt chart's times in words: as numbers, or as dates and times of day."""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta

from attrs import frozen

from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.sections import Gantt
from lotwright.core._report.html import axes

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_DAY = 1440
_STEPS_IN_MINUTES = (1, 5, 15, 30, 60, 180, 360, 720, _DAY, 2 * _DAY, 7 * _DAY, 14 * _DAY)
_A_MONDAY = datetime(2001, 1, 1)
_MOST_DATES = 11


@frozen
class ChartClock:
    """Names the moments of one chart. Without an `origin` they are plain numbers."""

    unit: str
    origin: datetime | None = None
    seconds: int = 0
    """The length of the unit."""

    @classmethod
    def of(cls, gantt: Gantt, low: float, high: float) -> "ChartClock":
        """Give the chart's clock, with dates if `low` to `high` lies within the calendar."""
        if gantt.origin is not None and gantt.unit in _SECONDS:
            clock = cls(gantt.unit, gantt.origin.replace(tzinfo=None), _SECONDS[gantt.unit])
            with suppress(OverflowError):
                if clock._moment(low).year > 1000 and clock._moment(high).year < 9000:
                    return clock
        return cls(str(gantt.unit))

    def words(self, time: float) -> str:
        """Give a moment, such as `Mon 1 Mar 06:30`."""
        if self.origin is None:
            return format_number(time)
        moment = self._moment(time) + timedelta(seconds=30)
        return f"{_day(moment)} {moment:%H:%M}"

    def caption(self, low: float, high: float) -> str:
        """Give the words under the axis: its unit, or its first and last day."""
        if self.origin is None:
            return self.unit
        days = (f"{each.day} {each:%b %Y}" for each in map(self._moment, (low, high)))
        return " to ".join(dict.fromkeys(days))

    def ticks(self, scale: axes.Scale) -> list[tuple[float, str]]:
        """Give round moments along a scale, each with its label."""
        if self.origin is None:
            ticks = scale.ticks(12 if scale.high < 1e7 else 6)
            return list(zip(ticks, axes.tick_labels(ticks), strict=True))
        first, last = self._moment(scale.low), self._moment(scale.high)
        return [
            ((moment - self.origin).total_seconds() / self.seconds, label)
            for moment, label in _round_moments(first, last)
            if first <= moment <= last
        ]

    def _moment(self, time: float) -> datetime:
        assert self.origin is not None
        return self.origin + timedelta(seconds=float(time) * self.seconds)


def _round_moments(first: datetime, last: datetime) -> Iterator[tuple[datetime, str]]:
    least = (last - first) / timedelta(minutes=_MOST_DATES)
    if minutes := next((each for each in _STEPS_IN_MINUTES if each >= least), None):
        step = timedelta(minutes=minutes)
        for count in range((first - _A_MONDAY) // step, (last - _A_MONDAY) // step + 1):
            moment = _A_MONDAY + count * step
            yield moment, f"{moment:%H:%M}" if moment.hour or moment.minute else _day(moment)
        return
    wanted = least / (30.4 * _DAY)
    months = next((each for each in (1, 2, 3, 6) if each >= wanted), 12 * math.ceil(wanted / 12))
    for count in range(12 * first.year, 12 * (last.year + 1), months):
        moment = datetime(count // 12, count % 12 + 1, 1)
        yield moment, f"{moment:%b %Y}"


def _day(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"
