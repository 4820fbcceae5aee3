"""Kernels that change the search's plan, price the change, and keep it or take it back."""

import math
from typing import Any

from lotwright.core import kernel, uniform
from lotwright.plugins.lot_sizing.search.state import CURRENT, MOST_EDITS, SAVED, SearchState

_CALM = 0.4
"""The share of the heat that a move gets if it changes no set-up."""
_LEAST_OVERLOAD = 0.02
"""Every overload counts as this share of a period more. Otherwise lots in multiples leave one that
is too small to be worth removing, and it spoils the whole cooling."""


@kernel
def stock_cost(stock: Any, net: float, item: Any) -> float:
    """Give what a net stock costs in one period, with a penalty if it breaks a rule."""
    owed = min(max(0.0, stock.target - net), stock.most_owed)
    held = net + owed
    cost = owed * stock.owing + held * stock.holding
    cost += max(0.0, stock.safety - held) * stock.safety_cost
    cost += item.trifle_cost * (item.noise < owed < item.trifle)
    breach = max(stock.floor - net, held - stock.most)
    return float(cost + item.penalty * breach if breach > item.noise else cost)


@kernel
def load_cost(cell: Any, load: float) -> float:
    """Price overtime, with augmented Lagrangian and linear penalties on the time available."""
    excess = load - cell.limit
    pressure = max(0.0, cell.price + cell.stiffness * excess)
    cost = cell.overtime_cost * max(0.0, load - cell.time)
    if excess > 1e-10 * cell.limit:
        cost += cell.wall * (excess + _LEAST_OVERLOAD * cell.limit)
    return float(cost + 0.5 * pressure * pressure / cell.stiffness)


@kernel
def add_stock(s: SearchState, index: int, first: int, amount: float) -> None:
    """Change an item's net stock from a period on."""
    item, search, t = s.items[index], s.search[0], min(first, s.stocks.shape[1] - 1)
    if not item.is_touched:
        item.is_touched, item.low, item.high = 1, t, t
        s.journal[search.items].product = index
        search.items += 1
    item.low, item.high = min(item.low, t), max(item.high, t)
    later = s.net[CURRENT, index, first:]
    for period in range(len(later)):
        later[period] += amount


@kernel
def touch_cell(s: SearchState, line: int, t: int) -> None:
    """Save a cell before a move first changes it."""
    cell, search = s.cells[line, t], s.search[0]
    if not cell.is_touched:
        cell.is_touched, cell.saved_work = 1, cell.work
        cell.saved_setup_time, cell.saved_setup_cost = cell.setup_time, cell.setup_cost
        s.journal[search.cells].line, s.journal[search.cells].line_period = line, t
        search.cells += 1
        for place in range(s.orders[CURRENT, line, t, 0] + 1):
            s.orders[SAVED, line, t, place] = s.orders[CURRENT, line, t, place]


@kernel
def place_of(orders: Any, line: int, t: int, family: int) -> int:
    """Give a family's place in a cell's order, from 1, or 0 if it does not run."""
    for place in range(1, orders[CURRENT, line, t, 0] + 1):
        if orders[CURRENT, line, t, place] == family:
            return place
    return 0


@kernel
def neighbours(s: SearchState, line: int, t: int) -> tuple[int, int]:
    """Give the state in which a cell begins, and the next period to start from its end, or -1."""
    state, later = s.lines[line].start, -1
    if s.search[0].carry:
        for earlier in range(t - 1, -1, -1):
            if s.orders[CURRENT, line, earlier, 0]:
                state = s.orders[CURRENT, line, earlier, s.orders[CURRENT, line, earlier, 0]]
                break
        for period in range(t + 1, s.cells.shape[1]):
            if s.orders[CURRENT, line, period, 0]:
                later = period
                break
    return state, later


