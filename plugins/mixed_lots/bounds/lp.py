"""The paper's bound, P(λ, S, H): lots may be made in part, and set-ups are free.

The paper limits only the whole time left (equation 6). Here the time up to every delivery is
limited, which is as true and much tighter.
"""

from typing import Any

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.clock import Clock
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.moves import cost_before_opening

_FORBIDDEN_SHORTAGE = 1e3
"""Its price against the dearest other cost. Any price gives a bound."""
_SAFETY = 1e-6
_SECONDS_AT_A_TIME = 0.2
_MOST_REMEMBERED = 1_000_000
_MOST_ENTRIES = 1_000_000


class LpBound:
    """Rows: a stock balance for each period and part, then a time balance for each period."""

    def __init__(self, instance: Instance, clock: Clock, context: Context[Plan]) -> None:
        self._instance, self._clock, self._context = instance, clock, context
        self._known: dict[tuple[int, bytes], float] = {}
        self._unit = np.maximum(instance.contents.max(axis=0, initial=0.0), 1e-9)
        holding, backlog = instance.holding_cost * self._unit, instance.backlog_cost * self._unit
        self._money = max([*holding, *backlog[np.isfinite(backlog)]], default=0.0) or 1.0
        self._sides = np.zeros(instance.periods * (instance.parts + 1))
        self._lp = LP()
        self._lp.setRealParam(SCIP_LPPARAM.LPTILIM, _SECONDS_AT_A_TIME)
        self._lp.addRows([[] for _ in self._sides], self._sides.tolist(), self._sides.tolist())
        for period in range(instance.periods):
            context.checkpoint()
            late = np.minimum(backlog / self._money, _FORBIDDEN_SHORTAGE)
            self._add_period(period, holding / self._money, late)

    def _add_period(self, period: int, holding: Floats, backlog: Floats) -> None:
        instance, last = self._instance, period == self._instance.periods - 1
        stock_row, time_row = period * instance.parts, instance.periods * instance.parts + period

        def carried(row: int, next_row: int, sign: float) -> list[tuple[int, float]]:
            return [(row, sign)] if last else [(row, sign), (next_row, -sign)]

        columns, costs = [carried(time_row, time_row + 1, 1.0)], [0.0]
        for contents, time in zip(instance.contents / self._unit, instance.lot_time, strict=True):
            made = [(stock_row + p, -each / time) for p, each in enumerate(contents) if each]
            columns.append([*made, (time_row, 1.0)])
            costs.append(0.0)
        for part in range(instance.parts):
            row = stock_row + part
            columns += [carried(row, row + instance.parts, sign) for sign in (1.0, -1.0)]
            binding = period < instance.last_binding_delivery
            costs += [holding[part] * (not last), backlog[part] * binding]
        self._lp.addCols(columns, [float(cost) for cost in costs])

    def __call__(self, cell: Any, lot: Any, owed: Any, made: Floats) -> Floats:
        shape = np.broadcast_shapes(np.shape(cell), made.shape[:-1])
        stocks = np.broadcast_to(made, (*shape, self._instance.parts))
        cells = np.broadcast_to(cell, shape)
        values = [self.after(int(cells[at]), stocks[at]) for at in np.ndindex(shape)]
        return np.array(values).reshape(shape)

    def after(self, cell: int, made: Floats) -> float:
        """The least cost of the deliveries from this cell on."""
        key = cell, made.tobytes()
        if key not in self._known:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = self._solve(cell, made) if cell <= self._clock.last_cell else 0.0
        return self._known[key]

    def _solve(self, cell: int, made: Floats) -> float:
        instance, clock, lp = self._instance, self._clock, self._lp
        now = clock.deliveries_before(cell)
        earliest = max((cell - 1) * clock.cell_ticks + 1, 0) / clock.period_ticks
        stock = -np.diff(instance.need[: instance.periods + 1], axis=0)
        stock[:now], stock[now] = 0.0, made - instance.need[now + 1]
        time = np.clip(np.arange(1, instance.periods + 1) - earliest, 0.0, 1.0)
        sides = np.r_[(stock / self._unit).ravel(), time]
        for row in np.flatnonzero(sides != self._sides).tolist():
            lp.chgSide(row, sides[row], sides[row])
        self._sides = sides
        for _ in range(int(1 / _SECONDS_AT_A_TIME) * 10):
            self._context.checkpoint()
            value = lp.solve()
            if lp.isOptimal():
                return max(float(value) * (1 - _SAFETY) - _SAFETY, 0.0) * float(self._money)
        return 0.0


def opening_bound(instance: Instance, clock: Clock, context: Context[Plan]) -> float | None:
    """A bound on the whole problem, or None if the LP would be too large."""
    spent = cost_before_opening(instance, clock)
    if spent == np.inf or instance.periods * np.count_nonzero(instance.contents) > _MOST_ENTRIES:
        return None
    return spent + LpBound(instance, clock, context).after(
        clock.first_cell, np.zeros(instance.parts)
    )
