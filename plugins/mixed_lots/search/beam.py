"""One pass over the cells, from the opening to the horizon."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import IDLE, Floats, Instance
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.model.rules import rules_of
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.history import History
from lotwright.plugins.mixed_lots.search.labels import (
    COST,
    EARLIEST,
    LATEST,
    LOT,
    MADE,
    OWED,
    PROMISE,
    undominated,
    whole,
)
from lotwright.plugins.mixed_lots.search.moves import Moves
from lotwright.plugins.mixed_lots.search.offers import offer
from lotwright.plugins.mixed_lots.search.outlook import Outlook
from lotwright.plugins.mixed_lots.search.tallies import Tallies
from lotwright.plugins.mixed_lots.search.workload import Workload

Bound: TypeAlias = Callable[[Any, Any, Any, Floats], Floats]
"""`bound(cell, lot, owed, made)`: the least still to pay. Its arguments broadcast."""

_SURPLUS = 3
"""How many labels are looked at for each that is kept, since many prove to be repeats."""
_LABEL_BYTES = 600e6
_HISTORY_RECORDS = 25e6


def widest(instance: Instance, grid: Grid) -> int:
    """Give the widest beam that fits in memory."""
    cells_ahead = grid.cell_of(grid.lot_ticks.mean() if instance.lots else np.float64(0))
    each = 8 * ((MADE.start + instance.parts) * (20 + 2 * int(cells_ahead)) + 8 * instance.lots)
    cells = grid.last_cell + 1 - grid.first_cell
    return max(1, int(min(_LABEL_BYTES / each, 2 * _HISTORY_RECORDS / cells)))


class Beam:
    """Keeps, in each cell, the `width` most promising idle labels and as many busy ones.

    With an `Outlook` in the place of a bound, labels are only ranked, and nothing is proven.
    A beam that is `only_for_a_bound` follows no label that promises more than one it has dropped.
    Its bound is the same, and as it soon dies out, it can be several times as wide.
    """

    def __init__(
        self,
        instance: Instance,
        grid: Grid,
        bound: Bound,
        width: int,
        context: Context[Plan],
        *,
        only_for_a_bound: bool = False,
    ) -> None:
        self._only_for_a_bound = only_for_a_bound
        self._instance, self._grid, self._bound = instance, grid, bound
        self.width, self._context = width, context
        self._proves = not isinstance(bound, Outlook)
        self._tallies = Tallies(instance, rules_of(instance, context))
        self._moves, self._workload = Moves(instance, grid, self._tallies), Workload(instance)
        self._history = History(instance, grid)
        self._waiting: dict[tuple[int, bool], list[Floats]] = defaultdict(list)
        self._best: Floats | None = None
        self.best_cost = np.inf
        self.least_dropped = np.inf
        """The best promise among the labels that did not fit."""
        self.labels_seen = 0

    def run(self) -> None:
        for _ in self.steps():
            pass

    def steps(self) -> Iterator[tuple[int, Floats]]:
        """Search, and yield each cell with its idle labels, the most promising first."""
        self._enqueue(self._moves.opening())
        while self._waiting:
            self._context.checkpoint()
            cell, busy = min(self._waiting)
            labels = self._select(cell, np.concatenate(self._waiting.pop((cell, busy))))
            if not len(labels):
                continue
            if busy:
                self._enqueue(self._moves.make_a_lot(labels, cell))
                continue
            self._history.close_runs(labels)
            rows, lots = self._promising_starts(labels, cell)
            self._enqueue(self._moves.wait_or_start(labels, cell, rows, lots))
            yield cell, labels
        if self._best is not None:
            offer(self._instance.problem, self.plan_of(self._best), self._context)

    def plan_of(self, label: Floats) -> Plan:
        return self._history.plan(label)

    def announce_bound(self) -> None:
        """Announce the best promise among the labels that were dropped or are still waiting."""
        if not self._proves:
            return
        waiting = (page[:, PROMISE].min() for pages in self._waiting.values() for page in pages)
        least = min(self.least_dropped, min(waiting, default=np.inf), self.best_cost)
        objective = self._context.objective
        if objective is not None:
            # The grid's rounding can part the search's price of a plan from the true one.
            proven = least >= objective - 1e-5 * abs(objective) and least == self.best_cost
            self._context.announce(bound=objective if proven else min(least, objective))
        elif least < np.inf:
            self._context.announce(bound=least)
        else:
            self._context.announce_infeasible()

    @property
    def _cutoff(self) -> float:
        if not self._proves:
            return np.inf
        objective = self._context.objective
        cutoff = min(self.best_cost, np.inf if objective is None else objective) * (1 - 1e-9)
        return min(cutoff, self.least_dropped) if self._only_for_a_bound else cutoff

    def _select(self, cell: int, labels: Floats) -> Floats:
        self.labels_seen += len(labels)
        rows = self._best_of(labels[:, PROMISE], _SURPLUS * self.width)
        labels = undominated(labels[rows[np.argsort(labels[rows, PROMISE])]], self._grid)
        time = labels[:, EARLIEST] / self._grid.period_ticks
        fits = self._workload.fits(labels[:, MADE], time, self._grid.deliveries_before(cell))
        rows = np.flatnonzero(fits)
        if len(rows) > self.width:
            self.least_dropped = min(self.least_dropped, labels[rows[self.width], PROMISE])
        return labels[rows[: self.width]]

    def _best_of(self, promise: Floats, most: int) -> Any:
        rows = np.flatnonzero(promise < self._cutoff)
        if len(rows) <= most:
            return rows
        rows = rows[np.argpartition(promise[rows], most)]
        self.least_dropped = min(self.least_dropped, promise[rows[most]])
        return rows[:most]

    def _promising_starts(self, labels: Floats, cell: int) -> Any:
        """Give the (label, lot) pairs worth a set-up. Most are judged here without being built."""
        instance, grid, last = self._instance, self._grid, whole(labels, LOT)
        ticks, owed = grid.setup_ticks[last], instance.min_count[last] - 1
        promise = np.full(ticks.shape, np.inf)
        for end in (EARLIEST, LATEST) if grid.cell_ticks > 1 and self._proves else (LATEST,):
            # An outlook compares only labels of one cell.
            arrival = grid.cell_of(labels[:, end, None] + ticks * self._proves)
            made = labels[:, None, MADE]
            rest = self._bound(arrival, np.arange(instance.lots), owed, made)
            rest += self._moves.deliveries_cost(made, cell, arrival)
            np.minimum(promise, rest, out=promise, where=arrival <= grid.last_cell)
        promise += labels[:, COST, None] + instance.setup_cost[last]
        return np.divmod(
            self._best_of(promise.ravel(), _SURPLUS * self.width), max(instance.lots, 1)
        )

    def _enqueue(self, labels: Floats) -> None:
        cell, owed = self._grid.cell_of(labels[:, LATEST]), whole(labels, OWED)
        ended = cell > self._grid.last_cell
        self._tallies.close(labels, self._grid.deliveries_before(cell))
        if ended.any():
            best = labels[np.where(ended, labels[:, COST], np.inf).argmin()]
            if labels[ended, COST].min() < min(self._cutoff, self.best_cost):
                self._best, self.best_cost = best.copy(), float(best[COST])
        rest = self._bound(cell, whole(labels, LOT), owed, labels[:, MADE])
        labels[:, PROMISE] = labels[:, COST] + (np.maximum(rest, 0.0) if self._proves else rest)
        queue = np.where(ended | (labels[:, PROMISE] >= self._cutoff), -1, 2 * cell + (owed > IDLE))
        for each in np.flatnonzero(np.bincount(queue[queue >= 0])).tolist():
            self._waiting[each // 2, bool(each % 2)].append(labels[queue == each])
