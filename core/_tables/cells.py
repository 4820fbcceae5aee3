"""One cell's value, parsed as its column declares."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from numbers import Real
from unicodedata import normalize

from lotwright.core._contract.errors import closest
from lotwright.core._contract.names import fold
from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.sections import Cell
from lotwright.core._tables.schema import ColumnSchema

LARGEST_NUMBER = 1e15
"""Beyond this a float cannot hold whole units, and SCIP comes near its infinity."""
_LARGEST_CODE = 1e20
_NOISE = 1e-8
"""How far the arithmetic of formulas may leave a number from its limit, or from a whole one."""
LONGEST_NAME = 1000

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
FLAGS = {"yes": True, "y": True, "true": True, "1": True}
FLAGS |= {"no": False, "n": False, "false": False, "0": False}
_LONGEST_QUOTE = 60


class CellError(Exception):
    """Its message says what is wrong with a cell's value, and the cure."""


def quote(value: object) -> str:
    """Return a value as a message shows it."""
    if isinstance(value, int) and abs(value) > 10**_LONGEST_QUOTE:
        return "a number of very many digits"
    text = value if isinstance(value, str) else str(value)
    text = _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text[: _LONGEST_QUOTE + 1])
    text = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
    return f"'{text}'" if isinstance(value, str) else text


def parser(column: ColumnSchema, *, rounding: float = 0.0) -> Callable[[object], Cell]:
    """Return the function from a cell that is not blank to its value. It raises `CellError`.

    A number up to `rounding` outside its range, or off a whole number, is moved onto it.
    """
    parsers: dict[str, Callable[[object], Cell]] = {
        "text": parse_text,
        "flag": _parse_flag,
        "date": _parse_date,
        "choice": lambda value: _parse_choice(value, column.choices),
    }
    if column.kind in parsers:
        return parsers[column.kind]
    number = _number_parser(column, rounding)
    if column.kind != "number or date":
        return number

    def number_or_date(value: object) -> Cell:
        if isinstance(value, date) or (isinstance(value, str) and not _NUMBER.fullmatch(value)):
            return _parse_date(value, wanted="a number or a date")
        return number(value)

    return number_or_date


def clock_text(seconds: float) -> str:
    """Return a time of day or a duration as `06:30`, with its seconds if it has any."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def parse_text(value: object) -> str:
    """Return the name that a text, a number, a date or a time stands for."""
    if isinstance(value, str):
        if _UNPRINTABLE.search(value):
            raise CellError(f"{quote(value)} holds a control character. Type it again.")
        if len(value) > LONGEST_NAME:
            raise CellError(f"{quote(value)} is over {LONGEST_NAME:,} characters. Shorten it.")
        return normalize("NFC", value)
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(sep=" ")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time):
        value = datetime.combine(date.min, value, None) - datetime.min
    if isinstance(value, timedelta) and value >= timedelta():
        return clock_text(value.total_seconds())
    if type(value) is int and abs(value) < _LARGEST_CODE:
        return str(value)
    if isinstance(value, Real) and not isinstance(value, bool):
        number = _parse_float(value)
        return str(int(number)) if number.is_integer() else repr(number)
    raise CellError(f"{quote(value)} is not a name. Write it as text, in quotes.")


def parse_extra(value: object) -> Cell:
    """Return the value of a cell in a user's own column, which keeps its type."""
    if isinstance(value, bool | datetime):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, int | float):
        if value != value:
            return None
        return value if abs(value) <= LARGEST_NUMBER else quote(value)
    text = value if isinstance(value, str) else quote(value)
    return _UNPRINTABLE.sub("\ufffd", text)


def _parse_float(value: object) -> float:
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        number = float(value)
    elif isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
    else:
        raise CellError(f"{quote(value)} is not a number. Write it in digits, such as 12 or 0.5.")
    if not math.isfinite(number):
        raise CellError(
            f"{quote(value)} is not a finite number. Give one, or leave it blank for no limit."
        )
    if abs(number) > LARGEST_NUMBER:
        raise CellError(
            f"{quote(value)} is too large. Use a larger unit, or leave it blank for no limit."
        )
    return number


def _number_parser(column: ColumnSchema, rounding: float) -> Callable[[object], Cell]:
    declared, whole, rounding = column.declared, column.kind == "integer", max(rounding, _NOISE)
    least = -LARGEST_NUMBER if declared.minimum is None else max(declared.minimum, -LARGEST_NUMBER)
    most = LARGEST_NUMBER if declared.maximum is None else min(declared.maximum, LARGEST_NUMBER)

    def parse(value: object) -> Cell:
        if (type(value) is float or type(value) is int) and least < value <= most and value:
            number = float(value)
        else:
            number = _parse_float(value)
            if declared.positive and number <= 0:
                raise CellError(f"{quote(value)} is not positive. Give a number above 0.")
            if number < least - rounding:
                fault = "negative" if least == 0 else "too small"
                raise CellError(f"{quote(value)} is {fault}. Give {format_number(least)} or more.")
            if number > most + rounding:
                fault = f"{quote(value)} is too large. Give {format_number(most)} or less"
                as_share = (
                    f": {number:g}% is {number / 100:g}" if most == 1 and number <= 100 else ""
                )
                raise CellError(f"{fault}{as_share}.")
            number = float(min(max(number, least), most))
        if not whole:
            return number
        if abs(number - round(number)) > rounding:
            raise CellError(f"{quote(value)} is not a whole number. Round it.")
        return round(number)

    return parse


def _parse_flag(value: object) -> bool:
    if isinstance(value, int | float) and value in (0, 1):
        return bool(value)
    if isinstance(value, str) and value.casefold() in FLAGS:
        return FLAGS[value.casefold()]
    raise CellError(f"{quote(value)} is neither yes nor no. Write one of the two.")


def _parse_choice(value: object, choices: tuple[str, ...]) -> str:
    text = parse_text(value)
    for choice in choices:
        if fold(choice) == fold(text):
            return choice
    fix = f"Did you mean '{near}'?" if (near := closest(text, choices)) else "Write one of these."
    raise CellError(f"{quote(value)} is not one of {', '.join(choices)}. {fix}")


def _parse_date(value: object, wanted: str = "a date") -> datetime:
    # A week without a day would pass for its Monday.
    if isinstance(value, str) and not re.match(r"\d{4}-?W\d\d(?!-?\d(?!\d))", value):
        with suppress(ValueError):
            value = datetime.fromisoformat(value)
    if isinstance(value, datetime):
        if value.tzinfo is not None:
            raise CellError(f"'{value}' has a time zone. Give all times on one clock, without it.")
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    raise CellError(f"{quote(value)} is not {wanted}. Write dates as 2027-01-18 06:00.")
