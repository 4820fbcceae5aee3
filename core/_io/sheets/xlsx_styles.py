"""What a cell's format makes of its number: a date, a time, or a name with leading zeros."""

import re
from datetime import datetime, timedelta
from typing import Literal

from attrs import frozen

from lotwright.core._io.sheets.sheet import Padded

_SECONDS_IN_A_DAY = 86_400
_LAST_DAY = 2_900_000


@frozen
class Style:
    """What a cell's format says about its value."""

    shows: Literal["number", "date", "time", "marked text"] = "number"
    digits: int = 0
    """The width to which a whole number is padded with zeros."""


def style_of(code: str, quoted: bool) -> Style:
    from openpyxl.styles.numbers import is_date_format

    if code == "@" and quoted:
        return Style("marked text")
    if re.fullmatch("00+", code):
        return Style(digits=len(code))
    if not is_date_format(re.sub(r"[\\_*].", "", code)):
        return Style()
    bare = re.sub(r'"[^"]*"|\[[^]]{3,}]|\\.', "", code).lower()
    return Style("time" if re.search("[hs]", bare) and not re.search("[dy]", bare) else "date")


def as_shown(number: float, style: Style, epoch: datetime) -> object:
    if style.shows == "time" and 0 <= number < _LAST_DAY:
        minutes, seconds = divmod(round(number * _SECONDS_IN_A_DAY), 60)
        clock = f"{minutes // 60:02}:{minutes % 60:02}"
        return f"{clock}:{seconds:02}" if seconds else clock
    if style.shows == "date" and 0 <= number < _LAST_DAY:
        # Excel counts a 29 February 1900 that never was.
        days = number + (epoch.year == 1899 and number < 60)
        return epoch + timedelta(seconds=round(days * _SECONDS_IN_A_DAY))
    if not number.is_integer():
        return number
    return Padded(int(number), f"{int(number):0{style.digits}}") if style.digits else int(number)
