"""The linear programme of the quantities for given set-ups, in a form with few rows.

There is a row for each line's time in each period, and for the stock of each *balanced* item. Any
other item is made only to go into its parents. So a *chain*, which is a run of a balanced item with
all that is made for it down the bill, is one column (Dantzig and Wolfe 1960). Chains are found as
they are needed; the other columns are *listed*. A last row limits the runs that are on trial.
"""

from collections.abc import Iterator
from math import inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lotwright.plugins.lot_sizing.instance import Flags, Floats, Instance, Integers
from lotwright.plugins.lot_sizing.search.state import SearchState, records

_Column: TypeAlias = tuple[float, float, float, dict[int, float]]
"""Its cost, its two bounds and its entries by row."""

CHAIN = -1
"""The column of a basic variable that is not listed."""

# `rest` is 1 at the lower bound, -1 at the upper, and 0 for a basic or a fixed column.
_LISTED = "first_entry", "cost lower upper rest"
_ENTRY = "row", "value"
# `weight` is the squared length of the variable's row of the inverse.
_BASIC = "column is_saved", "value lower upper weight"
_TOTALS = "pivots", "offset objective saved_objective"


class QuantityProgramme(NamedTuple):
    """A programme with its basis. Arrays that begin with a copy have a current and a saved one."""

    listed: Any
    """The rows' slacks, then the other listed columns, and last the chain that was traced last."""
    entries: Any
    first_row: Integers
    """Where each item's balances begin, or -1 if it has none."""
    scale: Floats
    """What each row has been multiplied by."""
    sides: Floats
    """What each row's entries add up to, before any set-up takes time."""
    holding: Floats
    charge: Floats
    """What a unit from each source costs in each period. Without a set-up it is infinite."""
    is_new: Floats
    """1 for the runs whose set-up is on trial, and 0 for the others."""
    unit_price: Floats
    """The same with its time and components, at the last duals asked about."""
    worth: Floats
    """What a unit of each item is worth in each period, at those duals."""
    needed: Floats
    """How much of each item the chain being traced needs in each period."""
    basis: Any
    inverse: Floats
    runs: Integers
    """By copy and basic variable: its chain's count of runs, then each as `source << 16 | t`."""
    chain_runs: Integers
    duals: Floats
    """The current ones, the saved ones, and those on trial."""
    saved_rest: Floats
    direction: Floats
    """How the basic variables fall as the entering one rises."""
    filled: Any
    totals: Any


def balanced_items(instance: Instance) -> Flags:
    """Mark the items that have something to their stock besides serving their parents."""
    is_rationed = (instance.most_bought > 0) & (instance.most_bought < inf)
    has_own = instance.due + instance.given + instance.safety > 0
    return np.asarray((has_own | is_rationed | (instance.most_stock < inf)).any(axis=1))


def row_count(instance: Instance) -> int:
    """Count the programme's rows."""
    return (len(instance.lines) + int(balanced_items(instance).sum())) * instance.horizon + 1


def programme_of(instance: Instance, state: SearchState) -> QuantityProgramme:
    """Lay out the programme of `instance`. It has no basis until it is solved afresh."""
    horizon, height = instance.horizon, row_count(instance)
    balanced = np.flatnonzero(balanced_items(instance))
    first_row = np.full(len(instance.items), -1)
    first_row[balanced] = (len(instance.lines) + np.arange(len(balanced))) * horizon
    longest = instance.capacity.max(axis=1)
    units = np.concatenate([np.where(longest > 0, longest, 1.0), instance.unit[balanced]])
    scale = np.append(np.repeat(1 / units, horizon), 1.0)
    columns: list[_Column] = [
        (0.0, 0.0, 0.0 if instance.time.size <= row < height - 1 else inf, {row: 1.0})
        for row in range(height)
    ]
    columns += (
        (cost / unit, lower * unit, upper * unit, entries)
        for cost, lower, upper, entries in _columns(instance, state, first_row)
        if upper > 0
        for unit in [scale[min(entries)]]
    )
    listed = records(len(columns) + 2, _LISTED)
    listed.cost[:-2], listed.lower[:-2], listed.upper[:-2], cells = zip(*columns, strict=True)
    listed.upper[-2], listed.first_entry[1:-1] = inf, np.cumsum([len(each) for each in cells])
    entries = records(listed.first_entry[-2] + height, _ENTRY)
    entries.row[:-height] = [row for each in cells for row in each]
    entries.value[:-height] = [value for each in cells for value in each.values()]
    sides = np.concatenate([instance.time.ravel(), -state.stocks.given[balanced].ravel(), [1.0]])
    totals = records(1, _TOTALS)
    totals.offset = (state.stocks.safety * state.stocks.safety_cost).sum()
    return QuantityProgramme(
        listed=listed,
        entries=entries,
        first_row=first_row,
        scale=scale,
        sides=sides * scale,
        holding=instance.holding_cost,
        charge=np.full(state.lots.shape, inf),
        is_new=np.zeros(state.lots.shape),
        unit_price=np.zeros(state.lots.shape),
        worth=np.zeros(state.stocks.shape),
        needed=np.zeros(state.stocks.shape),
        basis=records((2, height), _BASIC),
        inverse=np.zeros((2, height, height)),
        runs=np.zeros((2, height, state.lots.size + 1), dtype=np.int64),
        chain_runs=np.zeros(state.lots.size + 1, dtype=np.int64),
        duals=np.zeros((3, height)),
        saved_rest=np.zeros(len(listed)),
        direction=np.zeros(height),
        filled=np.zeros(height, dtype=np.uint64),
        totals=totals,
    )


def _columns(instance: Instance, state: SearchState, first_row: Integers) -> Iterator[_Column]:
    """Yield overtime, and each balanced item's stock, backlog, purchases and lost sales."""
    horizon = instance.horizon
    for row, (cost, most) in enumerate(
        zip(instance.overtime_cost.flat, instance.overtime.flat, strict=True)
    ):
        yield cost, 0.0, most, {row: -1.0}
    for item in np.flatnonzero(first_row >= 0):
        for t, stock in enumerate(state.stocks[item]):
            row = first_row[item] + t
            kept = {row: -1.0, row + 1: 1.0} if t + 1 < horizon else {row: -1.0}
            safe = min(stock.safety, stock.most)
            yield stock.holding - stock.safety_cost, instance.least_stock[item, t], safe, kept
            yield stock.holding, 0.0, stock.most - safe, kept
            yield stock.owing, 0.0, stock.most_owed, {at: -sign for at, sign in kept.items()}
    for source, lots in zip(state.sources, state.lots, strict=True):
        if source.line < 0 <= first_row[source.product]:
            for t, lot in enumerate(lots[: horizon - source.lead]):
                yield lot.cost, 0.0, lot.most, {first_row[source.product] + t + source.lead: 1.0}
