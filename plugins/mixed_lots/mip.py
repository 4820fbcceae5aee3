"""The method `mip`, and the model for `export`."""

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
    offer(line.least_plan(), context)
    context.announce(bound=0.0)
    # A large model takes long to give either a plan or a bound.
    with context.within(_SHARE_FOR_THE_FIRST_PLAN * context.seconds_left) as stage:
        offer(hschedule(line, stage), stage)
        stage.announce(bound=opening_bound(line, network.clock, stage))
    if network.most_arcs > MOST_ARCS:
        context.warn(f"{_too_large(network)} Use the method auto.")
    elif not context.stopped:
        built = PathModel(network, context).built()
        # Probing a network of this size takes longer than all that it saves.
        built.model.setParam("propagating/probing/maxprerounds", 0)
        optimise(built, context)


def exported_model(problem: MixedLots, context: Context[Plan]) -> ScipModel[Plan]:
    network = model_network(line_of(problem))
    if network.most_arcs > MOST_ARCS:
        raise InputError(f"{_too_large(network)} Set a nearer horizon, or list fewer lots.")
    return PathModel(network, context).built()


def _too_large(network: Network) -> str:
    return (
        f"The model would have about {network.most_arcs:,} arcs, and {MOST_ARCS:,} fit in memory."
    )
