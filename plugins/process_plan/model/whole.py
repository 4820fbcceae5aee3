"""The compact model: a variable for each flow, where the paper has one for each route.

It has the optimum of the paper's P0 and P1, since the features of a design choose their resources
independently. See `lots_from_flows`.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from attrs import frozen
from pyscipopt import Variable, quicksum

from lotwright.core import Context
from lotwright.core.scip import Limit, ScipModel, Values, new_model
from lotwright.plugins.process_plan.instance import Instance, instance_of
from lotwright.plugins.process_plan.model.arrays import Flags, Floats
from lotwright.plugins.process_plan.model.lots import (
    LOST,
    Flow,
    Lots,
    first_stop,
    lots_from_flows,
    lots_in,
    plan_of,
    total_flows,
)
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan

_LARGEST_DEMAND = 1024.0
"""Larger quantities are counted in bundles, unless they must be whole."""


@frozen(eq=False)
class Choices:
    """The flows that a model may use. A design in use has an operation for each of its features."""

    links: Flags
    """For each link of the network."""
    operations: Flags
    """By period and operation."""


def whole_model(problem: ProcessPlan, context: Context[Plan]) -> ScipModel[Plan]:
    """Build the problem's own model, which `export` writes."""
    return CompactModel(instance_of(problem), context).scip_model()


def all_choices(instance: Instance) -> Choices:
    """Allow every link, and every operation that can be of use."""
    links, useful = instance.network.links, np.zeros(instance.demand.shape, dtype=bool)
    useful[links.product, links.source] = True
    return Choices(np.ones(len(links), dtype=bool), useful.T[:, instance.product_of_operation])


