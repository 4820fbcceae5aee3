"""The problem as arrays, and a plan in the same terms."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import TopologicalSorter
from math import inf
from typing import Any, TypeAlias

import numpy as np
from attrs import define
from numpy.typing import NDArray

from lotwright.core import TOLERANCE
from lotwright.plugins.lot_sizing.model.changeovers import line_setups
from lotwright.plugins.lot_sizing.problem import (
    Changeover,
    Demand,
    LotSizing,
    Plan,
    Receipt,
    Run,
    Supply,
)
from lotwright.plugins.lot_sizing.validate import lot_sizes

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


@define(eq=False)
class Schedule:
    """A plan as arrays, by route or item and then by period."""

    made: Floats
    bought: Floats
    lost: Floats
    backlog: Floats
    orders: list[list[list[int]]]
    """The families that each line runs in each period, in order."""
    empty_runs: frozenset[tuple[int, int]] = frozenset()
    """The routes and periods whose runs are listed even if they make nothing."""


class Instance:
    """A plant as arrays by item, route or line, and then by period. A blank is infinite.

    Items are numbered so that each comes before its components.
    """

    def __init__(self, problem: LotSizing) -> None:
        self.problem = problem
        self.carry = problem.settings.carry_setups
        self.periods = problem.period_names
        self.horizon = len(self.periods)
        self.lines = problem.line_names
        self.period_index = {name: at for at, name in enumerate(self.periods)}
        self.line_index = {name: at for at, name in enumerate(self.lines)}
        self._read_bill()
        self._read_items()
        self.time, self.overtime, self.overtime_cost = (
            self._by_period(problem.lines, "line", self.line_index, column)
            for column in ("time", "overtime", "overtime_cost")
        )
        self.capacity = self.time + self.overtime
        self._read_routes()

    def _read_bill(self) -> None:
        parts = [part for part in self.problem.components if part.quantity > 0]
        graph: dict[str, list[str]] = {name: [] for name in self.problem.item_names}
        for part in parts:
            graph[part.component].append(part.item)
        depth: dict[str, int] = {}
        for name in TopologicalSorter(graph).static_order():
            depth[name] = max((depth[parent] + 1 for parent in graph[name]), default=0)
        self.items = sorted(graph, key=depth.__getitem__)
        self.level = [depth[name] for name in self.items]
        self.item_index = {name: at for at, name in enumerate(self.items)}
        self.components: list[list[tuple[int, float]]] = [[] for _ in self.items]
        self.parents: list[list[tuple[int, float]]] = [[] for _ in self.items]
        for part in parts:
            item, component = self.item_index[part.item], self.item_index[part.component]
            self.components[item].append((component, part.quantity))
            self.parents[component].append((item, part.quantity))

    def _read_items(self) -> None:
        problem = self.problem

        def column(name: str) -> Floats:
            return self._by_period(problem.items, "item", self.item_index, name)

        self.holding_cost, self.backlog_cost = column("holding_cost"), column("backlog_cost")
        self.lost_cost, self.purchase_cost = column("lost_sale_cost"), column("purchase_cost")
        self.safety, self.safety_cost = column("safety_stock"), column("safety_cost")
        self.least_stock = np.where(self.safety_cost == inf, self.safety, 0.0)
        self.most_stock = column("max_stock")
        self.purchase_step = float(problem.settings.whole_units)
        limit = np.floor(column("max_purchase") + 1e-9) if self.purchase_step else None
        limit = column("max_purchase") if limit is None else limit
        self.most_bought = np.where(self.purchase_cost < inf, limit, 0.0)
        self.lead = [int(min(lead, self.horizon)) for lead in column("lead_time")[:, 0]]
        self.demand = self._totals(problem.demand)
        self.most_lost = np.where(self.lost_cost < inf, self.demand, 0.0)
        self.given = self._totals(problem.receipts)
        """Receipts, with the initial stock counted in the first period."""
        self.given[:, 0] += column("initial_stock")[:, 0]
        self.due = self.demand.copy()
        """Demand, with what is owed at the start counted in the first period."""
        for name, owed in problem.opening_backlog:
            self.due[self.item_index[name], 0] += owed
        self.most_owed = np.zeros_like(self.due)
        waiting = np.zeros(len(self.items))
        for t in range(self.horizon):
            waiting = np.where(self.backlog_cost[:, t] < inf, waiting + self.due[:, t], 0.0)
            self.most_owed[:, t] = waiting
        if problem.settings.clear_backlog:
            self.most_owed[:, -1] = 0.0
        self.need = self.due.sum(axis=1) + self.safety.max(axis=1)
        """Each item's requirement over the horizon, were there no stock and no waste."""
        for item, parents in enumerate(self.parents):
            self.need[item] += sum(quantity * self.need[parent] for parent, quantity in parents)
        typical = np.where(self.need > 0, self.need, self.given.sum(axis=1)) / self.horizon
        self.unit = 2.0 ** np.round(np.log2(np.where(typical > 0, typical, 1.0)))
        """About a period's flow of each item, by which models and tolerances are scaled."""

    def _read_routes(self) -> None:
        routes, family_of = self.problem.routes, self.problem.family_of
        self.route_item = [self.item_index[row.item] for row in routes]
        self.route_line = [self.line_index[row.line] for row in routes]
        self.route_index = {(row.item, row.line): at for at, row in enumerate(routes)}
        self.unit_time = [row.unit_time for row in routes]
        self.unit_cost = [row.unit_cost for row in routes]
        sizes = [lot_sizes(row, self.problem.settings.whole_units) for row in routes]
        self.least_lot = [least for least, _, _ in sizes]
        self.most_lot = [most if most >= least * (1 - 1e-9) else 0.0 for least, most, _ in sizes]
        self.step = [step for _, _, step in sizes]
        self.has_lot_sizes = any(row.min_lot or row.lot_multiple for row in routes)
        """Whether any route has a minimum lot or a multiple. Whole units do not count."""
        self.routes_of: list[list[int]] = [[] for _ in self.items]
        members: list[dict[str, list[int]]] = [defaultdict(list) for _ in self.lines]
        for route, row in enumerate(routes):
            self.routes_of[self.route_item[route]].append(route)
            members[self.route_line[route]][family_of[row.item]].append(route)
        self.route_family = [0] * len(routes)
        for families in members:
            for family, own in enumerate(families.values()):
                for route in own:
                    self.route_family[route] = family
        initial = {
            row.line: row.initial_family if self.carry else None for row in self.problem.lines
        }
        rows: dict[tuple[str | None, str], list[Changeover]] = defaultdict(list)
        for change in self.problem.changeovers:
            rows[change.line, change.to].append(change)
        self.setups = [
            line_setups(line, families, initial[line], rows, self.carry)
            for line, families in zip(self.lines, members, strict=True)
        ]

    def _by_period(
        self, rows: Sequence[Any], key: str, index: dict[str, int], column: str
    ) -> Floats:
        values = np.zeros((len(index), self.horizon))
        for row in sorted(rows, key=lambda row: row.period is not None):
            value = getattr(row, column)
            when = slice(None) if row.period is None else self.period_index[row.period]
            values[index[getattr(row, key)], when] = inf if value is None else value
        return values

    def _totals(self, rows: Iterable[Demand | Receipt]) -> Floats:
        totals = np.zeros((len(self.items), self.horizon))
        for row in rows:
            totals[self.item_index[row.item], self.period_index[row.period]] += row.quantity
        return totals

    def empty_schedule(self) -> Schedule:
        """Give a schedule that makes, buys, loses and owes nothing."""
        made = np.zeros((len(self.route_item), self.horizon))
        bought, lost, backlog = (np.zeros_like(self.demand) for _ in range(3))
        orders: list[list[list[int]]] = [[[] for _ in self.periods] for _ in self.lines]
        return Schedule(made, bought, lost, backlog, orders)

    def schedule_of(self, plan: Plan) -> Schedule:
        """Give the arrays of a plan that keeps the problem's rules."""
        schedule, empty = self.empty_schedule(), set()
        for run in sorted(plan.runs, key=lambda run: run.position):
            route, t = self.route_index[run.item, run.line], self.period_index[run.period]
            order = schedule.orders[self.route_line[route]][t]
            if self.route_family[route] not in order:
                order.append(self.route_family[route])
            if run.quantity > TOLERANCE:
                schedule.made[route, t] = run.quantity
            else:
                empty.add((route, t))
        schedule.empty_runs = frozenset(empty)
        stated = np.full_like(self.demand, np.nan)
        for row in plan.supply:
            at = self.item_index[row.item], self.period_index[row.period]
            schedule.bought[at], schedule.lost[at] = row.purchased, row.lost
            stated[at] = np.nan if row.backlog is None else row.backlog
        least = np.clip(-self.net_stock(schedule), 0.0, self.most_owed)
        schedule.backlog = np.where(np.isnan(stated), least, stated)
        return schedule

    def plan_of(self, schedule: Schedule) -> Plan:
        """Give the plan's tables. A family with nothing to make gets one run of zero."""
        runs: list[Run] = []
        made = schedule.made.tolist()
        for line, name in enumerate(self.lines):
            for t, order in enumerate(schedule.orders[line]):
                routes: list[int] = []
                for family in order:
                    own = self.setups[line].routes[family]
                    shown = [r for r in own if made[r][t] > 0 or (r, t) in schedule.empty_runs]
                    routes += shown or own[:1]
                runs += (
                    Run(
                        line=name,
                        period=self.periods[t],
                        position=position,
                        item=self.items[self.route_item[route]],
                        quantity=_tidy(made[route][t]),
                    )
                    for position, route in enumerate(routes, 1)
                )
        supply = [
            Supply(
                item=self.items[item],
                period=self.periods[t],
                purchased=_tidy(schedule.bought[item, t]),
                lost=_tidy(schedule.lost[item, t]),
                backlog=_tidy(schedule.backlog[item, t]),
            )
            for item, t in np.argwhere(schedule.bought + schedule.lost + schedule.backlog).tolist()
        ]
        return Plan(runs=tuple(runs), supply=tuple(supply))

    def output(self, made: Floats) -> Floats:
        """Give what is made of each item in each period, on all its lines together."""
        total = np.zeros_like(self.demand)
        np.add.at(total, np.array(self.route_item, dtype=np.int64), made)
        return total

    def net_stock(self, schedule: Schedule) -> Floats:
        """Give each item's stock less its backlog, at the end of each period."""
        output = self.output(schedule.made)
        flow = self.given - self.due + schedule.lost
        for item, lead in enumerate(self.lead):
            flow[item, lead:] += (output[item] + schedule.bought[item])[: self.horizon - lead]
            for component, quantity in self.components[item]:
                flow[component] -= quantity * output[item]
        return np.cumsum(flow, axis=1)


def instance_of(problem: LotSizing) -> Instance:
    """Give the arrays of `problem`."""
    return Instance(problem)


def _tidy(value: float) -> float:
    """Drop the last digits, which hold only rounding, so that 24.999999999999996 reads as 25."""
    return float(f"{value:.13g}")
