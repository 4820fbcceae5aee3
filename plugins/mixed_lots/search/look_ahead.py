"""A heuristic after the paper's HSCHEDULE: try all next two runs, and keep the best pair's first.

As in the paper, idle time is a run of an empty lot, here numbered after the real ones. A pair that
ends within the look-ahead is followed by idle time, so that all pairs answer for the same demand.
"""

import math
from typing import Any

import numpy as np
from attrs import evolve, frozen

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import Floats, Instance, Integers, instance_of
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.rolling import past_of
from lotwright.plugins.mixed_lots.search.polish import idle_step

_LEAST_LOOK_AHEAD = 4.0
_MOST_LENGTHS, _FEWEST_LENGTHS = 48, 6
_MOST_NUMBERS = 300_000
"""Pairs × parts at one step. Beyond it, only the first runs that score best alone are paired."""
_FEWEST_FIRST_RUNS = 4
_FORBIDDEN_SHORTAGE = 1e3
"""Its price against the dearest other cost."""
_HAIR = 1e-9


def hschedule(instance: Instance, context: Context[Plan], foresight: float = 1.0) -> Plan:
    """Give a plan that keeps every rule, except perhaps that some parts may not be late."""
    return _Heuristic(instance, foresight).plan(context)


def completed(problem: MixedLots, plan: Plan, until: float, context: Context[Plan]) -> Plan:
    """Give what `plan` begins in the first `until` periods, and then HSCHEDULE's runs."""
    moment = max(until * problem.settings.period_length, problem.past.until)
    return hschedule(instance_of(evolve(problem, past=past_of(problem, plan, moment))), context)


@frozen
class _Ends:
    """Where some runs leave the line, and what they cost."""

    time: Floats
    lot: Integers
    made: Floats
    cost: Floats

    def __getitem__(self, rows: Any) -> "_Ends":
        return _Ends(self.time[rows], self.lot[rows], self.made[rows], self.cost[rows])


