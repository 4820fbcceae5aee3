"""From fractional quantities to whole ones, by a short depth-first search."""

import math

import numpy as np

from lotwright.core import TOLERANCE
from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.model.simplex import Simplex

_TRIES_FOR_EACH_COLUMN = 3
_SPARE_TRIES = 100


def rounded(simplex: Simplex, columns: Integers, values: Floats, overrun: int) -> Floats | None:
    """The first solution found with `columns` whole and no more `overrun` than in `values`.

    Fractions are fixed in the order of `columns`, the nearer way first. Bounds stay changed.
    """
    allowed = values[overrun] + TOLERANCE
    waiting = [(simplex.lower[columns], simplex.upper[columns])]
    for _ in range(_SPARE_TRIES + _TRIES_FOR_EACH_COLUMN * len(columns)):
        if not waiting:
            break
        lower, upper = waiting.pop()
        simplex.set_bounds(columns, lower, upper)
        trial = simplex.solve()
        if trial is None or trial[overrun] > allowed:
            continue
        quantities = trial[columns]
        fractional = np.flatnonzero(np.abs(quantities - quantities.round()) > TOLERANCE / 10)
        if not fractional.size:
            return trial
        at = fractional[0]
        ways = math.floor(quantities[at]), math.ceil(quantities[at])
        for whole in ways if quantities[at] % 1 > 0.5 else reversed(ways):
            waiting.append((lower.copy(), upper.copy()))
            waiting[-1][0][at] = waiting[-1][1][at] = whole
    return None
