"""An exact time-indexed model: one path through the network, and a stock balance for each part.

Where a cell is longer than a tick, each arc also carries how long before the end of its cell it
begins. That keeps times exact on a grid that does not divide them.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Variable, quicksum

from lotwright.core import Context, InputError
from lotwright.core.scip import ScipModel, Values, new_model
from lotwright.plugins.mixed_lots.instance import instance_of
from lotwright.plugins.mixed_lots.model.counts import Counts
from lotwright.plugins.mixed_lots.model.network import Network, model_network
from lotwright.plugins.mixed_lots.model.paths import Paths
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.offers import trimmed

MOST_ARCS = 300_000
_OWN = ("take_", "ahead_", "finished_", "stock_", "backlog_", "on_the_end_")


def whole_model(problem: MixedLots, context: Context[Plan]) -> ScipModel[Plan]:
    """Build the model, or refuse in words if it would not fit in memory."""
    network = model_network(instance_of(problem), context)
    if network.most_arcs > MOST_ARCS:
        raise InputError(f"{too_large(network)} Set a nearer horizon, or list fewer lots.")
    return PathModel(network, context).built()


def too_large(network: Network) -> str:
    """Say how far the network is from fitting."""
    return (
        f"The model would have about {network.most_arcs:,} arcs, and {MOST_ARCS:,} fit in memory."
    )


class PathModel:
    """The model's variables, and the way between their values and a plan."""

    def __init__(self, network: Network, context: Context[Plan]) -> None:
        self._instance, self._grid, self._context = network.instance, network.grid, context
        self.paths, self.model = Paths(network, every_setup=bool(context.requirements)), new_model()
        arcs, grid = self.paths.arcs, network.grid
        self._begins_in, self._ends_in = network.cell(arcs.tail), network.cell(arcs.head)
        ends = np.where(arcs.tail, self._begins_in * grid.cell_ticks, grid.opening_tick)
        spare = (self._ends_in * grid.cell_ticks - ends - arcs.ticks) / grid.cell_ticks
        self._gain = np.where(self.paths.waits, 1.0, spare)
        """By arc, how much earlier in its cell it ends than it begins."""
        self._holding = (
            np.r_[self._instance.lot_holding_cost, 0.0][arcs.lot] / grid.cells_per_period
        )
        wait = -self._ends_in % grid.cells_per_period + self._gain
        self.take: list[Variable] = []
        for arc, cost in enumerate((arcs.setup_cost + self._holding * wait).tolist()):
            context.checkpoint()
            self.take.append(self.model.addVar(f"take_{arc}", vtype="B", obj=cost))
        self._early: dict[int, Variable] = {}
        self.finished: dict[tuple[int, int], Variable] = {}
        self._balance: dict[tuple[int, int], tuple[Variable, Variable]] = {}
        self._unit = self._instance.part_units
        if grid.cell_ticks > 1:
            self._add_earliness()
        self._add_flow()
        self._add_lot_counts()
        self._add_stock()
        self._counts = Counts(self.model, self.paths, self.take, self._early, self._gain)

    def built(self) -> ScipModel[Plan]:
        """Give the model with its decisions, and with the settings that suit a network."""
        model = self.model
        # Probing and general cuts cost more than they save, and lot counts split the model best.
        model.setParam("propagating/probing/maxprerounds", 0)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.FAST)
        for count in self.finished.values():
            model.chgVarBranchPriority(count, 1)
            model.markDoNotAggrVar(count)
            model.markDoNotMultaggrVar(count)
        decisions: dict[str, Any] = {
            "lots": lambda: self._counts.lots(self.finished),
            "setups": self._counts.setups,
        }
        return ScipModel(
            model, self._decode, encode=self._encode, variables=self, decisions=decisions
        )

    def _add_earliness(self) -> None:
        """Keep each arc's beginning and end within its cells. One to the horizon may end later."""
        paths, model = self.paths, self.model
        least = np.where(paths.arcs.head == paths.horizon, 0.0, np.maximum(-self._gain, 0.0))
        most = np.minimum(1.0 - self._gain, 1.0)
        for arc in np.flatnonzero((paths.arcs.tail > 0) & ~paths.waits).tolist():
            self._context.checkpoint()
            early = model.addVar(f"ahead_{arc}", ub=1.0, obj=self._holding[arc])
            model.addCons(early <= float(most[arc]) * self.take[arc])
            if least[arc]:
                model.addCons(early >= float(least[arc]) * self.take[arc])
            self._early[arc] = early

    def _add_flow(self) -> None:
        """Let what reaches a node leave it: at once if the line is busy, and no sooner if idle."""
        paths, take, early = self.paths, self.take, self._early
        arriving = defaultdict(list)
        for arc, head in enumerate(paths.arcs.head.tolist()):
            arriving[head].append(arc)
        self.model.addCons(quicksum(take[arc] for arc in paths.leaving(0)) == 1)
        for node in range(1, paths.horizon):
            self._context.checkpoint()
            ins, outs = arriving[node], paths.leaving(node)
            if not ins and not outs:
                continue
            self.model.addCons(quicksum(take[a] for a in ins) == quicksum(take[a] for a in outs))
            if early:
                pause = quicksum(float(self._gain[a]) * take[a] + early.get(a, 0.0) for a in ins)
                pause -= quicksum(early.get(a, 0.0) for a in outs)
                self.model.addCons(pause >= 0 if paths.is_idle(node) else pause == 0)

    def _add_lot_counts(self) -> None:
        """Count the lots of each kind that are finished by each delivery."""
        instance, finishing = self._instance, defaultdict(list)
        deliveries = self._grid.deliveries_before(self._ends_in) + 1
        for take, delivery, lot in zip(self.take, deliveries, self.paths.arcs.lot, strict=True):
            finishing[delivery, lot].append(take)
        for delivery in range(1, instance.periods + 1):
            self._context.checkpoint()
            for lot in range(instance.lots):
                count = self.model.addVar(f"finished_{delivery}_{lot}", vtype="I")
                before = self.finished.get((delivery - 1, lot), 0.0)
                self.model.addCons(count == before + quicksum(finishing[delivery, lot]))
                self.finished[delivery, lot] = count

    def _add_stock(self) -> None:
        """Add equation 3's stock and backlog, counted in each part's largest quantity in a lot."""
        instance, model = self._instance, self.model
        first_period = float(instance.stock_cost(0, np.zeros(instance.parts)).sum())
        model.addObjoffset(instance.opening.cost + first_period)
        for delivery in range(1, instance.last_binding_delivery + 1):
            self._context.checkpoint()
            for part, unit in enumerate(self._unit.tolist()):
                holding = instance.holding_cost[part] * unit * (delivery < instance.periods)
                late = instance.backlog_cost[part] * unit
                stock = model.addVar(f"stock_{delivery}_{part}", obj=holding)
                price = {"obj": late} if late < np.inf else {"ub": 0.0}
                backlog = model.addVar(f"backlog_{delivery}_{part}", **price)
                made = quicksum(
                    float(instance.contents[lot, part] / unit) * self.finished[delivery, lot]
                    for lot in np.flatnonzero(instance.contents[:, part]).tolist()
                )
                model.addCons(made - stock + backlog == float(instance.need[delivery, part] / unit))
                self._balance[delivery, part] = stock, backlog

    def _decode(self, value: Values) -> Plan:
        path, context = self.paths.follow(lambda arc: value(self.take[arc])), self._context
        if self._counts.are_in_use:
            return self.paths.timed_plan(path, {a: value(v) for a, v in self._early.items()})
        plan = self.paths.plan(path)
        return trimmed(self._instance.problem, plan, context.evaluate(plan).objective, context)

    def _encode(self, plan: Plan) -> list[tuple[Variable, float]] | None:
        given = {variable.name: value for variable, value in self.values(plan)}
        own = [v for v in self.model.getVars() if v.name.startswith(_OWN)]
        return [(v, given.get(v.name, 0.0)) for v in own] if given else None

    def values(self, plan: Plan) -> Iterator[tuple[Variable, float]]:
        """Yield the plan's variables, leaving out some zeros, or nothing if it is no path."""
        instance, grid, arcs = self._instance, self._grid, self.paths.arcs
        path = self.paths.path(plan)
        if path is None:
            return
        finished: Any = np.zeros((instance.periods + 2, instance.lots + 1))
        for arc, tick in path:
            yield self.take[arc], 1.0
            if arc in self._early:
                begin = (tick - arcs.ticks[arc]) / grid.cell_ticks
                yield self._early[arc], self._begins_in[arc] - begin
            finished[grid.deliveries_before(self._ends_in[arc]) + 1, arcs.lot[arc]] += 1
        yield from self._counts.values(path)
        finished = finished.cumsum(axis=0)[: instance.periods + 1, :-1]
        yield from ((count, finished[key]) for key, count in self.finished.items())
        surplus = (
            finished @ instance.contents - instance.need[: instance.periods + 1]
        ) / self._unit
        for key, (stock, backlog) in self._balance.items():
            yield stock, max(surplus[key], 0.0)
            yield backlog, max(-surplus[key], 0.0)
