"""One sweep of the part-by-part bound over a stretch of arcs: as arrays, and as compiled loops.

Both do the same arithmetic in the same order, so a run repeats whichever of them it uses.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwright.core import compiled, kernel
from lotwright.plugins.mixed_lots.line import Floats, Integers

# Values are stored in single precision, and rounded down so that they stay bounds.
_DOWN, _UP = 1 - 1.2e-7, 1 + 1.2e-7


class Tables(NamedTuple):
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


def sweep_arrays(
    tables: Tables, arcs: Integers, backward: bool, balance: bool, cutoff: float
) -> None:
    """Even out the arcs' shares if `balance`, then extend the paths over them.

    No arc may follow another of `arcs`. Those that lie on no path below `cutoff` are ruled out.
    """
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
        _balance(tables.share, arcs, (so_far[tails] + onward).min(axis=2), cutoff)
    share = tables.share[arcs, :, None]
    value = share + (onward if backward else stock_cost + so_far[tails])
    stored = np.minimum(value * _DOWN, value * _UP).astype(np.float32).ravel()
    for places in [tails] if backward else heads:
        np.minimum.at(to_go if backward else so_far, places.ravel(), stored)


def _balance(share: Floats, arcs: Integers, elsewhere: Floats, cutoff: float) -> None:
    total = (elsewhere + share[arcs]).cumsum(axis=1)[:, -1]
    alive = total < cutoff
    share[arcs[alive]] = total[alive, None] / share.shape[1] - elsewhere[alive]
    share[arcs[~alive]] = np.inf


@kernel
def sweep_loops(
    tables: Tables, arcs: Integers, backward: bool, balance: bool, cutoff: float
) -> None:
    """As `sweep_arrays`, one arc at a time, so the arcs need only be in the sweep's order."""
    _, parts, levels = tables.to_go.shape
    onward, elsewhere = np.empty((parts, levels)), np.empty(parts)
    scratch = np.empty(levels)
    for arc in arcs:
        share = tables.share[arc]
        tail, head, lot = tables.tail[arc], tables.head[arc], tables.lot[arc]
        stock_cost, total = tables.stock_cost[tables.passed[arc]], 0.0
        for part in range(parts):
            fewest, most = tables.fewest_levels[lot, part], tables.most_levels[lot, part]
            _look_ahead(onward[part], stock_cost[part], tables.to_go[head, part], fewest, most)
            if balance:
                elsewhere[part] = _least_sum(tables.so_far[tail, part], onward[part], scratch)
                total += elsewhere[part] + share[part]
        if balance:
            for part in range(parts):
                share[part] = total / parts - elsewhere[part] if total < cutoff else np.inf
        for part in range(parts if share[0] < np.inf else 0):
            if backward:
                _lower(tables.to_go[tail, part], onward[part], share[part], 0)
                continue
            before, passed = tables.so_far[tail, part], stock_cost[part]
            for level in range(levels):
                scratch[level] = passed[level] + before[level]
            for rise in range(tables.fewest_levels[lot, part], tables.most_levels[lot, part] + 1):
                _lower(tables.so_far[head, part], scratch, share[part], rise)


@kernel
def _look_ahead(onward: Floats, stock_cost: Floats, to_go: Floats, fewest: Any, most: Any) -> None:
    below_top = max(len(onward) - most, 0)
    lower, higher = to_go[fewest:], to_go[most:]
    for level in range(below_top):
        onward[level] = stock_cost[level] + min(lower[level], higher[level])
    rest, passed, top = onward[below_top:], stock_cost[below_top:], to_go[len(to_go) - 1]
    for level in range(len(rest)):
        rest[level] = passed[level] + top


@kernel
def _least_sum(first: Floats, second: Floats, scratch: Floats) -> Any:
    """Folding in halves lets the processor compare many numbers at once."""
    size = len(first)
    for level in range(size):
        scratch[level] = first[level] + second[level]
    while size > 16:
        half = size // 2
        size -= half
        upper = scratch[size:]
        for level in range(half):
            scratch[level] = min(scratch[level], upper[level])
    least = np.inf
    for level in range(size):
        least = min(least, scratch[level])
    return least


@kernel
def _lower(stored: Floats, values: Floats, share: Any, rise: Any) -> None:
    below_top = max(len(stored) - rise, 0)
    risen = stored[rise:]
    for level in range(below_top):
        value = share + values[level]
        risen[level] = min(risen[level], np.float32(min(value * _DOWN, value * _UP)))
    least = np.inf
    for value in values[below_top:]:
        least = min(least, share + value)
    stored[-1] = min(stored[-1], np.float32(min(least * _DOWN, least * _UP)))


def warm_up() -> None:
    index, rise = np.zeros(1, np.int64), np.zeros((1, 1), np.int64)
    values = np.zeros((1, 1, 1), np.float32)
    share, stock_cost = np.zeros((1, 1)), np.zeros((1, 1, 1))
    tables = Tables(index, index, index, index, share, stock_cost, rise, rise, values, values)
    compiled(sweep_loops)(tables, index, True, True, 0.0)
