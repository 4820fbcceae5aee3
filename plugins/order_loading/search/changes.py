"""Kernels that change the loading a part at a time, keep its profit exact, and undo."""

import math

from lotwright.core import kernel
from lotwright.plugins.order_loading.search.limits import count
from lotwright.plugins.order_loading.search.records import (
    ADDED,
    NONE,
    REMOVED,
    REROUTED,
    BatchState,
    SearchState,
    WayState,
)

_BEYOND_ALL_POSITIONS = 2**31 - 1


@kernel
def slot_index_after(positions: list[int], way: WayState, position: int) -> int:
    """Return the index of the first slot of the way's family beyond a position."""
    low, high = way.first_slot, way.end_slot
    while low < high:
        middle = (low + high) // 2
        if positions[middle] > position:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def place_of(state: SearchState, number: int) -> int:
    """Return where a batch stands in the sequence, and note that for the next time."""
    batch = state.batches[number]
    station = state.stations[state.ways[batch.way].station]
    if batch.place >= station.tail or state.sequence[batch.place] != number:
        low, high = station.head + 1, station.tail - 1
        while low < high:
            middle = (low + high) // 2
            if state.batches[state.sequence[middle]].earliest_slot < batch.earliest_slot:
                low = middle + 1
            else:
                high = middle
        batch.place = low
    return batch.place


@kernel
def add_part(state: SearchState, way: int, units: float, place: int, alone: bool) -> None:
    """Join the batch at `place`, or if `alone`, open a batch before it."""
    tally, order = state.tally[0], state.orders[state.ways[way].order]
    if alone:
        station = state.stations[state.ways[way].station]
        station.tail += 1
        for later in range(station.tail, place, -1):
            state.sequence[later] = state.sequence[later - 1]
        tally.spare_batches -= 1
        state.sequence[place] = state.spare_batches[tally.spare_batches]
        opened = state.batches[state.sequence[place]]
        opened.way, opened.family, opened.place = way, state.ways[way].first_slot, place
    if order.parts == 0:
        tally.profit += order.revenue
        tally.missing -= order.required
        count(tally, state.limits, state.terms, order.first_term, order.end_term, 1.0)
    taken = state.ways[way]
    count(tally, state.limits, state.terms, taken.first_term, taken.end_term, units)
    batch = state.batches[state.sequence[place]]
    part = state.parts[order.first_part + order.parts]
    part.way, part.units = way, units
    part.batch, part.next = state.sequence[place], batch.first_part
    batch.first_part = order.first_part + order.parts
    order.parts += 1
    _sum_up(state, batch)
    _retime(state, place, place)


@kernel
def remove_last_part(state: SearchState, number: int) -> None:
    """Take the part that was loaded last off an order."""
    tally, order = state.tally[0], state.orders[number]
    order.parts -= 1
    if order.parts == 0:
        tally.profit -= order.revenue
        tally.missing += order.required
        count(tally, state.limits, state.terms, order.first_term, order.end_term, -1.0)
    index = order.first_part + order.parts
    part = state.parts[index]
    batch, way = state.batches[part.batch], state.ways[part.way]
    place = place_of(state, part.batch)
    count(tally, state.limits, state.terms, way.first_term, way.end_term, -part.units)
    if batch.first_part == index:
        batch.first_part = part.next
    else:
        before = state.parts[batch.first_part]
        while before.next != index:
            before = state.parts[before.next]
        before.next = part.next
    if batch.first_part != NONE:
        _sum_up(state, batch)
        _retime(state, place, place)
        return
    tally.profit += batch.cost + batch.early_cost
    batch.cost = batch.early_cost = 0.0
    state.spare_batches[tally.spare_batches] = part.batch
    tally.spare_batches += 1
    station = state.stations[way.station]
    for later in range(place, station.tail):
        state.sequence[later] = state.sequence[later + 1]
    station.tail -= 1
    _retime(state, place, place - 1)


@kernel
def set_way(state: SearchState, part: int, way: int) -> None:
    """Send a part through another centre."""
    state.parts[part].way = way
    place = place_of(state, state.parts[part].batch)
    _sum_up(state, state.batches[state.parts[part].batch])
    _retime(state, place, place)


