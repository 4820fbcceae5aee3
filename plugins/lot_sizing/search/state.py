"""The local search's view of a problem and of its current plan, as arrays of records.

A source is a way to get more of an item: a route, buying, or giving up a sale. A cell is one line
in one period. Net stock is stock less backlog.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from lotwright.plugins.lot_sizing.instance import Floats, Instance, Schedule
from lotwright.plugins.lot_sizing.search.sequences import drop_idle_setups
from lotwright.plugins.lot_sizing.search.shortages import owe_the_rest

CURRENT, SAVED, BEST = 0, 1, 2
"""The three copies of each cell's order of families. Net stock has the first two."""
BOUGHT, LOST = -1, -2
"""The lines of the sources that have none."""
MOST_EDITS = 2000
"""The most changes of quantity in one move."""
_TRIFLE, _TRIFLE_COST = 0.02, 0.2
"""Shares of an item's flow in a period, and of what it costs to hold that."""


# Each kind of record has its whole fields, and then its real ones.
# An item's sources, components and parents run from its `first_` ones to the next item's. A move
# has changed its stock between `low` and `high`, and may suggest a new lot in `opening`. A lot or
# a backlog below `trifle` is a nuisance to a planner, so the search counts `trifle_cost` for it.
_ITEM = (
    "first_source first_part first_parent lead has_others is_scarce "
    "is_touched is_pending low high opening",
    "noise penalty trifle trifle_cost",
)
# Below the target, customers wait. Below the floor, a rule is broken.
_STOCK = "", "target floor holding owing most_owed safety safety_cost most given"
_PART = "component parent", "quantity parent_quantity"
# The siblings of a route are a ring of those of its family on its line.
_SOURCE = "product route line family lead sibling", "unit_time least step"
_LOT = "", "amount cost most best"
# A line's worth is what one of its set-ups costs on average, its time included.
_LINE = "first_change families start first_member members", "heat worth"
_CELL = (
    "is_touched",
    "work setup_time setup_cost time limit overtime_cost price stiffness wall "
    "saved_work saved_setup_time saved_setup_cost",
)
_CHANGE = "", "time cost"
# Five lists share one array, since each array slows every call: a move's edits, items and cells;
# the routes of each line; and the overloaded cells.
_JOURNAL = "source period product line line_period member overloaded", "amount added"
# A move may let a family's other items use a new set-up (`spreads`), leave spare stock alone
# (`keeps_slack`), and give components new lots beside their parents' (`mirrors`, in per cent).
# It changes nothing outside the periods from `first_period` up to `end_period`.
_SEARCH = (
    "carry trades random done moves block until_block is_strict overloaded "
    "edits passed_on items cells spreads keeps_slack mirrors first_period end_period",
    "delta best progress heat first_heat firmness price_pace least_worth forbidden",
)


class SearchState(NamedTuple):
    """Everything that the kernels read and write."""

    items: Any
    stocks: Any
    """By item and period."""
    net: Floats
    """By copy, item and period. Moves add to long rows of it, which is quick in a plain array."""
    parts: Any
    sources: Any
    lots: Any
    """By source and period."""
    lines: Any
    cells: Any
    orders: Any
    """By copy, line and period: how many families run, and then the families."""
    changes: Any
    """Each line's matrix of changeovers, row by row."""
    journal: Any
    search: Any


def records(shape: int | tuple[int, int], names: tuple[str, str]) -> Any:
    """Make an array of zeroed records, given the `names` of their whole and their real fields."""
    fields = [
        (name, kind) for own, kind in zip(names, ("i8", "f8"), strict=True) for name in own.split()
    ]
    return np.zeros(shape, dtype=np.dtype(fields, align=True)).view(np.recarray)


