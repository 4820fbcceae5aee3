"""The plan that every other search begins with."""

from lotwright.core import Context
from lotwright.plugins.lot_sizing.evaluate import evaluate
from lotwright.plugins.lot_sizing.instance import Instance, Schedule
from lotwright.plugins.lot_sizing.problem import Plan
from lotwright.plugins.lot_sizing.search.construction import plan_requirements

_COVERS = (1, 2, 4)


def first_plan(instance: Instance, context: Context[Plan]) -> Schedule:
    """Announce lot for lot, and longer lots while they pay. Return the best, even if invalid.

    The first bound is announced too: no cost is negative.
    """
    context.announce(bound=0.0)
    tried: list[tuple[int, float, Schedule]] = []
    for cover in _COVERS:
        schedule = plan_requirements(instance, context.checkpoint, cover)
        evaluation = evaluate(instance.problem, plan := instance.plan_of(schedule))
        score = len(evaluation.violations), evaluation.objective
        if tried and not tried[-1][0] and score >= tried[-1][:2]:
            break
        tried.append((*score, schedule))
        if not evaluation.violations:
            context.unconstrained().announce(plan)
    return min(tried, key=lambda each: each[:2])[2]
