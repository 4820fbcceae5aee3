"""The tuned path: a plan at once, then local search and small models, beside a bound."""

from lotwright.core import Context, KernelSwitch, Stage
from lotwright.core.scip import fix_and_optimise, optimise
from lotwright.plugins.lot_sizing.bounds import first_order
from lotwright.plugins.lot_sizing.bounds.relaxation import Relaxed, raise_bound
from lotwright.plugins.lot_sizing.bounds.stretches import bound_by_stretches
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.model.whole import (
    MOST_CHOICES,
    changeovers_for,
    exact_model,
    model_size,
)
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan
from lotwright.plugins.lot_sizing.search import annealing
from lotwright.plugins.lot_sizing.search.cooling import cool, is_polished
from lotwright.plugins.lot_sizing.search.first_plan import first_plan
from lotwright.plugins.lot_sizing.search.forward import go_forward, suits_going_forward
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions

# Sizes are those of `model_size`.
_SMALL, _MODERATE, _LARGE = 300, 1000, 5000
_PROVABLE_GAP = 0.02
_MODEL_SECONDS = 1.5
_COOLINGS = 4
_FORWARD, _STRETCHES = 0.6, 0.5
"""The most that these take of the search's time, and of the proof's."""
_SHARES_IF_MODEST, _MOST_SHARES = 12_000, 250_000


def solve(plant: LotSizing, options: object, context: Context[Plan]) -> None:
    """Construct a plan, and run the stages below. Coolings and the bound ignore a plant's rules."""
    run = _Run(plant, context)
    # What a stage leaves of its share goes to those after it.
    together = (
        Stage("relaxation", run.relax, 0.2),
        Stage("search", run.search, 0.55, copies=True),
        Stage("proof or stretches", run.prove, 0.25),
    )
    context.in_turn(
        Stage("proof of a small problem", run.open_with_proof, 0.25, at_most=5),
        Stage("first cooling", run.cool_once, 0.06),
        Stage("search and bound", lambda stage: stage.side_by_side(*together), 0.69),
    )


class _Run:
    def __init__(self, plant: LotSizing, context: Context[Plan]) -> None:
        context.announce(bound=0.0)
        self._instance = instance_of(plant)
        self._size = model_size(self._instance, changeovers_for(context) == "paths")
        self._has_threads = context.threads > 1
        self._annealing = KernelSwitch(annealing.warm_up, allocates=False)
        self._bounding = KernelSwitch(first_order.warm_up, allocates=False)
        self._relaxed: Relaxed | None = None
        self._is_done_cooling = False
        self._may_go_forward = suits_going_forward(self._instance)
        self._first = first_plan(self._instance, context)
        self._restrictions = Restrictions(self._instance, context.unconstrained())
        if context.requirements:
            self._neighbourhoods = Restrictions(self._instance, context).neighbourhoods()
        else:
            self._neighbourhoods = self._restrictions.neighbourhoods()

    def open_with_proof(self, context: Context[Plan]) -> None:
        if self._size <= _SMALL:
            self._solve_whole(context)

    def cool_once(self, context: Context[Plan]) -> None:
        """Find a good plan early. Its lots tell the bound how far to look."""
        self._bounding.ready(context)
        if self._annealing.ready(context):
            context.side_by_side(Stage("cooling", self._cool, copies=True))

    def relax(self, context: Context[Plan]) -> None:
        shares = _SHARES_IF_MODEST if is_polished(self._instance) else _MOST_SHARES
        for relaxed in raise_bound(self._instance, self._bounding, shares, context.unconstrained()):
            self._relaxed = relaxed

    def search(self, context: Context[Plan]) -> None:
        self._try_going_forward(context)
        # Where small models pay, they get most of the time; elsewhere one long cooling does.
        is_modest = is_polished(self._instance)
        cooling = 0.3 if is_modest or context.requirements else 0.95 if self._has_threads else 1.0
        if is_modest and self._is_done_cooling:
            cooling = 0.0
        context.in_turn(
            Stage("until the kernels are compiled", self._await_kernels, 100),
            Stage("coolings", self._cool_often if is_modest else self._cool, cooling),
            Stage("fix-and-optimise", self._improve, 1 - cooling),
        )

    def prove(self, context: Context[Plan]) -> None:
        """Solve the whole model if that may succeed, or if there is no plan; or else stretches."""
        objective, bound = context.objective, context.bound or 0.0
        if objective is None:
            largest = MOST_CHOICES
        elif context.requirements or objective - bound <= _PROVABLE_GAP * objective:
            largest = _LARGE
        else:
            largest = _MODERATE
        if self._size <= largest:
            self._solve_whole(context)
            return
        if self._relaxed is not None:
            with context.stage("stretches", _STRETCHES) as stage:
                bound_by_stretches(self._instance, self._relaxed, stage.unconstrained())
        if not self._has_threads:
            if not is_polished(self._instance) and not context.requirements:
                with context.stage("reheating", 0.7) as stage:
                    self._cool(stage, 3, reheats=True)
            self._improve(context)

    def _solve_whole(self, context: Context[Plan]) -> None:
        built = exact_model(self._instance, context)
        optimise(built, context)
        built.model.free()

    def _try_going_forward(self, context: Context[Plan]) -> None:
        """Do it once. If it beats the first cooling, more coolings are unlikely to pay."""
        is_due, self._may_go_forward = self._may_go_forward, False
        if is_due:
            plain = context.unconstrained()
            before = plain.objective
            with plain.stage("going forward", _FORWARD) as stage:
                go_forward(self._instance, stage)
            self._is_done_cooling = plain.objective != before

    def _await_kernels(self, context: Context[Plan]) -> None:
        while not context.stopped and not self._annealing.ready(context):
            with context.within(3 * _MODEL_SECONDS) as meanwhile:
                self._improve(meanwhile)
                self._annealing.ready(meanwhile, wait=True)

    def _cool(self, context: Context[Plan], number: int = 0, *, reheats: bool = False) -> None:
        plain = context.unconstrained()
        if self._annealing.ready(context):
            start = self._first if plain.plan is None else self._instance.schedule_of(plain.plan)
            prices = None if self._relaxed is None else self._relaxed.time_prices
            cool(
                self._restrictions,
                start,
                self._annealing,
                plain,
                number,
                reheats=reheats,
                prices=prices,
            )

    def _cool_often(self, context: Context[Plan]) -> None:
        for number in range(_COOLINGS):
            with context.within(context.seconds_left / (_COOLINGS - number)) as stage:
                self._cool(stage, number + 1)
        self._is_done_cooling = True

    def _improve(self, context: Context[Plan]) -> None:
        number = _COOLINGS
        while context.unconstrained().plan is None and not context.stopped:
            if not self._annealing.ready(context) or (number := number + 1) > 4 * _COOLINGS:
                return
            with context.within(context.seconds_left / 2) as stage:
                self._cool(stage, number)
        fix_and_optimise(context, self._neighbourhoods, seconds=_MODEL_SECONDS)