def state_of(instance: Instance, cost: float, seed: int) -> SearchState:
    """Give the arrays of `instance` with an empty plan. `cost` is about what a poor plan costs."""
    count, horizon, lines = len(instance.items), instance.horizon, len(instance.lines)
    most_owed, most_lost = _shortages(instance)
    own = [
        [
            *instance.routes_of[item],
            *[BOUGHT] * bool(instance.most_bought[item].any()),
            *[LOST] * bool(most_lost[item].any()),
        ]
        for item in range(count)
    ]
    widest = max((len(setups.routes) for setups in instance.setups), default=0)
    sources, steps = sum(map(len, own)), max(MOST_EDITS, count, lines * horizon, len(instance.step))
    state = SearchState(
        items=records(count + 1, _ITEM),
        stocks=records((count, horizon), _STOCK),
        net=np.zeros((2, count, horizon)),
        parts=records(sum(map(len, instance.components)), _PART),
        sources=records(sources, _SOURCE),
        lots=records((sources, horizon), _LOT),
        lines=records(lines, _LINE),
        cells=records((lines, horizon), _CELL),
        orders=np.zeros((3, lines, horizon, widest + 1), dtype=np.int32),
        changes=records(sum(len(s.time) * len(s.routes) for s in instance.setups), _CHANGE),
        journal=records(steps, _JOURNAL),
        search=records(1, _SEARCH),
    )
    _fill_items(state, instance, most_owed, cost)
    _fill_sources(state, instance, own, most_lost)
    _fill_lines(state, instance, 1e4 * cost)
    state.search.carry, state.search.random, state.search.end_period = instance.carry, seed, horizon
    # Where set-ups are free, the heat is measured by what it costs to hold a period's flow.
    holding = float(np.mean(instance.holding_cost.mean(axis=1) * instance.unit))
    state.search.least_worth = 0.05 * holding + 1e-4 * cost / instance.demand.size
    return state


def _shortages(instance: Instance) -> tuple[Floats, Floats]:
    """Give the most owed and the most lost, of each item in each period.

    Net stock cannot show that a sale is both lost and owed, which would conjure up stock. An item
    that needs stock while customers wait therefore gets only one of the two.
    """
    most_owed, most_lost = instance.most_owed.copy(), instance.most_lost.copy()
    for item, parents in enumerate(instance.parents):
        if (parents or instance.least_stock[item].any()) and most_lost[item].any():
            (most_lost if most_owed[item, -1] > 0 else most_owed)[item] = 0.0
    return most_owed, most_lost


def _fill_items(state: SearchState, instance: Instance, most_owed: Floats, cost: float) -> None:
    items, stocks = state.items, state.stocks
    items.first_part[1:] = np.cumsum([len(parts) for parts in instance.components])
    items.lead[:-1], items.opening = instance.lead, -1
    items.noise[:-1], items.penalty[:-1] = 1e-9 * instance.unit, 100 * cost / instance.unit
    items.trifle[:-1] = _TRIFLE * instance.unit
    items.trifle_cost[:-1] = _TRIFLE_COST * instance.unit * instance.holding_cost.mean(axis=1)
    state.parts.component = [item for parts in instance.components for item, _ in parts]
    state.parts.quantity = [quantity for parts in instance.components for _, quantity in parts]
    items.first_parent[1:] = np.cumsum([len(parents) for parents in instance.parents])
    state.parts.parent = [item for parents in instance.parents for item, _ in parents]
    state.parts.parent_quantity = [
        quantity for parents in instance.parents for _, quantity in parents
    ]
    for item, routes in enumerate(instance.routes_of):
        most = sum(instance.most_lot[route] for route in routes) + instance.most_bought[item].min()
        items.is_scarce[item] = (
            bool(instance.parents[item]) and most < 2 * instance.need[item] / instance.horizon
        )
    state.search.trades = items.is_scarce.any()
    stocks.holding, stocks.most, stocks.most_owed = (
        instance.holding_cost,
        instance.most_stock,
        most_owed,
    )
    stocks.owing = np.where(most_owed > 0, instance.backlog_cost, 0.0)
    stocks.safety, stocks.given = instance.safety, instance.given - instance.due
    stocks.safety_cost = np.where(instance.safety_cost < inf, instance.safety_cost, 0.0)
    stocks.floor = instance.least_stock - most_owed
    keeps_safety = instance.safety_cost > instance.holding_cost + stocks.owing
    keeps_safety &= (instance.safety_cost == inf) | ~instance.most_lost.any(axis=1, keepdims=True)
    stocks.target = np.where(keeps_safety, instance.safety, 0.0)


