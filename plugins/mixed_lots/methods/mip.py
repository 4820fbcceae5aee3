"""The method `mip`, and the model for `export`."""

from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import Context, InputError
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.mixed_lots.bounds.lp import opening_bound
from lotwright.plugins.mixed_lots.instance import instance_of, offer, open_instance
from lotwright.plugins.mixed_lots.methods.hschedule import hschedule
from lotwright.plugins.mixed_lots.model.network import Network
from lotwright.plugins.mixed_lots.model.whole import MOST_ARCS, PathModel, model_network
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan

_SHARE_FOR_THE_FIRST_PLAN = 0.5


def solve(problem: MixedLots, options: object, context: Context[Plan]) -> None:
    instance = open_instance(problem, context)
    if instance is None:
        return
    network = model_network(instance)
    offer(problem, instance.least_plan(), context)
    context.announce(bound=0.0)
    # A large model takes long to give either a plan or a bound.
    with context.within(_SHARE_FOR_THE_FIRST_PLAN * context.seconds_left) as stage:
        offer(problem, hschedule(instance, stage), stage)
        stage.announce(bound=opening_bound(instance, network.clock, stage))
    if network.most_arcs > MOST_ARCS:
        context.warn(f"{_too_large(network)} Use the method auto.")
    elif not context.stopped:
        model = PathModel(network, context)
        _tune(model)
        optimise(model.built(), context)


def _tune(path_model: PathModel) -> None:
    """On a network, probing and general cuts cost more than they save. Lot counts split it best."""
    model = path_model.model
    model.setParam("propagating/probing/maxprerounds", 0)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    for count in path_model.finished.values():
        model.chgVarBranchPriority(count, 1)
        model.markDoNotAggrVar(count)
        model.markDoNotMultaggrVar(count)


def whole_model(problem: MixedLots, context: Context[Plan]) -> ScipModel[Plan]:
    network = model_network(instance_of(problem))
    if network.most_arcs > MOST_ARCS:
        raise InputError(f"{_too_large(network)} Set a nearer horizon, or list fewer lots.")
    return PathModel(network, context).built()


def _too_large(network: Network) -> str:
    return (
        f"The model would have about {network.most_arcs:,} arcs, and {MOST_ARCS:,} fit in memory."
    )
