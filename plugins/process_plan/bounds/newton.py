"""Newton's method on the softened dual, at one temperature."""

import numpy as np

from lotwright.core import Context
from lotwright.plugins.process_plan.bounds.smoothing import Curvature, SoftDual, Spread
from lotwright.plugins.process_plan.model.arrays import Flags, Floats
from lotwright.plugins.process_plan.problem import Plan

# These two are in temperatures.
_FIRST_REACH = 5.0
_SETTLED = 3e-4
_MOST_STEPS = 20
_MOST_HALVINGS = 8
_MOST_CONJUGATE_STEPS = 50
_RESIDUAL_LEFT = 1e-3


def climb(
    dual: SoftDual,
    prices: Floats,
    limit: float,
    context: Context[Plan],
    room: Floats | float = np.inf,
) -> tuple[Spread, bool]:
    """Take damped Newton steps that move no price further than `limit`, and say if they settled.

    They have settled when they gain little, and no row is passed by more than `room`.
    """
    floor = np.maximum(prices - limit, 0.0)
    ceiling = np.minimum(prices + limit, dual.instance.penalties)
    spread, little = dual.at(prices), _SETTLED * dual.temperature * dual.instance.demand.sum()
    reach = _FIRST_REACH * dual.temperature
    """How far a price may move where all is flat."""
    for _ in range(_MOST_STEPS):
        free = np.where(spread.overload > 0, spread.prices < ceiling, spread.prices > floor)
        slope = spread.overload * free
        if not slope.any() or context.seconds_left == 0:
            return spread, not slope.any()
        step = _newton_step(dual.curvature(spread), slope, free, np.abs(slope).max() / reach)
        better, length = _line_search(dual, spread, step, floor, ceiling)
        gain, spread = better.value - spread.value, better
        reach *= 3.0 if length == 1 else length
        fits = ((spread.overload <= room) | (spread.prices >= ceiling)).all()
        if (gain < little * length and fits) or not length:
            return spread, True
    return spread, False


def _line_search(
    dual: SoftDual, spread: Spread, step: Floats, floor: Floats, ceiling: Floats
) -> tuple[Spread, float]:
    for halvings in range(_MOST_HALVINGS):
        length = 0.5**halvings
        trial = dual.at(np.clip(spread.prices + length * step, floor, ceiling))
        promised = (spread.overload * (trial.prices - spread.prices)).sum()
        if trial.value - spread.value > max(0.1 * promised, 0.0):
            return trial, length
    return spread, 0.0


def _newton_step(curvature: Curvature, slope: Floats, free: Flags, damping: float) -> Floats:
    """Run conjugate gradients on the free prices, preconditioned by each period's own block."""
    blocks, diagonal = curvature.blocks()
    periods, resources = blocks.shape[:2]
    loads = periods * resources
    free_time = free[:loads].reshape(periods, resources)
    blocks *= free_time[:, :, None] & free_time[:, None, :]
    damping = max(damping, 1e-6 * float(blocks.max()))
    inverses = np.linalg.inv(blocks + damping * np.eye(resources))
    step, direction, residual = np.zeros_like(slope), np.zeros_like(slope), slope.copy()
    first = previous = None
    for _ in range(_MOST_CONJUGATE_STEPS):
        scaled = np.append(
            inverses @ residual[:loads].reshape(periods, resources, 1),
            residual[loads:] / (diagonal + damping),
        )
        size = float((residual * scaled).sum())
        first = first or size
        if size <= _RESIDUAL_LEFT * first:
            break
        direction = scaled + (size / previous if previous else 0.0) * direction
        bent = curvature.times(direction) * free + damping * direction
        length = size / float((direction * bent).sum())
        step += length * direction
        residual -= length * bent
        previous = size
    return step
