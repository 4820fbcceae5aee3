"""Explaining infeasibility: the least that the limits must give for a solution to exist."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from attrs import frozen
from pyscipopt import Model, Variable, quicksum

from lotwright.core._contract.numbers import TOLERANCE
from lotwright.core._solving.context import Context
from lotwright.core.scip._model import Limit, ScipModel
from lotwright.core.scip._optimise import optimise


@frozen
class LeastChange:
    """What `least_change` found.

    Attributes:
        amounts: How much each limit must give, by name. Limits that need not give are left out.
        proven: False if time ran out: the change is enough, but a smaller one may be too.
    """

    amounts: Mapping[Any, float]
    proven: bool


def least_change(
    model: Model, limits: Sequence[Limit], context: Context[Any]
) -> LeastChange | None:
    """Let `limits` give as little as they can, by weight. None if no such change was found.

    The `model`, which must not have been solved, is used up. Its other constraints and its
    variables' bounds must leave room for the limits to give. The `context` gives the deadline.
    """
    return ease(model, limits, context)[0]


def ease(
    model: Model, limits: Sequence[Limit], context: Context[Any]
) -> tuple[LeastChange | None, bool]:
    """Give the least change, and whether it is proven that no change of these limits is enough."""
    slacks: list[tuple[Limit, Variable]] = []
    for limit in limits:
        sides = ((-1.0, model.getRhs(limit.constraint)), (1.0, model.getLhs(limit.constraint)))
        for direction, side in sides:
            if not model.isInfinity(abs(side)):
                slack = model.addVar(f"give{len(slacks)}")
                model.addConsCoeff(limit.constraint, slack, direction)
                slacks.append((limit, slack))
    model.setObjective(quicksum(limit.weight * slack for limit, slack in slacks), "minimize")
    elastic: ScipModel[Any] = ScipModel(model, lambda _: None, name="least-change")
    run = optimise(elastic, context._exacting(), proves=False)
    context._controls.scip_events.unproven_change |= run.status == "stopped"
    if run.values is None:
        return None, run.status == "infeasible"
    amounts: dict[Hashable, float] = defaultdict(float)
    for limit, slack in slacks:
        amounts[limit.name] += run.values(slack)
    giving = {name: amount for name, amount in amounts.items() if amount > TOLERANCE}
    return LeastChange(giving, proven=run.status == "solved"), False
