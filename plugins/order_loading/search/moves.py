"""Kernels of the search's move, which rejects a few neighbouring orders and loads orders anew."""

import math

from lotwright.core import kernel, uniform
from lotwright.plugins.order_loading.search.changes import reject, slot_index_after
from lotwright.plugins.order_loading.search.insertion import cheapen, hasten, load_order
from lotwright.plugins.order_loading.search.records import NONE, SearchState, WayState

POOL_SIZE = 40
"""The most orders that one move touches."""

_MOST_REJECTED = 9
_MOST_INVITED = 3
_INVITATIONS = 14
_TRIES_AT_AN_ORDER = 100
_FIRST = 1e30


@kernel
def make_move(state: SearchState) -> None:
    """Make one random move. The pool then lists the orders touched, and the journal the changes."""
    tally = state.tally[0]
    tally.changes = tally.waiting = 0
    way = state.ways[int(uniform(tally) * len(state.ways))]
    for _ in range(_TRIES_AT_AN_ORDER):
        if not state.orders[way.order].is_elsewhere:
            break
        way = state.ways[int(uniform(tally) * len(state.ways))]
    order = state.orders[way.order]
    tally.time_price = tally.time_value * uniform(tally)
    tally.noise = 0.5 * uniform(tally) ** 3 * (way.batch_cost + tally.time_price * way.setup_time)
    tally.noise += 0.01 * tally.temperature
    tally.hurry, tally.splits_gladly = uniform(tally) < 0.4, uniform(tally) < 0.3
    if len(state.limits) > 0:
        tally.heed = int(3 * uniform(tally))
    leads = order.parts == 0 and uniform(tally) < 0.5

    time = way.release + uniform(tally) * (way.latest_end - way.release)
    if order.parts > 0:
        time = state.batches[state.parts[order.first_part].batch].earliest_end
    if not _enlist(state, way.order):
        return
    reject(state, way.order)
    if uniform(tally) < 0.25:
        _reject_kin(state, way)
    for _ in range(1 + int(3 * uniform(tally))):
        _clear_around(state, way, time)
        other = state.orders[state.pool[int(uniform(tally) * tally.waiting)].order]
        way = state.ways[other.first_way + int(uniform(tally) * (other.end_way - other.first_way))]
    _prioritise(state, leads)
    _reload(state)


@kernel
def whereabouts(state: SearchState, number: int) -> int:
    """Return a number that stands for the workstations that make an order; 0 if it is rejected."""
    order, stations = state.orders[number], 0
    for index in range(order.first_part, order.first_part + order.parts):
        stations |= 1 << (state.ways[state.parts[index].way].station % 62)
    return stations


@kernel
def _enlist(state: SearchState, number: int) -> bool:
    """Return whether the order is in the pool, after adding it if there is room."""
    tally, order = state.tally[0], state.orders[number]
    is_free = order.most_parts > 0 and not order.is_elsewhere
    if order.listed_in != tally.move and tally.waiting < POOL_SIZE and is_free:
        order.listed_in = tally.move
        state.pool[tally.waiting].order = number
        if tally.is_tabu:
            state.pool[tally.waiting].was_at = whereabouts(state, number)
        tally.waiting += 1
    return order.listed_in == tally.move


@kernel
def _reject_kin(state: SearchState, way: WayState) -> None:
    """Free the orders in the family's neighbouring slots, so that they may share a batch."""
    own = slot_index_after(state.positions, way, way.position) - 1
    for index in range(max(way.first_slot, own - 1), min(way.end_slot, own + 3)):
        number = state.slot_orders[state.stations[way.station].first_slot + state.positions[index]]
        if _enlist(state, number):
            reject(state, number)


@kernel
def _clear_around(state: SearchState, way: WayState, time: float) -> None:
    """Empty a batch or a few near a time at the way's workstation, and invite others there."""
    tally, station = state.tally[0], state.stations[way.station]
    place, last = station.head + 1, station.tail - 1
    while place < last:
        middle = (place + last) // 2
        if state.batches[state.sequence[middle]].earliest_end < time:
            place = middle + 1
        else:
            last = middle
    length = 1 + int(3 * uniform(tally) ** 2)
    place = max(station.head + 1, place - int(uniform(tally) * (length + 0.5)))
    position = way.position
    if place < station.tail:
        position = state.batches[state.sequence[place]].last_position
    first, size = tally.waiting, 0
    for each in range(place, min(place + length, station.tail)):
        index = state.batches[state.sequence[each]].first_part
        while index != NONE:
            size += 1
            if (
                uniform(tally) * size < _MOST_REJECTED / 2
                and tally.waiting - first < _MOST_REJECTED
            ):
                _enlist(state, state.ways[state.parts[index].way].order)
            index = state.parts[index].next
    for waiting in range(first, tally.waiting):
        reject(state, state.pool[waiting].order)
    _invite(state, way.station, position, time)
    for each in range(place, min(place + 2, station.tail)):
        index = state.batches[state.sequence[each]].first_part
        while index != NONE:
            listed = _enlist(state, state.ways[state.parts[index].way].order)
            if listed and tally.hurry:
                hasten(state, index)
            index = state.parts[index].next


@kernel
def _invite(state: SearchState, number: int, position: int, time: float) -> None:
    """Enlist a few rejected orders of a workstation, mostly from slots near a position."""
    tally, station = state.tally[0], state.stations[number]
    enough = tally.waiting + _MOST_INVITED
    for _ in range(_INVITATIONS):
        reach = station.slots if uniform(tally) < 0.3 else min(station.slots, 16)
        slot = (position + int((2 * uniform(tally) - 1) * reach)) % station.slots
        guest = state.slot_orders[station.first_slot + slot]
        order = state.orders[guest]
        if order.parts == 0 and order.most_parts > 0 and tally.waiting < enough:
            way = state.ways[order.first_way]
            margin = 2 * (way.setup_time + way.unit_time * order.quantity)
            if way.release - margin <= time <= way.latest_end + margin or uniform(tally) < 0.1:
                _enlist(state, guest)


@kernel
def _prioritise(state: SearchState, first_leads: bool) -> None:
    """Put required orders first, and the rest at random, by profit rate, by size or by due date."""
    tally = state.tally[0]
    style = uniform(tally)
    for index in range(tally.waiting):
        waiting = state.pool[index]
        order, luck = state.orders[waiting.order], uniform(tally)
        if style < 0.25:
            waiting.priority = luck
        elif style < 0.7:
            waiting.priority = order.margin_rate * (1 + luck)
        elif style < 0.9:
            waiting.priority = (order.revenue - order.quantity * order.least_unit_cost) * (1 + luck)
        else:
            waiting.priority = -state.ways[order.first_way].latest_end
        if index == 0 and first_leads:
            waiting.priority = _FIRST
        if order.required:
            waiting.priority = _FIRST * (2 + luck)


@kernel
def _reload(state: SearchState) -> None:
    tally = state.tally[0]
    # An order that cannot pay for a set-up alone may still do so with the next one's help.
    patience = 2 * uniform(tally) if uniform(tally) < 0.3 else 0.0
    for _ in range(tally.waiting):
        chosen = state.pool[0]
        for index in range(1, tally.waiting):
            if state.pool[index].priority > chosen.priority:
                chosen = state.pool[index]
        chosen.priority = -math.inf
        order = state.orders[chosen.order]
        if order.parts == 0:
            load_order(state, chosen.order, patience * state.ways[order.first_way].batch_cost)
    for index in range(tally.waiting):
        cheapen(state, state.pool[index].order)
