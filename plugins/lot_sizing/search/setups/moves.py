"""Kernels that change set-ups: of one family, and alike for those that the bill ties to it."""

from typing import Any, NamedTuple

import numpy as np

from lotwright.core import kernel, uniform
from lotwright.plugins.lot_sizing.instance import Flags, Instance, Integers
from lotwright.plugins.lot_sizing.search.edits import (
    place_of,
    price_order,
    put_in_cheaply,
    take_out,
    touch_cell,
)
from lotwright.plugins.lot_sizing.search.state import SAVED, SearchState, records

_GROUP = "source line family has_order is_chosen", ""
# Up to these draws, a move adds or drops a set-up, or moves one by a period. Any other rotates a
# few periods' set-ups.
_TOGGLE, _SWAP = 0.55, 0.87
_LONGEST_ROTATION = 4
_ALONE, _WITH_RIVAL, _WITH_ALL = 0.04, 0.5, 0.2
_CHOOSINESS = 4
"""A linked group follows with the share of periods in which the two run alike, to this power."""


class Groups(NamedTuple):
    """The families whose set-ups are decisions, each on one of its lines."""

    members: Any
    of_source: Integers
    """Each source's group, or -1 if it needs no set-up."""
    is_linked: Flags
    """Whether an item of one group goes into an item of the other, on any level."""


def groups_of(instance: Instance, state: SearchState) -> Groups:
    """Find the groups of `instance`, and their links."""
    numbers: dict[tuple[int, int], int] = {}
    of_source = np.full(len(state.sources), -1)
    for index, source in enumerate(state.sources):
        if source.line >= 0 and not instance.setups[source.line].is_free[source.family]:
            of_source[index] = numbers.setdefault((source.line, source.family), len(numbers))
    members = records(len(numbers), _GROUP)
    own = np.zeros((len(instance.items), len(numbers)), dtype=np.bool_)
    for index in np.flatnonzero(of_source >= 0).tolist():
        source = state.sources[index]
        has_order = instance.carry or not instance.setups[source.line].any_order
        members[of_source[index]] = index, source.line, source.family, has_order, 0
        own[source.product, of_source[index]] = True
    above = own.copy()
    for item, parents in enumerate(instance.parents):
        for parent, _ in parents:
            above[item] |= above[parent]
    is_linked = above.T @ own
    return Groups(members, of_source, is_linked | is_linked.T)


@kernel
def change_setups(s: SearchState, groups: Groups, first: int, t: int) -> None:
    """Change a group's set-ups at or beside a period. A rival on its line may do the opposite."""
    search, own, kind = s.search[0], groups.members[first], uniform(s.search[0])
    step = 1 if uniform(search) < 0.5 else -1
    other = last = t if kind < _TOGGLE else t + step
    if kind >= _SWAP:
        other, last = t, last + step * int(uniform(search) * _LONGEST_ROTATION)
    if not 0 <= last < s.cells.shape[1]:
        return
    if other != t and _is_set_up(s, own, t) == _is_set_up(s, own, other):
        return
    is_alone = uniform(search) < _ALONE
    _choose(s, groups, first, t, other, is_alone)
    with_all = kind >= _SWAP and uniform(search) < _WITH_ALL
    rival = _rival(s, groups, own, t, other) if uniform(search) < _WITH_RIVAL else -1
    if rival >= 0:
        _choose(s, groups, rival, t, other, is_alone)
    for group in groups.members:
        if group.is_chosen or with_all:
            group.is_chosen, was = 0, _is_set_up(s, group, t)
            for period in range(t, last, step):
                _set_up(s, group, period, _is_set_up(s, group, period + step))
            _set_up(s, group, last, was != (last == t))


@kernel
def _is_set_up(s: SearchState, group: Any, t: int) -> bool:
    return place_of(s.orders, group.line, t, group.family) > 0


@kernel
def _set_up(s: SearchState, group: Any, t: int, is_wanted: bool) -> None:
    place = place_of(s.orders, group.line, t, group.family)
    if (place > 0) != is_wanted:
        touch_cell(s, group.line, t)
        if place:
            take_out(s.orders, group.line, t, place)
        else:
            put_in_cheaply(s, group.line, t, group.family)
        price_order(s, group.line, t)


@kernel
def _choose(s: SearchState, groups: Groups, first: int, t: int, other: int, is_alone: bool) -> None:
    """Choose a group, and perhaps the linked ones that run as it does in both periods."""
    own, horizon = groups.members[first], s.cells.shape[1]
    own.is_chosen = 1
    for index in range(0 if is_alone else len(groups.members)):
        group = groups.members[index]
        if groups.is_linked[first, index] and _agreements(s, own, group, t, other) == 2:
            alike = 0
            for period in range(horizon):
                alike += _is_set_up(s, own, period) == _is_set_up(s, group, period)
            if uniform(s.search[0]) < (alike / horizon) ** _CHOOSINESS:
                group.is_chosen = 1


@kernel
def _rival(s: SearchState, groups: Groups, own: Any, t: int, other: int) -> int:
    """Give a group on the same line that does the opposite in both periods, or else -1."""
    for _ in range(3 * len(groups.members)):
        rival = int(uniform(s.search[0]) * len(groups.members))
        group = groups.members[rival]
        if group.line == own.line and _agreements(s, own, group, t, other) == 0:
            return rival
    return -1


@kernel
def _agreements(s: SearchState, one: Any, another: Any, t: int, other: int) -> int:
    first = _is_set_up(s, one, t) == _is_set_up(s, another, t)
    return int(first) + int(_is_set_up(s, one, other) == _is_set_up(s, another, other))


@kernel
def signature(s: SearchState, groups: Groups) -> int:
    """Give a number that stands for the move under way and the set-ups in the periods beside it."""
    low, high = s.cells.shape[1], 0
    for at in range(s.search[0].cells):
        low, high = min(low, s.journal[at].line_period), max(high, s.journal[at].line_period)
    key = low + 1
    for t in range(max(0, low - 1), min(s.cells.shape[1], high + 2)):
        for group in groups.members:
            digit, before = 1 + int(_is_set_up(s, group, t)), s.orders[SAVED, group.line, t]
            for place in range(1, before[0] + 1 if s.cells[group.line, t].is_touched else 0):
                digit += 2 * (before[place] == group.family)
            key = (1021 * key + digit) & 0xFFFFFFFFFFFFF
    return int(key)
