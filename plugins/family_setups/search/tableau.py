"""Pricing a change to a sequence exactly, by a few steps of the dual simplex method.

Running a family or not, and the hours of its set-ups, only move bounds in the linear programme
of the quantities. The steps that follow can only raise the cost, so a change is given up as soon
as it costs too much. The steps of a trial are kept beside the table, which they alter only if the
trial is accepted. That takes microseconds, where a call to SCIP's LP solver takes a millisecond.

Variables are numbered with the rows' activities first and the columns after them. The first
`height` places hold the basic variables, which equal `table` times those in the other places.
"""

from typing import NamedTuple

import numpy as np

from lotwright.core import kernel
from lotwright.plugins.family_setups.instance import Floats, Integers
from lotwright.plugins.family_setups.model.matrix import Matrix

_VALUE, _LOWER, _UPPER, _REDUCED_COST = range(4)
_MOST_STEPS = 48
_FEASIBLE = 1e-9
_LEAST_PIVOT = 1e-7
_ZERO = 1e-11


class Tableau(NamedTuple):
    """A linear programme, with its solution as last accepted and as it is on trial."""

    height: int
    width: int
    table: Floats
    """Row after row."""
    state: Floats
    """The value, bounds and reduced cost in each place."""
    accepted: Floats
    objective: Floats
    """On trial, and as accepted."""
    place: Integers
    variable: Integers
    work: Integers
    """How many entries of the table have been read or written."""
    step_count: Integers
    steps: Floats
    """Each step takes from the table the product of a column and a row, kept here by place."""
    filled: Integers
    """The places in which each step is not zero: those of its column, and those of its row."""
    sizes: Integers
    """How many there are of each."""
    pivots: Integers
    """The two places that each step exchanges."""


def tableau_of(matrix: Matrix) -> Tableau:
    """Start each column at its lower bound, which suits the dual method: no cost is negative."""
    height, width = len(matrix.row_lower), len(matrix.cost)
    size = height + width
    table = np.zeros(height * width)
    table[matrix.rows * width + matrix.columns] = matrix.values
    activity = np.bincount(matrix.rows, matrix.values * matrix.lower[matrix.columns], height)
    rows = [activity, matrix.row_lower, matrix.row_upper, np.zeros(height)]
    state = np.hstack([rows, [matrix.lower, matrix.lower, matrix.upper, matrix.cost]])
    return Tableau(
        height=height,
        width=width,
        table=table,
        state=state,
        accepted=state.copy(),
        objective=np.full(2, matrix.cost @ matrix.lower),
        place=np.arange(size),
        variable=np.arange(size),
        work=np.zeros(1, dtype=np.int64),
        step_count=np.zeros(1, dtype=np.int64),
        steps=np.empty((_MOST_STEPS + 1, size)),
        filled=np.empty((_MOST_STEPS + 1, size), dtype=np.int64),
        sizes=np.zeros((_MOST_STEPS + 1, 2), dtype=np.int64),
        pivots=np.zeros((_MOST_STEPS + 1, 2), dtype=np.int64),
    )


def column_values(lp: Tableau) -> Floats:
    """Give the accepted solution."""
    return np.asarray(lp.accepted[_VALUE, lp.place[lp.height :]])


@kernel
def _resting_value(lp: Tableau, at: int, lower: float, upper: float) -> float:
    """Give the bound that a variable outside the basis takes."""
    if upper < np.inf and (lp.state[_REDUCED_COST, at] < -_FEASIBLE or lower == -np.inf):
        return upper
    return lower


@kernel
def least_rise(lp: Tableau, variable: int, lower_by: float, upper_by: float) -> float:
    """Give what moving a variable's bounds adds to the cost at least. Such rises add up."""
    at, state = lp.place[variable], lp.state
    if at < lp.height:
        return 0.0
    value = _resting_value(lp, at, state[_LOWER, at] + lower_by, state[_UPPER, at] + upper_by)
    return float(state[_REDUCED_COST, at] * (value - state[_VALUE, at]))


@kernel
def move_bounds(lp: Tableau, variable: int, lower_by: float, upper_by: float) -> None:
    """Move a variable's bounds, on trial."""
    at, state = lp.place[variable], lp.state
    state[_LOWER, at] += lower_by
    state[_UPPER, at] += upper_by
    if at >= lp.height:
        change = _resting_value(lp, at, state[_LOWER, at], state[_UPPER, at]) - state[_VALUE, at]
        if change != 0:
            _work_out(lp, at)
            _move(lp, at, change)
            state[_VALUE, at] = _resting_value(lp, at, state[_LOWER, at], state[_UPPER, at])


@kernel
def _move(lp: Tableau, at: int, change: float) -> None:
    """Move a variable outside the basis, whose column has just been worked out."""
    step, state = lp.step_count[0], lp.state
    for index in range(lp.sizes[step, 0]):
        row = lp.filled[step, index]
        state[_VALUE, row] += change * lp.steps[step, row]
    state[_VALUE, at] += change
    lp.objective[0] += change * state[_REDUCED_COST, at]


