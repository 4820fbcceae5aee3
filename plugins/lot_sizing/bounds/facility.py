"""A facility-location form on echelon stock, which makes the model's relaxation strong.

An item's echelon stock is its own stock plus all of it that sits inside its parents' stock. Seen
that way each item has a known demand, as if it were planned alone. Each period's demand is shared
among the runs that serve it, and a run can serve only as much of it as its set-up is there.
Only runs near the period are told apart, so the size grows in step with the horizon.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np

from lotwright.plugins.lot_sizing.instance import Floats
from lotwright.plugins.lot_sizing.model.formulation import Columns, Formulation
from lotwright.plugins.lot_sizing.model.programme import ONE, ZERO, Terms

# With more families than this, a line's carried set-up is too small a part to be worth rows.
_FEW_FAMILIES = 12
_LONGEST_SUM = 30


def add_facility_rows(
    formulation: Formulation,
    reach: Mapping[int, tuple[int, int]],
    periods: range,
    checkpoint: Callable[[], None],
) -> None:
    """Share out the demand of `periods` for each item in `reach`.

    `reach` gives how many periods early, and how many late, the runs told apart may arrive.
    """
    echelons = _Echelons(formulation)
    for item, (early, late) in reach.items():
        checkpoint()
        _share_demand(formulation, echelons, item, early, late, periods)


class _Echelons:
    """Each item's echelon demand, and sums for its echelon stock, backlog and other supply.

    In every plan and period, what has arrived from runs and other supply, less the demand so far,
    equals the stock less the backlog. Safety stock counts as demand, and a shortfall as backlog.
    """

    def __init__(self, formulation: Formulation) -> None:
        self._formulation, self._instance = formulation, formulation.instance
        self._is_free = {self._instance.route_item[route] for route, _ in formulation.made}
        self._sums: dict[tuple[str, int, int], Terms] = {}
        self._demand: dict[int, tuple[Floats, Floats]] = {}
        self._safety = np.minimum.accumulate(self._instance.safety[:, ::-1], axis=1)[:, ::-1]

    def demand(self, item: int) -> tuple[Floats, Floats]:
        """Give the demand net of the initial stock, and the part of the stock that is set aside."""
        if item not in self._demand:
            instance, horizon = self._instance, self._instance.horizon
            total = np.cumsum(instance.due[item]) + self._safety[item]
            for parent, quantity in instance.parents[item]:
                if parent in self._is_free:
                    later = np.minimum(np.arange(horizon) + instance.lead[parent], horizon - 1)
                    total += quantity * np.cumsum(self.demand(parent)[0])[later]
                else:
                    total += quantity * np.cumsum(self._formulation.scope.baseline.output[parent])
            unused = np.maximum(0.0, instance.given[item, 0] - total)
            net = np.diff(np.maximum(0.0, total - instance.given[item, 0]), prepend=0.0)
            self._demand[item] = net, unused + self._safety[item]
        return self._demand[item]

    def made(self, route: int, t: int) -> int:
        formulation = self._formulation
        if formulation.scope.runs[route, t]:
            return formulation.made.get((route, t), ZERO)
        return formulation.programme.constant(formulation.scope.baseline.schedule.made[route, t])

    def sum(self, kind: str, item: int, t: int) -> Terms:
        """Give the item's echelon `stock` or `backlog` at a period's end, or its `supply`."""
        if (kind, item, t) not in self._sums:
            instance, total = self._instance, defaultdict[int, float](float)
            for column, value in self._own(kind, item, t):
                total[column] += value
            for parent, quantity in instance.parents[item]:
                for column, value in self._of_parent(kind, parent, t):
                    total[column] += quantity * value
            terms = [(column, value) for column, value in total.items() if column != ZERO and value]
            if len(terms) > _LONGEST_SUM:
                unit, self._formulation.programme.now = float(instance.unit[item]), t
                terms = [(self._formulation.programme.define("echelon", terms, unit), 1.0)]
            self._sums[kind, item, t] = terms
        return self._sums[kind, item, t]

    def _of_parent(self, kind: str, parent: int, t: int) -> Terms:
        """Give a parent's sum a lead time later, as it takes its components that much earlier."""
        lead, horizon = self._instance.lead[parent], self._instance.horizon
        if parent not in self._is_free:
            return []
        if kind == "supply":
            periods = range(t + lead if t else 0, min(t + lead + 1, horizon))
            return [term for each in periods for term in self.sum(kind, parent, each)]
        terms = list(self.sum(kind, parent, min(t + lead, horizon - 1)))
        for never_arrives in range(horizon - lead, t + 1) if kind == "stock" else ():
            terms += [(self.made(r, never_arrives), 1.0) for r in self._instance.routes_of[parent]]
        return terms

    def _own(self, kind: str, item: int, t: int) -> Terms:
        formulation, instance = self._formulation, self._instance
        baseline = formulation.scope.baseline

        def term(columns: Columns, values: Floats, t: int) -> tuple[int, float]:
            if formulation.scope.items[item] and t >= formulation.scope.first:
                return columns.get((item, t), ZERO), 1.0
            return ONE, float(values[item, t]) if t >= 0 else 0.0

        if kind == "supply":
            return [
                term(formulation.lost, baseline.schedule.lost, t),
                term(formulation.bought, baseline.schedule.bought, t - instance.lead[item]),
                (ONE, float(instance.given[item, t]) if t else 0.0),
            ]
        short = term(formulation.shortfall, baseline.shortfall, t)
        if kind == "backlog":
            return [term(formulation.backlog, baseline.schedule.backlog, t), short]
        return [
            term(formulation.stock, baseline.stock, t),
            short,
            (ONE, -float(self.demand(item)[1][t])),
        ]