class _Heuristic:
    def __init__(self, instance: Instance, foresight: float) -> None:
        self._instance, settings = instance, instance.problem.settings
        self._data_end = len(instance.need) - 1 + settings.charge_final_backlog
        min_run = min(settings.min_run / settings.period_length, self._data_end)
        self._look_ahead = foresight * max(2 * min_run, _LEAST_LOOK_AHEAD)
        self._lot_time = np.r_[instance.lot_time, idle_step(instance)]
        self._contents = np.vstack([instance.contents, np.zeros(instance.parts)])
        self._setup_time = np.pad(instance.setup_time, ((0, 0), (0, 1)))
        self._setup_cost = np.pad(instance.setup_cost, ((0, 0), (0, 1)))
        self._min_count = np.pad(instance.min_count, ((0, 0), (0, 1)), constant_values=1)
        numbers = len(self._lot_time) * max(instance.parts, 1)
        lengths = int(np.clip(math.sqrt(_MOST_NUMBERS / numbers), _FEWEST_LENGTHS, _MOST_LENGTHS))
        longest = np.ceil(self._look_ahead / self._lot_time - _HAIR).astype(np.int64).clip(1)
        batch = -(-longest // lengths)
        self._counts = batch[:, None] * np.arange(1, (-(-longest // batch)).max() + 1)
        self._in_reach = self._counts < (longest + batch)[:, None]
        self._first_runs = max(
            _MOST_NUMBERS // (numbers * self._counts.shape[1]), _FEWEST_FIRST_RUNS
        )
        setup_per_unit = instance.setup_cost / (instance.contents.max(initial=0.0) or 1.0)
        costs = np.r_[instance.holding_cost, instance.backlog_cost, setup_per_unit.ravel()]
        dearest = costs[np.isfinite(costs)].max(initial=0.0) or 1.0
        self._backlog_cost = np.minimum(instance.backlog_cost, _FORBIDDEN_SHORTAGE * dearest)

    def plan(self, context: Context[Plan]) -> Plan:
        instance, opening = self._instance, self._instance.opening
        owed = max(opening.owed, 0)
        runs = [(opening.lot, opening.time, owed)] if owed else []
        now = _Ends(
            np.array([opening.time + owed * self._lot_time[opening.lot]]),
            np.array([opening.lot]),
            owed * self._contents[[opening.lot]],
            np.zeros(1),
        )
        while (time := now.time[0]) < instance.periods - _HAIR:
            context.checkpoint()
            lots, counts, firsts = self._next_runs(now)
            rows = np.argsort(self._score(firsts, time), kind="stable")[: self._first_runs]
            best = rows[self._best_pair(firsts[rows], lots[rows] == instance.lots, time)]
            if lots[best] < instance.lots:
                runs.append((int(lots[best]), time, int(counts[best])))
            now = evolve(firsts[[best]], cost=np.zeros(1))
        return instance.plan(runs)

    def _next_runs(self, now: _Ends) -> tuple[Integers, Integers, _Ends]:
        ends = self._after_a_run(now)
        _, lots, lengths = allowed = np.nonzero(np.isfinite(ends.cost))
        return lots, self._counts[lots, lengths], ends[allowed]

    def _best_pair(self, firsts: _Ends, idle: Any, time: float) -> Any:
        scores = self._score(self._after_a_run(firsts), time)
        # Two idle runs are one, but the shortest is kept so that doing nothing stays a choice.
        scores[idle & (firsts.time > firsts.time[idle].min(initial=np.inf)), -1] = np.inf
        return scores.reshape(len(scores), -1).min(axis=1).argmin()

    def _score(self, ends: _Ends, since: float) -> Any:
        """Give the cost per unit of time, up to the end of the runs or of the look-ahead."""
        until = np.maximum(ends.time, since + self._look_ahead)
        cost = ends.cost + self._stock_cost(ends.time, until, ends.made)
        return cost / (np.minimum(until, self._data_end) - since)

    def _after_a_run(self, before: _Ends) -> _Ends:
        """Give the ends of runs by row of `before`, lot and length.

        A forbidden one costs infinity.
        """
        counts, batch, lots = self._counts, self._counts[:, :1], np.arange(len(self._counts))
        begin = before.time[:, None] + self._setup_time[before.lot]
        end = begin[:, :, None] + counts * self._lot_time[:, None]
        stock, contents = before.made[:, None, None], self._contents[:, None]
        mean_made = stock + (counts - (batch + 1) / 2)[:, :, None] * contents
        making = self._stock_cost(end - batch * self._lot_time[:, None], end, mean_made)
        setup = self._stock_cost(before.time[:, None], begin, before.made[:, None])
        setup += before.cost[:, None] + self._setup_cost[before.lot]
        long_enough = counts >= self._min_count[before.lot][:, :, None]
        allowed = self._in_reach & (long_enough | (end >= self._data_end))
        last_lot = np.where(lots == self._instance.lots, before.lot[:, None], lots)
        return _Ends(
            end,
            np.broadcast_to(last_lot[:, :, None], end.shape),
            stock + counts[:, :, None] * contents,
            np.where(allowed, setup[:, :, None] + making.cumsum(axis=2), np.inf),
        )

    def _stock_cost(self, begin: Floats, end: Floats, made: Floats) -> Any:
        """Price stock by equation 4, over a stretch in which nothing is finished."""
        instance, total, known = self._instance, np.zeros(end.shape), len(self._instance.need) - 1
        end = np.minimum(end, self._data_end)
        first = np.floor(np.minimum(begin, self._data_end) + _HAIR).astype(np.int64)
        for later in range(math.ceil((end - first - _HAIR).max())):
            period = first + later
            share = np.minimum(end, period + 1) - np.maximum(begin, period)
            surplus = made - instance.need[np.minimum(period, known)]
            holding = np.maximum(surplus, 0.0) @ instance.holding_cost * (period < known)
            backlog = np.maximum(-surplus, 0.0) @ self._backlog_cost
            total += np.maximum(share, 0.0) * (holding + backlog)
        return total
