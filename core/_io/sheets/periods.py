"""Periods that are named by the calendar: which one a heading means, and their order in time."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise, product
from typing import Any, NamedTuple

from lotwright.core._contract.names import fold_item
from lotwright.core._io.sheets.dates import (
    DAY_FIRST,
    DAY_ZERO,
    MONTH_FIRST,
    MONTH_NUMBERS,
    MONTH_WORD,
    ORDERS,
    WEEKDAYS,
    date_readings,
)

_MONTHS = "month and year"
"""The reading of `Jan-27` as a month, which no date order rules out."""
_WAYS = (*ORDERS, _MONTHS)
_YEAR, _NUMBER = r"(?P<year>(19|20)\d\d)", r"(?P<month>\d{1,2})"
_SURE_MONTHS = [
    re.compile(pattern)
    for pattern in (
        rf"{MONTH_WORD}[-/,]?{_YEAR}",
        rf"{_YEAR}[-/]?{MONTH_WORD}",
        rf"{_NUMBER}[-/.]{_YEAR}",
        rf"{_YEAR}(?:[-/.]|-?m|(?=\d\d)){_NUMBER}",
        rf"{MONTH_WORD}['’](?P<year>\d\d)",
    )
]
_MONTH_AND_NUMBER = re.compile(rf"{MONTH_WORD}[-/]?(\d{{1,2}})")
_NUMBER_AND_MONTH = re.compile(rf"(\d{{1,2}})\.?[-/]?{MONTH_WORD}")
_TWO_NUMBERS = re.compile(r"(\d{1,2})(?:/|\.(?=\d+\.))(\d{1,2})\.?")
_ISO_WEEK = re.compile(r"(\d{4})-?w(\d{1,2})")
_DAY_NUMBER = re.compile(r"[45]\d{4}")
_LAST_OF_A_CYCLE = {4, 7, 12, 13, 28, 29, 30, 31, 52, 53}


class Span(NamedTuple):
    """A moment, a day, a week or a month, with 0 for each part that its name leaves out."""

    year: int = 0
    month: int = 0
    day: int = 0
    clock: time = time()
    week: int = 0


@lru_cache(maxsize=4096)
def spans_of(name: str) -> Mapping[str, Span]:
    """Return what a name means under each way of reading it that makes it part of the calendar."""
    if dates := date_readings(name):
        spans = {way: _span(date) for way, date in dates.items()}
        is_sure = len(spans) == len(ORDERS) and len(set(spans.values())) == 1
        return spans | {_MONTHS: spans[DAY_FIRST]} if is_sure else spans
    text = fold_item(name[:40])
    if text.rstrip(".") in MONTH_NUMBERS:
        return dict.fromkeys(_WAYS, Span(month=MONTH_NUMBERS[text.rstrip(".")]))
    if match := _ISO_WEEK.fullmatch(text):
        return dict.fromkeys(_WAYS, Span(int(match[1]), week=int(match[2])))
    for match in filter(None, (pattern.fullmatch(text) for pattern in _SURE_MONTHS)):
        if month := _month(match["month"]):
            return dict.fromkeys(_WAYS, Span(2000 + int(match["year"]) % 100, month))
    if (match := _MONTH_AND_NUMBER.fullmatch(text)) and (month := _month(match[1])):
        number = int(match[2])
    elif (match := _NUMBER_AND_MONTH.fullmatch(text)) and (month := _month(match[2])):
        number = int(match[1])
    else:
        return {}
    return dict.fromkeys(ORDERS, Span(0, month, number)) | {_MONTHS: Span(2000 + number, month)}


def _span(date: datetime) -> Span:
    return Span(date.year, date.month, date.day, date.time())


def _month(text: str) -> int:
    return MONTH_NUMBERS.get(text) or (int(text) if text.isdecimal() and int(text) <= 12 else 0)


def _spans_in_use(name: str) -> Mapping[str, Span]:
    """Add the readings that are too weak to define a period, but may refer to one."""
    if _DAY_NUMBER.fullmatch(name):
        return dict.fromkeys(_WAYS, _span(DAY_ZERO + timedelta(days=int(name))))
    if (match := _TWO_NUMBERS.fullmatch(name)) and all(numbers := [*map(int, match.groups())]):
        one, other = numbers
        days = {DAY_FIRST: Span(0, other, one), MONTH_FIRST: Span(0, one, other)}
        return days | {_MONTHS: Span(2000 + other, one)}
    return spans_of(name)


class Calendar:
    """Finds the periods that other spellings stand for. `stated` may hold an order of dates."""

    def __init__(self, names: Collection[str], stated: Collection[str]) -> None:
        self._ways = [*([order for order in ORDERS if order in stated] or ORDERS), _MONTHS]
        self._names = names
        spans = {name: found for name in names if (found := spans_of(name))}
        readings = [
            {n: each[way] for n, each in spans.items() if way in each} for way in self._ways
        ]
        most = max(map(len, readings))
        distinct = {tuple(each.items()) for each in readings if len(each) == most > 0}
        self._indices = [_Index(dict(each)) for each in distinct]

    def __bool__(self) -> bool:
        return bool(self._indices)

    def holds(self, name: str) -> bool:
        """Say whether some reading of `name` is a period, even one against the stated order."""
        spans = _spans_in_use(name).values()
        return any(index.find(span) for index in self._indices for span in spans)

    def resolve(self, names: Collection[str]) -> dict[str, list[str]]:
        """Return the periods that each name may be, when all are read in one way.

        The way that makes most of them periods counts. Where several do, each has its say.
        """
        spans = {name: _spans_in_use(name) for name in names}
        readings = [
            {name: index.find(each[way]) for name, each in spans.items() if way in each}
            for index, way in product(self._indices, self._ways)
        ]
        counts = [sum(self._is_settled(*pair) for pair in each.items()) for each in readings]
        best = [each for each, count in zip(readings, counts, strict=True) if count == max(counts)]
        return {n: sorted({p for each in best for p in each.get(n, ())}) for n in names}

    def _is_settled(self, name: str, found: list[str]) -> bool:
        """Say whether a reading gives one period, and leaves a period's own name as it is."""
        return found == [name] if name in self._names else len(found) == 1


