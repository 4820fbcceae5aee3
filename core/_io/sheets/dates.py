"""Dates as people write them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta

DAY_FIRST, MONTH_FIRST = "day first", "month first"

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(?:,? +|t)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)? ?(?:([ap])\.?m\.?)?$", re.ASCII
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d{1,2})\2(\d{1,2})", re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|(?<!-)\d\d)", re.ASCII)
"""Not 27-01-18, which may as well begin with its year."""
_ORDINAL = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
_IN_WORDS = (
    re.compile(rf"{_ORDINAL}[- /]?(?P<month>[a-z]{{3,9}})\.?,?[- /]?(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<month>[a-z]{{3,9}})\.? {_ORDINAL},? (?P<year>\d{{4}})"),
)
_LONGEST = 50
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", re.ASCII)
MAY_SHOW_ORDER = re.compile(r"\d{1,2}([-/.])\s*\d{1,2}\1")


def date_readings(text: str) -> Mapping[str, datetime]:
    """What the text means under each order of day and month that makes it a date."""
    if len(text) > _LONGEST:
        return {}
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return dict.fromkeys((DAY_FIRST, MONTH_FIRST), datetime.fromisoformat(text))
    text, clock = _split_clock(" ".join(text.lower().split()))
    readings = {}
    for order, (year, month, day) in _calendar_readings(text).items():
        with suppress(ValueError, OverflowError):
            full_year = int(year) if len(year) == 4 else 2000 + int(year)
            readings[order] = datetime(full_year, int(month), int(day)) + clock
    return readings


def is_dotted(text: str) -> bool:
    """Such as 03.04.2027, which puts the day first wherever it is used."""
    return text[:3].count(".") == 1


def _split_clock(text: str) -> tuple[str, timedelta]:
    clock = _CLOCK.search(text)
    if clock is None:
        return text, timedelta()
    hours, minutes, seconds = int(clock[1]), int(clock[2]), int(clock[3] or 0)
    if (hours, minutes, seconds) > (24, 0, 0) or max(minutes, seconds) > 59:
        return "", timedelta()
    if clock[5]:
        if not 1 <= hours <= 12:
            return "", timedelta()
        hours = hours % 12 + 12 * (clock[5] == "p")
    fraction = int((clock[4] or "").ljust(6, "0"))
    time = timedelta(hours=hours, minutes=minutes, seconds=seconds, microseconds=fraction)
    return text[: clock.start()], time


def _calendar_readings(text: str) -> dict[str, tuple[str, str, str]]:
    if match := _YEAR_FIRST.fullmatch(text):
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), (match[1], match[3], match[4]))
    if match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        return {DAY_FIRST: (year, second, first), MONTH_FIRST: (year, first, second)}
    for match in filter(None, (pattern.fullmatch(text) for pattern in _IN_WORDS)):
        for number, month in enumerate(_MONTHS.split(), start=1):
            if month.startswith(match["month"]):
                parts = (match["year"], str(number), match["day"])
                return dict.fromkeys((DAY_FIRST, MONTH_FIRST), parts)
    return {}
