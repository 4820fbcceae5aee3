"""One sweep of the part-by-part bound over a stretch of arcs: as arrays, and as compiled loops.

Both do the same arithmetic in the same order, so a run repeats whichever of them it uses.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwright.core import compiled, kernel
from lotwright.plugins.mixed_lots.instance import Floats, Integers

# Values are stored in single precision, and rounded down so that they stay bounds.
_DOWN, _UP = 1 - 1.2e-7, 1 + 1.2e-7
_PULL = 0.4
"""How far a share moves towards even. Going all the way lets the first arcs take all the slack."""


class PartTables(NamedTuple):
    """The arrays that a sweep reads and updates."""

    tail: Integers
    head: Integers
    lot: Integers
    passed: Integers
    """By arc, its row of `stock_cost`."""
    share: Floats
    """By arc and part, the part's share of the arc's cost. Infinite once the arc is ruled out."""
    stock_cost: Floats
    """By row, part and level, the cost of the deliveries that an arc passes."""
    fewest_levels: Integers
    most_levels: Integers
    so_far: Floats
    """By node, part and level, the least cost from the opening."""
    to_go: Floats
    """Likewise, to the horizon."""
    drift: Floats
    """By arc and part, the share's last change."""


class Sweep(NamedTuple):
    """The settings of one sweep."""

    backward: bool
    balance: bool
    """Whether to even out the shares, and rule out arcs that lie on no path below `cutoff`."""
    momentum: float
    """How much of a share's last change is made again."""
    cutoff: float


def sweep_arrays(tables: PartTables, arcs: Integers, sweep: Sweep) -> None:
    """Move the arcs' shares, then extend the paths over them. No arc may follow another."""
    backward, balance, _, _ = sweep
    _, parts, levels = tables.to_go.shape
    rows, level = np.arange(parts)[:, None] * levels, np.arange(levels)
    tails = tables.tail[arcs, None, None] * (parts * levels) + (rows + level)
    rises = [tables.fewest_levels]
    if (tables.most_levels != tables.fewest_levels).any():
        rises.append(tables.most_levels)
    heads = [
        tables.head[arcs, None, None] * (parts * levels)
        + (rows + np.minimum(level + rise[:, :, None], levels - 1))[tables.lot[arcs]]
        for rise in rises
    ]
    so_far, to_go = tables.so_far.reshape(-1), tables.to_go.reshape(-1)
    stock_cost = tables.stock_cost[tables.passed[arcs]]
    if backward or balance:
        onward = stock_cost + np.minimum.reduce([to_go[each] for each in heads])
    if balance:
        _balance(tables, arcs, (so_far[tails] + onward).min(axis=2), sweep)
    share = tables.share[arcs, :, None]
    value = share + (onward if backward else stock_cost + so_far[tails])
    stored = np.minimum(value * _DOWN, value * _UP).astype(np.float32).ravel()
    for places in [tails] if backward else heads:
        np.minimum.at(to_go if backward else so_far, places.ravel(), stored)


def _balance(tables: PartTables, arcs: Integers, elsewhere: Floats, sweep: Sweep) -> None:
    share, drift = tables.share, tables.drift
    total = (elsewhere + share[arcs]).cumsum(axis=1)[:, -1]
    alive = total < sweep.cutoff
    share[arcs[~alive]], arcs = np.inf, arcs[alive]
    uneven = total[alive, None] / share.shape[1] - elsewhere[alive] - share[arcs]
    drift[arcs] = _PULL * uneven + sweep.momentum * drift[arcs]
    share[arcs] += drift[arcs]


