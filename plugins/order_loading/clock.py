"""Between dates and units of time."""

from datetime import datetime, timedelta

from attrs import frozen

from lotwright.core import InputError, format_number
from lotwright.plugins.order_loading.problem import Settings

NEEDS_START = "a date needs the setting start, the date of time 0. Set it, or give a number."


@frozen
class Clock:
    start: datetime | None
    unit: timedelta

    @classmethod
    def of(cls, settings: Settings) -> "Clock":
        return cls(settings.start, timedelta(**{settings.time_unit: 1}))

    def time(self, moment: float | datetime) -> float:
        """Units of time from the start, negative for a date before it."""
        if not isinstance(moment, datetime):
            return moment
        if self.start is None:
            raise InputError(f"{moment:%Y-%m-%d %H:%M}: {NEEDS_START}")
        return (moment - self.start) / self.unit

    def earliest(self, moment: float | datetime) -> float:
        """Like `time`, for a release or availability: nothing starts before time 0."""
        return max(0.0, self.time(moment))

    def shown(self, time: float) -> float | datetime:
        """For a report: a date where the input has a start, to the minute or the second."""
        if self.start is None:
            return time
        grain = timedelta(minutes=1) if self.unit > timedelta(minutes=1) else timedelta(seconds=1)
        try:
            return self.start + grain * round(time * (self.unit / grain))
        except (OverflowError, ValueError):
            return time

    def words(self, time: float) -> str:
        shown = self.shown(time)
        if isinstance(shown, datetime):
            return shown.isoformat(" ", "seconds" if shown.second else "minutes")
        return format_number(shown)
