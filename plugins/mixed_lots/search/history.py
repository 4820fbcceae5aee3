"""The finished runs of all partial plans, from which a plan is read back."""

from bisect import bisect_right

import numpy as np

from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.labels import COUNT, HISTORY, LOT, RUN_END

NO_RUN = -1
_RECORD = np.dtype([("before", "i4"), ("lot", "i4"), ("count", "i4"), ("latest", "i8")])


class History:
    """The runs that partial plans have finished, each linked to the one before it."""

    def __init__(self, instance: Instance, grid: Grid) -> None:
        self._instance, self._grid = instance, grid
        self._pages: list[np.ndarray] = []
        self._firsts = [0]

    def close_runs(self, labels: Floats) -> None:
        """Record the labels' current runs as finished."""
        rows = np.flatnonzero(labels[:, COUNT])
        page = np.empty(len(rows), _RECORD)
        for name, column in zip(_RECORD.names or (), (HISTORY, LOT, COUNT, RUN_END), strict=True):
            page[name] = labels[rows, column]
        labels[rows, HISTORY] = self._firsts[-1] + np.arange(len(rows))
        labels[rows, COUNT] = 0
        self._pages.append(page)
        self._firsts.append(self._firsts[-1] + len(rows))

    def plan(self, label: Floats) -> Plan:
        """Give the label's runs, each as late as its own record and the next run allow."""
        grid, labels = self._grid, label[None].copy()
        self.close_runs(labels)
        records, number = [], int(labels[0, HISTORY])
        while number != NO_RUN:
            page = bisect_right(self._firsts, number) - 1
            number, *record = self._pages[page][number - self._firsts[page]].tolist()
            records.append(record)
        lots_before = [*(lot for lot, _, _ in records[1:]), self._instance.opening.lot]
        runs, start = [], np.inf
        for (lot, count, latest), before in zip(records, lots_before, strict=False):
            start = min(start, latest) - count * grid.lot_ticks[lot] - grid.setup_ticks[before, lot]
            runs.append((lot, start / grid.period_ticks, count))
        return self._instance.plan(runs[::-1])
