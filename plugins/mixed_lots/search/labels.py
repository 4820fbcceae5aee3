"""Partial plans, as the rows of one array.

A partial plan leaves its timing open. Its last runs, back to the last idle time, can slide as one
block, so that they end at any tick from EARLIEST to LATEST within one cell. Later is cheaper, as
lots then wait less. This keeps the search exact without visiting every tick.
"""

from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.instance import Floats
from lotwright.plugins.mixed_lots.model.grid import Grid

COST = 0
"""So far, if the block ends at LATEST."""
PROMISE = 1
"""COST and a bound on the rest."""
EARLIEST, LATEST = 2, 3
SLOPE = 4
"""What each tick before LATEST adds to COST."""
COUNT = 5
"""The lots of the current run."""
RUN_END = 6
"""The latest end of the last lot."""
HISTORY = 7
"""The record of the run before."""
FINGERPRINT = 8
"""Equal where MADE is equal."""
LOT, OWED = 9, 10
TALLY = 11
"""The number that `Tallies` gives to the sums that the plant's rules limit."""
MADE = slice(12, None)
STATE = slice(LOT, None)

FINGERPRINTS = 2**44


def whole(labels: Floats, column: int) -> Any:
    """Give one `column` of the labels as whole numbers."""
    return labels[:, column].astype(np.int64)


def later_by(labels: Floats, ticks: Any, grid: Grid) -> Floats:
    """Move labels on in place. One that then lies across the end of a cell becomes two."""
    labels[:, EARLIEST] += ticks
    labels[:, LATEST] += ticks
    if grid.cell_ticks == 1:
        return labels
    edge = (grid.cell_of(labels[:, LATEST]) - 1) * grid.cell_ticks
    across = labels[:, EARLIEST] <= edge
    early = labels[across]
    early[:, COST] += early[:, SLOPE] * (early[:, LATEST] - edge[across])
    early[:, LATEST] = edge[across]
    labels[across, EARLIEST] = edge[across] + 1
    return np.concatenate([labels, early])


def undominated(labels: Floats, grid: Grid) -> Floats:
    """Drop each label of a cell that an earlier one can stand in for. The cheapest come first."""
    state = whole(labels, FINGERPRINT) + FINGERPRINTS * (
        whole(labels, LOT) + 1021 * whole(labels, OWED)
    )
    state += 2_654_435_761 * whole(labels, TALLY)
    keep = ~_covered(labels, state, grid)
    if grid.cell_ticks > 1:
        labels, state = labels[keep], state[keep]
        timing = 1_000_003 * whole(labels, LATEST) + whole(labels, EARLIEST)
        keep = ~_covered(labels, state + 998_244_353 * timing, grid)
    return labels.compress(keep, axis=0)


def _covered(labels: Floats, group: Any, grid: Grid) -> Any:
    """Say for each label whether the first of its group is in the same state and nowhere dearer."""
    _, firsts, which = np.unique(group, return_index=True, return_inverse=True)
    rows = np.flatnonzero(firsts[which] != np.arange(len(labels)))
    own, first = labels[rows], labels[firsts[which[rows]]]
    same = (np.abs(own[:, STATE] - first[:, STATE]) <= 1e-12 * np.abs(own[:, STATE])).all(axis=1)
    if grid.cell_ticks > 1:
        same &= (first[:, EARLIEST] <= own[:, EARLIEST]) & (first[:, LATEST] >= own[:, LATEST])
        for tick in (own[:, EARLIEST], own[:, LATEST]):
            same &= _cost_at(first, tick) <= _cost_at(own, tick) * (1 + 1e-12)
    covered = np.zeros(len(labels), bool)
    covered[rows[same]] = True
    return covered


def _cost_at(labels: Floats, tick: Floats) -> Floats:
    return labels[:, COST] + labels[:, SLOPE] * (labels[:, LATEST] - tick)
