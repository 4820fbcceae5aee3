"""Random changes to the sequences: of the order in a period, and of which families run when."""

from typing import Any, NamedTuple

from lotwright.core import kernel, uniform
from lotwright.plugins.family_setups.instance import Flags, Floats, Integers

_FAR = 6
"""The most periods over which a run is moved."""


class Orders(NamedTuple):
    """The sequences on trial, and what changing them needs."""

    order: Integers
    """The families of each period, in its first `counts` places."""
    counts: Integers
    length: Floats
    """Of each changeover, and great if forbidden. The last row and column stand for no family."""
    short: float
    """The length up to which a changeover counts as short."""
    initial: int
    type_of: Integers
    together: Flags
    """Whether a family is of use only with others of its type."""
    free: Integers
    """The families whose runs may be added or dropped."""
    first: int
    stop: int
    """Only the periods from `first`, and before `stop`, may change."""
    batch: Integers
    """The families that are being moved."""
    generator: Any
    """One record, for `uniform`."""


@kernel
def carried_into(order: Integers, count: Integers, initial: int, period: int) -> int:
    """Give the family that the line is set up for when a period starts."""
    for earlier in range(period - 1, -1, -1):
        if count[earlier]:
            return int(order[earlier, count[earlier] - 1])
    return initial


@kernel
def _at(orders: Orders, period: int, place: int) -> int:
    """Give the family in a place. Beyond the period's own places, it is the neighbouring run's."""
    if place < 0:
        return carried_into(orders.order, orders.counts, orders.initial, period)
    if place < orders.counts[period]:
        return int(orders.order[period, place])
    for later in range(period + 1, len(orders.counts)):
        if orders.counts[later]:
            return int(orders.order[later, 0])
    return len(orders.type_of)


@kernel
def _place(order: Integers, count: Integers, period: int, family: int) -> int:
    for place in range(count[period]):
        if order[period, place] == family:
            return place
    return -1


@kernel
def _detour(length: Floats, before: int, family: int, after: int) -> float:
    return float(length[before, family] + length[family, after] - length[before, after])


@kernel
def _put(orders: Orders, period: int, family: int, place: int) -> None:
    """Take a family out of a period, and put it in at `place` unless that is -1."""
    order, count = orders.order[period], 0
    for index in range(orders.counts[period]):
        if order[index] != family:
            order[count] = order[index]
            count += 1
    if place >= 0:
        index = count
        while index > place:
            order[index] = order[index - 1]
            index -= 1
        order[index] = family
        count += 1
    orders.counts[period] = count


@kernel
def _add(orders: Orders, period: int, family: int) -> None:
    """Put a family where it adds the least set-up time."""
    best, least, before = 0, 1e300, len(orders.type_of)
    for place in range(-1, orders.counts[period] + 1):
        after = _at(orders, period, place)
        added = _detour(orders.length, before, family, after) + 1e-9 * uniform(orders.generator[0])
        if added < least and place >= 0:
            best, least = place, added
        before = after
    _put(orders, period, family, best)


@kernel
def _pick(orders: Orders, period: int, family: int) -> int:
    """Fill the batch with a family, its whole type or a stretch around it. Gives the size."""
    chance, size, order = uniform(orders.generator[0]), 0, orders.order[period]
    start = _place(orders.order, orders.counts, period, family)
    if chance < (0.8 if orders.together[family] else 0.03):
        for other in range(len(orders.type_of)):
            if orders.type_of[other] == orders.type_of[family]:
                orders.batch[size] = other
                size += 1
        return size
    if chance < 0.8 or start < 0:
        orders.batch[0] = family
        return 1
    stop = start + 1 + int(uniform(orders.generator[0]) * (orders.counts[period] - start))
    if chance > 0.9:
        # All the runs that short changeovers join to it.
        stop = start + 1
        while start > 0 and orders.length[order[start - 1], order[start]] <= orders.short:
            start -= 1
        while stop < orders.counts[period]:
            if orders.length[order[stop - 1], order[stop]] > orders.short:
                break
            stop += 1
    for index in range(stop - start):
        orders.batch[index] = order[start + index]
    return stop - start


@kernel
def _reorder(order: Integers, count: int, generator: Any) -> None:
    """Turn a stretch round, or exchange two neighbouring stretches, one perhaps turned round."""
    one, two = (int(uniform(generator) * (count + 1)), int(uniform(generator) * (count + 1)))
    start, stop = min(one, two), max(one, two)
    middle, chance = start + int(uniform(generator) * (stop - start)), uniform(generator)
    for turn in range(3):
        low, high = middle if turn == 1 else start, middle if turn == 0 else stop
        if turn == 2 or chance > 0.45 or int(chance / 0.15) == turn:
            while low < high - 1:
                order[low], order[high - 1] = order[high - 1], order[low]
                low, high = low + 1, high - 1