@kernel
def note(state: SearchState, kind: int, index: int) -> None:
    """Record a part just after it is added, or just before it is removed or rerouted."""
    part, change = state.parts[index], state.journal[state.tally[0].changes]
    batch = state.batches[part.batch]
    state.tally[0].changes += 1
    change.kind, change.part, change.way, change.units = kind, index, part.way, part.units
    change.place = place_of(state, part.batch)
    change.alone = batch.first_part == index and part.next == NONE


@kernel
def reject(state: SearchState, number: int) -> None:
    """Take all of an order's parts off the workstations, and note it for undoing."""
    order = state.orders[number]
    while order.parts > 0:
        note(state, REMOVED, order.first_part + order.parts - 1)
        remove_last_part(state, number)


@kernel
def undo(state: SearchState, changes: int, profit: float) -> None:
    """Go back to when the journal was this long, and the profit this much."""
    tally = state.tally[0]
    while tally.changes > changes:
        tally.changes -= 1
        change = state.journal[tally.changes]
        if change.kind == ADDED:
            remove_last_part(state, state.ways[change.way].order)
        elif change.kind == REROUTED:
            set_way(state, change.part, change.way)
        else:
            add_part(state, change.way, change.units, change.place, change.alone)
    tally.profit = profit


@kernel
def keep_as_best(state: SearchState) -> None:
    """Copy the current loading to the best one."""
    tally = state.tally[0]
    tally.best_profit, tally.best_faults = tally.profit, tally.missing + tally.broken
    tally.best_move, tally.best_parts = tally.move, 0
    for order in state.orders:
        for index in range(order.first_part, order.first_part + order.parts):
            part, kept = state.parts[index], state.best[tally.best_parts]
            head = state.stations[state.ways[part.way].station].head
            # Not its true place, but in the same order, and quicker to find.
            kept.place = head + state.batches[part.batch].earliest_slot
            kept.way, kept.units = part.way, part.units
            tally.best_parts += 1


@kernel
def _sum_up(state: SearchState, batch: BatchState) -> None:
    family = state.ways[batch.way]
    batch.units = batch.release = batch.holding_rate = 0.0
    batch.deadline, batch.last_position = math.inf, _BEYOND_ALL_POSITIONS
    index = batch.first_part
    while index != NONE:
        part = state.parts[index]
        way = state.ways[part.way]
        batch.units += part.units
        batch.holding_rate += part.units * way.holding_cost
        batch.release = max(batch.release, way.release)
        batch.deadline = min(batch.deadline, way.latest_end)
        batch.last_position = min(batch.last_position, way.position)
        index = part.next
    cost, index = family.batch_cost, batch.first_part
    while index != NONE:
        part = state.parts[index]
        way = state.ways[part.way]
        cost += part.units * (way.unit_cost + way.holding_cost * (way.latest_end - batch.deadline))
        index = part.next
    state.tally[0].profit += batch.cost - cost
    batch.cost, batch.duration = cost, family.setup_time + family.unit_time * batch.units


@kernel
def _retime(state: SearchState, forward: int, backward: int) -> None:
    """Pass a change on in both directions, as far as it makes a difference."""
    place = forward
    while state.batches[state.sequence[place]].way != NONE:
        before, batch = (
            state.batches[state.sequence[place - 1]],
            state.batches[state.sequence[place]],
        )
        end = max(before.earliest_end, batch.release) + batch.duration
        index = slot_index_after(state.positions, state.ways[batch.way], before.earliest_slot)
        slot = state.positions[index]
        if place > forward and end == batch.earliest_end and slot == batch.earliest_slot:
            break
        batch.earliest_end, batch.earliest_slot = end, slot
        place += 1
    place = backward
    while state.batches[state.sequence[place]].way != NONE:
        batch, after = (
            state.batches[state.sequence[place]],
            state.batches[state.sequence[place + 1]],
        )
        end = min(after.latest_start, batch.deadline)
        early_cost = batch.holding_rate * (batch.deadline - end)
        state.tally[0].profit += batch.early_cost - early_cost
        batch.early_cost = early_cost
        limit = min(after.latest_slot - 1, batch.last_position)
        slot = state.positions[slot_index_after(state.positions, state.ways[batch.way], limit) - 1]
        start = end - batch.duration
        if place < backward and start == batch.latest_start and slot == batch.latest_slot:
            break
        batch.latest_start, batch.latest_slot = start, slot
        place -= 1
