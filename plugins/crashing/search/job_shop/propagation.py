"""What follows for every schedule that ends by a given time."""

from typing import NamedTuple

from lotwright.core import kernel
from lotwright.plugins.crashing.instance import Floats, Integers

_LONG_AGO = -(2**61)


class Windows(NamedTuple):
    """The steps' time windows, and the pairs whose order is settled."""

    length: Integers
    route: Integers
    machine: Integers
    members: Integers
    """By side: the steps, machine after machine, each machine's sorted by their margin."""
    member_start: Integers
    pairs: Integers
    """The pairs of steps that share a machine, machine after machine."""
    pair_start: Integers
    leader: Integers
    """Which of each pair goes first: 0, 1, or -1 while that is open."""
    settled_at: Integers
    """The depth of the search at which each pair was settled."""
    blame: Floats
    """How often each step has had a part in a dead end."""
    dirty: Integers
    scratch: Integers


@kernel
def propagate(windows: Windows, margin: Integers, horizon: int, depth: int) -> bool:
    """Widen `margin`, the time that must pass on either side of each step. False at a dead end."""
    dirty, changed = windows.dirty, True
    while changed:
        changed = False
        for machine in range(len(dirty)):
            if dirty[machine]:
                changed, dirty[machine] = True, 0
                if not _order_pairs(windows, margin, machine, horizon, depth):
                    return False
                for side in range(0 if dirty[machine] else 2):
                    if not _find_edges(windows, margin, machine, horizon, side):
                        return False
    return True


@kernel
def _widen(windows: Windows, margin: Integers, side: int, step: int, time: int) -> None:
    """Raise a step's margin, and those of the steps beyond it in its route."""
    while step < len(windows.machine) and margin[side, step] < time:
        margin[side, step] = time
        windows.dirty[windows.machine[step]] = 1
        time += windows.length[step]
        step = windows.route[1 - side, step]


@kernel
def _order_pairs(
    windows: Windows, margin: Integers, machine: int, horizon: int, depth: int
) -> bool:
    length, pairs, leader = windows.length, windows.pairs, windows.leader
    for pair in range(windows.pair_start[machine], windows.pair_start[machine + 1]):
        first, second = pairs[pair, 0], pairs[pair, 1]
        room = horizon - length[first] - length[second]
        if leader[pair] < 0:
            if margin[0, first] + margin[1, second] > room:
                leader[pair] = 1
            elif margin[0, second] + margin[1, first] > room:
                leader[pair] = 0
            else:
                continue
            windows.settled_at[pair] = depth
        if leader[pair]:
            first, second = second, first
        if margin[0, first] + margin[1, second] > room:
            windows.blame[first] += 1
            windows.blame[second] += 1
            return False
        for side in range(2):
            if margin[side, first] + length[first] > margin[side, second]:
                _widen(windows, margin, side, second, margin[side, first] + length[first])
            first, second = second, first
    return True


@kernel
def _find_edges(windows: Windows, margin: Integers, machine: int, horizon: int, side: int) -> bool:
    """Put a step after a set that it can neither precede nor join. Give False at a dead end."""
    length, members = windows.length, windows.members[side]
    near, far = margin[side], margin[1 - side]
    set_end, raised = windows.scratch[0], windows.scratch[1]
    low, high = windows.member_start[machine], windows.member_start[machine + 1]
    for at in range(low, high):
        step, to, raised[at] = members[at], at, 0
        while to > low and near[members[to - 1]] > near[step]:
            members[to] = members[to - 1]
            to -= 1
        members[to] = step
    for limiting in range(low, high):
        cut = far[members[limiting]]
        due, work, end = horizon - cut, 0, _LONG_AGO
        for at in range(high - 1, low - 1, -1):
            if far[members[at]] >= cut:
                work += length[members[at]]
                end = max(end, near[members[at]] + work)
            set_end[at] = end
        if end > due:
            windows.blame[members[limiting]] += 1
            return False
        earlier_end = _LONG_AGO
        for at in range(low, high):
            step = members[at]
            if far[step] >= cut:
                earlier_end = max(earlier_end, near[step] + work)
                work -= length[step]
            elif earlier_end + length[step] > due:
                raised[at] = max(raised[at], end)
            elif near[step] + work + length[step] > due:
                raised[at] = max(raised[at], set_end[at])
    for at in range(low, high):
        if raised[at] > near[members[at]]:
            _widen(windows, margin, side, members[at], raised[at])
    return True
