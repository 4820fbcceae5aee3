"""Simulated annealing on whole runs, whose work does not depend on how short the lots are.

A shortage that is not allowed, or a broken rule of the plant, has a price here. The price rises for
as long as the plan has one, so the search also repairs plans.
"""

import math
import time
from random import Random

import numpy as np

from lotwright.core import Context, KernelSwitch, compiled
from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.grid import grid_of
from lotwright.plugins.mixed_lots.model.rules import Rules, rules_of
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search import run_tables as kinds
from lotwright.plugins.mixed_lots.search.offers import offer
from lotwright.plugins.mixed_lots.search.run_costs import try_moves
from lotwright.plugins.mixed_lots.search.run_tables import SearchState, empty_tables, records
from lotwright.plugins.mixed_lots.search.splice import spliced

_SHARE_FOR_WINDOWS, _LEAST_SHARE_FOR_WINDOWS = 0.45, 0.1
"""The first cooling may take all but the least share, as a long plan needs it."""
_HOT, _COLD = 0.25, 0.005
"""The first and the last temperature, over the mean cost of a run."""
_QUENCH = 0.97
"""After this share of a cooling, only moves that cost nothing are taken."""
_MANY = 10**9
_SECONDS_PER_RUN = 0.012
_MOVES_PER_RUN, _LONGER, _LONGEST = 6000, 1.3, 8
"""The moves of the first cooling. Each of the next so many has more, by this factor."""
_WINDOW_RUNS, _WINDOW_MOVES_PER_RUN = (16, 32, 32, 48, 64), (2000, 3000, 5000)
_WINDOW_HEATS = (0.1, _HOT, 0.4, 0.6)
_MOST_RUNS_SPLICED = 1000
"""In a longer plan, splicing takes more time than a window."""
_SECONDS_BETWEEN_OFFERS, _SEARCH_PER_OFFER = 0.5, 20
_STRICTER, _LAXER, _STRICTEST = 1.3, 0.9, 1e9


def warm_up() -> None:
    """Call the kernel once, which compiles it."""
    flat = (kinds.CONTENT, kinds.PART)
    line, lots, setups = records(kinds.LINE, 1), records(kinds.LOT, 1), records(kinds.SETUP, (1, 1))
    contents, parts = (records(kind, 1) for kind in flat)
    stock, cells = (records(kind, (1, 1)) for kind in (kinds.STOCK, kinds.CELL))
    terms, rules, runs = (records(kind, 1) for kind in (kinds.TERM, kinds.RULE, kinds.RUN))
    touched = np.zeros((1, 2), np.int64)
    tables = SearchState(
        line, lots, setups, contents, parts, stock, cells, terms, rules, runs, runs, touched
    )
    compiled(try_moves, allocates=False)(tables, 0)


def anneal(
    instance: Instance,
    first_plan: Plan,
    context: Context[Plan],
    *,
    coolings: int | None = None,
    windows: bool = True,
) -> None:
    """Improve the best plan, or repair `first_plan` while there is none.

    The whole plan is heated and cooled for half of the time, or for so many `coolings`, and each
    result is spliced with the best plan. Then, until the context stops, the same is done to
    `windows` of a few runs, and each result is kept only if it is better.
    """
    if not instance.lots or instance.opening.time >= instance.periods:
        return
    search = Annealing(instance, rules_of(instance, context), context.seed)
    if not search.switch.ready(context, wait=True):
        return
    search.load(context.plan or first_plan, context)
    at_first, seconds = context.seconds_left, 0.0
    for number in range(_MANY if coolings is None else coolings):
        began = time.monotonic()
        reserve = at_first * (_SHARE_FOR_WINDOWS if number else _LEAST_SHARE_FOR_WINDOWS)
        if context.stopped or context.seconds_left - reserve < seconds:
            break
        # Coolings that start apart make different mistakes, which splicing then removes.
        if number and context.plan is not None:
            search.load(first_plan if number % 2 else context.plan, context)
        moves = int(_MOVES_PER_RUN * _LONGER ** min(number, _LONGEST)) * max(search.line.runs, 50)
        search.cool_the_whole(moves, context.seconds_left - reserve, context)
        search.splice(context)
        seconds = time.monotonic() - began
    best = None
    try:
        while windows and not context.stopped:
            search.cool_a_window(context)
            if context.plan is not best and search.is_worse_than(context):
                best = context.plan
                search.splice(context)
    finally:
        search.offer(context, at_once=True)


