"""Turning times into dates, where the periods are named by dates."""

from datetime import datetime, timedelta
from itertools import pairwise

from attrs import frozen

from lotwright.plugins.mixed_lots.problem import MixedLots

_UNEVEN = 1.15
"""Months differ by less than this factor. A longer gap between periods is a break."""


@frozen
class Calendar:
    """Each period begins on its date, and its time is spread evenly over its span."""

    period_length: float
    starts: list[datetime]
    spans: list[timedelta]

    def moment(self, time: float, *, is_end: bool = False) -> datetime:
        """Give a time's date, to the minute. An end stays in the period that it closes."""
        periods = min(max(time / self.period_length, -1.0), len(self.starts) + 100.0)
        number = min(max(int(periods + (-1e-9 if is_end else 1e-9)), 0), len(self.starts) - 1)
        minutes = (periods - number) * self.spans[number] / timedelta(minutes=1)
        return self.starts[number] + timedelta(minutes=round(minutes))

    def days(self, time: float, *, is_end: bool = False) -> float:
        """Give a time as days since the first period began."""
        return (self.moment(time, is_end=is_end) - self.starts[0]) / timedelta(days=1)


def calendar_of(problem: MixedLots) -> Calendar | None:
    """Give None unless there are two periods or more, all named by dates in ascending order."""
    names = [row.period for row in problem.periods]
    try:
        starts = [datetime.fromisoformat(name) for name in names if name[4:5] == "-"]
    except ValueError:
        return None
    if len(starts) < max(len(names), 2) or any(each.tzinfo or each.year > 9000 for each in starts):
        return None
    gaps = [later - earlier for earlier, later in pairwise(starts)]
    if (shortest := min(gaps)) <= timedelta(0):
        return None
    spans = [gap if gap <= _UNEVEN * shortest else shortest for gap in gaps]
    return Calendar(problem.settings.period_length, starts, [*spans, spans[-1]])
