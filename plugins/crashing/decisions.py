"""The numbers over which a plant can write its own rules."""

from collections.abc import Iterator
from itertools import product as pairs

from lotwright.core import Decision
from lotwright.plugins.crashing.evaluate import machine_loads, tasks_of
from lotwright.plugins.crashing.problem import Crashing


def _products_and_periods(problem: Crashing) -> Iterator[tuple[str, str]]:
    return pairs(problem.product_names, problem.period_names)


DECISIONS = (
    Decision(
        name="made",
        keys=("product", "period"),
        description="The units in a product's batch in a period.",
        combinations=_products_and_periods,
        values=lambda _, plan: {(row.product, row.period): row.quantity for row in plan.production},
    ),
    Decision(
        name="lost",
        keys=("product", "period"),
        description="The units of a period's demand that are not met.",
        combinations=_products_and_periods,
        values=lambda _, plan: {(row.product, row.period): row.lost for row in plan.production},
    ),
    Decision(
        name="load",
        keys=("machine", "period"),
        description="The time that a machine works in a period, after crashing.",
        combinations=lambda problem: pairs(problem.machine_names, problem.period_names),
        values=lambda problem, plan: machine_loads(problem, tasks_of(problem, plan)),
    ),
)
