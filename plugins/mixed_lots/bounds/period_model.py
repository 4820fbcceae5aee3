"""A linear programme of lot sizing by periods, which every plan satisfies.

It knows how many lots of each kind finish in a period, but not their order. A set-up is counted in
the period in which its first lot finishes. The programme covers a stretch of the horizon, which may
begin with any stock that the line could have made by then.
"""

from typing import Any

import numpy as np

from lotwright.core import TOLERANCE
from lotwright.core.scip import LinearProgramme
from lotwright.plugins.mixed_lots.bounds.entries import joined_entries
from lotwright.plugins.mixed_lots.bounds.levels import common_units
from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.rules import Rules

_TANGENTS = 8
_MOST_CLASSES = 10
_MOST_LOTS_IN_PAIRS = 6
"""With more lots, a set-up is priced by the lot left and the lot entered, and not by the pair."""
_SMALLEST_STEP = 1e-3
_LONGEST_RUN = 16


class PeriodModel:
    """The periods from delivery `first` to delivery `last`. Its cost lacks `constant`.

    The columns that cuts need are public. By period and lot, `entered` and `left` count set-ups.
    By delivery, `set_up` says for which lot the line is set up, and `over`, `under` and `missed`
    give each part's surplus. `demand` is by period and part, in `part_units`, and in whole lots.
    """

    def __init__(self, instance: Instance, rules: Rules, first: int, last: int) -> None:
        self._instance, self.first, self._last = instance, first, last
        self.lp, self.constant = LinearProgramme(tolerance=1e-7), 0.0
        self._period = np.arange(last - first)[:, None]
        self._lot_time = np.minimum(instance.lot_time, instance.periods + 1)
        self._most = np.floor(1 / self._lot_time + TOLERANCE * last / self._lot_time) + 1
        self._made = self.lp.add_columns(np.zeros((last - first, instance.lots)), 0.0, self._most)
        self._made_before = self.lp.add_columns(0.0, 0.0, self._most * first)
        self._add_setups()
        self._add_time()
        self._add_minimum_runs()
        self._add_stock()
        self._add_waiting()
        if len(rules):
            self._add_rules(rules)

    def _rows(self, lower: Any, upper: Any, *blocks: tuple[Any, Any, Any]) -> None:
        self.lp.add_rows(lower, upper, joined_entries(*blocks))

    def _add_setups(self) -> None:
        """Keep the line set up for one lot, or for none yet, and let it make only that one."""
        instance, lp, lots = self._instance, self.lp, self._instance.lots
        periods, allowed = len(self._period), np.isfinite(instance.setup_cost)
        most = self._most.max() * np.ones((periods, 1))
        times = np.minimum(instance.setup_time, instance.periods + 1)
        if lots <= _MOST_LOTS_IN_PAIRS:
            self.entered, self.left = (
                lp.add_columns(np.zeros(n), 0.0, most) for n in (lots, lots + 1)
            )
            last, lot = np.nonzero(allowed & ~np.eye(lots + 1, lots, dtype=bool))
            changes = lp.add_columns(instance.setup_cost[last, lot], 0.0, most)
            for total, side in ((self.entered, lot), (self.left, last)):
                row = np.arange(total.size).reshape(total.shape)
                self._rows(
                    0.0, np.zeros(row.size), (row, total, -1.0), (row[:, side], changes, 1.0)
                )
            self._setup_times = [(changes, times[last, lot])]
        else:
            costs = _split(instance.setup_cost, allowed)
            self.entered, self.left = (lp.add_columns(cost, 0.0, most) for cost in costs)
            self._setup_times = list(
                zip((self.entered, self.left), _split(times, allowed), strict=True)
            )
        upper = np.ones((periods + 1, lots + 1))
        upper[:, lots] = instance.opening.lot == lots
        if self.first == 0:
            upper[0] = np.arange(lots + 1) == instance.opening.lot
        self.set_up = state = lp.add_columns(0.0, 0.0, upper)
        self._rows(1.0, np.ones(periods + 1), (np.arange(periods + 1)[:, None], state, 1.0))
        row = np.arange(self.left.size).reshape(self.left.shape)
        flow = (row, state[1:], 1.0), (row, state[:-1], -1.0), (row, self.left, 1.0)
        self._rows(0.0, np.zeros(row.size), *flow, (row[:, :lots], self.entered, -1.0))
        row = np.arange(self._made.size).reshape(self._made.shape)
        able = (row, state[:-1, :lots], -self._most), (row, self.entered, -self._most)
        self._rows(-np.inf, np.zeros(row.size), (row, self._made, 1.0), *able)

    def _add_time(self) -> None:
        """Work fits its period, but for one set-up and lot that may begin in earlier ones."""
        instance, period = self._instance, self._period
        times = np.minimum(instance.setup_time, instance.periods + 1)
        longest = (times.max(axis=0) + self._lot_time).max()
        ahead = self.lp.add_columns(np.zeros((len(period) + 1, 1)), 0.0, longest)
        ends = np.arange(self.first, self._last + 1)
        open_time = np.maximum(ends * (1 + TOLERANCE) - instance.opening.time, 0.0)
        self._rows(
            -np.inf,
            np.diff(open_time, prepend=0.0),
            (0, self._made_before, self._lot_time),
            (period + 1, self._made, self._lot_time),
            *((period + 1, columns, time) for columns, time in self._setup_times),
            (np.arange(len(ahead))[:, None], ahead, 1.0),
            (period + 1, ahead[:-1], -1.0),
        )

    def _add_minimum_runs(self) -> None:
        """Require that a run makes its least number of lots soon after its first."""
        instance, periods = self._instance, len(self._period)
        least = instance.min_count.min(axis=0)
        for lot in range(instance.lots):
            span = int(min(np.ceil((least[lot] - 1) * self._lot_time[lot]), periods))
            if span < min(periods, _LONGEST_RUN):
                row = self._period[: periods - span]
                made = self._made[row + np.arange(span + 1), lot]
                self._rows(
                    np.zeros(len(row)),
                    np.inf,
                    (row, made, 1.0),
                    (row, self.entered[row, lot], -float(least[lot])),
                )

    def _add_stock(self) -> None:
        """Compare output with `enough`, the least amount in whole lots that leaves no shortage.

        The first step below it is priced apart, as it is only partly a shortage. A delivery between
        two stretches charges its shortage to the earlier and its stock to the later.
        """
        instance, lp, unit = self._instance, self.lp, self._instance.part_units
        deliveries = np.arange(self.first, self._last + 1)[:, None]
        need = instance.need[deliveries[:, 0]] / unit
        enough = need - instance.negligible[deliveries[:, 0]] / unit
        step = common_units(instance) / unit
        step *= (step >= _SMALLEST_STEP) & instance.contents.any(axis=0)
        enough = np.where(
            step > 0, np.ceil(enough / np.maximum(step, _SMALLEST_STEP)) * step, enough
        )
        holding = instance.holding_cost * unit * (deliveries < self._last)
        binding = (deliveries <= instance.last_binding_delivery) & (deliveries > self.first)
        never = binding & np.isinf(instance.backlog_cost)
        backlog = np.where(binding & ~never, instance.backlog_cost * unit, 0.0)
        left_over = holding * (enough - need)
        self.constant += float(left_over.sum())
        most = (self._most @ instance.contents / unit) * deliveries + np.abs(enough)
        self.over = lp.add_columns(holding, 0.0, most)
        self.under = lp.add_columns(backlog, 0.0, np.maximum(enough, 0.0) * ~never)
        last_step = backlog * (need - enough + step) - left_over
        self.missed = lp.add_columns(last_step, 0.0, (step > 0) & ~never)
        self.step, self.demand = step, np.diff(enough, axis=0)
        row = np.arange(enough.size).reshape(enough.shape)
        lot, part = np.nonzero(instance.contents)
        amount = (instance.contents / unit)[lot, part]
        blocks: list[tuple[Any, Any, Any]] = [
            (part, self._made_before[lot], amount),
            (row[1:, part], self._made[:, lot], amount),
        ]
        for columns, sign in ((self.over, 1.0), (self.under, -1.0), (self.missed, -step)):
            blocks += [(row, columns, -sign), (row[1:], columns[:-1], sign)]
        sides = np.vstack([enough[:1], self.demand]).ravel()
        self._rows(sides, sides, *blocks)

    def _add_waiting(self) -> None:
        """Charge the least wait of lots: that with the dearest for their time last (Smith's rule).

        That least cost is a sum of squares, one for each class of lots and all dearer ones.
        """
        instance, lp, period = self._instance, self.lp, self._period
        dearness = instance.lot_holding_cost / instance.lot_time
        classes = np.unique(dearness[dearness > 0])
        if not len(classes) or self._lot_time.min() >= 1:
            return
        classes = classes[np.unique(np.arange(_MOST_CLASSES) * len(classes) // _MOST_CLASSES)]
        lots = np.flatnonzero(dearness > 0)
        own, time = np.searchsorted(classes, dearness[lots], side="right") - 1, self._lot_time[lots]
        points = (np.arange(_TANGENTS + 1) / _TANGENTS) ** 1.5
        corners = np.r_[0.0, (points[1:] + points[:-1]) / 2, 2 + time.max()]
        pieces = lp.add_columns(np.zeros((len(period), len(classes), 1)), 0.0, np.diff(corners))
        row = period * len(classes) + np.arange(len(classes))
        self._rows(
            0.0,
            np.zeros(row.size),
            (row[:, :, None], pieces, 1.0),
            (row[:, :-1, None], pieces[:, 1:], -1.0),
            (row[:, own], self._made[:, lots], -time),
        )
        wait = lp.add_columns(np.full(period.shape, classes[-1]), 0.0, corners[-1])
        weights = np.diff(classes, prepend=0.0) / classes[-1]
        self._rows(
            np.zeros(len(period)),
            np.inf,
            (period, wait, 1.0),
            (period[:, :, None], pieces, -weights[:, None] * points),
            # A lot does not wait while it is being made.
            (period, self._made[:, lots], classes[own] / classes[-1] * time**2 / 2),
        )

    def _add_rules(self, rules: Rules) -> None:
        """Add the plant's rules that lie wholly in the stretch."""
        lp, period, lots = self.lp, self._period, self._instance.lots
        started = lp.add_columns(np.zeros(period.shape), 0.0, self._most.max() + 1)
        begun = (np.arange(len(period) + 1) + self.first > 0)[:, None]
        pending = lp.add_columns(0.0, 0.0, begun)
        self._rows(
            0.0,
            np.zeros(len(period)),
            (period, started, -1.0),
            (period, self.entered, 1.0),
            (period, self.left[:, lots:], -1.0),
            (period, pending[1:], 1.0),
            (period, pending[:-1], -1.0),
        )
        inside = np.bincount(rules.rule, minlength=len(rules)) > 0
        inside[rules.rule[(rules.delivery <= self.first) | (rules.delivery > self._last)]] = False
        terms, chosen = inside[rules.rule], np.flatnonzero(inside)
        columns = np.hstack([self._made, started])[
            rules.delivery[terms] - self.first - 1, rules.lot[terms]
        ]
        priced = np.flatnonzero(np.isfinite(rules.penalty[chosen]))
        missed = lp.add_columns(np.tile(rules.penalty[chosen][priced], (2, 1)))
        self._rows(
            (rules.at_least - rules.tolerance)[chosen],
            (rules.at_most + rules.tolerance)[chosen],
            (np.searchsorted(chosen, rules.rule[terms]), columns, rules.coefficient[terms]),
            (priced, missed, np.array([[1.0], [-1.0]])),
        )


def _split(setups: Floats, allowed: Any) -> tuple[Floats, Floats]:
    """Give amounts for entering and leaving each lot, which add up to no more than a set-up's."""
    lots = setups.shape[1]
    changes = np.where(allowed & ~np.eye(lots + 1, lots, dtype=bool), setups, np.inf)
    entering = np.nan_to_num(changes[:lots].min(axis=0), posinf=0.0)
    return entering, np.nan_to_num((changes - entering).min(axis=1), posinf=0.0)
