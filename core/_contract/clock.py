"""Dates as units of time since a start, and back."""

from datetime import datetime, timedelta
from typing import ClassVar

from attrs import frozen

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.numbers import format_number

_UNITS = {name: timedelta(**{name: 1}) for name in ("seconds", "minutes", "hours", "days", "weeks")}
_SECOND, _MINUTE = _UNITS["seconds"], _UNITS["minutes"]


@frozen
class Clock:
    """Converts between dates and the units of time of a problem, on a clock that never stops.

    Attributes:
        start: The date of time 0. Without one, all times are plain numbers.
        time_unit: `seconds`, `minutes`, `hours`, `days` or `weeks`.
        NEEDS_START: What to say of a date in a problem that has no start.
    """

    start: datetime | None
    time_unit: str

    NEEDS_START: ClassVar[str] = (
        "a date needs the setting start, the date of time 0. Set it, or give a number."
    )

    @property
    def unit(self) -> timedelta:
        """The length of one unit of time."""
        return _UNITS[self.time_unit]

    def time(self, moment: float | datetime) -> float:
        """Give the units of time from the start to a `moment`. A number stays as it is."""
        if not isinstance(moment, datetime):
            return moment
        if self.start is None:
            raise InputError(f"{moment:%Y-%m-%d %H:%M}: {self.NEEDS_START}")
        return (moment - self.start) / self.unit

    def shown(self, time: float) -> float | datetime:
        """Give a `time` for a table: where there is a start, a date to the minute or second."""
        if self.start is None:
            return round(time, 9)
        grain = _MINUTE if self.unit > _MINUTE else _SECOND
        try:
            return self.start + grain * round(time * (self.unit / grain))
        except (OverflowError, ValueError):
            return time

    def words(self, time: float) -> str:
        """Give a `time` for a sentence."""
        shown = self.shown(time)
        if isinstance(shown, datetime):
            return shown.isoformat(" ", "seconds" if shown.second else "minutes")
        return format_number(shown)

    def length(self, time: float) -> str:
        """Give a length of `time` for a sentence, with its unit where there is a start."""
        number = format_number(time)
        unit = self.time_unit[:-1] if number == "1" else self.time_unit
        return number if self.start is None else f"{number} {unit}"
