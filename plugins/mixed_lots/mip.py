"""The method `mip`, and the model for `export`."""

from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import Context, InputError
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.mixed_lots.bounds.lp import opening_bound
from lotwright.plugins.mixed_lots.hschedule import hschedule
from lotwright.plugins.mixed_lots.line import line_of, offer, open_line
from lotwright.plugins.mixed_lots.model import MOST_ARCS, PathModel, model_network
from lotwright.plugins.mixed_lots.network import Network
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan

_SHARE_FOR_THE_FIRST_PLAN = 0.5


def solve(problem: MixedLots, options: object, context: Context[Plan]) -> None:
    line = open_line(problem, context)
    if line is None:
        return
    network = model_network(line)
    offer(problem, line.least_plan(), context)
    context.announce(bound=0.0)
    # A large model takes long to give either a plan or a bound.
    with context.within(_SHARE_FOR_THE_FIRST_PLAN * context.seconds_left) as stage:
        offer(problem, hschedule(line, stage), stage)
        stage.announce(bound=opening_bound(line, network.clock, stage))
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


def exported_model(problem: MixedLots, context: Context[Plan]) -> ScipModel[Plan]:
    network = model_network(line_of(problem))
    if network.most_arcs > MOST_ARCS:
        raise InputError(f"{_too_large(network)} Set a nearer horizon, or list fewer lots.")
    return PathModel(network, context).built()


def _too_large(network: Network) -> str:
    return (
        f"The model would have about {network.most_arcs:,} arcs, and {MOST_ARCS:,} fit in memory."
    )
