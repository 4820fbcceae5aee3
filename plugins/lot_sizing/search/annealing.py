"""Simulated annealing on lots and set-ups.

Lines may be overloaded at first. Each line's time in each period has a price, which follows its
load as in an augmented Lagrangian, so a set-up that is saved is worth its time at once. Later a
rising penalty, the wall, is put on each overload that lasts, and in the end no move may add any.
"""

import math

from lotwright.core import compiled, kernel, uniform
from lotwright.plugins.lot_sizing.instance import Floats, Instance, instance_of
from lotwright.plugins.lot_sizing.problem import Item, LotSizing, Period, Settings
from lotwright.plugins.lot_sizing.search.edits import keep_if_below, pass_on, stock_cost
from lotwright.plugins.lot_sizing.search.moves import add_or_remove, pick_lot, reorder, shift, trade
from lotwright.plugins.lot_sizing.search.replanning import (
    any_source,
    buy_or_lose,
    next_pending,
    replan,
)
from lotwright.plugins.lot_sizing.search.state import BEST, CURRENT, SAVED, SearchState, state_of

_LEAST_BLOCK = 100
_MOST_ITEMS_REPLANNED = 200
_LAST_HEAT = 0.015
# When, as a share of the cooling, walls begin to rise, overloads are banned, and prices end.
_WALLS_FROM, STRICT_FROM, _UNPRICED_FROM = 0.6, 0.88, 0.96
_WALL_PACE, _STRICT_WALL_PACE = 30.0, 100.0
_PACE_FROM_NOTHING, _PACE_FROM_DUALS = 0.3, 0.015
"""Prices that begin at zero must move quickly, and then swing. The relaxation's need not."""
_FIRMING = 13.0
"""How many times firmer the quadratic penalty is at the end than at the start."""
_LEAST_PRICE_SCALE = 5.0
"""A price moves as if it were at least this many set-ups' worth for a whole period."""


