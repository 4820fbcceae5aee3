"""The default method: tighten the bound, search with a wider beam, and repeat until proof."""

import time

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.by_part import PartBound, is_quick, part_bound
from lotwright.plugins.mixed_lots.bounds.run_down import RunDownBound
from lotwright.plugins.mixed_lots.instance import Instance, offer, open_instance
from lotwright.plugins.mixed_lots.methods.hschedule import hschedule
from lotwright.plugins.mixed_lots.model.clock import Clock, clock_of
from lotwright.plugins.mixed_lots.options import AutoOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.beam import Beam, Bound, widest
from lotwright.plugins.mixed_lots.search.drafts import in_batches, in_windows
from lotwright.plugins.mixed_lots.search.moves import cost_before_opening

_CELLS_PER_PERIOD = 6
_FEW_CELLS, _MANY_CELLS, _MANY_CELLS_PER_PERIOD = 200, 3000, 15
_SHORT_WINDOW, _WINDOW, _WINDOWS_THAT_PAY = 9, 21, 2.5
_SHARE_FOR_DRAFTS = 0.6
_FIRST_WIDTH, _DRAFT_WIDTH = 32, 192
_WIDENING = 3
_SWEEP_WORK_PER_LABEL = 3000
"""Sweeps get about as much time as the next beam."""
_STALLED, _PATIENCE = 4e-3, 4
"""The share of the gap that so many pairs of sweeps must close to earn another."""


def solve(problem: MixedLots, options: AutoOptions, context: Context[Plan]) -> None:
    instance = open_instance(problem, context)
    if instance is None:
        return
    clock = clock_of(instance, _CELLS_PER_PERIOD)
    most = min(widest(instance, clock), options.max_width or 10**9)
    cells = clock.last_cell - clock.first_cell
    offer(problem, instance.least_plan(), context)
    context.announce(bound=0.0)

    def solver(easier: MixedLots, own: Context[Plan]) -> None:
        solve(easier, AutoOptions(max_width=min(most, _DRAFT_WIDTH)), own)

    quick = RunDownBound(instance, clock)
    short_lots = clock.cells_per_period > _MANY_CELLS_PER_PERIOD and cells > _FEW_CELLS
    if short_lots and not problem.past.runs:
        with context.within(_SHARE_FOR_DRAFTS * context.seconds_left) as stage:
            in_batches(instance, solver, stage)
    elif cells > _MANY_CELLS:
        offer(problem, hschedule(instance, context), context)
    elif not is_quick(instance, clock):
        _search(instance, clock, quick, min(_FIRST_WIDTH, most), context)
    if context.stopped:
        return
    bound = part_bound(instance, clock)
    if bound is None or (bound.is_rough and cells > _FEW_CELLS):
        _announce_lp_bound(instance, clock, context)
        window = _SHORT_WINDOW if bound is None else _WINDOW
        if not short_lots and instance.periods - instance.opening.time > _WINDOWS_THAT_PAY * window:
            with context.within(_SHARE_FOR_DRAFTS * context.seconds_left) as stage:
                in_windows(instance, window, solver, stage)
    if bound is not None:
        bound.prepare(context)
    _widen(instance, clock, bound or quick, most, context)


def _widen(
    instance: Instance, clock: Clock, bound: Bound, most: int, context: Context[Plan]
) -> None:
    width = min(2 * _FIRST_WIDTH, most)
    while not context.stopped:
        began = time.monotonic()
        labels = _search(instance, clock, bound, width, context)
        seconds_per_width = max(time.monotonic() - began, 1e-3) / width
        if context.stopped:
            return
        if width >= most:
            context.show(f"The search ended at its widest beam, of {most:,} partial plans.")
            return
        if isinstance(bound, PartBound):
            work = _SWEEP_WORK_PER_LABEL * _WIDENING * labels
            for_the_beam = min(_WIDENING * width * seconds_per_width, context.seconds_left / 2)
            _tighten(bound, work, cost_before_opening(instance, clock), for_the_beam, context)
        # A pass cut short gives nothing, so the last is made to fit the time left.
        affordable = min(0.8 * context.seconds_left / seconds_per_width, most)
        width = max(int(min(_WIDENING * width, affordable)), 1)


def _search(
    instance: Instance, clock: Clock, bound: Bound, width: int, context: Context[Plan]
) -> int:
    beam = Beam(instance, clock, bound, width, context)
    beam.run()
    beam.announce_bound()
    return beam.labels_seen


def _tighten(
    bound: PartBound, work: float, spent: float, seconds_to_leave: float, context: Context[Plan]
) -> None:
    best = np.inf if context.objective is None else context.objective
    enough, climb, seconds = bound.work_done + work, [spent + bound.from_opening], 0.0
    while bound.work_done < enough and context.seconds_left > seconds_to_leave + seconds:
        began = time.monotonic()
        bound.tighten(context, best - spent)
        seconds, after = time.monotonic() - began, min(spent + bound.from_opening, best)
        if after == np.inf:
            return
        context.announce(bound=after)
        climb.append(after)
        gain = after - climb[-1 - _PATIENCE] if len(climb) > _PATIENCE else np.inf
        if context.stopped or gain <= _STALLED * min(best - after, after):
            return


def _announce_lp_bound(instance: Instance, clock: Clock, context: Context[Plan]) -> None:
    # SCIP is slow to import, and small problems never come here.
    from lotwright.plugins.mixed_lots.bounds.lp import opening_bound

    with context.within(context.seconds_left / 4) as stage:
        context.announce(bound=opening_bound(instance, clock, stage))