def _fill_sources(
    state: SearchState, instance: Instance, own: list[list[int]], most_lost: Floats
) -> None:
    sources, lots = state.sources.view(np.ndarray), state.lots.view(np.ndarray)
    state.items.first_source[1:] = np.cumsum([len(each) for each in own])
    state.items.has_others[:-1] = [min(each, default=0) < 0 for each in own]
    listed = [(item, route) for item, each in enumerate(own) for route in each]
    number = {route: source for source, (_, route) in enumerate(listed)}
    for source, (item, route) in enumerate(listed):
        lead = 0 if route == LOST else instance.lead[item]
        if route >= 0:
            line, family = instance.route_line[route], instance.route_family[route]
            members = instance.setups[line].routes[family]
            sibling = number[members[(members.index(route) + 1) % len(members)]]
            sizes = instance.unit_time[route], instance.least_lot[route], instance.step[route]
            sources[source] = (item, route, line, family, lead, sibling, *sizes)
            cost: Any = instance.unit_cost[route]
            most: Any = instance.most_lot[route]
        else:
            step = instance.purchase_step * (route == BOUGHT)
            sources[source] = (item, route, route, 0, lead, source, 0.0, step, step)
            most = (most_lost if route == LOST else instance.most_bought)[item]
            cost = (instance.lost_cost if route == LOST else instance.purchase_cost)[item]
        lots["cost"][source], lots["most"][source] = np.where(most > 0, cost, 0.0), most
    on_line = [[number[r] for own in setups.routes for r in own] for setups in instance.setups]
    state.lines.members = [len(each) for each in on_line]
    state.lines.first_member = np.cumsum(state.lines.members) - state.lines.members
    state.journal.member[: len(instance.step)] = [source for each in on_line for source in each]


def _fill_lines(state: SearchState, instance: Instance, forbidden: float) -> None:
    lines, cells, first = state.lines, state.cells, 0
    for line, setups in enumerate(instance.setups):
        time, cost = np.ravel(setups.time), np.ravel(setups.cost)
        lines.first_change[line], lines.families[line] = first, len(setups.routes)
        lines.start[line] = setups.start
        state.changes.time[first : first + len(time)] = np.where(time < inf, time, 0.0)
        state.changes.cost[first : first + len(time)] = np.minimum(cost, forbidden)
        first += len(time)
    cells.time, cells.limit = instance.time, instance.capacity
    cells.overtime_cost, state.search.forbidden = instance.overtime_cost, forbidden


def load_schedule(state: SearchState, schedule: Schedule) -> None:
    """Make `schedule` the search's current plan."""
    items, routes = state.sources.product, state.sources.route
    amounts = state.lots.amount
    amounts[routes >= 0] = schedule.made[routes[routes >= 0]]
    amounts[routes == BOUGHT] = schedule.bought[items[routes == BOUGHT]]
    amounts[routes == LOST] = schedule.lost[items[routes == LOST]]
    for line, orders in enumerate(schedule.orders):
        for t, order in enumerate(orders):
            state.orders[CURRENT, line, t, : len(order) + 1] = len(order), *order


def schedule_in(state: SearchState, instance: Instance, copy: int) -> Schedule:
    """Give the search's `CURRENT` or `BEST` plan."""
    schedule, items, routes = instance.empty_schedule(), state.sources.product, state.sources.route
    amounts = state.lots.best if copy == BEST else state.lots.amount
    schedule.made[routes[routes >= 0]] = amounts[routes >= 0]
    schedule.bought[items[routes == BOUGHT]] = amounts[routes == BOUGHT]
    schedule.lost[items[routes == LOST]] = amounts[routes == LOST]
    schedule.orders = orders_in(state, copy)
    drop_idle_setups(instance, schedule, range(len(instance.lines)))
    owe_the_rest(instance, schedule, state.stocks.target, state.stocks.most_owed)
    return schedule


def orders_in(state: SearchState, copy: int) -> list[list[list[int]]]:
    """Give the families that each line runs in each period, in the `CURRENT` or `BEST` plan."""
    return [[order[1 : order[0] + 1] for order in line] for line in state.orders[copy].tolist()]
