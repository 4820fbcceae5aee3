"""The paper's heuristic, HSCHEDULE: try every next two runs, and keep the first of the best pair.

As in the paper, idle time is a run of an empty lot, here numbered after the real ones.
"""

from typing import Any

import numpy as np
from attrs import frozen

from lotwright.core import Context
from lotwright.plugins.mixed_lots.clock import clock_of
from lotwright.plugins.mixed_lots.line import Floats, Integers, Line, offer, open_line
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan

V = dict(reach=2, whole=True, minidle=True, step=False, waits=1, pad=0, tail=0)
_IDLE_STEPS_PER_PERIOD = 5
_MOST_LENGTHS = 48
_FORBIDDEN_SHORTAGE = 1e3
"""Its price against the dearest other cost."""


def solve(problem: MixedLots, options: object, context: Context[Plan]) -> None:
    if line := open_line(problem, context):
        offer(hschedule(line, context), context)


def hschedule(line: Line, context: Context[Plan]) -> Plan:
    heuristic = _Heuristic(line)
    return heuristic.plan(context)


@frozen
class _States:
    """Partial plans. Their arrays broadcast against each other."""

    time: Floats
    lot: Integers
    made: Floats
    cost: Floats


class _Heuristic:
    def __init__(self, line: Line) -> None:
        self._line = line
        clock = clock_of(line, 1)
        idle_step = 1 / min(clock.period_ticks, _IDLE_STEPS_PER_PERIOD)
        self._min_run = line.problem.settings.min_run / line.problem.settings.period_length
        self._lot_time = np.r_[line.lot_time, idle_step]
        self._contents = np.vstack([line.contents, np.zeros(line.parts)])
        self._setup_time = np.pad(line.setup_time, ((0, 0), (0, 1)))
        self._setup_cost = np.pad(line.setup_cost, ((0, 0), (0, 1)))
        self._min_count = np.pad(line.min_count, ((0, 0), (0, 1)), constant_values=1)
        reach = V["reach"] * max(self._min_run, 2.0)
        counts = np.ceil(reach / self._lot_time).astype(np.int64)
        batch = -(-counts // _MOST_LENGTHS)
        self._counts = batch[:, None] * np.arange(1, (-(-counts // batch)).max() + 1)
        self._in_reach = self._counts < (counts + batch)[:, None]
        self._backlog_cost = np.minimum(line.backlog_cost, 1e4)

    def plan(self, context):
        line = self._line
        s = _States(
            np.array([0.0]), np.array([line.opening.lot]), np.zeros((1, line.parts)), np.zeros(1)
        )
        runs = []
        while s.time[0] < line.periods - 1e-9:
            waits = np.arange(V["waits"]) * self._lot_time[-1]
            t = s.time + waits
            w = _States(
                t,
                np.repeat(s.lot, len(t)),
                np.repeat(s.made, len(t), 0),
                s.cost + self._stock_cost(t * 0 + s.time, t, s.made),
            )
            end, cost = self._runs(w, False)
            if V["waits"] > 1:
                cost[:, -1] = np.inf
            ws, lots, ks = np.nonzero(np.isfinite(cost))
            n = self._counts[lots, ks]
            f = _States(
                end[ws, lots, ks],
                np.where(lots == line.lots, s.lot[0], lots),
                s.made + n[:, None] * self._contents[lots],
                cost[ws, lots, ks],
            )
            e2, c2 = self._runs(f, True)
            c2[lots == line.lots, line.lots] = np.inf
            if V["pad"]:
                T = s.time[0] + V["pad"]
                c2 = c2 + self._stock_cost(
                    e2,
                    np.maximum(e2, T),
                    f.made[:, None, None] + self._counts[:, :, None] * self._contents[:, None],
                )
                e2 = np.maximum(e2, T)
            e2 = np.minimum(e2, len(line.need) - 1 + line.problem.settings.charge_final_backlog)
            sc = c2 / e2 if V["whole"] else (c2 - s.cost[0]) / (e2 - s.time[0])
            i = sc.reshape(len(n), -1).min(axis=1).argmin()
            if ws[i] and V["step"]:
                s = _States(w.time[[1]], s.lot, s.made, w.cost[[1]])
                continue
            if lots[i] < line.lots:
                runs.append((lots[i], t[ws[i]], n[i]))
            s = _States(f.time[[i]], f.lot[[i]], f.made[[i]], f.cost[[i]])
        return line.plan(runs)

    def _runs(self, states, second):
        """The end and the cost of each state after each run: by state, lot and length."""
        begin = states.time[:, None] + self._setup_time[states.lot]
        end = begin[:, :, None] + self._counts * self._lot_time[:, None]
        batch = self._counts[:, :1]
        made = (self._counts - (batch + 1) / 2)[:, :, None] * self._contents[:, None]
        making = self._stock_cost(
            end - batch * self._lot_time[:, None], end, states.made[:, None, None] + made
        )
        setup = self._stock_cost(states.time[:, None], begin, states.made[:, None])
        cost = (states.cost[:, None] + setup + self._setup_cost[states.lot])[
            :, :, None
        ] + making.cumsum(axis=2)
        long_enough = self._counts >= self._min_count[states.lot][:, :, None]
        if second and V["minidle"]:
            long_enough[:, -1] = self._counts[-1] * self._lot_time[-1] >= self._min_run - 1e-9
        if V["tail"]:
            long_enough |= end >= self._line.periods - 1e-9
        return end, np.where(long_enough & self._in_reach, cost, np.inf)

    def _stock_cost(self, begin: Floats, end: Floats, made: Floats) -> Any:
        """Equation 4 over a stretch in which nothing is finished."""
        line, total = self._line, np.zeros(end.shape)
        first, known = np.floor(begin + 1e-9).astype(np.int64), len(line.need) - 1
        for later in range(int(min(np.ceil(end - first - 1e-9).max(), known))):
            period = first + later
            share = np.minimum(
                end, np.minimum(period + 1, known + line.problem.settings.charge_final_backlog)
            ) - np.maximum(begin, period)
            surplus = made - line.need[np.minimum(period, known)]
            cost = (
                np.maximum(surplus, 0) @ line.holding_cost
                - np.minimum(surplus, 0) @ self._backlog_cost
            )
            total += np.maximum(share, 0.0) * cost
        return total
