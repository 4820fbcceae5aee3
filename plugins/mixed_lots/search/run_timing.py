"""Giving the runs of a draft their times.

A lot that finishes later waits less, so each run ends as late as the next run allows, and as the
deliveries allow without a new shortage. The draft takes in the runs that this moves.
"""

from typing import Any

from lotwright.core import kernel


@kernel
def retime(
    line: Any, lots: Any, setups: Any, contents: Any, stock: Any, cells: Any, runs: Any, draft: Any
) -> bool:
    """Time the draft from its last run to its first, and say whether it keeps the line's rules."""
    _count_earlier_lots(line, lots, runs, draft)
    if line.push and not _push_later(line, lots, setups, runs, draft):
        return False
    horizon, place = line.periods * line.period, line.right - 1
    limit, room = horizon, line.room
    if line.last < line.runs:
        after = runs[line.last]
        limit = after.end - _duration(lots, setups, draft[place].lot, after)
    while place >= line.left or line.first:
        taken_in = place < line.left
        if taken_in:
            if room < 0:
                return False
            room -= 1
            line.first, line.left = line.first - 1, place
            draft[place] = runs[line.first]
            draft[place].pinned = line.pin
        run = draft[place]
        ticks, is_first = lots[run.lot].ticks, place == line.left and line.first == 0
        if place == line.right - 1 and line.last == line.runs:
            limit += (run.amount - 1) * ticks
        end = _latest_end(line, lots[run.lot], contents, stock, cells, run, limit)
        goes_on = is_first and line.opening_owed >= 0 and run.lot == line.opening_lot
        # The run in progress cannot pause while it owes lots, or is too short to stand alone.
        if goes_on and (line.opening_owed or run.amount < setups[run.lot, run.lot].min_count):
            end = min(line.opening_tick + run.amount * ticks, limit)
        if taken_in and (end == run.end or (end > run.end and room < 0)):
            break
        beyond = max(end - horizon - 1, 0) // ticks
        run.amount, run.end = run.amount - beyond, end - beyond * ticks
        previous = runs[line.first - 1].lot if line.first else line.opening_lot
        if place > line.left:
            previous = draft[place - 1].lot
        limit = run.end - _duration(lots, setups, previous, run)
        if limit < line.opening_tick or run.amount < 1:
            return False
        place -= 1
    return _join_and_check(line, lots, setups, runs, draft)


@kernel
def _duration(lots: Any, setups: Any, previous: int, run: Any) -> Any:
    return setups[previous, run.lot].ticks + run.amount * lots[run.lot].ticks


@kernel
def _count_earlier_lots(line: Any, lots: Any, runs: Any, draft: Any) -> None:
    """Drop the draft's empty runs, and bring `before` up to date in the others."""
    for place in range(line.left, line.right):
        lots[draft[place].lot].tally = -1
    for back in range(line.last - line.first):
        old = runs[line.last - 1 - back]
        lots[old.lot].tally = old.before
    kept = line.left
    for place in range(line.left, line.right):
        run = draft[place]
        if run.amount > 0:
            lot = lots[run.lot]
            if lot.tally < 0:
                run.pinned = 1
            else:
                run.before = lot.tally
                lot.tally += run.amount
            draft[kept] = run
            kept += 1
    line.right = kept


@kernel
def _push_later(line: Any, lots: Any, setups: Any, runs: Any, draft: Any) -> bool:
    """Pin each run that starts too early behind the run before it. False if too many must move."""
    previous, free = line.opening_lot, line.opening_tick
    if line.first:
        previous, free = runs[line.first - 1].lot, runs[line.first - 1].end
    place, furthest = line.left, line.right + line.room
    while place < line.right:
        run = draft[place]
        free += _duration(lots, setups, previous, run)
        previous, place = run.lot, place + 1
        if free > run.end:
            run.end, run.pinned = free, 1
            if place == line.right and line.last < line.runs:
                if place >= furthest:
                    return False
                draft[place] = runs[line.last]
                draft[place].pinned = line.pin
                line.right, line.last = place + 1, line.last + 1
        elif run.pinned:
            free = run.end
    return True


@kernel
def _latest_end(
    line: Any, lot: Any, contents: Any, stock: Any, cells: Any, run: Any, limit: int
) -> Any:
    """Give the latest end up to `limit` at which each delivery gets the lots that it must."""
    end, delivery = limit, min((limit - 1) // line.period, line.periods)
    while delivery > 0:
        time = delivery * line.period
        if run.pinned:
            due = run.amount if time >= run.end else run.amount + (time - run.end) // lot.ticks
        else:
            due = cells[run.lot, delivery].finished - run.before
        if due <= 0:
            break
        if not run.pinned:
            spare = float(due)
            if delivery <= line.last_binding:
                for number in range(lot.first_content, lot.last_content):
                    held = stock[contents[number].part, delivery]
                    spare = min(spare, (held.surplus + held.negligible) / contents[number].quantity)
            due -= int(max(spare, 0.0))
        if due > 0:
            end = min(end, time + max(run.amount - due, 0) * lot.ticks)
        delivery -= 1
    return end


@kernel
def _join_and_check(line: Any, lots: Any, setups: Any, runs: Any, draft: Any) -> bool:
    """Make touching runs of one lot into one, and say whether every run is long enough."""
    kept = line.left
    for place in range(line.left, line.right):
        run, before = draft[place], draft[max(kept - 1, 0)]
        begins = run.end - run.amount * lots[run.lot].ticks
        if kept > line.left and before.lot == run.lot and before.end == begins:
            before.amount, before.end = before.amount + run.amount, run.end
        else:
            draft[kept] = run
            kept += 1
    line.right = kept
    previous = runs[line.first - 1].lot if line.first else line.opening_lot
    owes = line.first == 0 and line.opening_owed > 0
    for place in range(line.left, kept):
        run = draft[place]
        least = setups[previous, run.lot].min_count
        begins = run.end - run.amount * lots[run.lot].ticks
        if begins == line.opening_tick and run.lot == previous and line.opening_owed >= 0:
            least, owes = line.opening_owed, False
        if run.amount < least and run.end < line.periods * line.period:
            return False
        previous = run.lot
    return not owes
