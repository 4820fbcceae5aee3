"""Kernels that load one order where it costs least, split over batches if need be."""

import math

from lotwright.core import kernel, uniform
from lotwright.plugins.order_loading.search.changes import (
    add_part,
    note,
    set_way,
    slot_index_after,
    undo,
)
from lotwright.plugins.order_loading.search.limits import allowance, charge_for
from lotwright.plugins.order_loading.search.records import (
    ADDED,
    IGNORE_LIMITS,
    NONE,
    REROUTED,
    OrderState,
    SearchState,
    WayState,
)

# Limits on a time and on a quantity are stretched by these shares, against rounding errors.
_TIME_ROUNDING = 1e-10
_UNIT_ROUNDING = 1e-8
_LEAST_UNITS = 1e-5


@kernel
def load_order(state: SearchState, number: int, loss_allowed: float) -> bool:
    """Load a rejected order whole, unless it does not fit or would lose more than is allowed."""
    tally, order = state.tally[0], state.orders[number]
    changes, profit, units = tally.changes, tally.profit, order.quantity
    least_profit = -math.inf if order.required else profit - loss_allowed
    while order.parts < order.most_parts:
        room = _find_offers(state, order, units)
        offer, partial = state.offers[0], state.offers[1]
        if offer.way == NONE or (tally.splits_gladly and partial.score < offer.score):
            offer = partial
        if offer.way == NONE or (offer.units < units and room < units):
            break
        add_part(state, offer.way, offer.units, offer.place, offer.alone)
        note(state, ADDED, order.first_part + order.parts - 1)
        units -= offer.units
        if tally.profit - units * order.least_unit_cost < least_profit:
            break
        if units <= 0:
            return True
    undo(state, changes, profit)
    return False


@kernel
def hasten(state: SearchState, index: int) -> None:
    """Send a part through its fastest centre, which leaves its batch the most time."""
    way = state.parts[index].way
    if not state.ways[way].fastest:
        while not state.ways[way].fastest:
            way -= 1
        note(state, REROUTED, index)
        set_way(state, index, way)


@kernel
def cheapen(state: SearchState, number: int) -> None:
    """Send each part of an order through the cheapest centre that its batch has time for."""
    tally, order = state.tally[0], state.orders[number]
    for index in range(order.first_part, order.first_part + order.parts):
        part = state.parts[index]
        batch = state.batches[part.batch]
        for other in range(order.first_way, order.end_way):
            way, present = state.ways[other], state.ways[part.way]
            if way.station != present.station or way.latest_end < batch.earliest_end:
                continue
            end = min(batch.latest_start + batch.duration, way.latest_end)
            if other != part.way and _unit_cost(way, end) < _unit_cost(present, end):
                changes, profit = tally.changes, tally.profit
                note(state, REROUTED, index)
                set_way(state, index, other)
                if tally.profit <= profit:
                    undo(state, changes, profit)


@kernel
def _unit_cost(way: WayState, end: float) -> float:
    return way.unit_cost + way.holding_cost * (way.latest_end - end)


@kernel
def _find_offers(state: SearchState, order: OrderState, units: float) -> float:
    """Note the best place for all the units and the best for some, and return the total room."""
    for offer in state.offers:
        offer.way, offer.score = NONE, math.inf
    room = 0.0
    for number in range(order.first_way, order.end_way):
        way = state.ways[number]
        if way.fastest:
            room += _scan(state, order, number, units)
        elif not state.tally[0].hurry:
            _scan(state, order, number, units)
    return room * (1 + _UNIT_ROUNDING)