class Annealing:
    """One plan that the kernel changes, with the prices of what it may not do."""

    def __init__(self, instance: Instance, rules: Rules, seed: int) -> None:
        self._instance, self._rules, self._grid = instance, rules, grid_of(instance)
        self.switch = KernelSwitch(warm_up, allocates=False)
        self.tables = empty_tables(instance, self._grid, rules)
        self.line = self.tables.line[0]
        self.line.random = seed
        self._random, self._next_offer = Random(seed), 0.0
        self._run_cost = self._strictness = 1.0
        # A lot that is short, or the least step of a rule's sum, counts as one breach.
        self._part_weight = np.isinf(instance.backlog_cost) / instance.part_units
        steps = np.full(len(rules), np.inf)
        np.minimum.at(steps, rules.rule, np.abs(rules.coefficient))
        self._rule_weight = np.isinf(rules.penalty) / steps

    def load(self, plan: Plan, context: Context[Plan]) -> None:
        """Make `plan` the current one. It must keep the line's rules on runs."""
        instance, grid, tables = self._instance, self._grid, self.tables
        runs: list[tuple[int, int, int, int]] = []
        previous = instance.opening.lot
        for lot, start, count in instance.new_runs(plan):
            begins = math.ceil(start * grid.period_ticks - 1e-3) + grid.setup_ticks[previous, lot]
            fits = (grid.last_cell - begins) // grid.lot_ticks[lot]
            if fits >= 1 or (not runs and instance.opening.owed > 0):
                count = min(count, max(fits, 0) + 1)
                runs.append((previous, lot, count, begins + count * grid.lot_ticks[lot]))
                previous = lot
        finished = np.zeros((instance.lots + 1, instance.periods + 1), np.int64)
        ends, limit = np.arange(instance.periods + 1) * grid.period_ticks, 2**62
        for number in reversed(range(len(runs))):
            previous, lot, count, end = runs[number]
            ticks, end = grid.lot_ticks[lot], min(end, limit)
            tables.runs[number] = lot, count, end, 0, 0
            finished[lot] += np.clip(count + (ends - end) // ticks, 0, count)
            limit = end - count * ticks - grid.setup_ticks[previous, lot]
            if previous not in (lot, instance.lots):
                finished[-1, max(limit, 0) // grid.period_ticks + 1 :] += 1
        own = tables.runs[: len(runs)]
        for lot in np.unique(own.lot):
            counts = own.amount[own.lot == lot]
            own.before[own.lot == lot] = counts.cumsum() - counts
        tables.cells.finished = finished
        tables.stock.surplus = instance.contents.T @ finished[:-1] - instance.need[: len(ends)].T
        rules = self._rules
        counted = np.diff(finished, axis=1)[rules.lot, rules.delivery - 1] * rules.coefficient
        tables.rules.value = np.bincount(rules.rule, counted, len(rules))
        self.line.runs = self.line.focused = len(runs)
        evaluation = context.evaluate(self.plan())
        steady = evaluation.breakdown["holding"] + evaluation.breakdown["setup"]
        self._run_cost = (steady or evaluation.objective or 1.0) / max(len(runs), 1)
        self.line.cost, self._strictness = evaluation.objective, 0.0
        self._price_breaches(1.0)

    def plan(self) -> Plan:
        """Give the current plan."""
        grid, runs = self._grid, self.tables.runs[: self.line.runs]
        previous = np.r_[self._instance.opening.lot, runs.lot][:-1]
        ticks = runs.amount * grid.lot_ticks[runs.lot] + grid.setup_ticks[previous, runs.lot]
        starts = np.maximum(runs.end - ticks, grid.opening_tick) / grid.period_ticks
        return self._instance.plan(zip(runs.lot, starts, runs.amount, strict=True))

    def cool_the_whole(self, moves: int, seconds: float, context: Context[Plan]) -> None:
        """Lower the temperature to nothing within so many `moves` and `seconds`."""
        line, began = self.line, time.monotonic()
        line.moves_left = moves
        # With few moves for each run, there is no time to undo what much heat does.
        hot = _HOT * min(
            max(math.sqrt(max(seconds, 0.0) / max(line.runs, 1) / _SECONDS_PER_RUN), 0.15), 1.0
        )
        line.focus, line.temperature, line.cooling = 0, hot * self._run_cost, 1.0
        for left in self.switch.slices(context, try_moves, self.tables):
            progress = max((time.monotonic() - began) / max(seconds, 1e-9), 1 - left / moves)
            if progress >= 1:
                break
            heat = hot * (_COLD / hot) ** progress if progress < _QUENCH else 0.0
            line.temperature, line.focused = heat * self._run_cost, line.runs
            if self.breaches():
                self._price_breaches(_STRICTER)
            else:
                self.offer(context)
                # A poor first plan must not keep the temperature high.
                if 0 < line.cost < self._run_cost * line.runs:
                    self._run_cost = line.cost / line.runs
                self._price_breaches(_LAXER if progress < 0.5 else 1.0)

    def splice(self, context: Context[Plan]) -> None:
        """Join the better stretches of the current plan and the best, and go on from the best."""
        best, own = context.plan, self.plan()
        # The plant's own rules may hold for a plan and not for its splice.
        if best is None or len(self._rules):
            offer(self._instance.problem, own, context)
        if best is not None:
            offer(self._instance.problem, spliced(self._instance, best, own), context)
            self.load(context.plan or best, context)

    def cool_a_window(self, context: Context[Plan]) -> None:
        """Heat and cool a random window, and keep only what the plan is the better for."""
        line, choose = self.line, self._random.choice
        splices = line.runs <= _MOST_RUNS_SPLICED and context.plan is not None
        saved, cost, was_valid = (
            [each.copy() for each in self.tables],
            line.cost,
            not self.breaches(),
        )
        runs, heat = choose(_WINDOW_RUNS), choose(_WINDOW_HEATS)
        moves = runs * choose(_WINDOW_MOVES_PER_RUN)
        line.focus = max(
            self._random.randint(-runs // 2, line.runs - runs // 2 if line.runs > runs else 0), 0
        )
        line.focused = min(runs, line.runs - line.focus)
        line.cooling = (_COLD / heat) ** (1 / moves)
        for line.temperature, line.moves_left in (
            (heat * self._run_cost, moves),
            (0.0, moves // 8),
        ):
            for left in self.switch.slices(context, try_moves, self.tables):
                if not left:
                    break
        if splices:
            self.splice(context)
            return
        is_valid, random = not self.breaches(), line.random
        if line.cost > cost + 1e-12 * abs(cost) or (was_valid and not is_valid):
            for table, before in zip(self.tables, saved, strict=True):
                table[...] = before
            line.random = random
        self._price_breaches(_LAXER if is_valid else _STRICTER**4)
        self.offer(context)

    def is_worse_than(self, context: Context[Plan]) -> bool:
        """Say whether the context has a better plan than the current one."""
        best = context.objective
        return best is not None and (self.line.cost > best * (1 + 1e-9) or self.breaches() > 0)

    def offer(self, context: Context[Plan], *, at_once: bool = False) -> None:
        """Offer the current plan if it seems the best. That takes time, so it is not done often."""
        best, now = context.objective, time.monotonic()
        is_due = at_once or now >= self._next_offer
        if is_due and (best is None or self.line.cost < best * (1 - 1e-9)) and not self.breaches():
            offer(self._instance.problem, self.plan(), context)
            spent = time.monotonic() - now
            self._next_offer = now + max(_SECONDS_BETWEEN_OFFERS, _SEARCH_PER_OFFER * spent)

    def breaches(self) -> float:
        """Measure how far the current plan is from keeping what must be kept."""
        stock = self.tables.stock[:, 1 : self._instance.last_binding_delivery + 1]
        short = np.where(stock.surplus < -stock.negligible, -stock.surplus, 0.0).sum(axis=1)
        rules = self.tables.rules
        missed = np.maximum(rules.value - rules.at_most, rules.at_least - rules.value).clip(0.0)
        return float(short @ self._part_weight + missed @ self._rule_weight)

    def _price_breaches(self, factor: float) -> None:
        """Multiply the price of a breach, which is at least the cost of a run."""
        strictness = min(
            max(factor * self._strictness, self._run_cost), _STRICTEST * self._run_cost
        )

        def prices(stated: Floats, weights: Floats) -> Floats:
            return np.where(np.isinf(stated), strictness * weights, stated)

        self.line.cost += (strictness - self._strictness) * self.breaches()
        self._strictness = strictness
        self.tables.parts.backlog_cost = prices(self._instance.backlog_cost, self._part_weight)
        self.tables.rules.price = prices(self._rules.penalty, self._rule_weight)
