"""The annealing's moves. Each drafts a new order and new counts for a few neighbouring runs."""

from typing import Any

from lotwright.core import kernel, uniform
from lotwright.plugins.mixed_lots.search.run_tables import DRAFT_START

# A move is drawn from 0 to 99, and is the first whose number is above the draw.
_TRANSFER, _EXCHANGE, _SPLIT, _CARRY, _SWAP = 20, 30, 52, 72, 84
_RESIZE, _SHIFT, _REPLACE, _ADD = 91, 96, 98, 100
_FURTHEST = 100
_NEAR_ROOM, _FAR_ROOM = 6, 40
"""On a full line, a move can shift every run before it. That is slow to price, and seldom pays."""


@kernel
def draw(line: Any, count: int) -> Any:
    """Give a random whole number from 0 to below `count`."""
    return int(uniform(line) * count)


@kernel
def propose(line: Any, lots: Any, setups: Any, runs: Any, draft: Any) -> bool:
    """Draft a random move, and say whether there is one. Its runs may overlap, or be empty.

    The draft ends with a run that the move leaves alone, unless it reaches the end of the plan.
    """
    total = line.runs
    move = draw(line, _ADD) if total else _ADD - 1
    one = max(min(line.focus + draw(line, line.focused), total - 1), 0)
    step = 2 * draw(line, 2) - 1
    other = third = fourth = one
    block = 1
    if move < _EXCHANGE:
        other = _next_of_its_lot(runs, total, one, step)
        if move >= _TRANSFER:
            third = min(max(one + draw(line, 9) - 4, 0), total - 1)
            fourth = _next_of_its_lot(runs, total, third, step)
        if other < 0 or fourth < 0:
            return False
    elif move < _SWAP:
        reach = draw(line, 2 + draw(line, min(2 * len(lots) + 4, _FURTHEST)))
        reach = draw(line, 1 + reach) if draw(line, 2) else reach
        if _SPLIT <= move < _CARRY and draw(line, 2):
            block = min(1 + draw(line, 1 + draw(line, 6)), total - one)
        other = one + step * (reach + (move >= _SPLIT)) + (block - 1) * (step > 0)
        other = min(max(other, 0), total - 1)
        if move < _CARRY and draw(line, 4) == 0:
            other = _last_of_its_period(line, runs, other)
            other = min(other + (other < one), total - 1)
            step = 1 if other > one else -1
    first = min(min(one, other), min(third, fourth))
    last = min(max(max(one + block - 1, other), max(third, fourth)) + 2, total)
    offset = DRAFT_START - first
    line.first, line.last, line.left, line.right = first, last, DRAFT_START, last + offset
    line.push, line.pin = draw(line, 4) == 0, draw(line, 5) == 0
    line.room = _FAR_ROOM if draw(line, 8) == 0 else _NEAR_ROOM
    for number in range(first, last):
        draft[number + offset] = runs[number]
        draft[number + offset].pinned = line.pin
    one, other = one + offset, other + offset
    run = draft[one]
    if move < _EXCHANGE:
        moved = _some_of(line, lots, run, step)
        _transfer(line, lots, run, draft[other], moved)
        if move >= _TRANSFER:
            # About as much work goes the other way, which a full line needs.
            giver = draft[fourth + offset]
            moved = moved * lots[run.lot].ticks // lots[giver.lot].ticks + draw(line, 2)
            _transfer(line, lots, giver, draft[third + offset], min(moved, giver.amount))
    elif move < _SPLIT:
        piece = draft[line.right]
        draft[line.right] = run
        piece.amount = 0
        _transfer(line, lots, run, piece, _some_of(line, lots, run, step))
        _carry(draft, line.right, other + (step > 0))
        line.right += 1
    elif move < _CARRY:
        for number in range(block):
            if other < one:
                _carry(draft, one + number, other + number)
            else:
                _carry(draft, one, other)
    elif move < _SWAP:
        _carry(draft, one, other)
        if other != one:
            _carry(draft, other - step, one)
    elif move < _RESIZE:
        more = step * _some_of(line, lots, run, step)
        run.amount += more
        run.end += more * lots[run.lot].ticks * draw(line, 2)
        run.pinned = draw(line, 4) > 0
    elif move < _SHIFT:
        if draw(line, 2):
            run.end += step * _some_of(line, lots, run, step) * lots[run.lot].ticks
        else:
            run.end += step * line.period * (1 + draw(line, 1 + draw(line, 4)))
        run.pinned = 1
    else:
        _bring_in_a_lot(line, lots, setups, runs, draft, move >= _REPLACE)
    return True


