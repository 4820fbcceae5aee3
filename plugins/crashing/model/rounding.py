"""From fractional quantities to whole ones, by a short depth-first search."""

import math

import numpy as np

from lotwright.core import TOLERANCE, Context
from lotwright.core.scip import LinearProgramme
from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.problem import Plan

_TRIES_FOR_EACH_COLUMN = 3
_SPARE_TRIES = 100


def rounded(
    lp: LinearProgramme, columns: Integers, bounds: Floats, overrun: int, context: Context[Plan]
) -> Floats | None:
    """Give the first solution found with `columns` whole and no more `overrun` than the last had.

    `bounds` has a row of lower and a row of upper bounds for all columns. Fractions are fixed in
    the order of `columns`, the nearer way first, and the programme's bounds stay changed.
    """
    allowed = lp.values[overrun] + TOLERANCE
    current = bounds[:, columns]
    waiting = [current]
    for _ in range(_SPARE_TRIES + _TRIES_FOR_EACH_COLUMN * len(columns)):
        if not waiting:
            break
        wanted = waiting.pop()
        changed, current = (wanted != current).any(axis=0), wanted
        lp.set_bounds(columns[changed], *wanted[:, changed])
        if lp.solve(context) != "solved" or (trial := lp.values)[overrun] > allowed:
            continue
        quantities = trial[columns]
        fractional = np.flatnonzero(np.abs(quantities - quantities.round()) > TOLERANCE / 10)
        if not fractional.size:
            return trial
        at = fractional[0]
        ways = math.floor(quantities[at]), math.ceil(quantities[at])
        for whole in ways if quantities[at] % 1 > 0.5 else reversed(ways):
            waiting.append(wanted.copy())
            waiting[-1][:, at] = whole
    return None