@kernel
def _best_to_carry(orders: Orders, period: int) -> int:
    """Give the family of this period and the next that saves the most if carried over, or -1."""
    best, most, count = -1, 1e-9, orders.counts[period]
    if count == 0 or orders.counts[period + 1] == 0:
        return best
    last, opening = orders.order[period, count - 1], orders.order[period + 1, 0]
    for place in range(count if last != opening else 0):
        family = orders.order[period, place]
        later = _place(orders.order, orders.counts, period + 1, family)
        if later >= 0:
            saved = -_detour(orders.length, last, family, opening)
            for each in range(period, period + 2):
                at = place if each == period else later
                before, after = _at(orders, each, at - 1), _at(orders, each, at + 1)
                saved += _detour(orders.length, before, family, after)
            if saved > most:
                best, most = family, saved
    return best


@kernel
def _change_runs(orders: Orders, period: int, family: int) -> tuple[int, int]:
    """Add, drop, move, split, merge or exchange runs. Gives the first and last period changed."""
    order, count, generator = orders.order, orders.counts, orders.generator[0]
    chance, distance = uniform(generator), 1 + int(_FAR * uniform(generator) ** 5)
    earlier, later = max(period - distance, orders.first), min(period + distance, orders.stop - 1)
    other = later if uniform(generator) < 0.5 else earlier
    # A period of -1 is none. In exchange, a run may leave `giver` for `taker`.
    drop, also_drop, add, also_add, giver, taker = period, -1, other, -1, -1, -1
    if _place(order, count, period, family) < 0:
        drop, add = other if 0.25 < chance < 0.6 else -1, period
        giver, taker = period if chance < 0.25 else -1, other if chance < 0.15 else -1
    elif chance < 0.25:
        add = -1
    elif chance < 0.4:
        also_drop = min(period + 1, orders.stop - 1)
        while also_drop < orders.stop - 1 and _place(order, count, also_drop, family) < 0:
            also_drop += 1
        add = period + int(uniform(generator) * (also_drop - period + 1))
    elif chance < 0.5:
        add, also_add = earlier, later
    elif chance < 0.75:
        giver, taker = other, period
    partner = (
        order[giver, int(uniform(generator) * count[giver])] if giver >= 0 and count[giver] else -1
    )
    first, last, source = period, period, period
    while family >= 0:
        size = _pick(orders, source, family)
        for step, each in enumerate((drop, also_drop, add, also_add)):
            for index in range(size if each >= 0 else 0):
                first, last = min(first, each), max(last, each)
                if step < 2:
                    _put(orders, each, orders.batch[index], -1)
                elif _place(order, count, each, orders.batch[index]) < 0:
                    _add(orders, each, orders.batch[index])
        family, partner, source = partner, -1, giver
        drop, also_drop, add, also_add = giver, -1, taker, -1
    return first, last


@kernel
def propose(orders: Orders) -> tuple[int, int]:
    """Change the sequences at random. Gives the first and last period that may have changed."""
    order, count, generator, free = orders.order, orders.counts, orders.generator[0], orders.free
    period = orders.first + int(uniform(generator) * (orders.stop - orders.first))
    first, last, carried = period, period, -1
    chance = uniform(generator) * (1.0 if len(free) else 0.3)
    if chance < 0.24 and count[period] > 1:
        _reorder(order[period], count[period], generator)
    elif chance < 0.3:
        last = min(period + 1, orders.stop - 1)
        source = period if uniform(generator) < 0.5 else last
        if count[source]:
            carried = order[source, int(uniform(generator) * count[source])]
    else:
        # Where runs are few, one draw from all families would nearly always be of one to add.
        family = 0
        for _ in range(3):
            family = free[int(uniform(generator) * len(free))]
            if _place(order, count, period, family) >= 0 or uniform(generator) < 0.3:
                break
        first, last = _change_runs(orders, period, family)
    if carried < 0 and uniform(generator) < 0.25:
        return first, last
    first, last = max(first - 1, orders.first), min(last + 1, orders.stop - 1)
    for each in range(first, last):
        family = carried if each == period and carried >= 0 else _best_to_carry(orders, each)
        for side in range(2 if family >= 0 else 0):
            _put(orders, each + side, family, 0 if side else count[each])
    return first, last
