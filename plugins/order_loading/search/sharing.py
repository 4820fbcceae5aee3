"""Sharing one search among threads, each of which works on its own stretch of time.

At every workstation a cut divides both the time and the slots, so whatever the threads make of
their stretches fits together. The cuts move after every round, of a fraction of a second.
"""

import math
from copy import copy

import numpy as np
from numpy.typing import NDArray

from lotwright.core import Context, KernelSwitch, kernel
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.acceptance import beats_best, make_moves
from lotwright.plugins.order_loading.search.changes import add_part, keep_as_best, slot_index_after
from lotwright.plugins.order_loading.search.records import NONE, SearchState

_FEWEST_ORDERS = 120
"""In a shorter stretch, too many orders lie across a cut."""
_ROUND_SECONDS = 0.15
_PLAY = 0.6
"""How far a cut moves about, as a share of a stretch."""
_GOLDEN_RATIO = 1.618033988749895


def most_threads(instance: Instance, context: Context[Plan]) -> int:
    """Return how many threads one search can use. A plant's own rules tie all stretches."""
    return 1 if context.requirements else max(1, len(instance.candidates) // _FEWEST_ORDERS)


class SharedSearch:
    """The states on which threads search parts of the state `whole`."""

    def __init__(self, instance: Instance, whole: SearchState, switch: KernelSwitch) -> None:
        self._whole, self._switch = whole, switch
        self._states: list[SearchState] = []
        self._random = np.random.default_rng(whole.tally[0].random)
        self._ends = np.sort([instance.ways[order][0].latest_end for order in instance.candidates])

    def search(self, context: Context[Plan], count: int) -> None:
        """Make a round of moves in each of `count` stretches, and join them into the whole."""
        whole, tally, switch = self._whole, self._whole.tally[0], self._switch
        while len(self._states) < count:
            self._states.append(SearchState._make(map(copy, whole))._replace(ways=whole.ways))
        shift, lean = self._random.random(2)
        shares = (np.arange(1, count) + _PLAY * (shift - 0.5)) / count
        cuts = self._ends[(shares * len(self._ends)).astype(int)]
        seeds = self._random.integers(2**31, size=count)

        def work(number: int) -> int:
            state = self._states[number]
            switch.call(context, take_stretch, whole, state, cuts, number, float(lean))
            own = state.tally[0]
            first, own.random = own.move, seeds[number]
            own.temperature, own.cooling = tally.temperature, tally.cooling**count
            own.last_move = first + (tally.last_move - tally.move + number) // count
            for _ in switch.slices(stage, make_moves, state):
                if own.move == own.last_move:
                    break
            return int(own.move - first)

        with context.within(_ROUND_SECONDS) as stage:
            moves = sum(context.map(work, range(count)))
        tally.move += moves
        tally.temperature *= tally.cooling**moves
        for number, state in enumerate(self._states[:count]):
            switch.call(context, join_stretch, state, whole, number, count)


@kernel
def take_stretch(
    whole: SearchState, own: SearchState, cuts: NDArray[np.float64], number: int, lean: float
) -> None:
    """Make `own` hold the stretch `number` of those between the `cuts`.

    `lean` is the share of the slots that are free at a cut which go to the earlier side.
    """
    _empty(own)
    # No stretch is a plan, so none may be kept as the best.
    own.tally[0].best_faults = NONE
    for index in range(len(whole.stations)):
        station = own.stations[index]
        head, tail = (
            own.batches[own.sequence[station.head]],
            own.batches[own.sequence[station.tail]],
        )
        place, time, slot = station.head + 1, 0.0, NONE
        first = place
        for stretch in range(number + 1):
            first, head.earliest_end, head.earliest_slot = place, time, slot
            cut = cuts[stretch] if stretch < len(cuts) else math.inf
            batch = whole.batches[whole.sequence[place]]
            while batch.way != NONE and (batch.earliest_end + batch.latest_start) / 2 < cut:
                time = max(time, batch.release) + batch.duration
                slot = whole.positions[
                    slot_index_after(whole.positions, whole.ways[batch.way], slot)
                ]
                place += 1
                batch = whole.batches[whole.sequence[place]]
            time = max(time, min(cut, batch.latest_start))
            slot += int(lean * (batch.latest_slot - slot))
        tail.latest_start, tail.latest_slot = (
            time,
            slot + 1 if number < len(cuts) else station.slots,
        )
        _append(whole, own, index, first, place)
    for index in range(len(own.orders)):
        order = own.orders[index]
        order.is_elsewhere = order.parts < whole.orders[index].parts
        if whole.orders[index].parts == 0 and order.most_parts > 0:
            # A rejected order goes to the stretch of some moment in its window.
            way = own.ways[order.first_way]
            time = way.release + (lean + index * _GOLDEN_RATIO) % 1 * (way.latest_end - way.release)
            is_earlier = number > 0 and time < cuts[number - 1]
            order.is_elsewhere = is_earlier or (number < len(cuts) and time >= cuts[number])


@kernel
def join_stretch(own: SearchState, whole: SearchState, number: int, count: int) -> None:
    """Put `own`, the stretch `number` of so many, after the earlier ones in `whole`."""
    if number == 0:
        _empty(whole)
    for index in range(len(own.stations)):
        _append(own, whole, index, own.stations[index].head + 1, own.stations[index].tail)
    if number == count - 1 and beats_best(whole.tally[0]):
        keep_as_best(whole)


@kernel
def _empty(state: SearchState) -> None:
    """Reject every order at once."""
    tally = state.tally[0]
    tally.profit, tally.missing = 0.0, 0
    for order in state.orders:
        order.parts = 0
        tally.missing += order.required
    for station in state.stations:
        for place in range(station.head + 1, station.tail):
            batch = state.batches[state.sequence[place]]
            batch.first_part, batch.cost, batch.early_cost = NONE, 0.0, 0.0
            state.spare_batches[tally.spare_batches] = state.sequence[place]
            tally.spare_batches += 1
        state.sequence[station.head + 1] = state.sequence[station.tail]
        station.tail = station.head + 1


@kernel
def _append(source: SearchState, target: SearchState, station: int, first: int, end: int) -> None:
    """Copy a workstation's batches, from the place `first` up to `end`, after its last one."""
    for place in range(first, end):
        batch, to = source.batches[source.sequence[place]], target.stations[station].tail
        index = batch.first_part
        while index != NONE:
            part = source.parts[index]
            add_part(target, part.way, part.units, to, index == batch.first_part)
            index = part.next
