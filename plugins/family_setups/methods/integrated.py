"""The method `integrated`: the exact model, started from first plans and the outline's bound."""

from lotwright.core import Context, Stage, format_number
from lotwright.core.scip import optimise
from lotwright.plugins.family_setups.bounds.relaxation import Relaxation, SetupCost
from lotwright.plugins.family_setups.instance import Instance, instance_of
from lotwright.plugins.family_setups.model.fixed import SequencePlanner
from lotwright.plugins.family_setups.model.tuning import diving
from lotwright.plugins.family_setups.model.whole import fits_in_memory, model_with_cuts
from lotwright.plugins.family_setups.options import IntegratedOptions
from lotwright.plugins.family_setups.problem import FamilySetups, Plan
from lotwright.plugins.family_setups.search.first_plans import first_plans, order_every_family

_START_SHARE = 0.4


def solve(problem: FamilySetups, options: IntegratedOptions, context: Context[Plan]) -> None:
    """Announce plans and bounds until the model is solved or time is up."""
    instance = instance_of(problem)
    with context.stage("start", _START_SHARE) as stage:
        setup_costs = start(instance, stage)
        if not stage.stopped:
            Relaxation(instance, stage, setup_costs).add_cuts(stage)
    if not fits_in_memory(instance):
        if options.always_solve or not context.stopped:
            context.warn("There are too many families and periods for the integrated model.")
    elif options.always_solve or not context.stopped:
        prove(instance, context, describe=options.always_solve)


def start(instance: Instance, context: Context[Plan]) -> list[SetupCost]:
    """Announce first plans, and give what was proven on the way about the cost of set-ups."""
    context.announce(bound=0.0)
    planner, setup_costs = SequencePlanner(instance, context.requirements), list[SetupCost]()
    first_plans(planner, context)
    if instance.problem.settings.all_families_each_period:
        context.in_turn(Stage("order", lambda own: order_every_family(planner, setup_costs, own)))
    return setup_costs


def prove(instance: Instance, context: Context[Plan], *, describe: bool = False) -> None:
    """Solve the integrated model. With `describe`, the report says how that went."""
    built = model_with_cuts(instance, context)
    model = built.model
    if context.plan is None:
        diving(model)
    run = optimise(built, context)
    if describe and run.bound is not None:
        context.show(
            f"The integrated model has {model.getNVars(False):,} variables and "
            f"{model.getNConss(False):,} constraints. Its own bound is "
            f"{format_number(run.bound)}, at node {model.getNTotalNodes():,}."
        )
    model.free()
