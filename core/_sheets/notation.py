"""How one file writes its numbers and dates, as far as its own values settle it."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TypeVar

from attrs import Factory, define

from lotwright.core._sheets.dates import DAY_FIRST, MONTH_FIRST, date_readings, is_dotted
from lotwright.core._sheets.numbers import COMMA, POINT, number_readings
from lotwright.core._sheets.page import cell_text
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
    assumed: str | None = None
    """A value such as 1.234 that was read with a decimal point, though nothing confirmed it."""
    _numbers: dict[str, Mapping[str, float]] = Factory(dict)

    def learn_numbers(self, texts: Iterable[str]) -> None:
        for text in texts:
            readings = self._numbers[text] = number_readings(text)
            if len(readings) == 1:
                self.shown.update(readings)

    def learn_dates(self, texts: Iterable[str]) -> None:
        for readings in map(date_readings, texts):
            if len(readings) == 1:
                self.shown.update(readings)

    def number(self, text: str) -> float | None:
        """None for what is no number. Raises `CellError` for what could be two."""
        readings = self._numbers.get(text) or number_readings(text)
        if not readings:
            return None
        number = self._settled(readings)
        if number is not None:
            return number
        if "." in text and COMMA not in self.shown_nearby:
            confirmed = self.separator == "," or POINT in self.shown_nearby
            if confirmed or self.separator != ";":
                self.assumed = self.assumed or (None if confirmed else text)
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