@kernel
def price_order(s: SearchState, line: int, t: int) -> None:
    """Add up the changeovers of a cell whose order has changed, and of the next one."""
    state, later = neighbours(s, line, t)
    first, width = s.lines[line].first_change, s.lines[line].families
    for period in (t, later):
        if period >= 0:
            touch_cell(s, line, period)
            time = cost = 0.0
            for place in range(1, s.orders[CURRENT, line, period, 0] + 1):
                family = s.orders[CURRENT, line, period, place]
                change = s.changes[first + state * width + family]
                time, cost, state = time + change.time, cost + change.cost, family
            s.cells[line, period].setup_time, s.cells[line, period].setup_cost = time, cost


@kernel
def take_out(orders: Any, line: int, t: int, place: int) -> None:
    """Remove the family at a `place` in a line's order for period `t`."""
    for at in range(place, orders[CURRENT, line, t, 0]):
        orders[CURRENT, line, t, at] = orders[CURRENT, line, t, at + 1]
    orders[CURRENT, line, t, 0] -= 1


@kernel
def put_in(orders: Any, line: int, t: int, place: int, family: int) -> None:
    """Insert a `family` at a `place` in a line's order for period `t`."""
    orders[CURRENT, line, t, 0] += 1
    for at in range(orders[CURRENT, line, t, 0], place, -1):
        orders[CURRENT, line, t, at] = orders[CURRENT, line, t, at - 1]
    orders[CURRENT, line, t, place] = family


@kernel
def put_in_cheaply(s: SearchState, line: int, t: int, family: int) -> None:
    """Add a family to a cell, where it adds the least cost and time."""
    state, later = neighbours(s, line, t)
    first, width, cell = s.lines[line].first_change, s.lines[line].families, s.cells[line, t]
    rate, count = cell.price + cell.overtime_cost + cell.wall + 1e-9, s.orders[CURRENT, line, t, 0]
    best, least = 1, math.inf
    for place in range(1, count + 2):
        into = s.changes[first + state * width + family]
        added = into.cost + rate * into.time
        if place <= count or later >= 0:
            period, at = (t, place) if place <= count else (later, 1)
            following = s.orders[CURRENT, line, period, at]
            out = s.changes[first + family * width + following]
            direct = s.changes[first + state * width + following]
            added += out.cost - direct.cost + rate * (out.time - direct.time)
            state = following
        if added < least:
            best, least = place, added
    put_in(s.orders, line, t, best, family)


@kernel
def makes_nothing(s: SearchState, source: int, t: int) -> bool:
    """Say whether no item of a source's family is made on its line in a period."""
    sibling = source
    while s.lots[sibling, t].amount == 0:
        sibling = s.sources[sibling].sibling
        if sibling == source:
            return True
    return False


@kernel
def resize(s: SearchState, index: int, t: int, wanted: float, round_up: bool) -> float:
    """Set a source's amount to the lot nearest to `wanted`, and return what that adds.

    Only the item's own stock follows at once. `pass_on` sees to its line and its components.
    """
    source, lot, search = s.sources[index], s.lots[index, t], s.search[0]
    item = s.items[source.product]
    if source.step > 0:
        steps = wanted / source.step
        wanted = source.step * (math.ceil(steps - 1e-7) if round_up else math.floor(steps + 1e-7))
    if wanted <= item.noise:
        wanted = 0.0
    elif wanted < source.least - item.noise:
        wanted = source.least if round_up else 0.0
    added = min(wanted, lot.most) - lot.amount
    if added == 0 or search.edits == MOST_EDITS:
        return 0.0
    entry = s.journal[search.edits]
    entry.source, entry.period, entry.amount, entry.added = index, t, lot.amount, added
    search.edits += 1
    lot.amount = min(wanted, lot.most)
    trifles = int(0 < lot.amount < item.trifle) - int(0 < entry.amount < item.trifle)
    search.delta += added * lot.cost + trifles * item.trifle_cost
    add_stock(s, source.product, t + source.lead, added)
    return float(added)


