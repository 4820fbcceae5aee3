"""Beams that an outlook guides. They prove nothing, but suit any horizon and number of parts."""

import math
import time

from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.beam import Beam, widest
from lotwright.plugins.mixed_lots.search.outlook import Outlook, patiences

_NARROW, _NARROWEST = 24, 4
_CELLS_IN_A_TRIAL = 300
_CELLS_BETWEEN_CHECKS = 12
_SHARE_USED = 0.9


class GuidedBeams:
    """Finds the outlook that suits the line, and then searches under it."""

    def __init__(self, instance: Instance, grid: Grid, max_width: int | None) -> None:
        self._instance, self._grid = instance, grid
        self._most = min(widest(instance, grid), max_width or 10**9)
        self._patience = patiences(instance)[0]

    def try_outlooks(self, context: Context[Plan]) -> None:
        """Run a narrow beam for each patience. Of a long horizon, it plans only the beginning."""
        instance, grid, costs = self._instance, self._grid, {}
        periods = math.ceil((grid.first_cell + _CELLS_IN_A_TRIAL) / grid.cells_per_period)
        if periods < instance.periods:
            problem = instance.problem
            problem = evolve(problem, settings=evolve(problem.settings, horizon=periods))
            instance = evolve(instance, problem=problem, periods=periods)
            grid = evolve(grid, last_cell=periods * grid.cells_per_period)
            context = context.apart(problem)
        for patience in patiences(instance):
            outlook = Outlook(instance, grid, patience)
            beam = Beam(instance, grid, outlook, min(_NARROW, self._most), context)
            beam.run()
            costs[patience] = beam.best_cost
            self._patience = min(costs, key=costs.__getitem__)

    def search(self, context: Context[Plan]) -> None:
        """Run one beam, whose width changes on the way so that it ends just within the time."""
        instance, grid = self._instance, self._grid
        outlook = Outlook(instance, grid, self._patience)
        beam = Beam(instance, grid, outlook, min(_NARROW, self._most), context)
        checked_at, checked_cell = time.monotonic(), grid.first_cell
        deadline = checked_at + _SHARE_USED * context.seconds_left
        for cell, _ in beam.steps():
            if cell >= checked_cell + _CELLS_BETWEEN_CHECKS:
                now = time.monotonic()
                needed = (now - checked_at) / (cell - checked_cell) * (grid.last_cell + 1 - cell)
                factor = min(max((deadline - now) / max(needed, 1e-9), 0.5), 2.0)
                beam.width = min(max(round(beam.width * factor), _NARROWEST), self._most)
                checked_at, checked_cell = now, cell