class _Index:
    """The periods by what they are, under one way of reading their names."""

    def __init__(self, spans: Mapping[str, Span]) -> None:
        self._exact: dict[Span, list[str]] = defaultdict(list)
        self._within: dict[Span, list[str]] = defaultdict(list)
        for name, span in spans.items():
            self._exact[span].append(name)
            for wider in set(_wider(span)):
                self._within[wider].append(name)

    def find(self, span: Span) -> list[str]:
        found = self._exact.get(span) or self._within.get(span)
        if not found and span.year and span.day and _is_edge_of_month(span):
            found = self._exact.get(Span(span.year, span.month))
        if not found and span.year and span.day and _date(span).weekday() == 0:
            found = self._exact.get(_week(span))
        return found or []


def _wider(span: Span) -> Iterator[Span]:
    """Yield the ways of naming `span` with less detail."""
    if span.month:
        yield from (Span(span.year, span.month), Span(0, span.month))
    if span.day:
        yield from (Span(span.year, span.month, span.day), Span(0, span.month, span.day))
    if span.day and span.year:
        yield _week(span)


def _date(span: Span) -> datetime:
    return datetime(span.year, span.month, span.day)


def _week(span: Span) -> Span:
    year, week, _ = _date(span).isocalendar()
    return Span(year, week=week)


def _is_edge_of_month(span: Span) -> bool:
    return span.day == 1 or span[1:3] == (12, 31) or (_date(span) + timedelta(days=1)).day == 1


def first_out_of_order(names: Sequence[str]) -> int | None:
    """Return the index of the first period that its name puts before the one above it.

    The answer is None if some reading of the names runs forwards, or if none orders them at all.
    """
    faults = [_first_step_back(keys, cycle) for keys, cycle in _orderings(names)]
    return None if not faults or None in faults else max(filter(None, faults))


def _orderings(names: Sequence[str]) -> Iterator[tuple[list[tuple[Any, ...]], int]]:
    """Yield each name's place in time under a reading, and the length of its cycle, if any."""
    spans = [spans_of(name) for name in names]
    ways = [way for way in _WAYS if all(way in each for each in spans)]
    for way in ways:
        if all(each[way].year for each in spans):
            yield [each[way] for each in spans], 0
        else:
            yield [each[way][1:] for each in spans], 12
    if ways:
        return
    folded = [fold_item(name).rstrip(".") for name in names]
    days = [[n for n, day in enumerate(WEEKDAYS) if day.startswith(name)] for name in folded]
    if all(len(day) == 1 and len(name) > 1 for day, name in zip(days, folded, strict=True)):
        yield [tuple(day) for day in days], 7
    elif all(re.fullmatch(r"-?\d{1,9}\.\d+", name) for name in folded):
        yield [(float(name),) for name in folded], 0
        yield [tuple(map(int, name.split("."))) for name in folded], 0
    elif len({re.sub(r"\d+", "9", name) for name in folded}) == 1:
        numbers = [tuple(map(int, re.findall(r"(?:^-)?\d{1,18}", name))) for name in names]
        # In `Q4 2026` the last number counts for most, and in `Q4 26` it may.
        if not all(each and each[0] < 2000 <= each[-1] for each in numbers):
            yield [*numbers], 0
        if not all(each and each[-1] < 2000 <= each[0] for each in numbers):
            yield [each[::-1] for each in numbers], 0


def _first_step_back(keys: Sequence[tuple[Any, ...]], cycle: int) -> int | None:
    for index, (before, key) in enumerate(pairwise(keys), start=1):
        if key < before and not _starts_again(before, key, cycle, keys[-1] < keys[0]):
            return index
    return None


def _starts_again(
    before: tuple[Any, ...], key: tuple[Any, ...], cycle: int, ends_lower: bool
) -> bool:
    """Say whether a step back is that from December to January, or from week 52 to week 1."""
    last, first = before[0], key[0]
    if cycle:
        return bool(0 < (first - last) % cycle <= 3)
    return len(key) == 1 and first == 1 and last in _LAST_OF_A_CYCLE and ends_lower


@lru_cache(maxsize=1024)
def shape_of(name: str) -> str:
    """Return how a name is built, which is the same for `W1` and `W12`, or for `Jan` and `Feb`."""
    if spans_of(name) or any(day.startswith(name.casefold()) for day in WEEKDAYS if name[2:]):
        return "calendar"
    if not any(map(str.isdigit, name)):
        return "words" if " " in name else "word"
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", name))