@kernel
def sweep_loops(tables: PartTables, arcs: Integers, sweep: Sweep) -> None:
    """Do as `sweep_arrays` does, an arc at a time, so arcs need only be in the sweep's order.

    Rows are offsets into flat arrays, as slicing would take longer than the arithmetic.
    """
    backward, balance, momentum, cutoff = sweep
    _, parts, levels = tables.to_go.shape
    so_far, to_go = tables.so_far.reshape(-1), tables.to_go.reshape(-1)
    stock_cost, share, drift = tables.stock_cost.reshape(-1), tables.share, tables.drift
    fewest, most, size = tables.fewest_levels, tables.most_levels, parts * levels
    onward, scratch, elsewhere = np.empty(size), np.empty(size), np.empty(parts)
    for arc in arcs:
        tail, head, lot = tables.tail[arc] * size, tables.head[arc] * size, tables.lot[arc]
        passed, total = tables.passed[arc] * size, 0.0
        for part in range(parts):
            row, low, high = part * levels, fewest[lot, part], most[lot, part]
            below_top = max(levels - high, 0)
            for level in range(below_top):
                at = row + level
                rest = min(to_go[_at(head + at + low)], to_go[_at(head + at + high)])
                onward[_at(at)] = stock_cost[_at(passed + at)] + rest
            for at in range(row + below_top, row + levels):
                onward[_at(at)] = stock_cost[_at(passed + at)] + to_go[_at(head + row + levels - 1)]
        if balance:
            for at in range(size):
                scratch[at] = so_far[_at(tail + at)] + onward[at]
            for part in range(parts):
                elsewhere[part] = _least(scratch, part * levels, levels)
                total += elsewhere[part] + share[arc, part]
            for part in range(parts):
                uneven = total / parts - elsewhere[part] - share[arc, part]
                drift[arc, part] = _PULL * uneven + momentum * drift[arc, part]
                share[arc, part] = share[arc, part] + drift[arc, part] if total < cutoff else np.inf
        if share[arc, 0] == np.inf:
            continue
        if backward:
            for part in range(parts):
                row = part * levels
                _lower(to_go, tail + row, onward, row, levels, share[arc, part])
            continue
        for at in range(size):
            scratch[at] = stock_cost[_at(passed + at)] + so_far[_at(tail + at)]
        for part in range(parts):
            row, own = part * levels, share[arc, part]
            for rise in range(fewest[lot, part], most[lot, part] + 1):
                below_top = max(levels - rise, 0)
                _lower(so_far, head + row + rise, scratch, row, below_top, own)
                for at in range(row + below_top, row + levels):
                    _lower(so_far, head + row + levels - 1, scratch, at, 1, own)


@kernel
def _at(index: Any) -> Any:
    """Index without a sign, which needs no test for counting from the end, so loops vectorise."""
    return np.uint64(index)


@kernel
def _least(values: Floats, first: int, count: int) -> Any:
    """Give the least value, by four running minima that the processor can compare at once."""
    one = two = three = four = np.inf
    for group in range(count // 4):
        at = first + 4 * group
        one, two = min(one, values[_at(at)]), min(two, values[_at(at + 1)])
        three, four = min(three, values[_at(at + 2)]), min(four, values[_at(at + 3)])
    for at in range(first + count - count % 4, first + count):
        one = min(one, values[_at(at)])
    return min(min(one, two), min(three, four))


@kernel
def _lower(stored: Floats, to: int, values: Floats, first: int, count: int, share: Any) -> None:
    for step in range(count):
        value = share + values[_at(first + step)]
        rounded = np.float32(min(value * _DOWN, value * _UP))
        stored[_at(to + step)] = min(stored[_at(to + step)], rounded)


def warm_up() -> None:
    """Compile the sweep."""
    index, rise = np.zeros(1, np.int64), np.zeros((1, 1), np.int64)
    values = np.zeros((1, 1, 1), np.float32)
    share, stock_cost = np.zeros((1, 1)), np.zeros((1, 1, 1))
    tables = PartTables(
        index, index, index, index, share, stock_cost, rise, rise, values, values, share
    )
    compiled(sweep_loops)(tables, index, Sweep(True, True, 0.0, 0.0))
