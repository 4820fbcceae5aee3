"""Bounds from a linear programme that is too large for the simplex method.

The primal-dual hybrid gradient method, with Halpern's anchoring, reflection and restarts, needs
only products with the matrix. Its duals are never exact, but since every column is bounded, any
duals give a true bound, by Lagrangian relaxation of all the rows.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lotwright.core import Context, KernelSwitch, compiled, kernel
from lotwright.plugins.lot_sizing.instance import Floats
from lotwright.plugins.lot_sizing.model.programme import ONE, Matrix, Programme

_SCALINGS = 6
_STEPS_BETWEEN_CHECKS = 100
_ENTRIES_PER_CALL = 20_000_000
_ROUNDING, _CLEARLY = 1e-10, 1e-5
_SHARES_OF_DUALS = (1.0, 0.999, 0.995, 0.98, 0.94, 0.85, 0.7, 0.4)


class _Side(NamedTuple):
    """The columns with their primal values, or the rows with their duals."""

    starts: Any
    indices: Any
    values: Floats
    lower: Floats
    upper: Floats
    point: Floats
    anchor: Floats
    """The point of the last restart."""
    stepped: Floats
    """Where the last step led, before anchoring. Unlike `point`, it keeps its bounds or signs."""
    reflected: Floats


class Estimate(NamedTuple):
    """Where the method stands."""

    bound: float
    """True of the programme, and infinite if the duals prove that it has no solution."""
    objective: float
    """The cost of the primal point, which is only nearly feasible."""
    breach: float
    """What the primal point would pay, at the duals, for the rows that it breaks."""
    duals: Floats
    """For the rows of the matrix."""
    share: float
    """The share of the duals that gives the bound."""


@kernel
def take_steps(
    columns: _Side, rows: _Side, cost: Floats, weight: float, done: int, count: int
) -> float:
    """Take `count` steps, `done` after the last restart, and return the length of the last."""
    primal_step, dual_step, moved = 0.998 / weight, 0.998 * weight, 0.0
    for step in range(done, done + count):
        pull, moved = 1.0 / (step + 2), 0.0
        for j in range(len(cost)):
            reduced = cost[j]
            for at in range(columns.starts[j], columns.starts[j + 1]):
                reduced -= columns.values[at] * rows.point[columns.indices[at]]
            old = columns.point[j]
            new = min(max(old - primal_step * reduced, columns.lower[j]), columns.upper[j])
            columns.stepped[j], columns.reflected[j] = new, 2 * new - old
            columns.point[j] = (1 - pull) * (2 * new - old) + pull * columns.anchor[j]
            moved += weight * (new - old) ** 2
        for i in range(len(rows.point)):
            total = 0.0
            for at in range(rows.starts[i], rows.starts[i + 1]):
                total += rows.values[at] * columns.reflected[rows.indices[at]]
            old = rows.point[i]
            new = max(0.0, old + dual_step * (rows.lower[i] - total))
            new += min(0.0, old + dual_step * (rows.upper[i] - total))
            rows.stepped[i] = new
            rows.point[i] = (1 - pull) * (2 * new - old) + pull * rows.anchor[i]
            moved += (new - old) ** 2 / weight
    return math.sqrt(moved)


def estimates(matrix: Matrix, switch: KernelSwitch, context: Context[Any]) -> Iterator[Estimate]:
    """Yield an estimate of the programme's optimum every so many steps, until time is up."""
    columns, rows, cost, row_scale = _scaled(matrix)
    sides = np.abs(np.concatenate([rows.lower, rows.upper]))
    weight = float((np.linalg.norm(cost) or 1.0) / (np.linalg.norm(sides[sides < np.inf]) or 1.0))
    per_call = max(1, _ENTRIES_PER_CALL // (len(rows.values) + 1))
    total = since = 0
    first_length = last_length = math.inf
    while not context.stopped:
        end = since + _STEPS_BETWEEN_CHECKS
        while since < end and not context.stopped:
            count = min(per_call, end - since) if since else 1
            length = switch.call(context, take_steps, columns, rows, cost, weight, since, count)
            first_length = first_length if since else length
            total, since = total + count, since + count
        bound, share, is_impossible = _bounds(columns, rows, cost)
        yield Estimate(
            bound=math.inf if is_impossible else bound + matrix.offset,
            objective=float(cost @ columns.stepped) + matrix.offset,
            breach=_breach(columns, rows),
            duals=rows.stepped * row_scale,
            share=share,
        )
        has_stalled = last_length < length <= 0.8 * first_length
        last_length = length
        if length <= 0.2 * first_length or has_stalled or since >= 0.36 * total:
            primal, dual = (np.linalg.norm(side.stepped - side.anchor) for side in (columns, rows))
            if primal > 1e-12 and dual > 1e-12:
                weight = math.sqrt(weight * float(dual / primal))
            for side in (columns, rows):
                side.point[:] = side.anchor[:] = side.stepped
            since, last_length = 0, math.inf


def _breach(columns: _Side, rows: _Side) -> float:
    points = np.repeat(columns.stepped, np.diff(columns.starts.astype(np.int64)))
    totals: Any = np.bincount(columns.indices, columns.values * points, len(rows.point))
    return float(np.abs(rows.stepped) @ np.abs(totals - np.clip(totals, rows.lower, rows.upper)))


def _bounds(columns: _Side, rows: _Side, cost: Floats) -> tuple[float, float, bool]:
    """Give the duals' bound, the share of them that gives it, and if they rule out a solution."""
    duals, lengths = rows.stepped, np.diff(rows.starts.astype(np.int64))
    worth: Any = np.bincount(rows.indices, rows.values * np.repeat(duals, lengths), len(cost))
    sides = duals * np.where(duals > 0, rows.lower, np.where(duals < 0, rows.upper, 0.0))
    total, size = float(sides.sum()), float(np.abs(sides).sum())

    def lagrangian(reduced: Floats, share: float, rounding: float) -> float:
        parts = reduced * np.where(reduced < 0, columns.upper, columns.lower)
        return float(share * total + parts.sum() - rounding * (size + np.abs(parts).sum()))

    # Slightly smaller duals spare the columns that have a cost and a distant upper bound.
    best, best_share = -math.inf, 1.0
    for share in _SHARES_OF_DUALS:
        if (bound := lagrangian(cost - share * worth, share, _ROUNDING)) < best:
            break
        best, best_share = bound, share
    return best, best_share, lagrangian(-worth, 1.0, _CLEARLY) > 0


def _scaled(matrix: Matrix) -> tuple[_Side, _Side, Floats, Floats]:
    """Balance the entries as Ruiz does, then as Pock and Chambolle do, for a norm of at most 1."""
    counts = len(matrix.least), len(matrix.cost)
    places = np.repeat(np.arange(counts[0]), np.diff(matrix.starts)), matrix.indices
    values, scales = matrix.values.copy(), [np.ones(count) for count in counts]
    for is_last in [False] * _SCALINGS + [True]:
        sizes = np.abs(values)
        for place, scale in zip(places, scales, strict=True):
            norm = np.zeros(len(scale))
            (np.add if is_last else np.maximum).at(norm, place, sizes)
            factor = 1 / np.sqrt(np.where(norm > 0, norm, 1.0))
            scale *= factor
            values *= factor[place]
    order = np.argsort(places[1], kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(places[1], minlength=counts[1]))])
    by_column = starts, places[0][order], values[order]
    columns = _side(*by_column, matrix.lower / scales[1], matrix.upper / scales[1])
    rows = _side(
        matrix.starts, places[1], values, matrix.least * scales[0], matrix.most * scales[0]
    )
    return columns, rows, matrix.cost * scales[1], scales[0]


def _side(starts: Any, indices: Any, values: Floats, lower: Floats, upper: Floats) -> _Side:
    # Unsigned indices spare the kernel a test for negative ones.
    points = (np.zeros(len(lower)) for _ in range(4))
    return _Side(starts.astype(np.uint32), indices.astype(np.uint32), values, lower, upper, *points)


def warm_up() -> None:
    """Compile the steps."""
    programme = Programme()
    programme.row([(programme.column("any", 1.0), 1.0), (ONE, -1.0)])
    compiled(take_steps, allocates=False)(*_scaled(programme.matrix())[:3], 1.0, 0, 1)
