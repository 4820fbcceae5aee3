"""Families' shares of their type (equation 16)."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from lotwright.core import TOLERANCE
from lotwright.plugins.family_setups.problem import Family

ROUNDING = 1e-12
"""How far from one a sum of shares may be, and still count as one."""


@lru_cache(maxsize=4096)
def meant(share: float) -> float:
    """Give the simple fraction that a share equals within the tolerance: a third for 0.3333333."""
    simple = float(Fraction(share).limit_denominator(100))
    return simple if abs(simple - share) <= 0.9 * TOLERANCE * share else share


def cheapest_split(rows: Sequence[Family], running: Sequence[bool]) -> list[float] | None:
    """Give each family's share of the cheapest unit, or None if those running cannot make it."""
    if any(row.min_share > 0 and not runs for row, runs in zip(rows, running, strict=True)):
        return None
    shares = [row.min_share for row in rows]
    for index in sorted(range(len(rows)), key=lambda index: rows[index].unit_cost):
        if running[index] and (left := 1 - sum(shares)) > ROUNDING:
            shares[index] = min(shares[index] + left, rows[index].max_share)
    return shares if sum(shares) >= 1 - ROUNDING else None
