"""The paper's branch-and-bound (section 3.4), made exact.

The paper adds a whole minimum run at each level, and so misses runs of other lengths. Here a node
grows by a set-up, a lot or a wait, and of nodes in one state only the cheapest is kept.
"""

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.lp import LpBound, opening_bound
from lotwright.plugins.mixed_lots.instance import offer, open_instance
from lotwright.plugins.mixed_lots.methods.hschedule import completed, hschedule
from lotwright.plugins.mixed_lots.model.clock import clock_of
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.beam import Beam, widest
from lotwright.plugins.mixed_lots.search.polish import polish

_CELLS_PER_PERIOD = 6
_SHARE_FOR_THE_FIRST_PLAN = 0.5


def solve(problem: MixedLots, options: object, context: Context[Plan]) -> None:
    instance = open_instance(problem, context)
    if instance is None:
        return
    clock = clock_of(instance, _CELLS_PER_PERIOD)
    offer(problem, instance.least_plan(), context)
    context.announce(bound=0.0)
    with context.within(_SHARE_FOR_THE_FIRST_PLAN * context.seconds_left) as stage:
        polish(instance, hschedule(instance, stage), stage)
    context.announce(bound=opening_bound(instance, clock, context))
    tree = Beam(
        instance, clock, LpBound(instance, clock, context), widest(instance, clock), context
    )
    period = 0
    for cell, nodes in tree.steps():
        if cell // clock.cells_per_period > period:
            period = cell // clock.cells_per_period
            # Step 9: the most promising node, completed, may lower the upper bound.
            until = cell / clock.cells_per_period
            offer(problem, completed(problem, tree.plan_of(nodes[0]), until, context), context)
        tree.announce_bound()
        if context.stopped:
            return
    tree.announce_bound()
    if not context.stopped:
        context.show("The tree outgrew the memory, so its least promising nodes were dropped.")