def begin_cooling(state: SearchState, moves: int, heat: float, firmness: float = 3.0) -> None:
    """Prepare `moves` moves, the first of which readily accepts `heat` set-ups' worth of cost.

    At first, overloading a line by the share 1 / `firmness` doubles the price of its time.
    """
    search = state.search[0]
    search.block = max(_LEAST_BLOCK, state.lots.size // 2)
    search.done, search.moves, search.best = 0, moves, math.inf
    search.first_heat, search.firmness = heat, firmness
    search.price_pace, state.cells.price = _PACE_FROM_NOTHING, 0.0


def take_prices(state: SearchState, prices: Floats) -> None:
    """Go on from the relaxation's `prices` of time, by line and period."""
    state.search.price_pace, state.cells.price = _PACE_FROM_DUALS, prices


@kernel
def anneal(s: SearchState, rounds: int) -> bool:
    """Make up to `rounds` moves, and say whether the cooling has ended."""
    search, horizon = s.search[0], s.stocks.shape[1]
    for _ in range(rounds):
        if search.until_block == 0 or search.done == search.moves:
            _take_stock(s)
            if search.done == search.moves:
                return True
            _adjust_prices(s)
            search.until_block = search.block
        source, t = pick_lot(s)
        kind, item, line = uniform(search), s.sources[source].product, s.sources[source].line
        search.keeps_slack, search.spreads = uniform(search) < 0.6, uniform(search) < 0.3
        search.mirrors = 50 * int(3 * uniform(search))
        if kind < 0.2 and line >= 0:
            reorder(s, source, t)
        else:
            for _ in range(horizon if kind < 0.92 else 0):
                if s.lots[source, t].amount > 0:
                    break
                t = t + 1 if t + 1 < search.end_period else search.first_period
            if kind >= 0.88 or s.lots[source, t].amount == 0:
                add_or_remove(s, source, t)
            elif kind >= 0.78 and search.trades:
                trade(s, source, t)
            else:
                shift(s, source, t, kind < 0.32, 0.32 <= kind < 0.42)
        if s.items[item].has_others and s.items[item].is_touched and uniform(search) < 0.5:
            other = any_source(s, item)
            if s.sources[other].line < 0 and other != source:
                buy_or_lose(s, item, other)
        for replanned in range(_MOST_ITEMS_REPLANNED + 1):
            pass_on(s)
            item = next_pending(s)
            if item < 0 or replanned == _MOST_ITEMS_REPLANNED:
                break
            replan(s, item)
        heat = s.lines[line].heat if line >= 0 else search.heat
        keep_if_below(s, -heat * math.log(uniform(search)))
        search.done, search.until_block = search.done + 1, search.until_block - 1
    return False


@kernel
def _take_stock(s: SearchState) -> None:
    """Work out stock and loads afresh, against drift, and keep the plan if it is the best."""
    search, (count, horizon) = s.search[0], s.stocks.shape
    cost, is_valid = 0.0, True
    for item in range(count):
        for t in range(horizon):
            s.net[CURRENT, item, t] = s.stocks[item, t].given
    for line in range(len(s.lines)):
        first, width, state = s.lines[line].first_change, s.lines[line].families, 0
        for t in range(horizon):
            cell = s.cells[line, t]
            state = state if t and search.carry else s.lines[line].start
            cell.work = cell.setup_time = cell.setup_cost = 0.0
            for place in range(1, s.orders[CURRENT, line, t, 0] + 1):
                change = s.changes[first + state * width + s.orders[CURRENT, line, t, place]]
                cell.setup_time += change.time
                cell.setup_cost += change.cost
                state = s.orders[CURRENT, line, t, place]
    for index in range(len(s.sources)):
        source = s.sources[index]
        for t in range(horizon):
            amount = s.lots[index, t].amount
            if amount > 0:
                cost += amount * s.lots[index, t].cost
                if t + source.lead < horizon:
                    s.net[CURRENT, source.product, t + source.lead] += amount
                if source.line >= 0:
                    s.cells[source.line, t].work += amount * source.unit_time
                    end = s.items[source.product + 1].first_part
                    for at in range(s.items[source.product].first_part, end):
                        s.net[CURRENT, s.parts[at].component, t] -= amount * s.parts[at].quantity
    for item in range(count):
        net = 0.0
        for t in range(horizon):
            stock = s.stocks[item, t]
            net += s.net[CURRENT, item, t]
            s.net[CURRENT, item, t] = s.net[SAVED, item, t] = net
            cost += stock_cost(stock, net, s.items[item])
            is_valid &= max(stock.floor - net, net - stock.most) <= 10 * s.items[item].noise
    for line in range(len(s.lines)):
        for t in range(horizon):
            cell = s.cells[line, t]
            load = cell.work + cell.setup_time
            cost += cell.setup_cost + cell.overtime_cost * max(0.0, load - cell.time)
            is_valid &= (
                load <= cell.limit * (1 + 1e-9) + 1e-9 and cell.setup_cost < search.forbidden
            )
    if is_valid and cost < search.best:
        search.best = cost
        keep_as_best(s)


@kernel
def keep_as_best(s: SearchState) -> None:
    """Copy the current plan to the best one."""
    for t in range(s.stocks.shape[1]):
        for source in range(len(s.sources)):
            s.lots[source, t].best = s.lots[source, t].amount
        for line in range(len(s.lines)):
            for place in range(s.orders[CURRENT, line, t, 0] + 1):
                s.orders[BEST, line, t, place] = s.orders[CURRENT, line, t, place]


@kernel
def _adjust_prices(s: SearchState) -> None:
    """Let each cell's price follow its load, and each line's heat the worth of its set-ups."""
    search, horizon = s.search[0], s.stocks.shape[1]
    progress = search.done / search.moves
    cooled = search.first_heat * (_LAST_HEAT / search.first_heat) ** progress
    firmness = search.firmness * _FIRMING**progress
    search.overloaded, step = 0, progress - search.progress
    search.progress = progress
    search.is_strict = progress >= STRICT_FROM
    search.heat = cooled * search.least_worth
    for line in range(len(s.lines)):
        worth, setups, length = 0.0, 1e-9, 1e-9
        for t in range(horizon):
            cell = s.cells[line, t]
            if cell.setup_cost < search.forbidden:
                worth += cell.setup_cost + cell.setup_time * cell.price
                setups += s.orders[CURRENT, line, t, 0]
            length = max(length, cell.limit)
        if not search.is_strict:
            s.lines[line].worth = worth / setups + search.least_worth
        worth, dearest = s.lines[line].worth, 1e-3 * search.forbidden / length
        s.lines[line].heat = cooled * worth
        for t in range(search.first_period, search.end_period):
            cell = s.cells[line, t]
            excess = min(1.0, (cell.work + cell.setup_time - cell.limit) / length)
            scale = cell.price + _LEAST_PRICE_SCALE * worth / length
            if excess > 1e-10 and progress >= _WALLS_FROM:
                growth = min(1.0, (_STRICT_WALL_PACE if search.is_strict else _WALL_PACE) * step)
                cell.wall = min(cell.wall + growth * (cell.wall + 0.2 * scale), dearest)
                s.journal[search.overloaded].overloaded = line * horizon + t
                search.overloaded += 1
            if not search.is_strict:
                cell.stiffness = firmness * scale / length
                price = cell.price + search.price_pace * scale * excess
                cell.price = min(max(0.0, price), dearest)
            elif progress > _UNPRICED_FROM and cell.stiffness > 1e-300:
                cell.wall, cell.price, cell.stiffness = cell.wall + 2 * scale, 0.0, 1e-300


def sample_instance() -> Instance:
    """Give the smallest plant, whose arrays have the types that kernels are compiled for."""
    problem = LotSizing(
        settings=Settings(),
        periods=(Period(period="1"),),
        items=(Item(item="A", purchase_cost=1.0),),
        lines=(),
        routes=(),
        demand=(),
    )
    return instance_of(problem)


def warm_up() -> None:
    """Compile the search."""
    compiled(anneal, allocates=False)(state_of(sample_instance(), 1.0, 0), 0)
