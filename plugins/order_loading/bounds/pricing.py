"""Kernels that find the most one workstation could earn, if paid a price for each unit it makes.

Time is cut into cells, and a batch may start in the cell where the last one ends, so nothing real
is lost. To keep the batches from gaining a cell each, what one takes beyond the distance between
its cells is charged at a `rent`, and what it leaves is refunded. In a real schedule these cancel.
"""

import math

from numpy import float64
from numpy.typing import NDArray

from lotwright.core import kernel
from lotwright.plugins.order_loading.bounds.records import Grid, Group, Station, Timeline

_NO_BATCH = -1
_CELL_ROUNDING = 1e-9


@kernel
def most_earned(
    station: Station, prices: NDArray[float64], grid: Grid, made: NDArray[float64]
) -> float:
    """Return the most earned, by dynamic programming over slots and cells. Fill in `made`."""
    slots, cells = grid.starts.shape
    _rewind(station, grid.width)
    for slot in range(slots + 1):
        grid.best[slot, 0], grid.last[slot, 0] = 0.0, _NO_BATCH
    for end in range(cells):
        for group in station.groups:
            _rank(station, group, prices, end, grid.width)
        ending, last = -math.inf, _NO_BATCH
        for slot in range(slots + 1):
            # To wait for a later cell refunds the rest of this one.
            grid.best[slot, end + 1] = grid.best[slot, end]
            grid.last[slot, end + 1] = grid.last[slot, end]
            if ending + grid.rent * grid.width > grid.best[slot, end]:
                grid.best[slot, end + 1] = ending + grid.rent * grid.width
                grid.last[slot, end + 1] = last
                if ending > grid.best[slot, end]:
                    grid.best[slot, end], grid.last[slot, end] = ending, last
            if slot < slots and slot <= station.groups[station.slot_groups[slot]].last_gainful_slot:
                group = station.groups[station.slot_groups[slot]]
                earned, grid.starts[slot, end] = _best_batch(
                    station, group, slot, end, end, grid.best[slot], grid.width, grid.rent
                )
                if earned > ending:
                    ending, last = earned, slot * cells + end

    last = int(grid.last[slots, cells])
    while last != _NO_BATCH:
        slot, end = divmod(last, cells)
        grid.ends[slot] = end
        last = int(grid.last[slot, grid.starts[slot, end]])
    _rewind(station, grid.width)
    for slot in range(slots):
        group, end = station.groups[station.slot_groups[slot]], int(grid.ends[slot])
        if end != _NO_BATCH:
            _rank(station, group, prices, end, grid.width)
            start = int(grid.starts[slot, end])
            _count_units(station, group, slot, start, end, grid.width, grid.rent, made)
    return float(grid.best[slots, cells])


@kernel
def most_earned_in_any_order(
    station: Station, prices: NDArray[float64], line: Timeline, made: NDArray[float64]
) -> float:
    """Do as `most_earned`, but let batches run in any order, so that only cells are states.

    That earns a little more, but takes time in step with the horizon rather than its square.
    """
    cells, width, rent = len(line.best), line.width, line.rent
    _rewind(station, width)
    waited, last, first_group = 0.0, _NO_BATCH, 0
    for end in range(cells):
        ending, short, best_short = -math.inf, 0.0, -math.inf
        for number in range(first_group, len(station.groups)):
            group = station.groups[number]
            if station.offers[group.first_offer].release_cell > end:
                break
            _rank(station, group, prices, end, width)
            is_over = group.next_offer == group.end_offer and group.end_of_open == group.first_offer
            first_group += int(is_over and number == first_group)
            if group.last_gainful_slot >= 0:
                earned, start = _best_batch(station, group, 0, end - 1, end, line.best, width, rent)
                if earned > ending:
                    ending, line.groups[end], line.starts[end] = earned, number, start
                earned = _within_a_cell(station, group, width, rent, made, 0.0)
                short, best_short = short + max(0.0, earned), max(best_short, earned)
        after_waiting = waited + (short if short > 0 else best_short)
        ending += short
        if after_waiting >= ending:
            ending, line.groups[end], line.before[end] = after_waiting, _NO_BATCH, last
        else:
            line.before[end] = line.last[line.starts[end]]
        line.best[end], line.last[end] = max(ending, waited), end if ending > waited else last
        # To wait for a later cell refunds the rest of this one.
        if ending + rent * width > waited:
            waited, last = ending + rent * width, end

    # Turn the chain of cells round, as offers can only be ranked from the first cell on.
    end = _NO_BATCH
    while last != _NO_BATCH:
        line.last[last], end, last = end, last, int(line.before[last])
    _rewind(station, width)
    while end != _NO_BATCH:
        for number in range(len(station.groups)):
            group, is_long = station.groups[number], number == line.groups[end]
            if is_long or group.setup_time <= width:
                _rank(station, group, prices, end, width)
                if _within_a_cell(station, group, width, rent, made, 0.0) > 0:
                    _within_a_cell(station, group, width, rent, made, 1.0)
            if is_long:
                _count_units(station, group, 0, int(line.starts[end]), end, width, rent, made)
        end = int(line.last[end])
    return waited


