"""The compact model: a variable for each flow, where the paper has one for each route.

It has the optimum of the paper's P0 and P1, since the features of a design choose their resources
independently. See `lots_from_flows`.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from attrs import frozen
from pyscipopt import Variable, quicksum

from lotwright.core import Context
from lotwright.core.scip import Limit, ScipModel, Values, new_model
from lotwright.plugins.process_plan.instance import Floats, Instance, Mask, instance_of
from lotwright.plugins.process_plan.model.lots import (
    Flow,
    Lots,
    lots_from_flows,
    lots_in,
    plan_of,
    total_flows,
)
from lotwright.plugins.process_plan.problem import Factory, Plan


@frozen(eq=False)
class Choices:
    """The flows that a model may use. A design in use has an operation for each of its features."""

    supplies: Mask
    """By product, period due and period made."""
    operations: Mask
    """By period and operation."""


def build(factory: Factory, context: Context[Plan]) -> ScipModel[Plan]:
    return CompactModel(instance_of(factory), context).scip_model()


def all_choices(instance: Instance) -> Choices:
    supplies = np.isfinite(instance.timing_cost) & (instance.demand > 0)[:, :, None]
    return Choices(supplies, supplies.max(axis=1).T[:, instance.product_of_operation])


class CompactModel:
    def __init__(
        self, instance: Instance, context: Context[Any], choices: Choices | None = None
    ) -> None:
        self.instance, self._context = instance, context
        self.model = new_model()
        self.flows: dict[Flow, Variable] = {}
        self.limits: list[Limit] = []
        """Each is named by its resource's and its period's index."""
        self._lost: dict[tuple[int, int], Variable] = {}
        choices = choices or all_choices(instance)
        self._most: Floats = (choices.supplies * instance.demand[:, :, None]).sum(axis=1)
        supplied = self._meet_demand(choices.supplies)
        for made, allowed in enumerate(choices.operations):
            designs = self._make_features(made, np.flatnonzero(allowed).tolist())
            for product in range(len(instance.products)):
                if (supplies := supplied.get((product, made), [])) or product in designs:
                    self.model.addCons(quicksum(designs[product]) == quicksum(supplies))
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
        )

    def lots(self, value: Values) -> Lots:
        return lots_from_flows(self.instance, {flow: value(x) for flow, x in self.flows.items()})

    def encode(self, lots: Lots) -> list[tuple[Variable, float]] | None:
        totals, unmet = total_flows(lots), self.instance.demand.copy()
        if not totals.keys() <= self.flows.keys():
            return None
        for lot, units in lots.items():
            unmet[lot.product, lot.due] -= units
        made = [(variable, totals.get(flow, 0.0)) for flow, variable in self.flows.items()]
        return made + [(variable, max(0.0, unmet[at])) for at, variable in self._lost.items()]

    def _variable(self, name: str, cost: float, most: float) -> Variable:
        """Upper bounds help an integer search, and only slow the simplex method."""
        whole = self.instance.whole_units
        return self.model.addVar(
            name,
            vtype="I" if whole else "C",
            obj=self.instance.sign * cost,
            ub=most if whole else None,
        )

    def _flow(self, flow: Flow, cost: float, most: float) -> Variable:
        name = "_".join(str(part) for part in flow if part != -1)
        self.flows[flow] = variable = self._variable(name, cost, most)
        return variable

    def _meet_demand(self, allowed: Mask) -> dict[tuple[int, int], list[Variable]]:
        """The paper's (2), as an equation. Gives the supplies by product and period made."""
        instance, supplied = self.instance, defaultdict(list)
        for product, due in np.argwhere(instance.demand > 0).tolist():
            self._context.checkpoint()
            wanted, sources = instance.demand.item(product, due), []
            for made in np.flatnonzero(allowed[product, due]).tolist():
                cost = instance.timing_cost.item(product, due, made)
                sources.append(self._flow(Flow("supply", product, made, due), cost, wanted))
                supplied[product, made].append(sources[-1])
            if np.isfinite(cost := instance.lost_sale_cost.item(product)):
                sources.append(self._variable(f"lost_{product}_{due}", cost, wanted))
                self._lost[product, due] = sources[-1]
            self.model.addCons(quicksum(sources) == wanted, f"demand_{product}_{due}")
        return supplied

    def _make_features(self, made: int, operations: list[int]) -> dict[int, list[Variable]]:
        """Each unit of a design has each of its features made once. Gives designs by product."""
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
        """The paper's (3)."""
        instance, by_resource = self.instance, defaultdict(list)
        for operation in operations:
            if instance.time.item(operation):
                by_resource[instance.resource.item(operation)].append(operation)
        for resource, each in by_resource.items():
            self._context.checkpoint()
            if instance.limited[made, resource]:
                time = quicksum(
                    instance.time.item(o) * self.flows[Flow("operation", o, made)] for o in each
                )
                row = self.model.addCons(
                    time <= instance.capacity.item(made, resource), f"capacity_{resource}_{made}"
                )
                self.limits.append(
                    Limit(row, (resource, made), weight=instance.time_unit.item(resource))
                )
