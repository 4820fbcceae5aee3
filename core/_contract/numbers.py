"""The tolerance that all rules share, and numbers as a planner reads them."""

import math

TOLERANCE = 1e-6
"""A rule holds if it is kept to TOLERANCE × max(1, |limit|). Smaller quantities are zero."""


def exceeds(value: float, limit: float) -> bool:
    """Say whether `value` is above `limit` by more than the tolerance."""
    return value > limit + TOLERANCE * max(1.0, abs(limit))


def relative_gap(objective: float, bound: float) -> float:
    """Give the distance from `objective` to `bound`, as a share of the objective or of 1."""
    return abs(objective - bound) / max(1.0, abs(objective))


def format_number(value: float) -> str:
    """Write a `value` for a reader, as `1,673.4`: with two decimals or four significant digits."""
    if not math.isfinite(value):
        return str(value)
    if abs(value) < 1e-9:
        return "0"
    decimals = max(2, 3 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
