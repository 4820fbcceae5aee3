"""Searching with a wider and wider beam, until nothing promising is dropped, which is a proof."""

import time

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.by_part import PartBound
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.clock import Clock
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.beam import Beam, Bound, widest
from lotwright.plugins.mixed_lots.search.moves import cost_before_opening

_FIRST_WIDTH, _WIDENING = 64, 3
_WIDEST_UNDER_RULES = 20_000
_SWEEP_WORK_PER_LABEL = 3000
"""Sweeps get about as much time as the next beam."""
_STALLED, _PATIENCE = 4e-3, 4
"""The share of the gap that so many pairs of sweeps must close to earn another."""


class Widening:
    """A series of beams under one bound. It may be run again, and goes on where it left off."""

    def __init__(self, instance: Instance, clock: Clock, bound: Bound, most: int | None) -> None:
        self._instance, self._clock, self._bound = instance, clock, bound
        self._most = min(widest(instance, clock), most or 10**9)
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
        while not context.stopped and not self.is_over:
            began, width = time.monotonic(), self._width
            beam = Beam(self._instance, self._clock, bound, width, context)
            beam.run()
            beam.announce_bound()
            self.is_over = width >= most or beam.least_dropped == np.inf
            if width >= most and not context.stopped:
                context.show(f"The search ended at its widest beam, of {most:,} partial plans.")
            if context.stopped or self.is_over:
                return
            seconds_per_width = max(time.monotonic() - began, 1e-3) / width
            self._width = min(_WIDENING * width, most)
            if isinstance(bound, PartBound):
                for_the_beam = min(self._width * seconds_per_width, context.seconds_left / 2)
                # A sweep that is cut short leaves the tables unfit for use.
                self._is_prepared = False
                self._tighten(bound, _WIDENING * beam.labels_seen, for_the_beam, context)
                self._is_prepared = True
            # A pass cut short gives nothing, so the last is made to fit the time left.
            self._width = min(self._width, int(0.8 * context.seconds_left / seconds_per_width))
            if self._width <= width // 2:
                self._width = width
                return

    def _tighten(
        self, bound: PartBound, labels: int, seconds_to_leave: float, context: Context[Plan]
    ) -> None:
        best = np.inf if context.objective is None else context.objective
        spent = cost_before_opening(self._instance, self._clock)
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
