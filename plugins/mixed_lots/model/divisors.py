"""The largest step that divides a set of numbers."""

import math
from collections.abc import Iterable
from fractions import Fraction

FINEST = 10**9
# (most steps, relative error): first forgive a rounded third, such as 0.3333333; then be exact.
_ATTEMPTS = ((2_000, 4e-7), (10**6, 1e-13))


def steps_in_one(ratios: Iterable[float]) -> int:
    """Give the least number of equal steps in 1 that makes every ratio whole, or else `FINEST`."""
    distinct = {float(ratio) for ratio in ratios if ratio > 0}
    for most, error in _ATTEMPTS:
        steps = 1
        for ratio in distinct:
            fraction = Fraction(ratio).limit_denominator(most)
            steps = math.lcm(steps, fraction.denominator)
            if steps > most or abs(fraction - ratio) > error * ratio:
                break
        else:
            return steps
    return FINEST
