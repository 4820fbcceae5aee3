"""Kernels that find the most one workstation could earn, if paid a price for each unit it makes.

Time is cut into cells, and a batch may start in the cell where the last one ends, so nothing real
is lost. To keep the batches from gaining a cell each, what one takes beyond the distance between
its cells is charged at a `rent`, and what it leaves is refunded. In a real schedule these cancel.
"""

import math

from numpy import float64
from numpy.typing import NDArray

from lotwright.core import kernel
from lotwright.plugins.order_loading.bounds.records import Grid, Group, Station

_NO_BATCH = -1
_CELL_ROUNDING = 1e-9


@kernel
def most_earned(
    station: Station, prices: NDArray[float64], grid: Grid, made: NDArray[float64]
) -> float:
    """Dynamic programming over slots and cells. Adds the units made to `made`."""
    slots, cells = grid.starts.shape
    for offer in station.offers:
        offer.release_cell = int(offer.release / grid.width)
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
                earned, grid.starts[slot, end] = _best_batch(station, slot, end, grid)
                if earned > ending:
                    ending, last = earned, slot * cells + end

    last = int(grid.last[slots, cells])
    while last != _NO_BATCH:
        slot, end = divmod(last, cells)
        _rank(station, station.groups[station.slot_groups[slot]], prices, end, grid.width)
        _count_units(station, slot, end, grid, made)
        last = int(grid.last[slot, grid.starts[slot, end]])
    return float(grid.best[slots, cells])


@kernel
def _rank(station: Station, group: Group, prices: NDArray[float64], end: int, width: float) -> None:
    """Sort a group's offers by what a unit gains in a batch that ends in a cell."""
    group.end_of_gainful, group.last_gainful_slot = group.first_offer, -1
    for rank in range(group.first_offer, group.end_offer):
        number = station.ranking[rank]
        offer = station.offers[number]
        offer.gain = 0.0
        for index in range(offer.first_path, offer.end_path if offer.release_cell <= end else 0):
            path = station.paths[index]
            if path.latest_end < end * width:
                break
            wait = max(0.0, path.latest_end - (end + 1) * width)
            gain = prices[offer.order] - path.unit_cost - path.holding_cost * wait
            offer.gain = max(offer.gain, gain)
        if offer.gain > 0:
            group.end_of_gainful += 1
            group.last_gainful_slot = max(group.last_gainful_slot, offer.position)
        # The order changes little from cell to cell, so insertion is the quickest sort.
        place = rank
        while place > group.first_offer:
            if station.offers[station.ranking[place - 1]].gain >= offer.gain:
                break
            station.ranking[place] = station.ranking[place - 1]
            place -= 1
        station.ranking[place] = number


@kernel
def _best_batch(station: Station, slot: int, end: int, grid: Grid) -> tuple[float, int]:
    """The most earned with a batch in `slot` that ends in a cell, and the cell where it starts.

    As the start moves back, the batch fills with the best offers. When it passes the release of
    one that it holds, it is filled afresh.
    """
    group, width = station.groups[station.slot_groups[slot]], grid.width
    most, best_start = -math.inf, _NO_BATCH
    rank, units, gain, released = group.first_offer, 0.0, 0.0, 0
    start = min(end, end + 1 - math.ceil(group.setup_time / width - _CELL_ROUNDING))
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
                room = most_room if offer.gain > grid.rent * group.unit_time else least_room
                if units + offer.quantity > room:
                    part, part_gain = max(0.0, room - units), offer.gain
                    break
                units, gain = units + offer.quantity, gain + offer.quantity * offer.gain
            rank += 1
        work = group.setup_time + group.unit_time * (units + part)
        earned = grid.best[slot, start] + gain + part * part_gain - group.batch_cost
        earned += grid.rent * min(width, time - work)
        if earned > most:
            most, best_start = earned, start
        if work <= time - width and (rank == group.end_of_gainful or least_room == group.max_batch):
            break
        start -= 1
    return most, best_start


@kernel
def _room(group: Group, time: float) -> float:
    if time < group.setup_time:
        return 0.0
    if group.unit_time == 0:
        return group.max_batch
    return min(group.max_batch, (time - group.setup_time) / group.unit_time)


@kernel
def _count_units(station: Station, slot: int, end: int, grid: Grid, made: NDArray[float64]) -> None:
    group, start = station.groups[station.slot_groups[slot]], grid.starts[slot, end]
    units = 0.0
    for rank in range(group.first_offer, group.end_of_gainful):
        offer = station.offers[station.ranking[rank]]
        if offer.position >= slot and offer.release_cell <= start:
            extra = 1 if offer.gain > grid.rent * group.unit_time else -1
            room = _room(group, (end - start + extra) * grid.width)
            taken = max(0.0, min(room - units, offer.quantity))
            made[offer.order] += taken
            units += taken
