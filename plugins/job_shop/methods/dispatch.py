"""The method `dispatch`: one simulation of the shop under the user's rule."""

from lotwright.core import Context
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.opening import Opening


def solve(problem: JobShop, options: object, context: Context[Plan]) -> None:
    """Announce the rule's plan, or say which rule of the shop it breaks."""
    opening = Opening(problem, context)
    if context.stopped:
        return
    opening.dispatch(context.rule, context)
    if context.plan is None:
        cause = "comes to a step that no machine may take next"
        if max(opening.start.ends.values(), default=0.0) < float("inf"):
            cause = "misses a deadline"
        context.warn(f"The rule {context.rule.name} {cause}. Try another rule, or the method auto.")
