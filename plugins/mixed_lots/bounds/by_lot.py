"""A network-flow bound for lines on which no two lots share a part, as in pigment sequencing.

There the k-th lot of a kind has a cost of its own, which depends only on when it is finished. A
plan is a path through ticks and numbered lots that makes each of them at most once. That last rule
is relaxed and priced (Lagrangian relaxation), and the volume algorithm moves the prices. Set-ups,
the line's time and the order of lots within a run are all kept; minimum runs are not.
"""

from typing import Any, NamedTuple

import numpy as np

from lotwright.core import Context, KernelSwitch, compiled, kernel
from lotwright.plugins.mixed_lots.instance import IDLE, Floats, Instance, Integers
from lotwright.plugins.mixed_lots.model.grid import Grid, grid_of
from lotwright.plugins.mixed_lots.problem import Plan

_MOST_WORK = 8e6
"""Ticks × (numbered lots + pairs of lots), for one path."""
_MOST_PLAIN_WORK = 5000
_FIRST_STEP, _LAST_STEP, _LONGER, _SHORTER, _PATIENCE = 0.1, 2e-4, 1.1, 0.66, 40
_NEW_DIRECTION = 0.03
_SAFETY = 1e-9


class LotTables(NamedTuple):
    """A line that is not yet set up counts as a last kind, whose one lot is never finished."""

    first: Integers
    """By kind, its first numbered lot. Its last stands for all that no delivery needs."""
    lot_ticks: Integers
    wait_cost: Floats
    setup_ticks: Integers
    setup_cost: Floats
    cost: Floats
    """By delivery and numbered lot, what finishing it in that period adds to the cost of stock."""
    idle: Floats
    """By tick and next numbered lot, the least cost to the horizon."""
    busy: Floats
    """The same if that lot is begun at once."""
    best_start: Integers
    """By tick and kind, the numbered lot with which a run had best begin."""


@kernel
def cheapest_path(
    tables: LotTables, prices: Floats, period: int, opening: int, kind: int, made: Floats
) -> Any:
    """Fill the tables, count the lots of the best path in `made`, and give its cost."""
    first, lot_ticks, wait_cost, setup_ticks, setup_cost, cost, idle, busy, best_start = tables
    horizon, kinds = len(idle) - 1, len(lot_ticks)
    for tick in range(horizon - 1, opening - 1, -1):
        for each in range(kinds):
            end, last, best = tick + lot_ticks[each], first[each + 1] - 1, first[each]
            if end <= horizon:
                delivery = (end + period - 1) // period
                wait, least = wait_cost[each] * (delivery * period - end), np.inf
                for lot in range(first[each], last + 1):
                    value = wait + cost[delivery, lot] - prices[lot] + idle[end, min(lot + 1, last)]
                    busy[tick, lot] = value
                    if value < least:
                        least, best = value, lot
            best_start[tick, each] = best
        for each in range(kinds):
            least = np.inf
            for other in range(kinds - 1):
                begins = min(tick + setup_ticks[each, other], horizon)
                if other != each:
                    value = setup_cost[each, other] + busy[begins, best_start[begins, other]]
                    least = min(least, value)
            for lot in range(first[each], first[each + 1]):
                idle[tick, lot] = min(least, min(busy[tick, lot], idle[tick + 1, lot]))
    tick, lot = opening, first[kind]
    total = idle[tick, lot]
    while tick < horizon:
        value = idle[tick, lot]
        if value == idle[tick + 1, lot]:
            tick += 1
            continue
        if value != busy[tick, lot]:
            least, chosen, then = np.inf, kind, horizon
            for other in range(kinds - 1):
                begins = min(tick + setup_ticks[kind, other], horizon)
                value = setup_cost[kind, other] + busy[begins, best_start[begins, other]]
                if other != kind and value < least:
                    least, chosen, then = value, other, begins
            kind, tick, lot = chosen, then, best_start[then, chosen]
        tick += lot_ticks[kind]
        made[lot] += tick <= horizon
        lot = min(lot + 1, first[kind + 1] - 1)
    return total


