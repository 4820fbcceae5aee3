"""The values of NumPy, pandas and the standard library as the plain values of a cell."""

from datetime import datetime
from decimal import Decimal
from types import NoneType
from typing import Any

PLAIN_TYPES = frozenset({str, int, bool, datetime, NoneType})
"""The types whose values stay as they are. A float may be NaN, which is a blank."""


class WrittenNaN(float):
    """The word NaN in a JSON file, where it is a mistake rather than a blank."""


def plain_value(value: Any) -> object:
    """Return None for NaN, NA and NaT, and Python's own value for a scalar of another library."""
    kind = type(value)
    if kind is float:
        return value if value == value else None
    if kind in PLAIN_TYPES:
        return value
    if isinstance(value, Decimal):
        if value.is_nan():
            return None
        return int(value) if value.adjusted() < 20 and _is_whole(value) else float(value)
    library = kind.__module__.partition(".")[0]
    if library == "pandas":
        return _from_pandas(value)
    return _from_numpy(value) if library == "numpy" else value


def _is_whole(number: Decimal) -> bool:
    return number.is_finite() and number == number.to_integral_value()


def _from_pandas(value: Any) -> object:
    match type(value).__name__:
        case "NAType" | "NaTType":
            return None
        case "Timestamp":
            return value.to_pydatetime(warn=False)
        case "Timedelta":
            return value.to_pytimedelta()
        case "Period":
            return str(value)
    return value


def _from_numpy(value: Any) -> object:
    if getattr(value, "ndim", None) != 0:
        return value
    if value.dtype.kind in "Mm":
        return value.astype(f"{value.dtype.kind}8[us]").item()
    if value.dtype.kind == "f":
        # Through its text, so that a 32-bit 0.1 does not become 0.10000000149.
        return plain_value(float(str(value)))
    return value.item()
