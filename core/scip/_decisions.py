"""A model's decisions, and the rows that a plant's own rules add over them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import evolve, frozen
from pyscipopt import Constraint, Expr, ExprCons, Variable, quicksum

from lotwright.core._contract.constraints import LinearRequirement
from lotwright.core._contract.errors import PluginError
from lotwright.core._contract.records import PlanT
from lotwright.core._solving.constraints import every_decision, values_of
from lotwright.core._solving.context import Context
from lotwright.core._solving.requirements import totals
from lotwright.core.scip._model import ScipModel


@frozen
class RequirementRow:
    """One side of a requirement, as it stands in a model."""

    requirement: LinearRequirement
    is_upper: bool
    constraint: Constraint
    excess: Variable | None
    """By how much the side is missed, where that has a penalty."""


def completed(built: ScipModel[PlanT], context: Context[PlanT]) -> ScipModel[PlanT]:
    """Give a model as strangers see it: every key is present, and `encode` takes tables too."""
    ledger, encode = context._ledger, built.encode

    def expression(name: str, key: Any) -> Any:
        return Expr() + built.decisions[name].get(key, 0.0)

    every = every_decision(ledger.kind, ledger.data, expression)
    filled = {name: lambda name=name: every[name] for name in built.decisions if name in every}
    return evolve(
        built,
        decisions=filled,
        encode=None if encode is None else lambda plan: encode(ledger.as_record(plan)),
    )


def add_requirements(built: ScipModel[Any], context: Context[Any]) -> list[RequirementRow]:
    """Add the context's requirements to a model that has decisions."""
    if not built.decisions:
        return []
    model, rows = built.model, []
    sign = -1.0 if model.getObjectiveSense() == "maximize" else 1.0
    for number, requirement in enumerate(context.requirements):
        total = quicksum(_terms(built, requirement, context))
        for is_upper, side in ((False, requirement.at_least), (True, requirement.at_most)):
            if math.isinf(side):
                continue
            name, excess, eased = f"rule_{number}_{'most' if is_upper else 'least'}", None, total
            if requirement.penalty is not None:
                excess = model.addVar(f"excess_{name}", obj=sign * requirement.penalty)
                eased = total - excess if is_upper else total + excess
            row = ExprCons(eased + 0.0, *((None, side) if is_upper else (side, None)))
            rows.append(RequirementRow(requirement, is_upper, model.addCons(row, name), excess))
    return rows


def excesses(
    rows: Sequence[RequirementRow], plan: Any, context: Context[Any]
) -> Iterator[tuple[Variable, float]]:
    """Give the value that a plan has for each variable that `add_requirements` added."""
    values = values_of(context._ledger.kind, context._ledger.data, plan)
    for row in rows:
        if row.excess is not None:
            (total,), limits = totals([row.requirement], values), row.requirement
            excess = total - limits.at_most if row.is_upper else limits.at_least - total
            yield row.excess, max(0.0, excess)


def _terms(
    built: ScipModel[Any], requirement: LinearRequirement, context: Context[Any]
) -> Iterator[Any]:
    for (name, key), factor in requirement.terms.items():
        if name not in built.decisions:
            raise PluginError(
                f"The {context._ledger.kind.name} model '{built.name}' lacks the decision {name}. "
                "Give every decision of the problem in ScipModel.decisions."
            )
        yield factor * built.decisions[name].get(key, 0.0)
