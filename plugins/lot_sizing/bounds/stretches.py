"""A bound above the relaxation's: each stretch of periods is solved with whole set-ups.

Every row belongs to one stretch. A column that several stretches use is copied into each, and its
cost is divided among the copies as the relaxation's duals say (Lagrangian decomposition; Guignard
and Kim 1987). The stretches' optima then add up to at least the relaxation's value, and joining
two stretches can only raise the sum.
"""

from math import inf

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.core.scip import ScipModel, new_model, optimise
from lotwright.plugins.lot_sizing.bounds.relaxation import Relaxed
from lotwright.plugins.lot_sizing.instance import Floats, Instance
from lotwright.plugins.lot_sizing.model.programme import Matrix, add_matrix
from lotwright.plugins.lot_sizing.model.whole import lighten
from lotwright.plugins.lot_sizing.problem import Plan

_MOST_COLUMNS = 5000
"""SCIP gets no further than the relaxation in a larger stretch."""
_GROWTH = 1.5
_ROUNDING = 1e-7


def bound_by_stretches(instance: Instance, relaxed: Relaxed, context: Context[Plan]) -> None:
    """Announce bounds from stretches of 2 periods, then of 4, and so on while time is enough."""
    parts, horizon = _Parts(relaxed), instance.horizon
    length, bounds = 2, parts.relaxed_bounds(horizon)
    while not context.stopped and len(relaxed.matrix.cost) * length <= _MOST_COLUMNS * horizon:
        began_with, firsts = context.seconds_left, range(0, horizon, length)
        for number, first in enumerate(firsts):
            periods = slice(first, first + length)
            with context.within(context.seconds_left / (len(firsts) - number)) as stage:
                known = bounds[periods].sum()
                bounds[first] += max(0.0, _solve(instance, parts.matrix(periods), stage) - known)
            total = relaxed.matrix.offset + bounds.sum()
            context.announce(bound=float(total - _ROUNDING * np.abs(bounds).sum()))
        # Longer stretches take far longer, and those that SCIP cannot finish add little.
        if length >= horizon or context.seconds_left < _GROWTH * (
            began_with - context.seconds_left
        ):
            return
        length *= 2


class _Parts:
    """Divides the relaxation's rows, and its cost, by period."""

    def __init__(self, relaxed: Relaxed) -> None:
        self._whole = whole = relaxed.matrix
        self._duals, self._lengths = relaxed.duals, np.diff(whole.starts)
        row = np.repeat(np.arange(len(self._lengths)), self._lengths)
        sums = np.bincount(row, whole.period[whole.indices], len(self._lengths))
        self._row_period = (sums / np.maximum(1, self._lengths) + 0.5).astype(np.int64)
        self._worth = whole.values * relaxed.duals[row]
        self._reduced = whole.cost - np.bincount(whole.indices, self._worth, len(whole.cost))

    def relaxed_bounds(self, horizon: int) -> Floats:
        """Return what each period adds to the relaxation's bound."""
        whole, duals, reduced = self._whole, self._duals, self._reduced
        sides = np.where(duals > 0, whole.least, np.where(duals < 0, whole.most, 0.0))
        limits = np.where(reduced < 0, whole.upper, whole.lower)
        bounds = np.zeros(horizon)
        np.add.at(bounds, self._row_period, duals * sides)
        np.add.at(bounds, whole.period, reduced * limits)
        return bounds

    def matrix(self, periods: slice) -> Matrix:
        """Return the rows of `periods` and the columns that they use, at their part of the cost."""
        whole = self._whole
        rows = (periods.start <= self._row_period) & (self._row_period < periods.stop)
        own = (periods.start <= whole.period) & (whole.period < periods.stop)
        entries = np.repeat(rows, self._lengths)
        cost = np.bincount(whole.indices[entries], self._worth[entries], len(own))
        used = own.copy()
        used[whole.indices[entries]] = True
        by_column = ("columns", "lower", "upper", "integer", "period")
        return evolve(
            whole,
            **{name: getattr(whole, name)[used] for name in by_column},
            **{name: getattr(whole, name)[rows] for name in ("rows", "row_unit", "least", "most")},
            cost=(cost + self._reduced * own)[used],
            offset=0.0,
            starts=np.concatenate([[0], np.cumsum(self._lengths[rows])]),
            indices=(np.cumsum(used) - 1)[whole.indices[entries]],
            values=whole.values[entries],
        )


def _solve(instance: Instance, matrix: Matrix, context: Context[Plan]) -> float:
    """Return SCIP's bound on one stretch, or minus infinity if it has none."""
    model = new_model()
    add_matrix(model, matrix, context.checkpoint)
    lighten(model, heuristics=False)
    built: ScipModel[Plan] = ScipModel(model, lambda _: None, name="stretch")
    bound = optimise(built, context.apart(instance.plant), proves=False).bound
    model.free()
    return -inf if bound is None else bound
