"""Kernels of the dual simplex method, which price one change of set-ups and can take it back.

The dual method's steps only raise the cost, so it gives up a trial as soon as that costs too much.
The chains of a new set-up would spoil its start, so they begin with a surcharge, which the steps
then remove. A trial takes some 15 steps and well under a millisecond, where SCIP's LP solver needs
tens of milliseconds on the plain model. Nothing here is trusted: SCIP works out the quantities of
every plan.
"""

import math

from lotwright.core import kernel
from lotwright.plugins.lot_sizing.instance import Floats
from lotwright.plugins.lot_sizing.search.setups.pricing import find_chain, product
from lotwright.plugins.lot_sizing.search.setups.programme import CHAIN, QuantityProgramme
from lotwright.plugins.lot_sizing.search.state import CURRENT, SAVED, SearchState

_TRIED = 2
"""The copy of the duals that is on trial."""
_FEASIBLE, _LEAST_PIVOT, _ZERO = 1e-7, 1e-7, 1e-11
_PIVOTS_PER_ROW = 10
_MOST_ROUNDS = 50


@kernel
def reset(lp: QuantityProgramme) -> None:
    """Make the slacks the basis, with every other column at its cheaper bound."""
    height, totals = len(lp.sides), lp.totals[0]
    totals.objective, totals.pivots = totals.offset, 0
    for row in range(height):
        basic = lp.basis[CURRENT, row]
        basic.column, basic.value, basic.weight, basic.is_saved = row, lp.sides[row], 1.0, 0
        basic.lower, basic.upper = 0.0, lp.listed[row].upper
        lp.listed[row].rest = lp.duals[CURRENT, row] = 0.0
        for other in range(height):
            lp.inverse[CURRENT, row, other] = row == other
    for index in range(height, len(lp.listed) - 2):
        column = lp.listed[index]
        value = column.upper if column.cost < 0 else column.lower
        column.rest = (-1.0 if column.cost < 0 else 1.0) * (column.lower < column.upper)
        totals.objective += value * column.cost
        for at in range(column.first_entry, lp.listed[index + 1].first_entry):
            lp.basis[CURRENT, lp.entries[at].row].value -= value * lp.entries[at].value


@kernel
def take_time(lp: QuantityProgramme, row: int, time: float) -> None:
    """Leave the runs of one line and period that much less time."""
    change = time * lp.scale[row]
    lp.totals[0].objective -= change * lp.duals[CURRENT, row]
    for place in range(len(lp.sides)):
        lp.basis[CURRENT, place].value -= change * lp.inverse[CURRENT, place, row]


@kernel
def limit_chains(lp: QuantityProgramme) -> None:
    """Hold at zero the basic chains that have a run without a set-up, and free the others."""
    for place in range(len(lp.sides)):
        basic, runs = lp.basis[CURRENT, place], lp.runs[CURRENT, place]
        if basic.column == CHAIN:
            basic.upper = math.inf
            for at in range(1, runs[0] + 1):
                if lp.charge[runs[at] >> 16, runs[at] & 0xFFFF] == math.inf:
                    basic.upper = 0.0


@kernel
def surcharge_new_runs(lp: QuantityProgramme, price: float, most: float) -> None:
    """Let the last row limit the new runs' time to `most`, at a `price` at which none pays."""
    last = len(lp.sides) - 1
    for place in range(len(lp.sides)):
        basic = lp.basis[CURRENT, place]
        if basic.column == last:
            basic.is_saved = 1
            _copy_place(lp, place, CURRENT, SAVED)
            for row in range(len(lp.sides)):
                lp.inverse[CURRENT, place, row] = row == last
            basic.column, basic.value, basic.upper, basic.weight = CHAIN, most, 0.0, 1.0
            lp.listed[last].rest, lp.duals[CURRENT, last] = 1.0, -price
            lp.totals[0].objective -= price * most


@kernel
def solve(s: SearchState, lp: QuantityProgramme, limit: float, noise: float) -> bool:
    """Take dual steps, and say whether they reached an optimum that costs less than `limit`."""
    for _ in range(_PIVOTS_PER_ROW * len(lp.sides)):
        leaving, worst, bound = -1, 0.0, 0.0
        for place in range(len(lp.sides)):
            basic = lp.basis[CURRENT, place]
            excess = max(basic.lower - basic.value, basic.value - basic.upper)
            if excess > _FEASIBLE and excess * excess > worst * basic.weight:
                leaving, worst = place, excess * excess / basic.weight
                bound = basic.lower if basic.value < basic.lower else basic.upper
        if leaving < 0 or not lp.totals[0].objective < limit:
            return bool(lp.totals[0].objective < limit)
        excess = lp.basis[CURRENT, leaving].value - bound
        entering = _first_to_pay(s, lp, leaving, (limit - lp.totals[0].objective) / excess, noise)
        if entering < 0:
            return False
        _step(lp, entering, leaving, excess)
    return False


