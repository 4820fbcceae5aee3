"""The method `auto`: first plans, a proof where one is likely, then search and bound together."""

from functools import partial

from lotwright.core import Context, KernelSwitch, Stage
from lotwright.core.scip import fix_and_optimise
from lotwright.plugins.family_setups.bounds.by_type import bound_by_type
from lotwright.plugins.family_setups.bounds.relaxation import Relaxation, SetupCost
from lotwright.plugins.family_setups.instance import Instance, instance_of
from lotwright.plugins.family_setups.methods.integrated import prove, start
from lotwright.plugins.family_setups.model.whole import arc_count, fits_in_memory
from lotwright.plugins.family_setups.problem import FamilySetups, Plan
from lotwright.plugins.family_setups.search.annealing import Annealing, warm_up
from lotwright.plugins.family_setups.search.neighbourhoods import neighbourhoods

_FIRST_PLANS, _PROOF = 0.5, 0.4
"""The most that each opening stage takes of the time that is left. They usually end far sooner."""
_QUICK_SEARCH, _BOUND, _SEARCH = 0.1, 0.4, 0.5
"""How one thread divides the rest."""
_EACH_TYPE_ALONE, _BRANCHING_BEFORE_PROOF = 0.6, 0.2
"""The most that these take of the bound's time."""
_SMALL_ARCS, _SMALL_CELLS = 400, 40
"""The most changeover arcs, and periods times types, of a problem that is likely to be proven."""
_PROVABLE_ARCS, _PROVABLE_CELLS = 2500, 60
"""The same for a problem on which the integrated model gives the best bound."""
_WIDE_RUNS, _PERIODS_PER_FAMILY = 300, 10
"""Planning each type alone pays above so many periods times families, unless periods dominate."""


def solve(problem: FamilySetups, options: object, context: Context[Plan]) -> None:
    """Announce plans and bounds until the best is proven or time is up."""
    run = _Run(instance_of(problem), context)
    with context.stage("first plans", _FIRST_PLANS) as stage:
        run.start(stage)
    if run.is_small and not context.stopped:
        with context.stage("proof", _PROOF) as stage:
            run.prove(stage)
    context.side_by_side(
        Stage("quick search", run.search_quickly, _QUICK_SEARCH),
        Stage("bound", run.bound, _BOUND),
        Stage("search", run.search, _SEARCH, copies=True),
    )
    # Time is left only if the search could not start.
    if context.plan is None:
        context.in_turn(Stage("integrated model", run.prove))


class _Run:
    """What the stages do, and what they share."""

    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self._instance = instance
        self._switch = KernelSwitch(warm_up, allocates=False)
        self._setup_costs: list[SetupCost] = []
        arcs, cells = arc_count(instance), len(instance.periods) * len(instance.types)
        self.is_small = arcs <= _SMALL_ARCS and cells <= _SMALL_CELLS
        periods, families = len(instance.periods), len(instance.families)
        self._is_wide = (
            periods * families > _WIDE_RUNS and periods <= _PERIODS_PER_FAMILY * families
        )
        self._is_provable = arcs <= _PROVABLE_ARCS and cells <= _PROVABLE_CELLS

    def start(self, context: Context[Plan]) -> None:
        """Announce first plans. Where every family runs, their prices may already prove one."""
        self._setup_costs = start(self._instance, context)
        if self._setup_costs and not context.stopped:
            Relaxation(self._instance, context, self._setup_costs).add_cuts(context)

    def search_quickly(self, context: Context[Plan]) -> None:
        """Give the bound a good plan to prune by. On a first run, this only starts compiling."""
        if self._instance.families and self._switch.ready(context):
            Annealing(self._instance, context).run_briefly()

    def bound(self, context: Context[Plan]) -> None:
        """Raise the bound by one relaxation after another, the quickest first."""
        if self._is_wide:
            with context.stage("each type alone", _EACH_TYPE_ALONE) as stage:
                bound_by_type(self._instance, stage)
        relaxation = Relaxation(self._instance, context, self._setup_costs)
        relaxation.add_cuts(context)
        with context.stage(
            "branching", _BRANCHING_BEFORE_PROOF if self._is_provable else 1.0
        ) as stage:
            relaxation.branch(stage)
        if self._is_provable or context.plan is None:
            self.prove(context)

    def search(self, context: Context[Plan]) -> None:
        """Anneal. While a first run waits for the compiler, fix and optimise instead."""
        is_ready = partial(self._switch.ready, context)
        if self._instance.families and not is_ready():
            fix_and_optimise(context, neighbourhoods(self._instance, is_ready), seconds=1.0)
        if self._instance.families and is_ready(wait=True):
            Annealing(self._instance, context).run()

    def prove(self, context: Context[Plan]) -> None:
        """Solve the integrated model, if it fits."""
        if fits_in_memory(self._instance) and not context.stopped:
            prove(self._instance, context)