class CompactModel:
    """The SCIP model over the flows of some or all choices."""

    def __init__(
        self, instance: Instance, context: Context[Any], choices: Choices | None = None
    ) -> None:
        self.instance, self._context = instance, context
        self.model = new_model()
        self.flows: dict[Flow, Variable] = {}
        self.limits: list[Limit] = []
        """Each is named by its resource's and its period's index."""
        largest = 0.0 if instance.whole_units else instance.demand.max(initial=0.0)
        self.bundle = 2.0 ** math.ceil(math.log2(max(1.0, largest / _LARGEST_DEMAND)))
        """The units that 1 of any variable stands for."""
        self._carries: list[Variable] = []
        self._most = np.zeros(instance.demand.shape)
        choices = choices or all_choices(instance)
        supplied = self._meet_demand(choices.links)
        for made, allowed in enumerate(choices.operations):
            designs = self._make_features(made, np.flatnonzero(allowed).tolist())
            for product in sorted(designs.keys() | supplied[made].keys()):
                self.model.addCons(quicksum(designs[product]) == quicksum(supplied[made][product]))
        self.model.addObjoffset(instance.objective(0.0))
        if instance.sign < 0:
            self.model.setMaximize()

    def scip_model(self) -> ScipModel[Plan]:
        return ScipModel(
            self.model,
            lambda value: plan_of(self.instance, self.lots(value)),
            encode=lambda plan: self.encode(lots_in(self.instance, plan)),
            name="compact",
            limits=self.limits,
            variables=self.flows,
            decisions=self.decisions(),
        )

    def decisions(self, fixed: dict[str, dict[Any, float]] | None = None) -> dict[str, Any]:
        """Give each decision's expressions, in the user's names and units, plus what is `fixed`."""
        fixed = fixed or {"lost": self.instance.always_lost}
        return {
            name: lambda name=name: self._expressions(name, fixed.get(name, {}))
            for name in ("made", "lost", "load")
        }

    def lots(self, value: Values) -> Lots:
        flows = {flow: self.bundle * value(x) for flow, x in self.flows.items()}
        return lots_from_flows(self.instance, flows, whole=self.instance.whole_units)

    def encode(self, lots: Lots) -> list[tuple[Variable, float]] | None:
        """Give the values that make these lots and lose the rest, or None if a flow is missing."""
        instance = self.instance
        totals = total_flows(instance, lots)
        if not totals.keys() <= self.flows.keys():
            return None
        unmet, passed_on = instance.demand.copy(), np.zeros(instance.demand.shape)
        for lot, units in lots.items():
            unmet[lot.product, lot.due] -= units
            passed_on[lot.product, first_stop(instance, lot)] += units
            passed_on[lot.product, lot.due] -= units
        for product, due in np.argwhere(unmet > 0).tolist():
            totals[Flow("lost", product, LOST, due)] = unmet.item(product, due)
        arcs = instance.network.carries
        stock = passed_on.cumsum(axis=1)[arcs.product, np.minimum(arcs.source, arcs.due)]
        carried = np.maximum(np.where(arcs.source < arcs.due, stock, -stock), 0.0)
        values = [(variable, totals.get(flow, 0.0)) for flow, variable in self.flows.items()]
        values += zip(self._carries, carried.tolist(), strict=True)
        return [(variable, units / self.bundle) for variable, units in values]

    def _expressions(self, name: str, fixed: dict[Any, float]) -> dict[Any, Any]:
        instance, periods = self.instance, list(self.instance.problem.position)
        terms: dict[Any, list[Any]] = defaultdict(list, {key: [n] for key, n in fixed.items()})
        for (kind, item, made, due), variable in self.flows.items():
            if (kind, name) in (("supply", "made"), ("lost", "lost")):
                key = instance.products[item], periods[due if kind == "lost" else made]
                terms[key].append(self.bundle * variable)
            elif (kind, name) == ("operation", "load"):
                row = instance.operations[item]
                terms[row.resource, periods[made]].append(self.bundle * row.time * variable)
        return {key: quicksum(each) for key, each in terms.items()}

    def _variable(self, name: str, cost: float, most: float | None) -> Variable:
        kind = "I" if self.instance.whole_units else "C"
        upper = None if most is None else most / self.bundle
        return self.model.addVar(name, kind, ub=upper, obj=self.instance.sign * cost * self.bundle)

    def _flow(self, flow: Flow, cost: float, most: float) -> Variable:
        """Add a flow.

        Its upper bound helps an integer search; otherwise only lost sales need one.
        """
        name = "_".join(str(part) for part in flow if part != LOST)
        bounded = self.instance.whole_units or flow.kind == "lost"
        self.flows[flow] = variable = self._variable(name, cost, most if bounded else None)
        return variable

    def _meet_demand(self, allowed: Flags) -> dict[int, dict[int, list[Variable]]]:
        """Meet the demand exactly (the paper's 2), and give supplies by period made and product."""
        instance, network = self.instance, self.instance.network
        supplied: dict[int, dict[int, list[Variable]]] = defaultdict(lambda: defaultdict(list))
        sources: dict[tuple[int, int], list[Any]] = defaultdict(list)
        totals: Floats = instance.demand.sum(axis=1, keepdims=True)
        through = np.where(instance.timing.tabled[:, None], instance.demand, totals)
        for product, made, due, cost in network.links.rows(allowed):
            self._context.checkpoint()
            supply = self._flow(
                Flow("supply", product, made, due), cost, through.item(product, due)
            )
            supplied[made][product].append(supply)
            sources[product, due].append(supply)
            self._most[product, made] += through[product, due]
        np.minimum(self._most, totals, out=self._most)
        for product, source, due, cost in network.carries.rows(slice(None)):
            self._context.checkpoint()
            name = f"{'stock' if source < due else 'backlog'}_{product}_{min(source, due)}"
            self._carries.append(self._variable(name, cost, totals.item(product)))
            sources[product, due].append(self._carries[-1])
            sources[product, source].append(-self._carries[-1])
        for product, due in np.argwhere(instance.wanted).tolist():
            self._context.checkpoint()
            wanted, terms = instance.demand.item(product, due), sources[product, due]
            if math.isfinite(cost := instance.lost_sale_cost.item(product)):
                terms.append(self._flow(Flow("lost", product, LOST, due), cost, wanted))
            self.model.addCons(quicksum(terms) == wanted / self.bundle, f"demand_{product}_{due}")
        return supplied

    def _make_features(self, made: int, operations: list[int]) -> dict[int, list[Variable]]:
        """Make each feature of each unit of a design once, and give the designs by product."""
        instance, designs = self.instance, defaultdict(list)
        ways: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for operation in operations:
            feature = instance.by_feature.owner.item(operation)
            ways[instance.by_design.owner.item(feature)][feature].append(operation)
        for design, features in ways.items():
            self._context.checkpoint()
            assert len(features) == len(instance.alternatives[instance.by_design.members(design)])
            product = instance.by_product.owner.item(design)
            most = self._most.item(product, made)
            units = self._flow(
                Flow("design", design, made), instance.design_cost.item(design), most
            )
            designs[product].append(units)
            for each in features.values():
                parts = [
                    self._flow(Flow("operation", o, made), instance.cost.item(o), most)
                    for o in each
                ]
                self.model.addCons(quicksum(parts) == units)
        self._keep_to_capacity(made, operations)
        return designs

    def _keep_to_capacity(self, made: int, operations: list[int]) -> None:
        """Keep each resource within its capacity (the paper's 3)."""
        instance, by_resource = self.instance, defaultdict(list)
        for operation in operations:
            if instance.time.item(operation):
                by_resource[instance.resource.item(operation)].append(operation)
        for resource, each in by_resource.items():
            self._context.checkpoint()
            if math.isfinite(capacity := instance.capacity.item(made, resource)):
                time = quicksum(
                    instance.time.item(o) * self.flows[Flow("operation", o, made)] for o in each
                )
                row = self.model.addCons(
                    time <= capacity / self.bundle, f"capacity_{resource}_{made}"
                )
                self.limits.append(
                    Limit(row, (resource, made), weight=instance.time_unit.item(resource))
                )
