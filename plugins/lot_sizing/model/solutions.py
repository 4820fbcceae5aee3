"""The way between a formulation's solutions and plans, and its decisions by the user's names."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from pyscipopt import Variable, quicksum

from lotwright.core import TOLERANCE, Context
from lotwright.core.scip import ScipModel, Values
from lotwright.plugins.lot_sizing.instance import Schedule
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.programme import ZERO, InScip
from lotwright.plugins.lot_sizing.problem import Plan
from lotwright.plugins.lot_sizing.search.sequences import drop_idle_setups


def scip_model(formulation: Formulation, context: Context[Plan], name: str) -> ScipModel[Plan]:
    """Hand `formulation` to SCIP, as the model called `name`."""
    link = _Link(formulation, InScip(formulation.programme, context.checkpoint))
    instance = formulation.instance
    return ScipModel(
        link.scip.model,
        link.decode,
        encode=lambda plan: link.encode(instance.schedule_of(plan)),
        name=name,
        decisions={
            each: partial(link.decision, each) for each in ("runs", "made", "stock", "load")
        },
        groups={"period": link.integers_by_period()},
    )


class _Link:
    def __init__(self, formulation: Formulation, scip: InScip) -> None:
        self.formulation, self.scip, self.instance = formulation, scip, formulation.instance
        self._base = formulation.scope.baseline.schedule
        self._listed: dict[tuple[int, int], Variable] = {}
        """Whether each free run is in the plan. Only the decision `runs` needs these."""
        self._is_watched = False

    def integers_by_period(self) -> list[list[Variable]]:
        formulation, programme = self.formulation, self.formulation.programme
        columns: list[set[int]] = [set() for _ in self.instance.periods]
        for (_, t), sequence in formulation.sequences.items():
            columns[t].update(column for column, _ in sequence.values(-1, [-1]))
        for own in (formulation.running, formulation.made, formulation.bought):
            for (_, t), column in own.items():
                columns[t].add(column)
        variables, seen = self.scip.variables, set[int]()
        groups = []
        for each in columns:
            groups.append([variables[c] for c in sorted(each - seen) if programme.integer[c]])
            seen |= each
        return groups

    def decode(self, values: Values) -> Plan:
        formulation, instance, base = self.formulation, self.instance, self._base
        scope, read = formulation.scope, self.scip.reader(values)
        made = np.where(scope.runs, 0.0, base.made)
        for (route, t), column in formulation.made.items():
            if read(formulation.running[route, t]) > 0.5 and read(column) > TOLERANCE:
                made[route, t] = max(read(column), instance.least_lot[route])
        supply = []
        for name in ("bought", "lost", "backlog"):
            amounts = getattr(base, name).copy()
            amounts[scope.items, scope.first :] = 0.0
            for at, column in getattr(formulation, name).items():
                amounts[at] = read(column)
            supply.append(amounts)
        orders = [list(line) for line in base.orders]
        empty = {at for at in base.empty_runs if not scope.runs[at]}
        empty |= {at for at, listed in self._listed.items() if values(listed) > 0.5}
        for (line, t), sequence in formulation.sequences.items():
            members = instance.setups[line].routes
            orders[line][t] = [
                family
                for family in sequence.order(read)
                if sum(value * read(column) for column, value in sequence.entered[family]) > 0.5
                or any(made[route, t] or (route, t) in empty for route in members[family])
            ]
        bought, lost, backlog = supply
        schedule = Schedule(made, bought, lost, backlog, orders, frozenset(empty))
        if not self._is_watched:
            drop_idle_setups(instance, schedule, {line for line, _ in formulation.sequences})
        return instance.plan_of(schedule)

    def encode(self, schedule: Schedule) -> Iterator[tuple[Variable, float]]:
        """Yield the values of the integer variables, from which SCIP works out the others."""
        formulation, instance = self.formulation, self.instance
        programme, values = formulation.programme, dict[int, float]()
        states = {line: setups.start for line, setups in enumerate(instance.setups)}
        for at, column in formulation.running.items():
            values[column] = schedule.made[at] > 0
        for (line, t), sequence in formulation.sequences.items():
            order = schedule.orders[line][t]
            values.update(sequence.values(states[line], order))
            if order and instance.carry:
                states[line] = order[-1]
        for columns, amounts in (
            (formulation.made, schedule.made),
            (formulation.bought, schedule.bought),
        ):
            values.update((c, amounts[at] / programme.unit[c]) for at, c in columns.items())
        for column, value in values.items():
            if programme.integer[column]:
                yield self.scip.variables[column], float(round(float(value)))

    def decision(self, name: str) -> dict[Any, Any]:
        """Give one of the problem's decisions. From now on, plans are decoded to the letter."""
        self._is_watched = True
        formulation, instance, scip = self.formulation, self.instance, self.scip
        baseline, periods = formulation.scope.baseline, instance.periods
        if name == "load":
            loads = {at: scip.expression(terms) for at, terms in formulation.load.items()}
            found = _nonzero(baseline.load) | loads
            return {(instance.lines[line], periods[t]): x for (line, t), x in found.items()}
        if name == "stock":
            found = _nonzero(baseline.stock)
            found |= {at: scip.expression([(c, 1.0)]) for at, c in formulation.stock.items()}
            return {(instance.items[item], periods[t]): x for (item, t), x in found.items()}
        found = _nonzero(np.where(formulation.scope.runs, 0.0, self._base.made))
        if name == "made":
            found |= {at: scip.expression([(c, 1.0)]) for at, c in formulation.made.items()}
        else:
            fixed = {at for at in self._base.empty_runs if not formulation.scope.runs[at]}
            found = dict.fromkeys([*found, *fixed], 1.0) | self._list_runs({*found, *fixed})
        routes = instance.problem.routes
        return {(routes[r].item, routes[r].line, periods[t]): x for (r, t), x in found.items()}

    def _list_runs(self, fixed: set[tuple[int, int]]) -> dict[tuple[int, int], Variable]:
        """List a run if it makes anything, and let a changeover need a listed run."""
        formulation, scip, model = self.formulation, self.scip, self.scip.model
        of_family = defaultdict(list)
        for route, t in np.argwhere(formulation.scope.runs).tolist():
            line, family = self.instance.route_line[route], self.instance.route_family[route]
            ready = formulation.sequences[line, t].ready.get(family, ZERO)
            if ready == ZERO:
                continue
            listed = self._listed[route, t] = model.addVar(f"listed_{route}_{t}", "B")
            of_family[line, t, family].append(listed)
            model.addCons(listed <= scip.expression([(ready, 1.0)]))
            if (made := formulation.made.get((route, t))) is not None:
                most = formulation.programme.upper[made] / formulation.programme.unit[made]
                model.addCons(scip.variables[made] <= most * listed)
        for (line, t, family), variables in of_family.items():
            if not any((route, t) in fixed for route in self.instance.setups[line].routes[family]):
                entered = formulation.sequences[line, t].entered[family]
                model.addCons(quicksum(variables) >= scip.expression(entered))
        return self._listed


def _nonzero(values: Any) -> dict[tuple[int, int], Any]:
    return {(a, b): float(values[a, b]) for a, b in np.argwhere(values).tolist()}