@kernel
def pass_on(s: SearchState) -> None:
    """Let components, loads and set-ups follow the latest changes of amounts."""
    search = s.search[0]
    for edit in range(search.passed_on, search.edits):
        entry = s.journal[edit]
        source, t = s.sources[entry.source], entry.period
        if source.line < 0:
            continue
        for at in range(s.items[source.product].first_part, s.items[source.product + 1].first_part):
            component = s.parts[at].component
            add_stock(s, component, t, -entry.added * s.parts[at].quantity)
            s.items[component].is_pending = 1
            if entry.amount == 0 and uniform(search) * 100 < search.mirrors:
                s.items[component].opening = t
        touch_cell(s, source.line, t)
        s.cells[source.line, t].work += entry.added * source.unit_time
        if entry.amount > 0 and s.lots[entry.source, t].amount > 0:
            continue
        place = place_of(s.orders, source.line, t, source.family)
        if makes_nothing(s, entry.source, t) != (place > 0):
            continue
        if place:
            take_out(s.orders, source.line, t, place)
        else:
            put_in_cheaply(s, source.line, t, source.family)
            sibling = source.sibling
            while search.spreads and sibling != entry.source:
                other = s.sources[sibling]
                add_stock(s, other.product, t + other.lead, 0.0)
                s.items[other.product].is_pending, sibling = 1, other.sibling
        price_order(s, source.line, t)
    search.passed_on = search.edits


@kernel
def keep_if_below(s: SearchState, threshold: float) -> None:
    """End a move. Take it back unless it adds less than `threshold` to the cost."""
    search, horizon = s.search[0], s.stocks.shape[1]
    delta, share = search.delta, _CALM
    for at in range(search.edits):
        if not search.first_period <= s.journal[at].period < search.end_period:
            delta = math.inf
    for at in range(search.items):
        index = s.journal[at].product
        item = s.items[index]
        for t in range(item.low, horizon):
            stock, net, saved = s.stocks[index, t], s.net[CURRENT, index, t], s.net[SAVED, index, t]
            if abs(net - saved) > 1e-3 * item.noise:
                delta += stock_cost(stock, net, item) - stock_cost(stock, saved, item)
                if t >= search.end_period:
                    delta = math.inf
                    break
            elif t >= item.high:
                break
    for at in range(search.cells):
        cell = s.cells[s.journal[at].line, s.journal[at].line_period]
        load, before = cell.work + cell.setup_time, cell.saved_work + cell.saved_setup_time
        delta += cell.setup_cost - cell.saved_setup_cost
        delta += load_cost(cell, load) - load_cost(cell, before)
        if cell.setup_time != cell.saved_setup_time or cell.setup_cost != cell.saved_setup_cost:
            share = 1.0
            if s.journal[at].line_period >= search.end_period:
                delta = math.inf
        if search.is_strict and load > max(before, cell.limit * (1 + 1e-10)):
            delta = math.inf
    end_edits(s, not delta < share * threshold)


@kernel
def end_edits(s: SearchState, is_undone: bool) -> None:
    """Keep a move's changes or take them back, and clear the way for the next move."""
    search, source = s.search[0], SAVED if is_undone else CURRENT
    for at in range(search.items):
        index = s.journal[at].product
        item = s.items[index]
        item.is_touched, item.is_pending, item.opening = 0, 0, -1
        kept, other = s.net[source, index], s.net[CURRENT + SAVED - source, index]
        for t in range(len(kept)):
            other[t] = kept[t]
    for at in range(search.cells):
        line, t = s.journal[at].line, s.journal[at].line_period
        cell = s.cells[line, t]
        cell.is_touched = 0
        if is_undone:
            cell.work, cell.setup_time = cell.saved_work, cell.saved_setup_time
            cell.setup_cost = cell.saved_setup_cost
            for place in range(s.orders[SAVED, line, t, 0] + 1):
                s.orders[CURRENT, line, t, place] = s.orders[SAVED, line, t, place]
    for at in range(search.edits - 1 if is_undone else -1, -1, -1):
        s.lots[s.journal[at].source, s.journal[at].period].amount = s.journal[at].amount
    search.edits = search.passed_on = search.items = search.cells = 0
    search.delta = 0.0
