"""Searching with a wider and wider beam, until nothing promising is dropped, which is a proof."""

import time

import numpy as np

from lotwright.core import Context, Stage
from lotwright.plugins.mixed_lots.bounds.by_part import PartBound
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.beam import Beam, Bound, widest
from lotwright.plugins.mixed_lots.search.moves import cost_before_opening

_FIRST_WIDTH, _WIDENING = 64, 3
_WIDEST_UNDER_RULES = 20_000
_SWEEP_WORK_PER_LABEL = 3000
"""Sweeps get about as much time as the next beam."""
_STALLED, _PATIENCE = 4e-3, 4
"""The share of the gap that so many pairs of sweeps must close to earn another."""
_LAST_ROUND = 6
"""The next round of sweeps and a beam is the last, unless so many like the latest would fit."""
_LAST_BEAMS, _LAST_BEAM_FOR_A_PLAN = 0.4, 0.35
"""The share of the last round that is kept from the sweeps, and the share of that for a plan."""
_SHARE_USED, _TRIAL = 0.85, 0.4
_COST_OF_WIDTH = 1.2
"""A beam for a bound takes time as this power of its width, since a wider one lives longer."""


class Widening:
    """A series of beams under one bound. It may be run again, and goes on where it left off."""

    def __init__(self, instance: Instance, grid: Grid, bound: Bound, most: int | None) -> None:
        self._instance, self._grid, self._bound = instance, grid, bound
        self._most = min(widest(instance, grid), most or 10**9)
        self._width = min(_FIRST_WIDTH, self._most)
        self._is_prepared = not isinstance(bound, PartBound)
        self.is_over = False
        """Whether no wider beam fits, or none could find more."""

    def run(self, context: Context[Plan]) -> None:
        """Search until the context stops or the series is over."""
        bound = self._bound
        most = min(self._most, _WIDEST_UNDER_RULES) if context.requirements else self._most
        if isinstance(bound, PartBound) and not self._is_prepared:
            bound.prepare(context)
            self._is_prepared = True
        round_began = time.monotonic()
        while not context.stopped and not self.is_over:
            began, width = time.monotonic(), self._width
            beam = self._beam(width, context)
            self.is_over = width >= most or beam.least_dropped == np.inf
            if width >= most and not context.stopped:
                context.show(f"The search ended at its widest beam, of {most:,} partial plans.")
            if context.stopped or self.is_over:
                return
            seconds_per_width = max(time.monotonic() - began, 1e-3) / width
            self._width = min(_WIDENING * width, most)
            is_last = context.seconds_left < _LAST_ROUND * (time.monotonic() - round_began)
            round_began = time.monotonic()
            if isinstance(bound, PartBound):
                labels = np.inf if is_last else _WIDENING * beam.labels_seen
                # A sweep that is cut short leaves the tables unfit for use.
                self._is_prepared = False
                self._tighten(bound, labels, _LAST_BEAMS * context.seconds_left, context)
                self._is_prepared = True
            if is_last:
                self._last_beams(width, most, seconds_per_width, context)
                return

    def _beam(self, width: int, context: Context[Plan]) -> Beam:
        beam = Beam(self._instance, self._grid, self._bound, width, context)
        beam.run()
        beam.announce_bound()
        return beam

    def _last_beams(
        self, width: int, most: int, seconds_per_width: float, context: Context[Plan]
    ) -> None:
        """Fit a beam for a plan and one for the bound to the time, as one cut short is lost."""

        def for_a_plan(stage: Context[Plan]) -> None:
            fitting = min(most, int(_SHARE_USED * stage.seconds_left / seconds_per_width))
            if fitting > width // 2:
                self._beam(fitting, stage)

        def for_the_bound(stage: Context[Plan]) -> None:
            wide = max(width, _TRIAL * stage.seconds_left / seconds_per_width)
            while not stage.stopped:
                began = time.monotonic()
                self._bound_by_beam(min(most, int(wide)), stage)
                room = _SHARE_USED * stage.seconds_left / max(time.monotonic() - began, 1e-3)
                if room < 1 or wide >= most:
                    return
                wide *= room ** (1 / _COST_OF_WIDTH)

        context.side_by_side(
            Stage("last beam for a plan", for_a_plan, _LAST_BEAM_FOR_A_PLAN),
            Stage("last beam for the bound", for_the_bound, 1 - _LAST_BEAM_FOR_A_PLAN),
        )

    def _bound_by_beam(self, width: int, context: Context[Plan]) -> None:
        """Run a beam that narrows as time runs out, so that it dies out before the deadline."""
        beam = Beam(self._instance, self._grid, self._bound, width, context, only_for_a_bound=True)
        spare = (1 - _SHARE_USED) * context.seconds_left
        for _ in beam.steps():
            if context.seconds_left < spare:
                beam.width = 1 + int(width * (context.seconds_left / spare) ** 2)
        beam.announce_bound()

    def _tighten(
        self, bound: PartBound, labels: float, seconds_to_leave: float, context: Context[Plan]
    ) -> None:
        best = np.inf if context.objective is None else context.objective
        spent = cost_before_opening(self._instance, self._grid)
        enough = bound.work_done + _SWEEP_WORK_PER_LABEL * labels
        climb, seconds = [spent + bound.from_opening], 0.0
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