@kernel
def _bring_in_a_lot(line: Any, lots: Any, setups: Any, runs: Any, draft: Any, add: bool) -> None:
    """Give the draft's first run a random lot, or add a run of one before or after it."""
    lot, place = draw(line, len(lots)), DRAFT_START
    ticks, run = lots[lot].ticks, draft[place]
    previous = runs[line.first - 1].lot if line.first else line.opening_lot
    if add:
        number = line.first
        if line.runs and draw(line, 2):
            previous, place, number = run.lot, place + 1, number + 1
        opens = (runs[number - 1].end if number else line.opening_tick) // line.period
        closes = runs[number].end // line.period if number < line.runs else line.periods - 1
        _carry(draft, line.right, place)
        line.right += 1
        run = draft[place]
        run.end = (opens + 1 + draw(line, max(closes - opens, 0) + 1)) * line.period
        run.amount = draw(line, 2 + draw(line, min(line.period // ticks, 10**6) + 1))
    else:
        run.amount = run.amount * lots[run.lot].ticks // ticks + draw(line, 2)
    run.lot, run.pinned = lot, 1
    run.amount = max(run.amount, setups[previous, lot].min_count)


@kernel
def _next_of_its_lot(runs: Any, total: int, number: int, step: int) -> Any:
    """Find the nearest run of the same lot in the direction `step`, or give -1."""
    other = number + step
    while 0 <= other < total and abs(other - number) <= _FURTHEST:
        if runs[other].lot == runs[number].lot:
            return other
        other += step
    return -1


@kernel
def _some_of(line: Any, lots: Any, run: Any, step: int) -> Any:
    """Draw one of a run's lots, all of them, some, or those on one side of a period's end."""
    amount, kind = run.amount, draw(line, 4)
    in_last_period = (run.end - 1) % line.period // lots[run.lot].ticks + 1
    if 1 < in_last_period < amount and draw(line, 2):
        return in_last_period if step > 0 else amount - in_last_period
    if kind < 2:
        return amount if kind else 1
    return 1 + draw(line, amount if kind == 2 else 1 + draw(line, amount))


@kernel
def _last_of_its_period(line: Any, runs: Any, number: int) -> Any:
    """Find the last run that ends in the same period as this one, where lots wait least."""
    period, furthest = (
        (runs[number].end - 1) // line.period,
        min(number + _NEAR_ROOM * 2, line.runs - 1),
    )
    while number < furthest and (runs[number + 1].end - 1) // line.period == period:
        number += 1
    return number


@kernel
def _transfer(line: Any, lots: Any, giver: Any, taker: Any, moved: int) -> None:
    """Move lots from one run to another. Now and then they stay there even if that is late."""
    giver.amount -= moved
    taker.amount += moved
    if draw(line, 3) == 0:
        taker.pinned = 1
        taker.end += moved * lots[taker.lot].ticks * draw(line, 2)


@kernel
def _carry(draft: Any, source: int, target: int) -> None:
    """Take a run out of the draft, and put it back in at another place."""
    spare, step = len(draft) - 1, 1 if target > source else -1
    draft[spare] = draft[source]
    while source != target:
        draft[source] = draft[source + step]
        source += step
    draft[target] = draft[spare]
