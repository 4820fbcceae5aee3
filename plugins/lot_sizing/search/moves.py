"""Kernels that each propose one kind of change to the search's plan."""

import math

from lotwright.core import kernel, uniform
from lotwright.plugins.lot_sizing.search.edits import (
    makes_nothing,
    neighbours,
    place_of,
    price_order,
    put_in,
    put_in_cheaply,
    resize,
    take_out,
    touch_cell,
)
from lotwright.plugins.lot_sizing.search.replanning import any_source, source_at
from lotwright.plugins.lot_sizing.search.state import CURRENT, SearchState

_TRIES_AT_A_LOT = 6
_MOST_FOCUS = 0.3


@kernel
def pick_lot(s: SearchState) -> tuple[int, int]:
    """Draw a source and a period. Overloaded cells, and what they feed, are favoured."""
    search, horizon = s.search[0], s.stocks.shape[1]
    if uniform(search) >= min(_MOST_FOCUS, 0.05 * search.overloaded):
        source, periods = (
            int(uniform(search) * len(s.sources)),
            search.end_period - search.first_period,
        )
        return source, int(search.first_period + int(uniform(search) * periods))
    cell = s.journal[int(uniform(search) * search.overloaded)].overloaded
    line, t, source = s.lines[cell // horizon], cell % horizon, 0
    for _ in range(_TRIES_AT_A_LOT):
        source = s.journal[line.first_member + int(uniform(search) * line.members)].member
        if s.lots[source, t].amount > 0:
            break
    while uniform(search) < 0.5:
        item = s.sources[source].product
        first, end = s.items[item].first_parent, s.items[item + 1].first_parent
        if first < end:
            parent = s.parts[first + int(uniform(search) * (end - first))].parent
            if s.items[parent].first_source < s.items[parent + 1].first_source:
                source = any_source(s, parent)
    return int(source), int(t)


@kernel
def _room(s: SearchState, source: int, t: int) -> float:
    """Give how much more fits before a source's line needs overtime, or runs out of it."""
    line = s.sources[source].line
    if line < 0:
        return float(s.lots[source, t].most - s.lots[source, t].amount)
    cell = s.cells[line, t]
    limit = cell.time if uniform(s.search[0]) < 0.3 else cell.limit
    return float((limit - cell.work - cell.setup_time) / s.sources[source].unit_time)


@kernel
def _slack(s: SearchState, item: int, first: int, end: int) -> float:
    """Give the least that an item has beyond its target, from period `first` up to `end`."""
    slack = math.inf
    for t in range(first, min(end, s.stocks.shape[1])):
        slack = min(slack, s.net[CURRENT, item, t] - s.stocks[item, t].target)
    return slack


@kernel
def _destination(s: SearchState, source: int, t: int) -> tuple[int, int]:
    """Draw another source and period for part of a lot: a lot beside it, or a new one near by."""
    search, horizon, item = s.search[0], s.stocks.shape[1], s.sources[source].product
    arrival, direction = t + s.sources[source].lead, 1 if uniform(search) < 0.5 else -1
    kind, target = uniform(search), -1
    if kind < 0.45:
        arrival += direction
        while 0 <= arrival < horizon:
            target = source_at(s, item, arrival)
            if target >= 0 and uniform(search) < 0.85:
                return target, arrival - s.sources[target].lead
            arrival += direction
        return -1, 0
    target = any_source(s, item) if uniform(search) < 0.5 else source
    if target == source or kind < 0.6:
        arrival += direction
        while uniform(search) < 0.35:
            arrival += direction
    start = arrival - s.sources[target].lead
    return (target, start) if start >= 0 and arrival < horizon else (-1, 0)


@kernel
def shift(s: SearchState, source: int, t: int, with_family: bool, with_exchange: bool) -> None:
    """Move all or part of a lot; perhaps its whole family, or another lot the other way."""
    target, to = _destination(s, source, t)
    if target < 0:
        return
    search, item, line = s.search[0], s.sources[source].product, s.sources[source].line
    amount, kind = s.lots[source, t].amount, uniform(search)
    leaves, arrives = t + s.sources[source].lead, to + s.sources[target].lead
    with_family = with_family and s.sources[source].sibling != source
    if kind < 0.4 or with_family:
        part = amount
    elif kind < 0.6 and arrives != leaves:
        if arrives > leaves:
            part = _slack(s, item, leaves, arrives)
        else:
            part = -_slack(
                s, item, arrives, arrives + 1 + int(uniform(search) * (leaves - arrives))
            )
    elif kind < 0.72:
        part = _room(s, target, to)
    elif kind < 0.84:
        part = -_room(s, source, t)
    else:
        part = amount * uniform(search) ** 3
    if part <= 0:
        return
    is_new, is_replanned = s.lots[target, to].amount == 0, uniform(search) < 0.5
    moved = _transfer(s, source, t, target, to, min(part, amount))
    if is_replanned and moved > 0 and (is_new or part >= amount):
        s.items[item].is_pending = 1
    other_line = s.sources[target].line
    if line < 0 or other_line < 0 or moved <= 0:
        return
    if with_family:
        sibling = s.sources[source].sibling
        while sibling != source:
            twin = _on_line(s, s.sources[sibling].product, other_line)
            if twin >= 0 and _transfer(s, sibling, t, twin, to, s.lots[sibling, t].amount) > 0:
                s.items[s.sources[sibling].product].is_pending = is_replanned
            sibling = s.sources[sibling].sibling
    own, time = s.lines[other_line], moved * s.sources[target].unit_time
    for _ in range(_TRIES_AT_A_LOT if with_exchange else 0):
        other = s.journal[own.first_member + int(uniform(search) * own.members)].member
        back = _on_line(s, s.sources[other].product, line)
        if other != target and s.lots[other, to].amount > 0 and back >= 0:
            kind, part = uniform(search), s.lots[other, to].amount
            if kind < 0.7:
                room = _room(s, other, to) if kind < 0.3 else 0.0
                part = min(part, time / s.sources[other].unit_time - room)
            _transfer(s, other, to, back, t, part)
            return


@kernel
def _on_line(s: SearchState, item: int, line: int) -> int:
    for source in range(s.items[item].first_source, s.items[item + 1].first_source):
        if s.sources[source].line == line:
            return source
    return -1


@kernel
def _transfer(s: SearchState, source: int, t: int, target: int, to: int, part: float) -> float:
    if part <= 0:
        return 0.0
    round_up = uniform(s.search[0]) < 0.5
    moved = resize(s, target, to, s.lots[target, to].amount + part, round_up)
    if moved > 0:
        resize(s, source, t, s.lots[source, t].amount - moved, uniform(s.search[0]) < 0.8)
    return moved


@kernel
def add_or_remove(s: SearchState, source: int, t: int) -> None:
    """Change how much of an item is supplied in all."""
    search, horizon, item = s.search[0], s.stocks.shape[1], s.sources[source].product
    arrival = min(t + s.sources[source].lead, horizon - 1)
    amount, kind = s.lots[source, t].amount, uniform(search)
    if kind < 0.3:
        change = -_slack(s, item, arrival, horizon if kind < 0.2 else arrival + 1)
    elif kind < 0.5:
        change = min(_room(s, source, t), 1e9 * s.items[item].noise * horizon)
    elif kind < 0.6:
        change = -amount
    elif kind < 0.65 and s.items[item].first_part < s.items[item + 1].first_part:
        # Use up a component that would be left over.
        first, end = s.items[item].first_part, s.items[item + 1].first_part
        part = s.parts[first + int(uniform(search) * (end - first))]
        change = _slack(s, part.component, t, horizon) / part.quantity
    else:
        size = max(amount, 1e9 * s.items[item].noise) * uniform(search) ** 2
        change = max(size, s.sources[source].step) * (1 if kind < 0.83 else -1)
    if resize(s, source, t, amount + change, uniform(search) < 0.5) and uniform(search) < 0.3:
        s.items[item].is_pending = 1


@kernel
def trade(s: SearchState, source: int, t: int) -> None:
    """Make less of one item, and give the scarce component that this frees to another product."""
    search, item, ratio = s.search[0], s.sources[source].product, 1.0
    while not s.items[item].is_scarce or item == s.sources[source].product:
        first, end = s.items[item].first_part, s.items[item + 1].first_part
        if first == end:
            return
        part = s.parts[first + int(uniform(search) * (end - first))]
        item, ratio = part.component, ratio * part.quantity
    while s.items[item].first_parent < s.items[item + 1].first_parent:
        first, end = s.items[item].first_parent, s.items[item + 1].first_parent
        part = s.parts[first + int(uniform(search) * (end - first))]
        item, ratio = part.parent, ratio / part.parent_quantity
    to = t + int(6 * uniform(search) ** 2) - 1
    if s.items[item].first_source == s.items[item + 1].first_source:
        return
    if 0 <= to < s.stocks.shape[1]:
        amount = s.lots[source, t].amount
        freed = -resize(s, source, t, amount * (1 - min(1.0, 1.3 * uniform(search) ** 2)), False)
        target = any_source(s, item)
        resize(s, target, to, s.lots[target, to].amount + freed * ratio, False)


@kernel
def reorder(s: SearchState, source: int, t: int) -> None:
    """Change a cell's order: around one family, or so that the next period carries on with it."""
    search, line, family = s.search[0], s.sources[source].line, s.sources[source].family
    orders, kind = s.orders, uniform(search)
    place, count = place_of(orders, line, t, family), orders[CURRENT, line, t, 0]
    later = neighbours(s, line, t)[1]
    touch_cell(s, line, t)
    if kind < 0.35 and later >= 0:
        onward = place_of(orders, line, later, family)
        if not onward:
            return
        touch_cell(s, line, later)
        take_out(orders, line, later, onward)
        put_in(orders, line, later, 1, family)
        if place:
            take_out(orders, line, t, place)
        put_in(orders, line, t, orders[CURRENT, line, t, 0] + 1, family)
        price_order(s, line, later)
    elif place and kind > 0.7 and makes_nothing(s, source, t):
        take_out(orders, line, t, place)
    elif not place and kind > 0.9:
        put_in_cheaply(s, line, t, family)
    elif count > 1:
        place = 1 + int(uniform(search) * count)
        if kind < 0.55:
            family = orders[CURRENT, line, t, place]
            take_out(orders, line, t, place)
            put_in_cheaply(s, line, t, family)
        else:
            # Let two neighbouring stretches change places.
            last = place + int(uniform(search) * (count - place + 1))
            for _ in range(1 + int(uniform(search) * (last - place))):
                family = orders[CURRENT, line, t, place]
                take_out(orders, line, t, place)
                put_in(orders, line, t, last, family)
    price_order(s, line, t)
