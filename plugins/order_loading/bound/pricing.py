"""Kernels that find the most one workstation could earn, if paid a price for each unit it makes.

Time is cut into cells. A batch that starts in one cell and ends in another is given all the time
that those could hold, and the next may start in the cell where it ends, so nothing real is lost.
"""

from typing import NamedTuple

from attrs import define
from numpy import float64, int32
from numpy.typing import NDArray

from lotwright.core import kernel

_NO_BATCH = -1


@define(kw_only=True)
class Offer:
    """An order at this workstation."""

    order: int
    position: int
    quantity: float
    release: float
    first_path: int
    end_path: int
    release_cell: int = 0
    gain: float = 0.0
    """For each unit, if the batch ends in the cell at hand."""


@define(kw_only=True)
class Path:
    latest_end: float
    unit_cost: float
    holding_cost: float


@define(kw_only=True)
class Group:
    """A family, whose offers are a stretch of `Station.ranking`."""

    first_offer: int
    end_offer: int
    unit_time: float
    setup_time: float
    batch_cost: float
    max_batch: float
    end_of_gainful: int = 0
    last_gainful_slot: int = 0


class Station(NamedTuple):
    """Times count from the workstation's first release."""

    offers: list[Offer]
    paths: list[Path]
    groups: list[Group]
    ranking: list[int]
    slot_groups: list[int]


@kernel
def most_earned(
    station: Station,
    prices: NDArray[float64],
    width: float,
    best: NDArray[float64],
    starts: NDArray[int32],
    made: NDArray[float64],
) -> float:
    """Dynamic programming over slots and cells of the given width. Adds the units made to `made`.

    `best[slot, cell]` is the most that the slots before `slot` earn by the end of `cell`.
    """
    slots, cells = starts.shape
    for offer in station.offers:
        offer.release_cell = int(offer.release / width)
    for end in range(cells):
        for group in station.groups:
            _rank(station, group, prices, end, width)
        best[0, end] = 0.0
        for slot in range(slots):
            earned, start = 0.0, _NO_BATCH
            if slot <= station.groups[station.slot_groups[slot]].last_gainful_slot:
                earned, start = _best_batch(station, slot, end, width, best)
            without = max(best[slot, end], best[slot + 1, end - 1] if end else 0.0)
            best[slot + 1, end] = max(earned, without)
            starts[slot, end] = start if earned > without else _NO_BATCH

    slot, end = slots - 1, cells - 1
    while slot >= 0:
        if starts[slot, end] != _NO_BATCH:
            start = starts[slot, end]
            _rank(station, station.groups[station.slot_groups[slot]], prices, end, width)
            _count_units(station, slot, start, (end - start + 1) * width, made)
            slot, end = slot - 1, start
        elif best[slot + 1, end] == best[slot, end]:
            slot -= 1
        else:
            end -= 1
    return float(best[slots, cells - 1])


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
def _best_batch(
    station: Station, slot: int, end: int, width: float, best: NDArray[float64]
) -> tuple[float, int]:
    """The most earned with a batch in `slot` that ends in a cell, and the cell where it starts.

    As the start moves back, the batch fills with the best offers. When it passes the release of
    one that it holds, it is filled afresh.
    """
    group = station.groups[station.slot_groups[slot]]
    most, best_start = 0.0, _NO_BATCH
    rank, units, gain, released = group.first_offer, 0.0, 0.0, 0
    start = min(end, end + 1 - int(group.setup_time / width))
    while start >= 0:
        if start < released:
            rank, units, gain, released = group.first_offer, 0.0, 0.0, 0
        room = _room(group, (end - start + 1) * width)
        partly = 0.0
        while rank < group.end_of_gainful:
            offer = station.offers[station.ranking[rank]]
            if offer.position >= slot and offer.release_cell <= start:
                released = max(released, offer.release_cell)
                if units + offer.quantity > room:
                    partly = (room - units) * offer.gain
                    break
                units, gain = units + offer.quantity, gain + offer.quantity * offer.gain
            rank += 1
        earned = best[slot, start] + gain + partly - group.batch_cost
        if earned > most:
            most, best_start = earned, start
        if rank == group.end_of_gainful or room == group.max_batch:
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
def _count_units(
    station: Station, slot: int, start: int, time: float, made: NDArray[float64]
) -> None:
    group = station.groups[station.slot_groups[slot]]
    room = _room(group, time)
    for rank in range(group.first_offer, group.end_of_gainful):
        offer = station.offers[station.ranking[rank]]
        if offer.position >= slot and offer.release_cell <= start:
            made[offer.order] += min(room, offer.quantity)
            room -= min(room, offer.quantity)
