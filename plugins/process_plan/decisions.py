"""The numbers over which a plant can write its own rules."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product as pairs

from lotwright.core import TOLERANCE, Decision
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan


def _products_and_periods(problem: ProcessPlan) -> Iterator[tuple[str, str]]:
    return pairs([row.product for row in problem.products], problem.position)


def _made(problem: ProcessPlan, plan: Plan) -> dict[tuple[str, str], float]:
    made: dict[tuple[str, str], float] = defaultdict(float)
    for row in plan.production:
        made[row.product, row.made_in] += row.quantity
    return made


def _lost(problem: ProcessPlan, plan: Plan) -> dict[tuple[str, str], float]:
    unmet = defaultdict(float, {(row.product, row.period): row.quantity for row in problem.demand})
    for row in plan.production:
        unmet[row.product, row.due_in] -= row.quantity
    return {key: units for key, units in unmet.items() if units > TOLERANCE}


def loads_of(problem: ProcessPlan, plan: Plan) -> dict[tuple[str, str], float]:
    """Give the time used, by resource and period. Steps that the problem lacks take none."""
    steps = defaultdict(list)
    for step in plan.routes:
        steps[step.route].append(step)
    load: dict[tuple[str, str], float] = defaultdict(float)
    for row in plan.production:
        features = problem.features.get((row.product, row.design), {})
        for step in steps[row.route]:
            if operation := features.get(step.feature, {}).get(step.resource):
                load[step.resource, row.made_in] += operation.time * row.quantity
    return load


DECISIONS = (
    Decision(
        name="made",
        keys=("product", "period"),
        description="The units of a product that are made in a period, whenever they are due.",
        combinations=_products_and_periods,
        values=_made,
    ),
    Decision(
        name="lost",
        keys=("product", "period"),
        description="The units of a period's demand that are never supplied.",
        combinations=_products_and_periods,
        values=_lost,
    ),
    Decision(
        name="load",
        keys=("resource", "period"),
        description="The time that a resource works in a period.",
        combinations=lambda problem: pairs(problem.limits, problem.position),
        values=loads_of,
    ),
)
