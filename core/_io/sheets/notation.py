"""How one file writes its numbers and dates, as far as its own values settle it."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import filterfalse, islice
from typing import TypeVar

from attrs import Factory, define

from lotwright.core._io.sheets.dates import (
    DAY_FIRST,
    MAY_SHOW_ORDER,
    MONTH_FIRST,
    date_readings,
    is_dotted,
)
from lotwright.core._io.sheets.numbers import COMMA, DOUBTFUL, POINT, SURE, WHOLE, number_readings
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._tables.cells import CellError, quote

ValueT = TypeVar("ValueT", float, datetime)


@define
class Notation:
    separator: str = ""
    """Of the CSV file; empty in a workbook."""
    stated: frozenset[str] = frozenset()
    """The decimal mark and the order of dates, where the settings give them."""
    shown: set[str] = Factory(set)
    """The marks and orders that this file's values leave no doubt of."""
    shown_nearby: set[str] = Factory(set)
    """Those of the whole folder."""

    def learn_numbers(self, texts: Collection[str]) -> None:
        rest = list(filterfalse(WHOLE.fullmatch, texts))
        for mark, pattern in SURE.items():
            count, rest = len(rest), list(filterfalse(pattern.fullmatch, rest))
            if len(rest) < count:
                self.shown.add(mark)
        for pattern in DOUBTFUL:
            rest = list(filterfalse(pattern.fullmatch, rest))
        self._learn(map(number_readings, rest))

    def learn_dates(self, texts: Iterable[str]) -> None:
        self._learn(map(date_readings, filter(MAY_SHOW_ORDER.match, texts)))

    def _learn(self, values: Iterable[Mapping[str, object]]) -> None:
        self.shown.update(*(readings for readings in values if len(readings) == 1))

    def usual_numbers(self, texts: Collection[str]) -> dict[object, object]:
        """What `number` gives for those of the usual shapes, at a fraction of its cost."""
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
        """None for what is no number. Raises `CellError` for what could be two."""
        readings = number_readings(text)
        if not readings:
            return None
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
        """None for what is no date. Raises `CellError` for what could be two."""
        readings = date_readings(text)
        if not readings:
            return None
        date = self._settled(readings)
        if date is not None:
            return date
        if is_dotted(text) and MONTH_FIRST not in self.shown:
            return readings[DAY_FIRST]
        one, other = (f"{each.day} {each:%B}" for each in readings.values())
        raise CellError(
            f"{quote(text)} is ambiguous: it could be {one} or {other}, and nothing in the file "
            f"settles whether the day or the month is first. Write {readings[DAY_FIRST]:%Y-%m-%d} "
            "(year-month-day), or add the setting date_order (day first or month first)."
        )

    def _points_are_decimal(self) -> bool:
        """Files with semicolons mostly come from where a point marks thousands."""
        if COMMA in self.shown_nearby or self.separator == ";":
            return False
        return self.separator == "," or POINT in self.shown_nearby

    def _settled(self, readings: Mapping[str, ValueT]) -> ValueT | None:
        first, *others = readings.values()
        if not others or others[0] == first:
            return first
        # A file's own values count for more than a setting made for the whole folder.
        for known in (self.shown, self.stated):
            agreed = [value for way, value in readings.items() if way in known]
            if len(agreed) == 1:
                return agreed[0]
        return None
