"""Simulated annealing on the sequences, in which every trial is priced with its best quantities."""

import math
import random
import time

import numpy as np

from lotwright.core import Context, compiled
from lotwright.plugins.family_setups.instance import Flags, Instance, instance_of
from lotwright.plugins.family_setups.model.fixed import SequencePlanner
from lotwright.plugins.family_setups.model.linear import LinearPlanning
from lotwright.plugins.family_setups.problem import (
    Demand,
    Family,
    FamilySetups,
    Period,
    Plan,
    ProductType,
    Settings,
)
from lotwright.plugins.family_setups.search.first_plans import rough_sequences
from lotwright.plugins.family_setups.search.trials import anneal
from lotwright.plugins.family_setups.search.windows import Solution, Windows

_HOTTEST, _COLDEST = 1.5, 0.03
"""Temperatures, as parts of what the mean changeover adds to a plan's cost."""
_FIRST_TRIALS = 60
"""For each period and family, in the first round. Each further round takes `_GROWTH` times more."""
_GROWTH = 5
_AMPLE_TRIALS = 500
"""The same, for a round to start at its hottest."""
_LEAST_VISITS = 12
_MOST_TRIALS = 6000
"""In one visit to a window."""
_WINDOW_CELLS = (60, 240)
"""The least and most periods times types in a window."""
_LEAST_PERIODS = 7
_WINDOWS_SHARE = 0.65
"""Of the time, for heating single windows after the rounds."""
_REHEATED_CELLS = (50, 150)
_REHEATED_TRIALS = 200
_REHEATING = 3.0
_WINDOWS_PER_RESTART = 5
_PENALTY_GROWTH = 4.0
_MOST_PENALTY_RISES = 5
_SEARCH_PER_ANNOUNCEMENT = 20.0


def warm_up() -> None:
    """Compile the annealing, on a plant of one period and one family."""
    problem = FamilySetups(
        settings=Settings(initial_hours=1),
        periods=(Period(period="1"),),
        types=(ProductType(type="X", unit_time=1),),
        families=(Family(family="A", type="X"),),
        demand=(Demand(type="X", period="1", quantity=1),),
    )
    linear = LinearPlanning(instance_of(problem), elastic=True)
    run = compiled(anneal, allocates=False)
    windows = Windows(linear, linear.builder.matrix(), 0)
    windows.improve(
        range(1), np.ones(1, dtype=bool), lambda lp, orders, links: run(lp, orders, links, 1.0, 1)
    )


