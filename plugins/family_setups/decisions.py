"""The decisions over which a plant's own rules are written."""

from collections import defaultdict
from itertools import product
from typing import Any

from lotwright.core import Decision
from lotwright.plugins.family_setups.problem import FamilySetups, Plan


def _families_and_periods(problem: FamilySetups) -> list[tuple[str, str]]:
    return list(product(problem.family_names, problem.period_names))


def _runs(problem: FamilySetups, plan: Plan) -> dict[Any, float]:
    return {(run.family, run.period): 1.0 for run in plan.runs}


def _made(problem: FamilySetups, plan: Plan) -> dict[Any, float]:
    made: dict[Any, float] = defaultdict(float)
    for run in plan.runs:
        made[run.family, run.period] += run.quantity
    return dict(made)


def _workforce(problem: FamilySetups, plan: Plan) -> dict[Any, float]:
    stated, hours = (
        {row.period: row.hours for row in plan.workforce},
        problem.settings.initial_hours,
    )
    return {period: (hours := stated.get(period, hours)) for period in problem.period_names}


DECISIONS = (
    Decision(
        name="runs",
        keys=("family", "period"),
        description="1 if the period has a run of the family, even of no units, and else 0.",
        combinations=_families_and_periods,
        values=_runs,
    ),
    Decision(
        name="made",
        keys=("family", "period"),
        description="The units of the family made in the period.",
        combinations=_families_and_periods,
        values=_made,
    ),
    Decision(
        name="workforce",
        keys=("period",),
        description="The size of the workforce, in regular hours.",
        combinations=lambda problem: problem.period_names,
        values=_workforce,
    ),
)