@kernel
def _rewind(station: Station, width: float) -> None:
    for offer in station.offers:
        offer.release_cell = int(offer.release / width)
    for group in station.groups:
        group.next_offer = group.end_of_open = group.first_offer


@kernel
def _rank(station: Station, group: Group, prices: NDArray[float64], end: int, width: float) -> None:
    """Sort a group's open offers by what a unit gains in a batch that ends in the cell `end`."""
    listed = group.end_of_open
    while group.next_offer < group.end_offer:
        if station.offers[group.next_offer].release_cell > end:
            break
        station.ranking[listed] = group.next_offer
        group.next_offer += 1
        listed += 1
    group.end_of_open = group.end_of_gainful = group.first_offer
    group.last_gainful_slot = -1
    for rank in range(group.first_offer, listed):
        number = station.ranking[rank]
        offer = station.offers[number]
        if station.paths[offer.first_path].latest_end < end * width:
            continue
        offer.gain = 0.0
        for index in range(offer.first_path, offer.end_path):
            path = station.paths[index]
            if path.latest_end < end * width:
                break
            wait = max(0.0, path.latest_end - (end + 1) * width)
            gain = prices[offer.share] - path.unit_cost - path.holding_cost * wait
            offer.gain = max(offer.gain, gain)
        if offer.gain > 0:
            group.end_of_gainful += 1
            group.last_gainful_slot = max(group.last_gainful_slot, offer.position)
        # The order changes little from cell to cell, so insertion is the quickest sort.
        place = group.end_of_open
        group.end_of_open += 1
        while place > group.first_offer:
            if station.offers[station.ranking[place - 1]].gain >= offer.gain:
                break
            station.ranking[place] = station.ranking[place - 1]
            place -= 1
        station.ranking[place] = number


@kernel
def _best_batch(
    station: Station,
    group: Group,
    slot: int,
    latest_start: int,
    end: int,
    best: NDArray[float64],
    width: float,
    rent: float,
) -> tuple[float, int]:
    """Return the most earned with a batch in `slot` that ends in a cell, and its starting cell.

    As the start moves back, the batch fills with the best offers. When it passes the release of
    one that it holds, it is filled afresh.
    """
    most, best_start = -math.inf, _NO_BATCH
    rank, units, gain, released = group.first_offer, 0.0, 0.0, 0
    start = min(latest_start, end + 1 - math.ceil(group.setup_time / width - _CELL_ROUNDING))
    while start >= 0:
        if start < released:
            rank, units, gain, released = group.first_offer, 0.0, 0.0, 0
        time = (end - start) * width
        least_room, most_room = _room(group, time - width), _room(group, time + width)
        part, part_gain = 0.0, 0.0
        while rank < group.end_of_gainful:
            offer = station.offers[station.ranking[rank]]
            if offer.position >= slot and offer.release_cell <= start:
                released = max(released, offer.release_cell)
                room = most_room if offer.gain > rent * group.unit_time else least_room
                if units + offer.quantity > room:
                    part, part_gain = max(0.0, room - units), offer.gain
                    break
                units, gain = units + offer.quantity, gain + offer.quantity * offer.gain
            rank += 1
        work = group.setup_time + group.unit_time * (units + part)
        earned = best[start] + gain + part * part_gain - group.batch_cost
        earned += rent * min(width, time - work)
        if earned > most:
            most, best_start = earned, start
        if work <= time - width and (rank == group.end_of_gainful or least_room == group.max_batch):
            break
        start -= 1
    return most, best_start


@kernel
def _within_a_cell(
    station: Station, group: Group, width: float, rent: float, made: NDArray[float64], count: float
) -> float:
    """Return the most that a family's batches earn that start and end in the cell at hand.

    They are priced as one batch without a size limit. `count` times its units go into `made`.
    """
    if group.setup_time > width:
        return -math.inf
    earned, time = -group.batch_cost - rent * group.setup_time, width - group.setup_time
    for rank in range(group.first_offer, group.end_of_gainful):
        offer = station.offers[station.ranking[rank]]
        units = offer.quantity
        if units * group.unit_time > time:
            units = time / group.unit_time
        if offer.gain <= rent * group.unit_time or units <= 0:
            break
        earned += units * (offer.gain - rent * group.unit_time)
        time = max(0.0, time - units * group.unit_time)
        made[offer.share] += count * units
    return earned


@kernel
def _room(group: Group, time: float) -> float:
    if time < group.setup_time:
        return 0.0
    if group.unit_time == 0:
        return group.max_batch
    return min(group.max_batch, (time - group.setup_time) / group.unit_time)


@kernel
def _count_units(
    station: Station,
    group: Group,
    slot: int,
    start: int,
    end: int,
    width: float,
    rent: float,
    made: NDArray[float64],
) -> None:
    units = 0.0
    for rank in range(group.first_offer, group.end_of_gainful):
        offer = station.offers[station.ranking[rank]]
        if offer.position >= slot and offer.release_cell <= start:
            extra = 1 if offer.gain > rent * group.unit_time else -1
            room = _room(group, (end - start + extra) * width)
            taken = max(0.0, min(room - units, offer.quantity))
            made[offer.share] += taken
            units += taken
