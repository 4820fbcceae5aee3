"""The model's quantities, stock balances and loads."""

from collections.abc import Callable
from math import inf
from typing import Literal

import numpy as np

from lotwright.plugins.lot_sizing.instance import Floats, Instance
from lotwright.plugins.lot_sizing.model.ceilings import Ceilings
from lotwright.plugins.lot_sizing.model.programme import ONE, ZERO, Programme, Terms
from lotwright.plugins.lot_sizing.model.scope import Scope
from lotwright.plugins.lot_sizing.model.setups import AnyOrder, Path, Sequenced

Columns = dict[tuple[int, int], int]


class Formulation:
    """The programme that decides `scope`, whose objective is the cost of the whole plan.

    `changeovers` says how they are modelled: `exact`, with paths only on the lines that need them;
    `paths` on every line, which can also express orders that waste time; or `least`, a relaxation
    that counts each at its least. With `elastic`, the rows that could give have names.
    """

    def __init__(
        self,
        instance: Instance,
        scope: Scope,
        ceilings: Ceilings,
        checkpoint: Callable[[], None],
        *,
        changeovers: Literal["exact", "paths", "least"] = "exact",
        elastic: bool = False,
    ) -> None:
        self.instance, self.scope, self.ceilings = instance, scope, ceilings
        self.programme = Programme()
        self._changeovers, self._elastic = changeovers, elastic
        self.sequences: dict[tuple[int, int], Sequenced] = {}
        self.load: dict[tuple[int, int], Terms] = {}
        self.time_rows = np.zeros(instance.time.shape, dtype=np.int64)
        self.made: Columns = {}
        self.running: Columns = {}
        """For each free run, the column that must be 1 if it makes anything."""
        self.stock: Columns = {}
        self.shortfall: Columns = {}
        self.backlog: Columns = {}
        self.lost: Columns = {}
        self.bought: Columns = {}
        baseline = scope.baseline
        self._fixed = np.where(scope.runs, 0.0, baseline.schedule.made)
        self._fixed_output = instance.output(self._fixed)
        lines = {instance.route_line[route] for route in np.flatnonzero(scope.runs.any(axis=1))}
        lines |= {line for line, _ in scope.choices}
        for line in sorted(lines):
            checkpoint()
            self._add_line(line)
        for item in np.flatnonzero(scope.items).tolist():
            checkpoint()
            self._add_item(item)
        self.programme.offset += float(
            np.delete(baseline.line_cost, list(lines)).sum()
            + np.array(instance.unit_cost) @ self._fixed.sum(axis=1)
            + baseline.item_cost[~scope.items].sum()
            + baseline.item_cost[scope.items, : scope.first].sum()
        )

    def _add_line(self, line: int) -> None:
        instance, programme, setups = self.instance, self.programme, self.instance.setups[line]
        routes = [route for family in setups.routes for route in family]
        fixed_work = (np.array(instance.unit_time)[routes] @ self._fixed[routes]).tolist()
        in_any_order = {"exact": setups.any_order, "paths": False, "least": True}
        kind = AnyOrder if in_any_order[self._changeovers] else Path
        state = {setups.start: ONE}
        for t in range(instance.horizon):
            programme.now = t
            if (choice := self.scope.choices.get((line, t))) is None:
                order = self.scope.baseline.schedule.orders[line][t]
                sequence = Sequenced(state).follow(programme, setups, order)
            else:
                sequence = kind(programme, setups, choice, state, instance.carry)
            self.sequences[line, t] = sequence
            state = sequence.after if instance.carry else state
            load = self.load[line, t] = [*sequence.time, (ONE, fixed_work[t])]
            for family in sequence.ready:
                load += self._add_family(line, t, family)
            time, most = float(instance.time[line, t]), float(instance.overtime[line, t])
            price = float(instance.overtime_cost[line, t])
            overtime = programme.column(f"overtime_{line}_{t}", most, cost=price, unit=most or 1.0)
            name = ("time", line, t) if self._elastic else None
            self.time_rows[line, t] = programme.row([*load, (overtime, -1.0)], most=time, name=name)

    def _add_family(self, line: int, t: int, family: int) -> Terms:
        """Add the free runs of a family, and return the time that they take."""
        instance, programme, sequence = self.instance, self.programme, self.sequences[line, t]
        ready, work, longest = sequence.ready[family], [], 0.0
        for route in instance.setups[line].routes[family] if ready != ZERO else ():
            most = float(self.ceilings.made[route, t])
            if not self.scope.runs[route, t] or most <= 0:
                continue
            step, least = instance.step[route], instance.least_lot[route]
            made = self.made[route, t] = programme.column(
                f"made_{route}_{t}",
                most,
                cost=instance.unit_cost[route],
                unit=step or float(instance.unit[instance.route_item[route]]),
                integer=step > 0,
            )
            running = ready
            if least > step:
                running = programme.column(f"running_{route}_{t}", 1.0, integer=True)
                programme.row([(running, least), (made, -1.0)])
                if ready != ONE:
                    programme.row([(running, 1.0), (ready, -1.0)])
            if running != ONE:
                programme.row([(made, 1.0), (running, -most)])
            self.running[route, t] = running
            work.append((made, instance.unit_time[route]))
            longest += most * instance.unit_time[route]
        capacity, setup = (
            float(instance.capacity[line, t]),
            instance.setups[line].least_time[family],
        )
        is_implied = self._elastic or ready == ONE or (len(work) == 1 and not instance.carry)
        if work and not is_implied and capacity < longest + setup < inf:
            changing = [(column, value * setup) for column, value in sequence.entered[family]]
            programme.row([*work, *changing, (ready, -capacity)])
        return work

    def _add_item(self, item: int) -> None:
        instance, programme, baseline = self.instance, self.programme, self.scope.baseline
        first, lead, unit = self.scope.first, instance.lead[item], float(instance.unit[item])
        inflow = self._fixed_flow(item).tolist()
        stock, owed = (
            programme.constant(float(each[item, first - 1])) if first else ZERO
            for each in (baseline.stock, baseline.schedule.backlog)
        )
        uses = [(r, q) for parent, q in instance.parents[item] for r in instance.routes_of[parent]]
        for t in range(first, instance.horizon):
            at, programme.now = (item, t), t
            terms = [(stock, 1.0), (owed, -1.0)]
            earlier_owed = owed
            stock = self.stock[at] = programme.column(
                f"stock_{item}_{t}",
                max(float(self.ceilings.stock[at]), float(instance.least_stock[at])),
                lower=float(instance.least_stock[at]),
                cost=float(instance.holding_cost[at]),
                unit=unit,
            )
            if instance.least_stock[at] > instance.most_stock[at]:
                name = ("safety", item, t) if self._elastic else None
                programme.row([(stock, 1.0)], most=float(instance.most_stock[at]), name=name)
            owed = self._option("backlog", at, instance.most_owed, instance.backlog_cost)
            lost = self._option("lost", at, instance.most_lost, instance.lost_cost)
            self._option("bought", at, self.ceilings.bought, instance.purchase_cost)
            if owed != ZERO and (earlier_owed != ZERO or lost != ZERO or t == first):
                delivered = [(owed, 1.0), (lost, 1.0), (earlier_owed, -1.0)]
                programme.row(delivered, most=float(instance.due[at]))
            if instance.safety[at] > instance.least_stock[at]:
                short = self._option("shortfall", at, instance.safety, instance.safety_cost)
                programme.row([(stock, 1.0), (short, 1.0)], float(instance.safety[at]), inf)
            terms += [(stock, -1.0), (owed, 1.0), (lost, 1.0)]
            terms.append((self.bought.get((item, t - lead), ZERO), 1.0))
            terms += [(self.made.get((r, t - lead), ZERO), 1.0) for r in instance.routes_of[item]]
            terms += [(self.made.get((route, t), ZERO), -quantity) for route, quantity in uses]
            for kind, sign in (("short", 1.0), ("surplus", -1.0)) if self._elastic else ():
                amount = programme.column(kind, inf, unit=unit)
                programme.row([(amount, 1.0)], name=(kind, item, t))
                terms.append((amount, sign))
            programme.row(terms, -inflow[t], -inflow[t])

    def _option(self, kind: str, at: tuple[int, int], most: Floats, cost: Floats) -> int:
        """Add an item's purchase, lost sale, backlog or shortfall, if it may have one then."""
        if most[at] <= 0:
            return ZERO
        whole = kind == "bought" and self.instance.purchase_step > 0
        column = getattr(self, kind)[at] = self.programme.column(
            f"{kind}_{at[0]}_{at[1]}",
            float(most[at]),
            cost=float(cost[at]),
            unit=1.0 if whole else float(self.instance.unit[at[0]]),
            integer=whole,
        )
        return column

    def _fixed_flow(self, item: int) -> Floats:
        """Give the flow into an item's stock in each period that no decision can change."""
        instance, lead = self.instance, self.instance.lead[item]
        started = self._fixed_output[item].copy()
        started[: self.scope.first] += self.scope.baseline.schedule.bought[item, : self.scope.first]
        flow: Floats = instance.given[item] - instance.due[item]
        flow[lead:] += started[: instance.horizon - lead]
        for parent, quantity in instance.parents[item]:
            flow -= quantity * self._fixed_output[parent]
        return flow
