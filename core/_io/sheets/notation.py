"""How one file writes its numbers and dates, as far as its own values settle it."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import filterfalse, islice
from typing import TypeVar

from attrs import Factory, define, field

from lotwright.core._io.sheets.dates import (
    DAY_FIRST,
    MAY_SHOW_ORDER,
    MONTH_FIRST,
    ORDERS,
    YEAR_FIRST,
    date_readings,
    is_dotted,
    is_short,
)
from lotwright.core._io.sheets.numbers import COMMA, DOUBTFUL, POINT, SURE, WHOLE, number_readings
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._tables.cells import CellError, quote

ValueT = TypeVar("ValueT", float, datetime)

_USUAL_YEARS = range(2020, 2050)


@define
class Notation:
    """Reads the numbers and dates of one file. What the settings state is never overruled."""

    separator: str = ""
    """Of the CSV file; empty in a workbook."""
    stated: frozenset[str] = frozenset()
    """The decimal mark and the order of dates, where the settings give them."""
    shown: set[str] = Factory(set)
    """The marks and orders that this file's values leave no doubt of."""
    shown_nearby: set[str] = Factory(set)
    """Those of the whole folder."""
    year: int | None = None
    """The year in which the plan starts, if the settings give it."""
    _short: list[Mapping[str, datetime]] = field(factory=list, init=False)
    """The readings of the dates whose year has two digits."""
    _year_may_be_first: bool = field(default=False, init=False)

    def learn_numbers(self, texts: Collection[str]) -> None:
        """Note which decimal marks the texts leave no doubt of."""
        rest = list(filterfalse(WHOLE.fullmatch, texts))
        for mark, pattern in SURE.items():
            count, rest = len(rest), list(filterfalse(pattern.fullmatch, rest))
            if len(rest) < count:
                self.shown.add(mark)
        for pattern in DOUBTFUL:
            rest = list(filterfalse(pattern.fullmatch, rest))
        self._learn(map(number_readings, rest))

    def learn_dates(self, texts: Iterable[str]) -> None:
        """Note which orders of day, month and year the texts leave no doubt of."""
        for text in filter(MAY_SHOW_ORDER.match, texts):
            readings = date_readings(text)
            usual = {way: date for way, date in readings.items() if way != YEAR_FIRST}
            self._learn([usual])
            if usual and is_short(text):
                self._short.append(readings)
        self._year_may_be_first = self._may_begin_with_the_year()

    def _learn(self, values: Iterable[Mapping[str, object]]) -> None:
        self.shown.update(*(readings for readings in values if len(readings) == 1))

    def _is_likely(self, date: datetime | None) -> bool:
        years = _USUAL_YEARS if self.year is None else range(self.year - 1, self.year + 5)
        return date is not None and date.year in years

    def _may_begin_with_the_year(self) -> bool:
        """Say whether the dates such as 27/03/02 are all as likely with the year first as last."""
        first = [readings.get(YEAR_FIRST) for readings in self._short]
        last = [each.get(DAY_FIRST) or each[MONTH_FIRST] for each in self._short]
        if not first or not all(map(self._is_likely, first)):
            return False
        is_closer = len({date.year for date in last}) < len({date.year for date in first if date})
        return not (is_closer and all(map(self._is_likely, last)))

    def usual_numbers(self, texts: Collection[str]) -> dict[object, object]:
        """Return what `number` gives for those of the usual shapes, at a fraction of its cost."""
        numbers: dict[object, object] = {t: int(t) for t in filter(WHOLE.fullmatch, texts)}
        rest = [text for text in texts if text not in numbers]
        for pattern in (*SURE.values(), *DOUBTFUL):
            alike = {t: float(t.replace(",", ".")) for t in filter(pattern.fullmatch, rest)}
            with suppress(CellError):
                if all(self.number(text) == alike[text] for text in islice(alike, 1)):
                    numbers.update(alike.items())
            rest = [text for text in rest if text not in alike]
        return numbers

    def number(self, text: str) -> float | None:
        """Return None for what is no number. Raises `CellError` for what could be two."""
        readings = number_readings(text)
        if not readings:
            return None
        if mark := next((each for each in (POINT, COMMA) if each in self.stated), None):
            return self._as_stated(text, readings, mark, "decimal_mark", "number")
        number = self._settled(readings)
        if number is not None:
            return number
        if "." in text and self._points_are_decimal():
            return readings[POINT]
        small, large = map(cell_text, sorted(readings.values(), key=abs))
        raise CellError(
            f"{quote(text)} is ambiguous: it could be {large} or {small}, and nothing in the file "
            "settles whether the mark is for thousands or decimals. Write it without a thousands "
            "mark or with a fourth decimal, or add the setting decimal_mark (point or comma)."
        )

    def date(self, text: str) -> datetime | None:
        """Return None for what is no date. Raises `CellError` for what could be two."""
        readings = date_readings(text)
        if not readings:
            return None
        if order := next((each for each in ORDERS if each in self.stated), None):
            return self._as_stated(text, readings, order, "date_order", "date")
        usual = {way: date for way, date in readings.items() if way != YEAR_FIRST}
        early = readings.get(YEAR_FIRST)
        if (
            early
            and len(set(readings.values())) > bool(usual)
            and self._doubts_the_year(text, usual)
        ):
            other = "".join(f" or {d.day} {d:%B %Y}" for d in list(usual.values())[:1])
            raise CellError(
                f"{quote(text)} is ambiguous: it could be {early.day} {early:%B %Y}{other}. Write "
                "the year in full, or add the setting date_order (day, month or year first)."
            )
        date = self._settled(usual)
        if date is not None and self._may_be_turned(text, date):
            raise CellError(
                f"{quote(text)} is ambiguous: it could be in {date.year} or in "
                f"20{text[:2]}. Write the year in full."
            )
        if date is not None:
            return date
        if is_dotted(text) and MONTH_FIRST not in self.shown:
            return usual[DAY_FIRST]
        one, other = (f"{each.day} {each:%B}" for each in usual.values())
        raise CellError(
            f"{quote(text)} is ambiguous: it could be {one} or {other}, and nothing in the file "
            f"settles whether the day or the month is first. Write {usual[DAY_FIRST]:%Y-%m-%d} "
            "(year-month-day), or add the setting date_order (day first or month first)."
        )

    def _may_be_turned(self, text: str, date: datetime) -> bool:
        """Say whether a date such as 27-Mar-02 is far from the start, unless its year is first."""
        if (
            self.year is None
            or self._is_likely(date)
            or not (text[:2].isdecimal() and is_short(text))
        ):
            return False
        return self._is_likely(datetime(2000 + int(text[:2]), 1, 1))

    def _doubts_the_year(self, text: str, usual: Mapping[str, datetime]) -> bool:
        if not usual or "-" in text[:3]:
            return True
        is_customary = is_dotted(text) and self._is_likely(usual.get(DAY_FIRST))
        return self._year_may_be_first and not is_customary

    @staticmethod
    def _as_stated(
        text: str, readings: Mapping[str, ValueT], way: str, setting: str, noun: str
    ) -> ValueT:
        if way not in readings:
            raise CellError(
                f"{quote(text)} is no {noun} under the setting {setting}, which says {way}. "
                "Write it that way, or change the setting."
            )
        return readings[way]

    def _points_are_decimal(self) -> bool:
        """Say whether 1.234 has a decimal point. Where files have semicolons, it mostly has not."""
        if COMMA in self.shown_nearby or self.separator == ";":
            return False
        return self.separator == "," or POINT in self.shown_nearby

    def _settled(self, readings: Mapping[str, ValueT]) -> ValueT | None:
        first, *others = readings.values()
        if not others or others[0] == first:
            return first
        agreed = [value for way, value in readings.items() if way in self.shown]
        return agreed[0] if len(agreed) == 1 else None
