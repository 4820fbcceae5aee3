"""The problem's decisions as sums of the whole model's variables.

The model's cells include both their ends. That does no harm to its costs, but a plant's rule must
know the period of an event that falls exactly on a period's end. So asking for a decision adds rows
that keep events a hair away from the side of that instant to which they do not belong.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from pyscipopt import Model, Variable, quicksum

from lotwright.plugins.mixed_lots.decisions import lots_finished, setups_started
from lotwright.plugins.mixed_lots.evaluate import leeway
from lotwright.plugins.mixed_lots.instance import Floats
from lotwright.plugins.mixed_lots.model.paths import Paths
from lotwright.plugins.mixed_lots.problem import Plan

_LEEWAYS = 2.5


class Counts:
    """By arc, `early` is how long before its cell's end it begins, and `gain` adds to that."""

    def __init__(
        self,
        model: Model,
        paths: Paths,
        take: Sequence[Variable],
        early: Mapping[int, Variable],
        gain: Floats,
    ) -> None:
        self._model, self._paths, self._take = model, paths, take
        self._early, self._gain = early, gain
        self._instance, self._grid = paths.network.instance, paths.network.grid
        self._on_the_end: dict[int, Variable] = {}
        tail_lot = paths.network.mode(paths.arcs.tail)
        self._changes = paths.starts & (tail_lot != paths.arcs.next_lot)
        self._changes &= tail_lot < self._instance.lots
        self.are_in_use = False

    def lots(self, finished: Mapping[tuple[int, int], Variable]) -> dict[tuple[str, str], Any]:
        """Give the lots finished in each period, from the counts `finished` by each delivery."""
        self.are_in_use = True
        problem, paths, cells = self._instance.problem, self._paths, self._grid.cells_per_period
        ends_in = paths.network.cell(paths.arcs.head)
        for arc in np.flatnonzero(paths.makes & ((ends_in - 1) % cells == 0)).tolist():
            if arc in self._early:
                beyond = (ends_in[arc] - 1) // cells
                most = 1.0 - self._hair(beyond) - self._gain[arc]
                self._model.addCons(self._early[arc] <= float(most) * self._take[arc])
        counts: dict[tuple[str, str], Any] = lots_finished(problem, Plan(problem.past.runs))
        periods = problem.planned_periods
        for (delivery, lot), count in finished.items():
            key = problem.lots[lot].lot, periods[delivery - 1]
            counts[key] = count - finished.get((delivery - 1, lot), 0.0) + counts.get(key, 0.0)
        return counts

    def setups(self) -> dict[str, Any]:
        """Give the set-ups that start in each period."""
        self.are_in_use = True
        problem, paths, cells = self._instance.problem, self._paths, self._grid.cells_per_period
        by_cell, terms = defaultdict(list), defaultdict(list)
        for arc in np.flatnonzero(self._changes).tolist():
            by_cell[int(paths.network.cell(paths.arcs.tail[arc]))].append(arc)
        for cell, arcs in by_cell.items():
            started = quicksum(self._take[arc] for arc in arcs)
            period, is_last_cell = cell // cells, cell % cells == 0
            if not is_last_cell or not self._early or cell == 0:
                terms[period].append(started)
                continue
            # No lot is shorter than a cell, so at most one set-up starts in it.
            early = quicksum(self._early[arc] for arc in arcs)
            on_the_end = self._model.addVar(f"on_the_end_{cell}", vtype="B")
            self._model.addCons(on_the_end <= started)
            self._model.addCons(early <= started - on_the_end)
            self._model.addCons(early * (1 / self._hair(period)) >= started - on_the_end)
            self._on_the_end[cell] = on_the_end
            terms[period - 1].append(started - on_the_end)
            terms[period].append(on_the_end)
        kept = setups_started(problem, Plan(problem.past.runs))
        return {
            name: quicksum(terms[number]) + kept.get(name, 0.0)
            for number, name in enumerate(problem.planned_periods)
        }

    def values(self, path: Sequence[tuple[int, float]]) -> Iterator[tuple[Variable, float]]:
        """Give the added variables that are 1 on a path of arcs, each with its last tick."""
        for arc, tick in path:
            cell, rest = divmod(tick - self._paths.arcs.ticks[arc], self._grid.cell_ticks)
            if self._changes[arc] and not rest and int(cell) in self._on_the_end:
                yield self._on_the_end[int(cell)], 1.0

    def _hair(self, delivery: int) -> float:
        """Give a time in cells that evaluation surely tells from none, at a delivery."""
        problem, length = self._instance.problem, self._instance.problem.settings.period_length
        periods = _LEEWAYS * leeway(problem, delivery * length) / length
        return max(periods * self._grid.cells_per_period, 4e-6)
