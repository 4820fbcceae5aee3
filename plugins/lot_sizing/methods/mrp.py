"""The baseline that planners know."""

from lotwright.core import Context, listed
from lotwright.plugins.lot_sizing.evaluate import evaluate
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan
from lotwright.plugins.lot_sizing.search.construction import plan_requirements


def solve(problem: LotSizing, options: object, context: Context[Plan]) -> None:
    """Announce the lot-for-lot plan, or say which rules it breaks."""
    instance = instance_of(problem)
    plan = instance.plan_of(plan_requirements(instance, context.checkpoint))
    if broken := evaluate(problem, plan).violations:
        faults = listed((sentence.rstrip(".") for sentence in broken), most=2)
        context.warn(f"Lot for lot gives no plan here: {faults}. Try the method auto.")
    else:
        context.announce(plan)
