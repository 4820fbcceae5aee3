"""The paper's branch-and-bound (section 3.4), made exact.

The paper adds a whole minimum run at each level, and so misses runs of other lengths. Here a node
grows by a set-up, a lot or a wait, and of nodes in one state only the cheapest is kept.
"""

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.lp import LpBound, opening_bound
from lotwright.plugins.mixed_lots.clock import clock_of
from lotwright.plugins.mixed_lots.hschedule import completed, hschedule
from lotwright.plugins.mixed_lots.line import offer, open_line
from lotwright.plugins.mixed_lots.polish import polish
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.beam import Beam, widest

_CELLS_PER_PERIOD = 6
_SHARE_FOR_THE_FIRST_PLAN = 0.5


def solve(problem: MixedLots, options: object, context: Context[Plan]) -> None:
    line = open_line(problem, context)
    if line is None:
        return
    clock = clock_of(line, _CELLS_PER_PERIOD)
    offer(problem, line.least_plan(), context)
    context.announce(bound=0.0)
    with context.within(_SHARE_FOR_THE_FIRST_PLAN * context.seconds_left) as stage:
        polish(line, hschedule(line, stage), stage)
    context.announce(bound=opening_bound(line, clock, context))
    tree = Beam(line, clock, LpBound(line, clock, context), widest(line, clock), context)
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
