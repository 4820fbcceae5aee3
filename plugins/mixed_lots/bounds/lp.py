"""The paper's bound, P(λ, S, H): lots may be made in part, and set-ups are free.

The paper limits only the whole time left (equation 6). Here the time up to every delivery is
limited, which is as true and much tighter.
"""

from typing import Any

import numpy as np

from lotwright.core import Context
from lotwright.core.scip import LinearProgramme
from lotwright.plugins.mixed_lots.bounds.entries import joined_entries
from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.moves import cost_before_opening

_FORBIDDEN_SHORTAGE = 1e3
"""Its price against the dearest other cost. Any price gives a bound."""
_SAFETY = 1e-6
_MOST_REMEMBERED = 1_000_000
_MOST_ENTRIES = 1_000_000


class LpBound:
    """Rows: a stock balance for each period and part, then a time balance for each period.

    With `total_time_only`, just the whole time is limited, as in the paper.
    """

    def __init__(
        self,
        instance: Instance,
        grid: Grid,
        context: Context[Plan],
        total_time_only: bool = False,
    ) -> None:
        self._instance, self._grid, self._context = instance, grid, context
        self._known: dict[tuple[int, bytes], float] = {}
        self._unit, self._total_time_only = instance.part_units, total_time_only
        self._lp = lp = LinearProgramme()
        periods, parts = instance.periods, instance.parts
        holding, backlog = instance.holding_cost * self._unit, instance.backlog_cost * self._unit
        dearest = max([*holding, *backlog[np.isfinite(backlog)]], default=0.0) or 1.0
        number = np.arange(periods)[:, None]
        making = lp.add_columns(np.zeros((periods, instance.lots)))
        stock = lp.add_columns(holding * (number < periods - 1))
        backlog = np.minimum(backlog, _FORBIDDEN_SHORTAGE * dearest)
        short = lp.add_columns(backlog * (number < instance.last_binding_delivery))
        spare = lp.add_columns(np.zeros((periods, 1)))
        # Evaluation takes a negligible shortage for none.
        self._forgiven = float(
            (instance.negligible[1 : periods + 1] @ (backlog / self._unit)).sum()
        )
        row, (lot, part) = number * parts + np.arange(parts), np.nonzero(instance.contents)
        rate = (instance.contents / self._unit / instance.lot_time[:, None])[lot, part]
        time_row = periods * parts + number
        entries = joined_entries(
            (row, stock, 1.0),
            (row[1:], stock[:-1], -1.0),
            (row, short, -1.0),
            (row[1:], short[:-1], 1.0),
            (row[:, part], making[:, lot], -rate),
            (time_row, making, 1.0),
            (time_row, spare, 1.0),
            (time_row[1:], spare[:-1], -1.0),
        )
        self._sides = np.zeros(periods * (parts + 1))
        lp.add_rows(self._sides, self._sides, entries)

    def __call__(self, cell: Any, lot: Any, owed: Any, made: Floats) -> Floats:
        shape = np.broadcast_shapes(np.shape(cell), made.shape[:-1])
        stocks = np.broadcast_to(made, (*shape, self._instance.parts))
        cells = np.broadcast_to(cell, shape)
        values = [self.after(int(cells[at]), stocks[at]) for at in np.ndindex(shape)]
        return np.array(values).reshape(shape)

    def after(self, cell: int, made: Floats) -> float:
        """Give the least cost of the deliveries from this cell on."""
        key = cell, made.tobytes()
        if key not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = self._solve(cell, made) if cell <= self._grid.last_cell else 0.0
        return self._known[key]

    def _solve(self, cell: int, made: Floats) -> float:
        instance, grid, lp = self._instance, self._grid, self._lp
        now = grid.deliveries_before(cell)
        earliest = max((cell - 1) * grid.cell_ticks + 1, 0) / grid.period_ticks
        stock = -np.diff(instance.need[: instance.periods + 1], axis=0)
        stock[:now], stock[now] = 0.0, made - instance.need[now + 1]
        time = np.clip(np.arange(1, instance.periods + 1) - earliest, 0.0, 1.0)
        if self._total_time_only:
            time = time.sum() * (np.arange(instance.periods) == now)
        sides = np.r_[(stock / self._unit).ravel(), time]
        changed = np.flatnonzero(sides != self._sides)
        lp.set_sides(changed, sides[changed], sides[changed])
        self._sides = sides
        if lp.solve(self._context) != "solved":
            return 0.0
        return max(lp.objective * (1 - _SAFETY) - self._forgiven, 0.0)


def opening_bound(instance: Instance, grid: Grid, context: Context[Plan]) -> float | None:
    """Give a bound on the whole problem, or None if the LP would be too large."""
    spent = cost_before_opening(instance, grid)
    if spent == np.inf or instance.periods * np.count_nonzero(instance.contents) > _MOST_ENTRIES:
        return None
    return spent + LpBound(instance, grid, context).after(grid.first_cell, np.zeros(instance.parts))