class Annealing:
    """Cooling of all the sequences, and then of one window after another."""

    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self._instance, self._context = instance, context
        self._planner = SequencePlanner(instance, context.requirements)
        self._windows = Windows(self._planner.linear, self._planner.matrix, context.seed)
        self._random = random.Random(context.seed)
        self._floor = self._planner.cost_without_setups(context) or 0.0
        self._best: Solution | None = None
        self._penalty_rises = 0
        self._is_announced = True
        self._announcing = 0.0
        """The seconds that announcing a plan has lately taken at most."""
        self._announced_at = time.monotonic()
        self._trials = _FIRST_TRIALS * len(instance.periods) * len(instance.families)

    def run_briefly(self) -> None:
        """Cool all the sequences once, quickly."""
        if self._restart():
            self._cool_all(self._trials, self._seconds_left())

    def run(self) -> None:
        """Search until the context stops."""
        kept_back = _WINDOWS_SHARE * self._seconds_left()
        trials: float = self._trials
        while (left := self._seconds_left() - kept_back) > 0 and self._restart():
            spent = self._cool_all(trials, left)
            # The last round takes all the time that is left for rounds.
            trials = trials * _GROWTH if 4 * _GROWTH * spent < left else math.inf
        while self._seconds_left() > 0 and self._restart():
            for _ in range(_WINDOWS_PER_RESTART):
                self._cool_window()
        self._announce()

    def _seconds_left(self) -> float:
        """Give the seconds left for searching, with time kept back to announce the result."""
        context = self._context
        return 0.0 if context.stopped else context.seconds_left - 2 * self._announcing - 0.05

    def _restart(self) -> bool:
        """Go on from the best sequences of any thread, with their quantities worked out afresh."""
        context, best, began = self._context, self._best, time.monotonic()
        sequences = best.sequences if best else rough_sequences(self._planner)
        own = best.cost * self._planner.linear.money if best and not best.penalties else math.inf
        if (known := context.objective) is not None and known < own * (1 - 1e-6) and context.plan:
            sequences = self._instance.sequences_of(context.plan)
        elif best and best.penalties and self._penalty_rises < _MOST_PENALTY_RISES:
            self._penalty_rises += 1
            self._windows.raise_penalties(_PENALTY_GROWTH)
        values = self._planner.solution(sequences, context)
        if values is not None:
            self._windows.restart(sequences, values)
            self._best = self._windows.solution()
        self._announcing = max(0.7 * self._announcing, time.monotonic() - began)
        return values is not None

    def _cool_all(self, trials: float, seconds: float) -> float:
        """Cool over so many trials, or so many seconds if that is sooner. Gives the seconds."""
        each, began = int(min(_MOST_TRIALS, trials / _LEAST_VISITS)), time.monotonic()
        done, progress, share_of_time = 0, 0.0, 0.0
        ample = _AMPLE_TRIALS * len(self._instance.periods) * len(self._instance.families)
        while progress < 1 and self._seconds_left() > 0:
            # A short round could not undo the disorder of a hot start.
            expected = min(trials, done / share_of_time if done else 0.0)
            hotter = min(max(expected / ample, _COLDEST / _HOTTEST), 1.0)
            self._visit(self._window(_WINDOW_CELLS), self._temperature(progress, hotter), each)
            done += each
            share_of_time = max(time.monotonic() - began, 1e-9) / seconds
            progress = max(done / trials, share_of_time)
        self._announce()
        return time.monotonic() - began

    def _cool_window(self) -> None:
        """Heat one window and cool it, and take that back unless it gains."""
        window = periods, types = self._window(_REHEATED_CELLS)
        cells = len(periods) * int(types[self._instance.type_of].sum())
        each = min(_MOST_TRIALS, _REHEATED_TRIALS * cells // _LEAST_VISITS)
        # An hour is worth far more in some periods than in others, so the heat varies.
        hotter = _REHEATING ** self._random.uniform(-1, 1)
        for visit in range(1, _LEAST_VISITS + 1):
            if self._seconds_left() > 0:
                self._visit(window, self._temperature(visit / _LEAST_VISITS, hotter), each)
        if self._best is not None and self._windows.cost > self._best.cost * (1 + 1e-9):
            self._windows.restart(self._best.sequences, self._best.values)

    def _visit(self, window: tuple[range, Flags], temperature: float, trials: int) -> None:
        run = compiled(anneal, allocates=False)
        self._windows.improve(
            *window, lambda lp, orders, links: run(lp, orders, links, temperature, trials)
        )
        if self._best is None or self._windows.cost < self._best.cost * (1 - 1e-9):
            self._best, self._is_announced = self._windows.solution(), False
        waited = time.monotonic() - self._announced_at
        if waited > max(0.5, _SEARCH_PER_ANNOUNCEMENT * self._announcing):
            self._announce()

    def _temperature(self, progress: float, hotter: float) -> float:
        assert self._best is not None
        lengths = self._best.changeovers
        added = max(self._best.cost - self._best.penalties - self._floor, 0.0)
        # Where some changeovers are much longer than others, it starts hot enough to move those.
        spread = len(lengths) * (lengths**2).sum() / lengths.sum() ** 2 if lengths.any() else 1.0
        heat = (_HOTTEST * spread * hotter) ** (1 - progress) * _COLDEST**progress
        return float(heat * min(1.0, 10 * (1 - progress)) * added / max(len(lengths), 1))

    def _window(self, sizes: tuple[int, int]) -> tuple[range, Flags]:
        """Draw some periods in a row, with all types or, where they are many, some of them."""
        instance, draw = self._instance, self._random
        least, most = sizes
        cells = least * (most / least) ** draw.random()
        length = round(max(cells / len(instance.types), _LEAST_PERIODS * (1 + draw.random())))
        types = np.zeros(len(instance.types), dtype=bool)
        count = min(len(types), math.ceil(_WINDOW_CELLS[1] / length))
        types[draw.sample(instance.types, count)] = True
        # A window that sticks out is moved back in, so that the ends are visited often enough.
        periods = len(instance.periods)
        start = draw.randrange(-length // 2, periods - length // 2) if length < periods else 0
        start = max(0, min(start, periods - length))
        return range(start, min(start + length, periods)), types

    def _announce(self) -> None:
        if self._best is not None and not (self._is_announced or self._best.penalties):
            began = time.monotonic()
            self._planner.announce(self._best.sequences, self._context)
            self._announcing = max(0.7 * self._announcing, time.monotonic() - began)
        self._is_announced, self._announced_at = True, time.monotonic()
