"""The method `mip`: the exact model in SCIP, started from the best of the rules."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.model.whole import LARGEST_MODEL, ShopModel
from lotwright.plugins.job_shop.model.windows import windows_up_to
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.opening import Opening


def solve(problem: JobShop, options: object, context: Context[Plan]) -> None:
    """Solve the model, or keep the rules' plan and warn if the shop is too large for it."""
    opening = Opening(problem, context)
    opening.try_rules(context)
    if not context.stopped and not solve_model(opening.instance, LARGEST_MODEL, context):
        context.warn(
            "The shop is too large for the exact model, so only rules were tried. Use auto."
        )


def solve_model(instance: Instance, largest: int, context: Context[Plan]) -> bool:
    """Solve the model if it has at most about `largest` binaries, and return whether it had."""
    if (windows := windows_up_to(instance, context.objective, largest)) is None:
        return False
    optimise(ShopModel(instance, windows, context).built(), context)
    return True
