"""Dates as people write them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, timedelta

from lotwright.core._contract.names import without_invisibles

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = "day first", "month first", "year first"
DAY_ZERO = datetime(1899, 12, 30)
"""The day from which spreadsheets count."""

_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAY = re.compile(rf"^({'|'.join(f'{day}|{day[:3]}' for day in WEEKDAYS)})\.?,? ")
_CLOCK = re.compile(
    r"(?:,? +|t)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)? ?(?:([ap])\.?m\.?)?$", re.ASCII
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?)?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d{1,2})\2(\d{1,2})", re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)", re.ASCII)
_SHORT_YEAR = re.compile(r"(\d\d)([-/.]) ?(\d{1,2})\2 ?(\d{1,2})", re.ASCII)
_ORDINAL = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
MONTH_WORD = r"(?P<month>[^\W\d_]{3,10})\.?"
_IN_WORDS = (
    re.compile(rf"{_ORDINAL}[- /]?{MONTH_WORD},?[- /]?(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{MONTH_WORD} {_ORDINAL},? (?P<year>\d{{4}})"),
)
_LONGEST = 50
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", re.ASCII)
MAY_SHOW_ORDER = re.compile(r"\W?\d{1,2}([-/.])\s*\d{1,2}\1")


def _month_numbers() -> dict[str, int]:
    """Number each beginning of a month's name that belongs to one month alone."""
    found: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTHS, start=1):
        for name in names.split():
            for length in range(3, len(name) + 1):
                found.setdefault(name[:length], set()).add(number)
    return {word: min(numbers) for word, numbers in found.items() if len(numbers) == 1}


MONTH_NUMBERS = _month_numbers()


def date_readings(text: str) -> Mapping[str, datetime]:
    """Return what the text means under each of the `ORDERS` that makes it a date."""
    if len(text) > _LONGEST:
        return {}
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return dict.fromkeys(ORDERS, datetime.fromisoformat(text))
    text = _WEEKDAY.sub("", " ".join(without_invisibles(text).lower().split()))
    if match := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*match.groups("00"))
    text, clock = _split_clock(text)
    readings = {}
    for order, (year, month, day) in _calendar_readings(text).items():
        with suppress(ValueError, OverflowError):
            full_year = int(year) if len(year) == 4 else 2000 + int(year)
            readings[order] = datetime(full_year, int(month), int(day)) + clock
    return readings


def is_dotted(text: str) -> bool:
    """Say whether it is written like 03.04.2027, which puts the day first wherever it is used."""
    return text[:3].count(".") == 1


def is_short(text: str) -> bool:
    """Say whether a date has no year of four digits."""
    return not re.search(r"\d{4}", text.partition(":")[0])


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
    """Return the year, month and day under each order, whether or not there is such a day."""
    for words in filter(None, (pattern.fullmatch(text) for pattern in _IN_WORDS)):
        if number := MONTH_NUMBERS.get(words["month"]):
            return dict.fromkeys(ORDERS, (words["year"], str(number), words["day"]))
    if match := _YEAR_FIRST.fullmatch(text):
        return dict.fromkeys(ORDERS, (match[1], match[3], match[4]))
    readings = {}
    if match := _YEAR_LAST.fullmatch(text):
        first, _, second, year = match.groups()
        readings = {DAY_FIRST: (year, second, first), MONTH_FIRST: (year, first, second)}
    if match := _SHORT_YEAR.fullmatch(text):
        readings[YEAR_FIRST] = (match[1], match[3], match[4])
    return readings
