"""The records on which the annealing's kernels work. Times are in ticks.

They are record arrays, which plain Python and Numba read alike, and which are few enough to hand
from kernel to kernel cheaply.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.model.rules import Rules

_MOST_RUNS = 200_000
LONGEST_DRAFT = 384
DRAFT_START = 64
"""Where a draft begins in its array, so that earlier runs can be put in front of it."""


def _record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype(
        [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    )


LINE = _record(
    "period periods last_binding opening_tick opening_lot opening_owed runs "
    "focus focused moves_left first last left right push pin room touched random",
    "cost temperature cooling",
)
"""The constants and counters. Moves begin at one of the `focused` runs from number `focus` on, and
each multiplies the temperature by `cooling`.

A move replaces the runs from `first` up to `last` by the draft's from `left` up to `right`. With
`push`, runs in its way move later and not earlier. With `pin`, no lot that it leaves alone is put
off to a later period. It may move `room` more runs on either side, and changes `touched` cells.
"""
LOT = _record("ticks first_content last_content tally", "wait_cost")
"""`wait_cost` is the holding cost of one lot for one tick, and `tally` is for counting."""
SETUP = _record("ticks min_count", "cost")
CONTENT = _record("part", "quantity")
PART = _record("first last", "holding_cost backlog_cost rounding")
"""A move changes the part's output from delivery `first` to `last`. Less than `rounding` is 0."""
STOCK = _record("", "surplus negligible change")
CELL = _record("finished change listed first_term last_term")
"""One lot by one delivery: how many are finished by then, and a move's change in that period. A
last row counts the set-ups that start in each period."""
TERM = _record("rule", "coefficient")
RULE = _record("priced", "value change at_least at_most price")
RUN = _record("lot amount end before pinned")
"""`before` counts the lots of its kind in earlier runs. A `pinned` run's lots stay in the periods
that its `end` gives them, unless a later run needs the time."""


class SearchState(NamedTuple):
    """A problem and one plan of it. Each field is an array of the record of the same name."""

    line: Any
    lots: Any
    setups: Any
    contents: Any
    parts: Any
    stock: Any
    cells: Any
    terms: Any
    rules: Any
    runs: Any
    draft: Any
    touched: Any
    """The lot and the delivery of each cell that a move changes."""


def records(kind: np.dtype[Any], shape: int | tuple[int, ...], **fields: Any) -> Any:
    """Make an array of records that are zero but for the fields given."""
    array = np.zeros(shape, kind).view(np.recarray)
    for name, values in fields.items():
        array[name] = values
    return array


def empty_tables(instance: Instance, grid: Grid, rules: Rules) -> SearchState:
    """Make the tables of a problem, with no plan and no prices for shortages yet."""
    lots, deliveries = instance.lots, instance.periods + 1
    lot, part = np.nonzero(instance.contents)
    contents = np.searchsorted(lot, np.arange(lots + 1))
    cell = rules.lot * deliveries + rules.delivery
    order = np.argsort(cell, kind="stable")
    terms = np.searchsorted(cell[order], np.arange((lots + 1) * deliveries + 1))
    slack = rules.tolerance / 2 * np.isinf(rules.penalty)
    most_runs = min(grid.last_cell // grid.lot_ticks.min() + 2, _MOST_RUNS)
    return SearchState(
        line=records(
            LINE,
            1,
            period=grid.period_ticks,
            periods=instance.periods,
            last_binding=instance.last_binding_delivery,
            opening_tick=grid.opening_tick,
            opening_lot=instance.opening.lot,
            opening_owed=instance.opening.owed,
        ),
        lots=records(
            LOT,
            lots,
            ticks=grid.lot_ticks,
            first_content=contents[:-1],
            last_content=contents[1:],
            wait_cost=instance.lot_holding_cost / grid.period_ticks,
        ),
        setups=records(
            SETUP,
            (lots + 1, lots),
            ticks=grid.setup_ticks,
            # A longer run than this passes the horizon anyway.
            min_count=np.minimum(instance.min_count, grid.last_cell // grid.lot_ticks + 1),
            cost=instance.setup_cost,
        ),
        contents=records(CONTENT, len(lot), part=part, quantity=instance.contents[lot, part]),
        parts=records(
            PART,
            instance.parts,
            holding_cost=instance.holding_cost,
            rounding=1e-11 * instance.part_units,
        ),
        stock=records(
            STOCK,
            (instance.parts, deliveries),
            negligible=instance.negligible[:deliveries].T,
        ),
        cells=records(
            CELL,
            (lots + 1, deliveries),
            first_term=terms[:-1].reshape(-1, deliveries),
            last_term=terms[1:].reshape(-1, deliveries),
        ),
        terms=records(
            TERM, len(order), rule=rules.rule[order], coefficient=rules.coefficient[order]
        ),
        rules=records(
            RULE, len(rules), at_least=rules.at_least - slack, at_most=rules.at_most + slack
        ),
        runs=records(RUN, most_runs),
        draft=records(RUN, LONGEST_DRAFT),
        touched=np.zeros(((lots + 1) * deliveries, 2), np.int64),
    )
