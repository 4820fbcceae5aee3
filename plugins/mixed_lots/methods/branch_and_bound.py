"""The method `branch-and-bound`: an exact tree with the paper's LP bound, or the paper's own tree.

The paper adds a whole minimum run at each level, and so misses runs of other lengths. In the exact
tree a node grows by a set-up, a lot or a wait, and of nodes in one state only the cheapest is kept.
"""

from lotwright.core import Context, Table
from lotwright.plugins.mixed_lots.bounds.by_part import PartBound, part_levels
from lotwright.plugins.mixed_lots.bounds.lp import LpBound, opening_bound
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.grid import CELLS_PER_PERIOD, grid_of
from lotwright.plugins.mixed_lots.options import PaperOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.beam import Beam, widest
from lotwright.plugins.mixed_lots.search.literal_tree import LiteralTree
from lotwright.plugins.mixed_lots.search.look_ahead import completed, hschedule
from lotwright.plugins.mixed_lots.search.offers import begin, offer
from lotwright.plugins.mixed_lots.search.polish import polish
from lotwright.plugins.mixed_lots.search.sequences import Sequences
from lotwright.plugins.mixed_lots.search.widening import Widening

_SHARE_FOR_THE_FIRST_PLAN = 0.5


def solve(problem: MixedLots, options: PaperOptions, context: Context[Plan]) -> None:
    """Search the tree until it is exhausted or the time is up."""
    if instance := begin(problem, context, least_plan=not options.literal):
        (_literal_tree if options.literal else _exact_tree)(instance, context)


def _literal_tree(instance: Instance, context: Context[Plan]) -> None:
    tree = LiteralTree(Sequences(instance), context)
    levels: list[dict[str, int]] = []
    note = "The nodes made at each level, and those of them that the bound did not rule out."
    for made, kept in tree.levels():
        levels.append({"level": len(levels) + 1, "nodes": made, "kept": kept})
        context.show(Table("tree", tuple(levels), note=note, technical=True))
    if not tree.is_complete:
        context.show("The tree outgrew the memory, so the search ended early.")
        return
    context.show(f"The tree is exhausted, after {sum(row['nodes'] for row in levels):,} nodes.")
    if context.objective is None or context.stopped:
        return
    if (instance.min_count == 1).all():
        context.announce(bound=context.objective)
    elif _is_best(instance, context.objective, context):
        context.announce(bound=context.objective)
        context.show("It lacks runs of some lengths. An exact search shows that none of them pays.")
    else:
        context.show("It lacks runs of some lengths, so a better plan may exist.")


def _is_best(instance: Instance, objective: float, context: Context[Plan]) -> bool:
    """Check the tree's plan by the exact search, whose own plans are not passed on."""
    grid, own = grid_of(instance, CELLS_PER_PERIOD), context.apart()
    own.announce(context.plan)
    if levels := part_levels(instance, grid):
        Widening(instance, grid, PartBound(instance, grid, levels), None).run(own)
    return own.bound is not None and own.bound >= objective * (1 - 1e-9)


def _exact_tree(instance: Instance, context: Context[Plan]) -> None:
    problem, grid = instance.problem, grid_of(instance, CELLS_PER_PERIOD)
    with context.stage("first plan", _SHARE_FOR_THE_FIRST_PLAN) as stage:
        polish(instance, hschedule(instance, stage), stage)
    context.announce(bound=opening_bound(instance, grid, context))
    tree = Beam(instance, grid, LpBound(instance, grid, context), widest(instance, grid), context)
    period = 0
    for cell, nodes in tree.steps():
        if cell // grid.cells_per_period > period:
            period = cell // grid.cells_per_period
            # Step 9: the most promising node, completed, may lower the upper bound.
            until = cell / grid.cells_per_period
            offer(problem, completed(problem, tree.plan_of(nodes[0]), until, context), context)
        tree.announce_bound()
        if context.stopped:
            return
    tree.announce_bound()
    if not context.stopped:
        context.show("The tree outgrew the memory, so its least promising nodes were dropped.")