@kernel
def _first_to_pay(
    s: SearchState, lp: QuantityProgramme, leaving: int, step: float, noise: float
) -> int:
    """Find the column that pays first as the duals move, or -1 if none does within `step`.

    This is the dual ratio test by Dinkelbach's method, which needs no list of the chains.
    """
    row, duals, tried = lp.inverse[CURRENT, leaving], lp.duals[CURRENT], lp.duals[_TRIED]
    entering, step = _first_listed_to_pay(lp, row, step, noise)
    chain = len(lp.listed) - 2
    for _ in range(_MOST_ROUNDS):
        for at in range(len(row)):
            tried[at] = duals[at] + step * row[at]
        if not find_chain(s, lp, tried, 2 * noise):
            return entering
        pivot = product(lp, chain, row)
        if abs(pivot) < _LEAST_PIVOT:
            return -1
        shorter = (lp.listed[chain].cost - product(lp, chain, duals)) / pivot
        if shorter * step <= 0:
            return chain
        entering, step = chain, shorter
    return -1


@kernel
def _first_listed_to_pay(
    lp: QuantityProgramme, row: Floats, step: float, noise: float
) -> tuple[int, float]:
    entering, sign, least = -1, math.copysign(1.0, step), abs(step)
    for column in range(len(lp.listed) - 2):
        pivot = sign * lp.listed[column].rest * product(lp, column, row)
        if pivot > _LEAST_PIVOT:
            # The small addition lets the larger pivot win a tie.
            reduced = noise + abs(lp.listed[column].cost - product(lp, column, lp.duals[CURRENT]))
            if reduced < least * pivot:
                entering, least = column, reduced / pivot
    return entering, sign * least


@kernel
def _step(lp: QuantityProgramme, entering: int, leaving: int, excess: float) -> None:
    """Let a column take the place of a basic variable that is beyond its bound by `excess`."""
    column, basis = lp.listed[entering], lp.basis[CURRENT]
    for place in range(len(basis)):
        lp.direction[place] = product(lp, entering, lp.inverse[CURRENT, place])
    change = excess / lp.direction[leaving]
    reduced = column.cost - product(lp, entering, lp.duals[CURRENT])
    lp.totals[0].objective += reduced * change
    lp.totals[0].pivots += 1
    for place in range(len(basis)):
        basis[place].value -= change * lp.direction[place]
    basic = basis[leaving]
    if basic.column != CHAIN and basic.lower < basic.upper:
        lp.listed[basic.column].rest = 1.0 if excess < 0 else -1.0
    basic.value = change + (column.lower if column.rest > 0 else column.upper)
    basic.lower, basic.upper, column.rest = column.lower, column.upper, 0.0
    _update_inverse(lp, leaving, reduced)
    basic.column = CHAIN if entering == len(lp.listed) - 2 else entering
    for at in range(lp.chain_runs[0] + 1 if basic.column == CHAIN else 0):
        lp.runs[CURRENT, leaving, at] = lp.chain_runs[at]


@kernel
def _update_inverse(lp: QuantityProgramme, leaving: int, reduced: float) -> None:
    basis, row, count = lp.basis[CURRENT], lp.inverse[CURRENT, leaving], 0
    for place in range(len(basis)):
        if abs(lp.direction[place]) > _ZERO and not basis[place].is_saved:
            basis[place].is_saved = 1
            _copy_place(lp, place, CURRENT, SAVED)
    weight, factor = 0.0, 1 / lp.direction[leaving]
    for at in range(len(row)):
        row[at] = row[at] * factor if abs(row[at]) > _ZERO else 0.0
        lp.filled[count] = at
        count += row[at] != 0
        weight += row[at] * row[at]
        lp.duals[CURRENT, at] += reduced * row[at]
    basis[leaving].weight = weight
    for place in range(len(basis)):
        factor = lp.direction[place]
        if place != leaving and abs(factor) > _ZERO:
            other, overlap = lp.inverse[CURRENT, place], 0.0
            for at in lp.filled[:count]:
                overlap += other[at] * row[at]
                other[at] -= factor * row[at]
            change = factor * (factor * weight - 2 * overlap)
            basis[place].weight = max(basis[place].weight + change, 1e-4)


@kernel
def _copy_place(lp: QuantityProgramme, place: int, source: int, target: int) -> None:
    original, copy = lp.inverse[source, place], lp.inverse[target, place]
    for at in range(len(copy)):
        copy[at] = original[at]
    for at in range(lp.runs[source, place, 0] + 1):
        lp.runs[target, place, at] = lp.runs[source, place, at]


@kernel
def end_trial(lp: QuantityProgramme, is_undone: bool) -> None:
    """Go back to the saved solution, or else save the current one."""
    source, target = (SAVED, CURRENT) if is_undone else (CURRENT, SAVED)
    for place in range(len(lp.sides)):
        if is_undone and lp.basis[CURRENT, place].is_saved:
            _copy_place(lp, place, SAVED, CURRENT)
        lp.basis[CURRENT, place].is_saved = 0
        lp.basis[target, place] = lp.basis[source, place]
        lp.duals[target, place] = lp.duals[source, place]
    totals = lp.totals[0]
    for column in range(len(lp.listed)):
        if is_undone:
            lp.listed[column].rest = lp.saved_rest[column]
        lp.saved_rest[column] = lp.listed[column].rest
    if is_undone:
        totals.objective = totals.saved_objective
    totals.saved_objective = totals.objective