def warm_up() -> None:
    """Call the kernel once, which compiles it."""
    index, real = np.zeros(1, np.int64), np.zeros(1)
    indices, reals = np.zeros((1, 1), np.int64), np.zeros((1, 1))
    tables = LotTables(index, index, real, indices, reals, reals, reals, reals, indices)
    compiled(cheapest_path, allocates=False)(tables, real, 1, 0, 0, real)


def _lots_wanted(instance: Instance) -> Any:
    """Give by kind the number of lots after which no part of it is ever short."""
    need = instance.need[: instance.periods + 1].max(axis=0).clip(0.0)
    shares = np.divide(
        need, instance.contents, out=np.zeros(instance.contents.shape), where=instance.contents > 0
    )
    return np.ceil(shares.max(axis=1, initial=0.0))


def fits_by_lot(instance: Instance) -> bool:
    """Say whether no two lots share a part, and the bound's tables are small enough."""
    if not instance.contents.any() or instance.shares_parts:
        return False
    each_tick = _lots_wanted(instance).sum() + (instance.lots + 1) ** 2
    return bool(grid_of(instance).last_cell * each_tick <= _MOST_WORK)


class LotBound:
    """Gives the least that a partial plan must still cost, on a grid with a cell for each tick."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.grid: Grid = grid_of(instance)
        self.switch = KernelSwitch(warm_up, allocates=False)
        grid, counts = self.grid, np.r_[_lots_wanted(instance).astype(np.int64) + 1, 1]
        first = np.r_[0, counts.cumsum()]
        kind = np.repeat(np.arange(instance.lots + 1), counts)
        held, short = self._stock_costs(kind, np.arange(first[-1]) - first[kind])
        held_after, _ = self._stock_costs(kind, np.arange(first[-1]) - first[kind] + 1)
        cost = (held_after - held)[::-1].cumsum(axis=0)[::-1]
        cost[1:][np.logical_or.accumulate(short[:-1], axis=0)] = np.inf
        self._required = short.any(axis=0)
        self._is_spare = np.isin(np.arange(first[-1]), first[1:] - 1)
        self._later_stock = np.vstack([held[::-1].cumsum(axis=0)[::-1], np.zeros(first[-1])])
        unmade = ~instance.contents.any(axis=0)
        nothing = np.zeros(instance.parts)
        others = np.array([instance.stock_cost(d, nothing) for d in range(instance.periods + 1)])
        others = np.nan_to_num(others[:, unmade], posinf=0.0).sum(axis=1)
        self._later_stock[:-1, -1] = others[::-1].cumsum()[::-1]
        shape = grid.last_cell + 1, first[-1]
        self._tables = LotTables(
            first,
            np.r_[grid.lot_ticks, grid.last_cell + 1],
            np.r_[instance.lot_holding_cost / grid.period_ticks, 0.0],
            grid.setup_ticks,
            instance.setup_cost,
            np.ascontiguousarray(cost),
            np.zeros(shape),
            np.zeros(shape),
            np.zeros((shape[0], instance.lots + 1), np.int64),
        )
        self._prices = self._allowed(cost[1:].min(axis=0))
        self._still_priced = np.zeros(first[-1])
        self.value = -np.inf
        """The best bound so far on the whole problem."""

    @property
    def is_prepared(self) -> bool:
        """Whether `tighten` has filled the tables, so that labels can be bounded."""
        return self.value > -np.inf

    def _stock_costs(self, kind: Integers, count: Integers) -> tuple[Floats, Any]:
        """Give by delivery what a kind's parts cost after so many lots, and if one is too late."""
        instance, deliveries = self._instance, np.arange(self._instance.periods + 1)[:, None]
        cost = np.zeros((len(deliveries), len(kind)))
        short = np.zeros(cost.shape, bool)
        for lot, part in zip(*np.nonzero(instance.contents), strict=True):
            own = kind == lot
            surplus = count[own] * instance.contents[lot, part] - instance.need[deliveries, part]
            late = surplus < -instance.negligible[deliveries, part]
            late &= deliveries <= instance.last_binding_delivery
            holding = instance.holding_cost[part] * (deliveries < instance.periods)
            cost[:, own] += holding * surplus.clip(0.0)
            if np.isinf(instance.backlog_cost[part]):
                short[:, own] |= late
            else:
                cost[:, own] -= instance.backlog_cost[part] * surplus * late
        return cost, short

    def _allowed(self, prices: Floats) -> Any:
        """Limit the prices: a needless lot earns no reward, and a spare one has no price."""
        prices = np.where(self._required, prices, np.minimum(prices, 0.0))
        return np.where(self._is_spare | np.isinf(prices), 0.0, prices)

    def tighten(self, context: Context[Plan]) -> None:
        """Move the prices until the bound stops rising, and announce it as it does."""
        # Until the first gain, the step may be far too long.
        step, failures, patience = _FIRST_STEP, 0, _PATIENCE // 8
        if self._tables.idle.size > _MOST_PLAIN_WORK and not self.switch.ready(context, wait=True):
            return
        self.value, mean = self._solve(self._prices, context)
        try:
            while step > _LAST_STEP and not context.stopped:
                context.announce(bound=self.value - _SAFETY * abs(self.value))
                direction = np.where(self._is_spare, 0.0, 1 - mean)
                direction[~self._required & (self._prices >= 0) & (direction > 0)] = 0.0
                if not (norm := float(direction @ direction)):
                    break
                target = context.objective or 2 * abs(self.value) + self._typical_cost()
                room = max(min(target - self.value, self._typical_cost()), 0.02 * abs(self.value))
                prices = self._allowed(self._prices + step * room / norm * direction)
                value, made = self._solve(prices, context)
                mean = mean + _NEW_DIRECTION * (made - mean)
                failures += 1
                if value > self.value + _SAFETY * abs(value):
                    self._prices, self.value, failures, patience = prices, value, 0, _PATIENCE
                    if (1 - made) @ direction >= 0:
                        step = min(step * _LONGER, 2.0)
                elif failures % patience == 0:
                    step *= _SHORTER
        finally:
            self._solve(self._prices, context)
            first, later = self._tables.first, np.r_[self._prices[::-1].cumsum()[::-1], 0.0]
            self._still_priced = later[:-1] - np.repeat(later[first[1:]], np.diff(first))

    def _typical_cost(self) -> float:
        """Give about what lot for lot would cost, which limits the steps while plans are poor."""
        instance = self._instance
        setup = instance.setup_cost[np.isfinite(instance.setup_cost)].max(initial=0.0)
        return float((np.diff(self._tables.first)[:-1] @ (instance.lot_holding_cost + setup)) or 1)

    def _solve(self, prices: Floats, context: Context[Plan]) -> tuple[float, Floats]:
        grid, opening, made = self.grid, self._instance.opening, np.zeros(len(prices))
        arguments = prices, grid.period_ticks, grid.opening_tick, opening.lot, made
        path = self.switch.call(context, cheapest_path, self._tables, *arguments)
        unchanged = opening.cost + self._later_stock[0, self._tables.first[:-1]].sum()
        return float(unchanged + prices.sum() + path), made

    def __call__(self, cell: Any, lot: Any, owed: Any, made: Floats) -> Floats:
        """Give the bound for labels, whose arguments broadcast."""
        instance, tables = self._instance, self._tables
        part = instance.contents.argmax(axis=1)
        quantity = instance.contents.max(axis=1)
        counts = np.rint(made[..., part] / np.where(quantity > 0, quantity, np.inf))
        counts = np.concatenate([counts, np.zeros((*counts.shape[:-1], 1))], axis=-1)
        numbers = np.minimum(tables.first[:-1] + counts, tables.first[1:] - 1).astype(np.int64)
        shape = np.broadcast_shapes(np.shape(cell), np.shape(lot), made.shape[:-1])
        passed = np.broadcast_to(self.grid.deliveries_before(cell), shape)
        bound = np.broadcast_to(self._still_priced[numbers].sum(axis=-1), shape).copy()
        for each in range(passed.min(initial=instance.periods), passed.max(initial=-1) + 1):
            bound += (passed == each) * self._later_stock[each + 1, numbers].sum(axis=-1)
        numbers = np.broadcast_to(numbers, (*shape, instance.lots + 1))
        own = np.take_along_axis(numbers, np.broadcast_to(lot, shape)[..., None], -1)[..., 0]
        tick = np.minimum(cell, self.grid.last_cell)
        bound += np.where(owed == IDLE, tables.idle[tick, own], tables.busy[tick, own])
        return bound
