"""A bound above the relaxation's: each stretch of periods is solved with whole set-ups.

Every row belongs to one stretch. A column that several stretches use is copied into each, and its
cost is divided among the copies as the relaxation's duals say (Lagrangian decomposition; Guignard
and Kim 1987). The stretches' optima then add up to at least the relaxation's value, and joining
two stretches can only raise the sum.
"""

from itertools import pairwise
from math import inf, sqrt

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
_MOST_GROWTH = 3.0
_LEAST_PACE = 0.5
"""The share of the gap that one length must close for its share of the time, or it is the last."""
_ROUNDING = 1e-7


def bound_by_stretches(instance: Instance, relaxed: Relaxed, context: Context[Plan]) -> None:
    """Announce bounds from stretches of 2 periods, and from longer ones while that pays."""
    parts, horizon, length = _Parts(relaxed), instance.horizon, 2
    bounds = parts.relaxed_bounds(horizon)
    floor = relaxed.matrix.offset + bounds.sum() - _ROUNDING * np.abs(bounds).sum()
    gains: dict[tuple[int, int], float] = {}
    while not context.stopped and len(relaxed.matrix.cost) * length <= _MOST_COLUMNS * horizon:
        began_with, before = context.seconds_left, _best_sum(gains, horizon)
        # Longer stretches are counted from the horizon's start, and then from its end.
        for shift in dict.fromkeys((0, -horizon % length) if gains else (0,)):
            cuts = [max(0, t) for t in range(-shift, horizon, length)]
            stretches = [each for each in pairwise([*cuts, horizon]) if each not in gains]
            for number, (first, end) in enumerate(stretches):
                gains[first, end] = -inf
                with context.within(_time_for(context, len(stretches) - number)) as stage:
                    found = _solve(instance, parts.matrix(slice(first, end)), length > 2, stage)
                    gains[first, end] = found - _ROUNDING * abs(found) - bounds[first:end].sum()
                context.announce(bound=float(floor + _best_sum(gains, horizon)))
                has_failed = stage.stopped and gains[first, end] < before * length / horizon
                if context.stopped or (length > 2 and has_failed):
                    return
        gap = (context.objective or floor) - floor - before
        spent = max(began_with - context.seconds_left, 1e-9)
        # Longer stretches take far longer, and those that SCIP cannot finish add little.
        growth = min(_MOST_GROWTH, sqrt(context.seconds_left / spent))
        has_paid = _best_sum(gains, horizon) - before >= _LEAST_PACE * gap * spent / began_with
        if length >= horizon or growth < 1 or not has_paid:
            return
        length = min(horizon, max(length + 1, round(length * growth)))


def _time_for(context: Context[Plan], stretches: int) -> float:
    """Give a stretch somewhat more than its even share of the time, as most end early."""
    return context.seconds_left * min(1.0, 1.5 / stretches)


def _best_sum(gains: dict[tuple[int, int], float], horizon: int) -> float:
    """Return the most that stretches which do not overlap add to the relaxation's bound."""
    best = np.zeros(horizon + 1)
    for (first, end), gain in sorted(gains.items()):
        best[end:] = np.maximum(best[end:], best[first] + gain)
    return float(best[horizon])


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


def _solve(instance: Instance, matrix: Matrix, is_long: bool, context: Context[Plan]) -> float:
    """Return SCIP's bound on one stretch, or minus infinity if it has none."""
    model = new_model()
    add_matrix(model, matrix, context.checkpoint)
    # Only a long search repays the time that it takes to find a solution to prune by.
    lighten(model, cuts=False, heuristics=is_long)
    built: ScipModel[Plan] = ScipModel(model, lambda _: None, name="stretch")
    bound = optimise(built, context.apart(instance.problem), proves=False).bound
    model.free()
    return -inf if bound is None else bound
