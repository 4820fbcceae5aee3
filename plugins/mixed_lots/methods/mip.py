"""The method `mip`: the time-indexed model, solved by SCIP."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.mixed_lots.bounds.lp import opening_bound
from lotwright.plugins.mixed_lots.model.network import model_network
from lotwright.plugins.mixed_lots.model.whole import MOST_ARCS, PathModel, too_large
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.look_ahead import hschedule
from lotwright.plugins.mixed_lots.search.offers import begin, offer

_SHARE_FOR_THE_FIRST_PLAN = 0.5


def solve(problem: MixedLots, options: object, context: Context[Plan]) -> None:
    """Find a first plan and bound, which a large model is slow to give, then solve the model."""
    instance = begin(problem, context)
    if instance is None:
        return
    network = model_network(instance, context)
    with context.stage("first plan", _SHARE_FOR_THE_FIRST_PLAN) as stage:
        offer(problem, hschedule(instance, stage), stage)
        stage.announce(bound=opening_bound(instance, network.grid, stage))
    if network.most_arcs > MOST_ARCS:
        context.warn(f"{too_large(network)} Use the method auto.")
    elif not context.stopped:
        optimise(PathModel(network, context).built(), context)