@kernel
def _work_out(lp: Tableau, at: int) -> None:
    """Put the row or column of a place, as the trial's steps leave it, into the next step."""
    step = lp.step_count[0]
    if at < lp.height:
        side, first, count, start, stride = 1, lp.height, lp.width, at * lp.width, 1
    else:
        side, first, count, start, stride = 0, 0, lp.height, at - lp.height, lp.width
    line, filled, table = lp.steps[step, first:], lp.filled[step, first:], lp.table[start:]
    for index in range(count):
        line[index] = table[np.uint64(index * stride)]
    for earlier in range(step):
        factor = lp.steps[earlier, at]
        if factor != 0:
            for index in range(first, first + lp.sizes[earlier, side]):
                other = lp.filled[earlier, index]
                lp.steps[step, other] -= factor * lp.steps[earlier, other]
    size = 0
    for index in range(count):
        if line[index] != 0:
            if abs(line[index]) > _ZERO:
                filled[size] = first + index
                size += 1
            else:
                line[index] = 0.0
    lp.sizes[step, side] = size
    lp.work[0] += count


@kernel
def reoptimise(lp: Tableau, limit: float) -> bool:
    """Say whether the trial has a solution that costs at most `limit`, within the steps allowed."""
    state = lp.state
    values, lower, upper = state[_VALUE], state[_LOWER], state[_UPPER]
    while lp.step_count[0] < _MOST_STEPS:
        leaving, worst = -1, _FEASIBLE
        for row in range(lp.height):
            excess = max(lower[row] - values[row], values[row] - upper[row])
            if excess > worst:
                leaving, worst = row, excess
        if leaving < 0:
            return bool(lp.objective[0] <= limit)
        target = lower[leaving] if values[leaving] < lower[leaving] else upper[leaving]
        _work_out(lp, leaving)
        step, entering, least = lp.step_count[0], -1, np.inf
        for index in range(lp.height, lp.height + lp.sizes[step, 1]):
            at = lp.filled[step, index]
            effect = lp.steps[step, at] if target > values[leaving] else -lp.steps[step, at]
            has_room = values[at] < upper[at] if effect > 0 else values[at] > lower[at]
            if has_room and abs(effect) > _LEAST_PIVOT:
                # The small addition lets the larger pivot win a tie.
                ratio = (abs(state[_REDUCED_COST, at]) + _ZERO) / abs(effect)
                if ratio < least:
                    entering, least = at, ratio
        if entering < 0 or lp.objective[0] + least * worst > limit:
            return False
        _work_out(lp, entering)
        _move(lp, entering, (target - values[leaving]) / lp.steps[step, entering])
        values[leaving] = target
        _exchange(lp, leaving, entering)
    return False


@kernel
def _exchange(lp: Tableau, leaving: int, entering: int) -> None:
    """Complete the step whose row and column have been worked out."""
    step, state = lp.step_count[0], lp.state
    pivot, price = lp.steps[step, entering], state[_REDUCED_COST, entering]
    # With these two entries, one product also turns the pivot's own row and column round.
    lp.steps[step, leaving] = pivot + 1
    lp.steps[step, entering] = pivot - 1
    for index in range(lp.height, lp.height + lp.sizes[step, 1]):
        at = lp.filled[step, index]
        lp.steps[step, at] /= pivot
        state[_REDUCED_COST, at] -= price * lp.steps[step, at]
    for field in range(_REDUCED_COST):
        state[field, leaving], state[field, entering] = (
            state[field, entering],
            state[field, leaving],
        )
    lp.pivots[step, 0], lp.pivots[step, 1] = leaving, entering
    lp.step_count[0] += 1
    _swap_places(lp, step)


@kernel
def _swap_places(lp: Tableau, step: int) -> None:
    one, other = lp.pivots[step, 0], lp.pivots[step, 1]
    lp.variable[one], lp.variable[other] = lp.variable[other], lp.variable[one]
    lp.place[lp.variable[one]], lp.place[lp.variable[other]] = one, other


@kernel
def accept(lp: Tableau) -> None:
    """Make the trial the accepted solution."""
    for step in range(lp.step_count[0]):
        lp.work[0] += lp.sizes[step, 0] * lp.sizes[step, 1]
        for index in range(lp.sizes[step, 0]):
            row = lp.filled[step, index]
            factor, start = lp.steps[step, row], row * lp.width - lp.height
            for other in range(lp.height, lp.height + lp.sizes[step, 1]):
                at = lp.filled[step, other]
                entry = lp.table[start + at] - factor * lp.steps[step, at]
                lp.table[start + at] = entry if abs(entry) > _ZERO else 0.0
    lp.step_count[0] = 0
    lp.objective[1] = lp.objective[0]
    _copy(lp.state, lp.accepted)


@kernel
def reject(lp: Tableau) -> None:
    """Go back to the accepted solution."""
    for step in range(lp.step_count[0] - 1, -1, -1):
        _swap_places(lp, step)
    lp.step_count[0] = 0
    lp.objective[0] = lp.objective[1]
    _copy(lp.accepted, lp.state)


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for field in range(source.shape[0]):
        for at in range(source.shape[1]):
            target[field, at] = source[field, at]


@kernel
def solve(lp: Tableau) -> bool:
    """Solve the programme however many steps it takes. False if it has no solution, or stalls."""
    for _ in range(2 + 20 * lp.height // _MOST_STEPS):
        solved = reoptimise(lp, np.inf)
        stuck = lp.step_count[0] == 0
        accept(lp)
        if solved or stuck:
            return solved
    return False