def _share_demand(
    formulation: Formulation, echelons: _Echelons, item: int, early: int, late: int, periods: range
) -> None:
    instance, programme = formulation.instance, formulation.programme
    lead, unit, horizon = instance.lead[item], float(instance.unit[item]), instance.horizon
    demand = echelons.demand(item)[0].tolist()
    # What each column must cover: a run's or a supply's shares, or those held or owed in a period.
    covers: dict[tuple[str, int], Terms] = defaultdict(list)
    sources: dict[tuple[int, int], tuple[Terms, Terms]] = {}

    def share(arrives: int, due: int) -> int:
        programme.now = min(max(0, arrives - lead), horizon - 1)
        column = programme.column("share", demand[due], unit=unit)
        for t in range(min(arrives, due), max(arrives, due)):
            covers["stock" if arrives < due else "backlog", t].append((column, 1.0))
        return column

    for due in periods:
        if demand[due] <= 1e-9 * unit:
            continue
        last = due
        while last < horizon and last <= due + late and echelons.sum("backlog", item, last):
            last += 1
        near = range(max(0, due - early), min(last, due + late, horizon - 1) + 1)
        shares = [share(near[0] - 1, due)] if near[0] > 0 else []
        if last > near[-1]:
            shares.append(share(last, due))
        for route in (*instance.routes_of[item], -1):
            own = {}
            for t in near:
                if (route, t) not in sources:
                    run = echelons.made(route, t - lead) if route >= 0 and t >= lead else ZERO
                    source = [(run, 1.0)] if run != ZERO else []
                    sources[route, t] = echelons.sum("supply", item, t) if route < 0 else source, []
                if sources[route, t][0]:
                    own[t - lead] = share(t, due)
                    sources[route, t][1].append((own[t - lead], 1.0))
            shares += own.values()
            if route >= 0 and own:
                _tie_to_setups(formulation, route, own, demand[due], due - lead)
        programme.row([(column, 1.0) for column in shares], demand[due], demand[due])
    for source, terms in sources.values():
        if terms:
            programme.row([*terms, *((column, -value) for column, value in source)])
    for (kind, t), terms in covers.items():
        programme.row([*terms, *((c, -value) for c, value in echelons.sum(kind, item, t))])


def _tie_to_setups(
    formulation: Formulation, route: int, shares: dict[int, int], demand: float, on_time: int
) -> None:
    """Limit a route's shares of one demand, which are given by the period of the run."""
    instance, programme = formulation.instance, formulation.programme
    line, family = instance.route_line[route], instance.route_family[route]
    running = {t: formulation.running.get((route, t), ONE) for t in shares}
    for t, column in shares.items():
        if running[t] != ONE:
            programme.row([(column, 1.0), (running[t], -demand)])
    if not instance.carry or len(instance.setups[line].routes) > _FEW_FAMILIES:
        return
    # A set-up that is carried through several periods can serve the demand only once.
    stretches = {(min(t, on_time), max(t, on_time)) for t in shares} | {(min(shares), max(shares))}
    for first, last in sorted(stretches):
        inside = [t for t in shares if first <= t <= last]
        if len(inside) < 2 or any(running[t] == ONE for t in inside):
            continue
        opening = formulation.sequences[line, inside[0]]
        setups = [(opening.ready[family], 1.0)]
        setups.append((opening.idle.get(family, ZERO), 1.0))
        for t in range(inside[0] + 1, inside[-1] + 1):
            setups += formulation.sequences[line, t].entered.get(family, ())
        programme.row([*((shares[t], 1.0) for t in inside), *((c, -demand * v) for c, v in setups)])