@kernel
def _scan(state: SearchState, order: OrderState, number: int, units: float) -> float:
    """Weigh each gap and each batch of one workstation that a way's times and slot allow."""
    way, total, heed = state.ways[number], 0.0, state.tally[0].heed
    most = way.max_batch
    if way.first_term < way.end_term and heed != IGNORE_LIMITS:
        most = min(most, allowance(state.limits, state.terms, way, heed))
    for place in range(_first_place(state, way), state.stations[way.station].tail + 1):
        before, batch = (
            state.batches[state.sequence[place - 1]],
            state.batches[state.sequence[place]],
        )
        if before.earliest_slot >= way.position or before.earliest_end > _padded(way.latest_end):
            break
        start = max(before.earliest_end, way.release)
        end = min(batch.latest_start, way.latest_end)
        room = _room(state, way, start + way.setup_time, end, most, units)
        if room > 0:
            slot = state.positions[slot_index_after(state.positions, way, before.earliest_slot)]
            if slot < batch.latest_slot:
                _weigh(state, order, number, place, True, room, units, end)
                # With a batch limit, one gap may take several batches.
                total += room if room < way.max_batch else units
        if batch.family == way.first_slot and not _serves(state, order, state.sequence[place]):
            start = max(start, batch.release) + batch.duration
            end = min(batch.latest_start + batch.duration, way.latest_end)
            room = _room(state, way, start, end, min(most, way.max_batch - batch.units), units)
            if room > 0:
                _weigh(state, order, number, place, False, room, units, end)
                total += room
    return total


@kernel
def _padded(time: float) -> float:
    return time * (1 + _TIME_ROUNDING)


@kernel
def _first_place(state: SearchState, way: WayState) -> int:
    """Return the first batch that could end after the way's release and follow its first slot."""
    station = state.stations[way.station]
    low, high, first_slot = station.head + 1, station.tail, state.positions[way.first_slot]
    while low < high:
        middle = (low + high) // 2
        batch = state.batches[state.sequence[middle]]
        end = _padded(batch.latest_start + batch.duration)
        if end >= way.release and batch.latest_slot >= first_slot:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def _serves(state: SearchState, order: OrderState, batch: int) -> bool:
    for index in range(order.first_part, order.first_part + order.parts):
        if state.parts[index].batch == batch:
            return True
    return False


@kernel
def _room(
    state: SearchState, way: WayState, start: float, end: float, space: float, units: float
) -> float:
    """Return how many of the units fit in a stretch of time and a space, leaving no crumb over."""
    time = _padded(end) - start
    if time < 0:
        return 0.0
    if way.unit_time * units <= time and units <= space * (1 + _UNIT_ROUNDING):
        return units
    if state.tally[0].whole_units:
        return (min(space, time / way.unit_time) if way.unit_time > 0 else space) // 1.0
    if way.unit_time > 0:
        space = min(space, (end - start) / way.unit_time)
    space = min(space, units - _LEAST_UNITS)
    return space if space >= _LEAST_UNITS else 0.0


@kernel
def _weigh(
    state: SearchState,
    order: OrderState,
    number: int,
    place: int,
    alone: bool,
    room: float,
    units: float,
    end: float,
) -> None:
    """Price `room` units in one place, with a guess for the rest, and keep the offer if best."""
    tally, way, batch = state.tally[0], state.ways[number], state.batches[state.sequence[place]]
    time = room * way.unit_time
    setup = way.batch_cost + tally.time_price * way.setup_time
    score = room * _unit_cost(way, end) + tally.time_price * time
    if way.first_term < way.end_term:
        score += charge_for(state.limits, state.terms, way, room)
    if alone:
        score += setup
        start = end - time - way.setup_time
    else:
        score += batch.holding_rate * (batch.latest_start + batch.duration - end)
        start = end - time - batch.duration
    score += _cost_of_pushing(state, place, start) + tally.noise * uniform(tally)
    offer = state.offers[0]
    if room < units:
        # A small part is seldom worth its set-up, unless a requirement calls for it.
        if room * (order.most_parts - order.parts) < units / 2 and way.first_term == way.end_term:
            return
        offer, rest = state.offers[1], units - room
        score += rest * (order.least_unit_cost + tally.time_price * order.least_unit_time)
        score += setup * (0.5 + rest / units)
    if score < offer.score:
        offer.way, offer.place, offer.alone = number, place, alone
        offer.units, offer.score = room, score


@kernel
def _cost_of_pushing(state: SearchState, place: int, start: float) -> float:
    """Return the holding cost added if the batches before `place` must be over by `start`."""
    cost = 0.0
    batch = state.batches[state.sequence[place - 1]]
    while batch.holding_rate > 0 and batch.latest_start + batch.duration > start:
        cost += batch.holding_rate * (batch.latest_start + batch.duration - start)
        start -= batch.duration
        place -= 1
        batch = state.batches[state.sequence[place - 1]]
    return cost
