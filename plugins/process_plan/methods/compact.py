"""The method `compact`: the whole problem as one SCIP model."""

from lotwright.core import Context
from lotwright.core.columns import generate_columns
from lotwright.core.scip import optimise
from lotwright.plugins.process_plan.bounds.relaxation import relax, show_prices, solve_by_columns
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.model.whole import CompactModel, all_choices
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan

_PRICES_SHARE = 0.5
_MODEL_SHARE = 0.9
_MOST_OPERATIONS = 400_000
"""Counted in every period. SCIP would need over 2 GB for many more."""


def solve(problem: ProcessPlan, options: object, context: Context[Plan]) -> None:
    """Announce plans and bounds until the model is solved or time is up."""
    instance = instance_of(problem, context.requirements)
    if all_choices(instance).operations.sum() > _MOST_OPERATIONS:
        context.warn(
            "The compact model is too large for memory, so columns were generated instead."
        )
        solve_by_columns(instance, context, generate_columns)
        return
    # SCIP's presolving loses the duals, so the report's shadow prices are found apart.
    with context.stage("shadow prices", _PRICES_SHARE) as stage:
        aside = stage.apart()
        if relaxed := relax(instance, aside):
            show_prices(instance, relaxed.prices, context, settled=relaxed.run.status == "solved")
    with context.stage("compact model", _MODEL_SHARE) as stage:
        if optimise(CompactModel(instance, stage).scip_model(), stage).status != "stopped":
            return
    context.show("SCIP did not finish, so the plan or bound may be that of column generation.")
    context.announce(aside.plan, bound=aside.bound)
