"""What a cell's format makes of its number: a date, a time, or a name with leading zeros."""

import re
from datetime import datetime, timedelta
from typing import Literal

from attrs import frozen

from lotwright.core._io.sheets.sheet import Padded
from lotwright.core._tables.cells import clock_text

_SECONDS_IN_A_DAY = 86_400
_LAST_DAY = 2_900_000
_NO_PLACEHOLDER = re.compile(r'"[^"]*"|[\\_*].|\[(?!(?:hh?|mm?|ss?)])[^]]*]|general|standard')
"""Quoted and escaped text, padding, colours, conditions and currencies."""

BUILT_IN_FORMATS = {
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 46, 47), "hh:mm:ss"),
    49: "@",
}
"""The formats that a workbook need not spell out, as far as they change a value's meaning."""


@frozen
class Style:
    """What a cell's format says about its value."""

    shows: Literal["number", "date", "time", "marked text"] = "number"
    digits: int = 0
    """The width to which a whole number is padded with zeros."""


def style_of(code: str, quoted: bool) -> Style:
    """Return what the number format `code` says. `quoted` is true of text typed after a `'`."""
    if code == "@" and quoted:
        return Style("marked text")
    if re.fullmatch("00+", code):
        return Style(digits=len(code))
    letters = set(_NO_PLACEHOLDER.sub("", code.lower()).partition(";")[0])
    if letters.isdisjoint("dmyhs"):
        return Style()
    is_time = not letters.isdisjoint("hs") and letters.isdisjoint("dy")
    return Style("time" if is_time or re.search(r"\[mm?]", code) else "date")


def as_shown(number: float, style: Style, epoch: datetime) -> object:
    """Return the value that a cell shows, in a workbook that counts its days from `epoch`."""
    is_time = style.shows == "time" or (style.shows == "date" and number < 1)
    if is_time and 0 <= number < _LAST_DAY:
        return clock_text(number * _SECONDS_IN_A_DAY)
    if style.shows == "date" and 0 <= number < _LAST_DAY:
        # Excel counts a 29 February 1900 that never was.
        days = number + (epoch.year == 1899 and number < 60)
        return epoch + timedelta(seconds=round(days * _SECONDS_IN_A_DAY))
    if not number.is_integer():
        return number
    return Padded(int(number), f"{int(number):0{style.digits}}") if style.digits else int(number)
