"""Reading days and times of day as planners type them. Each function raises `ValueError`."""

import re

from lotwright.plugins.job_shop.problem import Shift

DAY = 86_400
WEEK = 7 * DAY

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {
    **dict.fromkeys(("daily", "all", "everyday"), range(7)),
    **dict.fromkeys(("weekday", "weekdays"), range(5)),
    **dict.fromkeys(("weekend", "weekends"), range(5, 7)),
}
_UP_TO = re.compile(r"\s*(?:[-\u2010-\u2015]|\.\.+|\bto\b|\bthrough\b)\s*")
_AND = re.compile(r"(?:[\s,;/&+]|\band\b)+")
_TIME = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?::(?P<second>\d\d))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h)?",
    re.ASCII,
)
_DAY_CURE = "Write a day or several, such as Mon, Monday, Mon-Fri or Sat, Sun."


def days_of(text: str) -> list[int]:
    """Return the days that `text` names, counted from Monday as 0."""
    days: list[int] = []
    words = _UP_TO.sub("-", text.casefold().replace("every day", "daily"))
    for part in filter(None, _AND.split(words)):
        if part in _GROUPS:
            days += _GROUPS[part]
            continue
        ends = [_day(name, text) for name in part.split("-", 1)]
        days += [(ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1)]
    if not days:
        raise ValueError(f"'{text}' is not a weekday. {_DAY_CURE}")
    return days


def _day(name: str, text: str) -> int:
    name = name.rstrip(".")
    for number, day in enumerate(_DAYS):
        if len(name) > 1 and (day.startswith(name) or name == f"{day}s"):
            return number
    raise ValueError(f"'{text}' is not a weekday. {_DAY_CURE}")


def seconds_of(text: str) -> int:
    """Return the seconds from midnight until the time of day `text`."""
    word = text.casefold().strip()
    match = _TIME.fullmatch({"noon": "12", "midnight": "0"}.get(word, word))
    # 6.30 could be half past six or 6.3 hours, and 0.25 a time cell that lost its format.
    if match and not re.fullmatch(r"\d+\.(?!00)\d+", word):
        hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
        is_hour = not match["half"] or 1 <= hour <= 12
        if match["half"]:
            hour = hour % 12 + 12 * (match["half"] == "p")
        seconds = 3600 * hour + 60 * minute + second
        if is_hour and max(minute, second) < 60 and seconds <= DAY:
            return seconds
    raise ValueError(f"'{text}' is not a time of day. Write one from 0:00 to 24:00, such as 6:30.")


def spans_of(shift: Shift) -> list[tuple[int, int]]:
    """Return when the shift begins and ends on each of its days, in seconds from Monday 0:00."""
    begin, end = seconds_of(shift.from_), seconds_of(shift.to)
    end += DAY * (end <= begin)
    if end == begin:
        raise ValueError("the shift has no length. For a whole day, write 0:00 to 24:00.")
    return [(day * DAY + begin, day * DAY + end) for day in days_of(shift.day)]
