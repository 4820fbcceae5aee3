"""The bound by parts, a stretch of the horizon at a time, where its whole tables would not fit.

A later stretch may begin in any state and with any stock, so the stretches' bounds add up.
"""

import math
import time
from itertools import pairwise

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.by_part import PartBound, part_levels
from lotwright.plugins.mixed_lots.bounds.levels import common_units
from lotwright.plugins.mixed_lots.instance import IDLE, Instance
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.moves import cost_before_opening

_PERIODS = 18
_MOST_LEVELS = 128
_MOST_ROUNDS, _LEAST_GAIN = 30, 2e-3
_SAFETY = 1e-6


def fits_by_stretch(instance: Instance, grid: Grid) -> bool:
    """Say whether the tables of one stretch fit."""
    edges = _edges(instance)
    return len(edges) > 1 and part_levels(*_stretch(instance, grid, *edges[:2])) is not None


def announce_stretch_bound(instance: Instance, grid: Grid, context: Context[Plan]) -> None:
    """Bound each stretch in turn, in its share of the time, and announce the sum so far."""
    edges, total = _edges(instance), cost_before_opening(instance, grid)
    for number, (first, last) in enumerate(pairwise(edges)):
        deadline = time.monotonic() + context.seconds_left / (len(edges) - 1 - number)
        own, own_grid = _stretch(instance, grid, first, last)
        if (levels := part_levels(own, own_grid, _MOST_LEVELS)) is None:
            continue
        bound = PartBound(own, own_grid, levels, opens_anywhere=first > 0)
        bound.prepare(context)
        best = max(bound.from_opening, 0.0)
        for _ in range(_MOST_ROUNDS):
            began, before = time.monotonic(), best
            bound.tighten(context, np.inf)
            best = max(bound.from_opening, best)
            if math.isinf(total + best):
                return
            context.announce(bound=(total + best) * (1 - _SAFETY))
            if 2 * time.monotonic() - began > deadline or best <= before * (1 + _LEAST_GAIN):
                break
        total += best
        if context.stopped:
            return


def _edges(instance: Instance) -> list[int]:
    """Give the deliveries between the stretches. The first stretch takes in what is kept."""
    opening = math.ceil(instance.opening.time)
    count = math.ceil((instance.periods - opening) / _PERIODS)
    return [0, *np.linspace(opening, instance.periods, count + 1).astype(int)[1:].tolist()]


def _stretch(instance: Instance, grid: Grid, first: int, last: int) -> tuple[Instance, Grid]:
    """Pose the periods between two deliveries. Output is counted from a deep backlog.

    A part whose backlog is deeper still stays short for so long that its backlog costs more
    than the stock that it saves later. So it can only cost more.
    """
    periods = last - first
    grid = evolve(grid, last_cell=periods * grid.cells_per_period)
    if first == 0:
        return evolve(instance, periods=periods), grid
    need, negligible = instance.need[first : last + 1], instance.negligible[first : last + 1]
    holding, backlog = instance.holding_cost, instance.backlog_cost
    # A path may join the stretch as late as this, and pays for no delivery before it does.
    longest = max(instance.lot_time.max(), instance.setup_time.max())
    short_for = np.ceil(periods * holding / np.maximum(holding + backlog, 1e-300)) + longest // 1
    later = np.arange(periods + 1)[:, None]
    speed = (instance.contents / instance.lot_time[:, None]).max(axis=0)
    catches_up = need - negligible - later * speed - instance.contents.max(axis=0)
    least = np.where(later <= short_for, catches_up, np.inf).min(axis=0)
    least = np.where(np.isinf(backlog), need[0] - negligible[0], least).clip(0.0)
    unit = common_units(instance)
    stretch = evolve(
        instance,
        periods=periods,
        need=need - unit * np.floor(least / unit),
        negligible=negligible,
        opening=evolve(instance.opening, time=0.0, owed=IDLE, cost=0.0),
    )
    return stretch, evolve(grid, opening_tick=0)
