"""Annealing a long horizon on several threads, a stretch on each, and joining the results."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from statistics import median

from lotwright.core import Context, Stage
from lotwright.plugins.order_loading.instance import Instance, padded
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.annealer import Search, usual_moves
from lotwright.plugins.order_loading.search.loading import Loading, Run, start_times
from lotwright.plugins.order_loading.search.state import best_loading

# A join loses a few orders, which only a long stretch wins back.
_FEWEST_ORDERS, _FEWEST_WINDOWS = 1000, 10


def stretches_for(instance: Instance, threads: int) -> int:
    """Return how many stretches the horizon is worth cutting into, at most one for each thread."""
    if (most := min(threads, len(instance.candidates) // _FEWEST_ORDERS)) < 2:
        return 1
    ends = [instance.ways[order][0].latest_end for order in instance.candidates]
    windows = (max(ends) - min(ends)) / (_usual_window(instance) or math.inf)
    return max(1, min(most, int(windows / _FEWEST_WINDOWS)))


class Stretches:
    """One search for each stretch of time, all from the best plan so far."""

    def __init__(self, instance: Instance, context: Context[Plan], count: int) -> None:
        self.instance = instance
        ends = sorted(instance.ways[order][0].latest_end for order in instance.candidates)
        self.cuts = [ends[len(ends) * number // count] for number in range(1, count)]
        whole, overlap = Search(instance, context, may_compile=True), _usual_window(instance)
        self.searches = [
            whole.focused(start, end + overlap)
            for start, end in pairwise([-math.inf, *self.cuts, math.inf])
        ]

    def stages(self) -> list[Stage]:
        """Return the searches, to be run side by side."""
        moves, share = usual_moves(self.instance), 1 / len(self.searches)
        return [
            Stage(f"annealing stretch {number}", partial(search.anneal, moves=moves, share=share))
            for number, search in enumerate(self.searches, 1)
        ]

    def join(self, context: Context[Plan]) -> None:
        """Take each stretch from its own search, and mend the joins until the context stops."""
        loadings = [best_loading(self.instance, search.state) or () for search in self.searches]
        loading = joined(self.instance, loadings, self.cuts)
        Search(self.instance, context, True, loading=loading).run(
            context, usual_moves(self.instance)
        )


def joined(instance: Instance, loadings: Sequence[Loading], cuts: Sequence[float]) -> Loading:
    """Return the runs that each loading starts between its own cuts, less the orders that clash."""
    stations: list[list[Run]] = [[] for _ in instance.stations]
    served: set[int] = set()
    for number, loading in enumerate(loadings):
        inside: list[list[Run]] = [[] for _ in loading]
        left_out = set(served)
        for own, runs in zip(inside, loading, strict=True):
            for run, start in zip(runs, start_times(runs), strict=True):
                if bisect_right(cuts, start) == number:
                    own.append(run)
                else:
                    left_out |= _orders(run)
        for runs, own in zip(stations, inside, strict=False):
            runs += _without(own, left_out)
        served = {order for runs in stations for run in runs for order in _orders(run)}
    late = {order for runs in stations for run in _misfits(runs) for order in _orders(run)}
    return [_without(runs, late) for runs in stations]


def _misfits(runs: Sequence[Run]) -> list[Run]:
    """Return the runs that have no time or no slot after the earlier ones that do."""
    misfits, free, position = [], 0.0, -1
    for run in runs:
        end, slots = max(free, run.release) + run.duration, run.family.positions
        has_slot = position < min(way.position for way in run.units)
        if has_slot and end <= padded(run.latest_end):
            free, position = end, slots[bisect_right(slots, position)]
        else:
            misfits.append(run)
    return misfits


def _orders(run: Run) -> set[int]:
    return {way.order for way in run.units}


def _without(runs: Sequence[Run], orders: set[int]) -> list[Run]:
    kept = ({w: units for w, units in run.units.items() if w.order not in orders} for run in runs)
    return [Run(units) for units in kept if units]


def _usual_window(instance: Instance) -> float:
    ways = (instance.ways[order][0] for order in instance.candidates)
    return median(way.latest_end - way.release for way in ways)
