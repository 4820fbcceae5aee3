"""Kernels that keep count of the plant's own requirements as the loading changes."""

import math

from lotwright.core import kernel
from lotwright.plugins.order_loading.search.records import (
    JUST_MEET_LIMITS,
    LimitState,
    Tally,
    Term,
    WayState,
)

_WEIGHT_STEP = 1.02
_WEIGHT_RANGE = 1e4


@kernel
def breach_at(limit: LimitState, level: float) -> float:
    """Return by how much a level breaks a requirement."""
    breach = max(level - limit.at_most, limit.at_least - level)
    return breach if breach > limit.tolerance else 0.0


@kernel
def count(
    tally: Tally, limits: list[LimitState], terms: list[Term], first: int, end: int, amount: float
) -> None:
    """Add `amount` times a stretch of terms to their requirements, and charge the profit."""
    for index in range(first, end):
        limit = limits[terms[index].limit]
        limit.level += amount * terms[index].coefficient
        breach = breach_at(limit, limit.level)
        tally.profit -= limit.weight * (breach - limit.breach)
        if limit.must_hold:
            tally.broken += int(breach > 0) - int(limit.breach > 0)
        limit.breach = breach


@kernel
def charge_for(limits: list[LimitState], terms: list[Term], way: WayState, units: float) -> float:
    """Return what the requirements would charge for more units of a way."""
    charge = 0.0
    for index in range(way.first_term, way.end_term):
        limit = limits[terms[index].limit]
        level = limit.level + units * terms[index].coefficient
        charge += limit.weight * (breach_at(limit, level) - limit.breach)
    return charge


@kernel
def allowance(limits: list[LimitState], terms: list[Term], way: WayState, heed: int) -> float:
    """Return how many more units of a way pass no limit, or are just enough to meet one."""
    units = math.inf
    for index in range(way.first_term, way.end_term):
        limit, coefficient = limits[terms[index].limit], terms[index].coefficient
        near = (limit.at_least - limit.level) / coefficient
        far = (limit.at_most - limit.level) / coefficient
        is_short = heed == JUST_MEET_LIMITS and limit.breach > 0 and min(near, far) > 0
        room = min(near, far) if is_short else max(near, far)
        units = min(units, room + 0.01 * limit.tolerance / abs(coefficient))
    return units


@kernel
def adjust_weights(tally: Tally, limits: list[LimitState]) -> None:
    """Raise the weight of each broken requirement, or if none is broken, lower them all.

    The search then breaks some about half of the time, which lets it swap distant orders.
    """
    for limit in limits:
        if limit.must_hold and limit.breach > 0:
            weight = min(limit.weight * _WEIGHT_STEP, limit.usual_weight * _WEIGHT_RANGE)
            tally.profit -= (weight - limit.weight) * limit.breach
            limit.weight = weight
        elif limit.must_hold and tally.broken == 0:
            limit.weight = max(limit.weight / _WEIGHT_STEP, limit.usual_weight / _WEIGHT_RANGE)
