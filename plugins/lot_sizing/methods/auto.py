"""The tuned path: a plan at once, then local search and small models, beside a bound."""

from collections.abc import Callable
from functools import partial
from itertools import count
from math import inf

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
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions
from lotwright.plugins.lot_sizing.search.setups import annealing as setup_annealing
from lotwright.plugins.lot_sizing.search.setups.cooling import cool_setups, suits_annealing_setups
from lotwright.plugins.lot_sizing.search.sharing import most_threads

# Sizes are those of `model_size`.
_SMALL, _MODERATE, _LARGE = 300, 1000, 5000
_PROVABLE_GAP, _SLIGHT_GAIN, _CLEAR_GAIN = 0.02, 0.003, 0.03
_MODEL_SECONDS = 1.5
_STAND_IN = 0.4
"""The share of the search's time for relax-and-fix, while the annealing of set-ups is compiled."""
_MOST_COOLINGS, _MOST_RESCUES = 4, 12
_COLUMNS_IF_MODEST, _MOST_COLUMNS = 12_000, 250_000
"""For the relaxation's facility-location form."""


def solve(problem: LotSizing, options: object, context: Context[Plan]) -> None:
    """Construct a plan, and run the stages below. Coolings and the bound ignore a plant's rules."""
    run = _Run(problem, context)
    # What a stage leaves of its share goes to those after it.
    search: tuple[Stage, ...]
    if run.anneals_setups:
        search = (
            Stage("cooling of set-ups", run.try_cooling_setups, 0.45),
            Stage("cooling of set-ups again, if it paid", run.cool_setups_again, 0.4),
            Stage("coolings, if not", run.cool_repeatedly, 0.06),
            Stage("fix-and-optimise", run.improve, 0.09),
        )
    elif context.requirements:
        search = Stage("cooling", run.cool, 0.3), Stage("fix-and-optimise", run.improve, 0.7)
    elif run.is_modest and run.has_lot_sizes:
        search = (
            Stage("coolings", run.cool_repeatedly, 0.85),
            Stage("fix-and-optimise", run.improve, 0.15),
        )
    elif run.is_modest:
        search = (
            Stage("coolings", run.cool_repeatedly, 0.6),
            Stage("fix-and-optimise", run.improve, 0.4),
        )
    else:
        search = (
            Stage("long cooling", run.cool, 0.95),
            Stage("fix-and-optimise", run.improve, 0.05),
        )
    together = (
        Stage("relaxation", run.relax, 0.2),
        Stage(
            "search", run.once_compiled(*search), 0.55, copies=not run.divides, divides=run.divides
        ),
        Stage("proof or stretches", run.prove, 0.25),
    )
    # With one thread, these take up what the proof leaves. With more, copies of the search do.
    closing = Stage("reheating", run.reheat, 0.007), Stage("last models", run.improve, 0.003)
    context.in_turn(
        Stage("proof of a small problem", run.open_with_proof, 0.25, at_most=5),
        Stage("first cooling", run.cool_once, 0.06),
        Stage("search and bound", lambda stage: stage.side_by_side(*together), 0.69),
        *(closing if context.threads == 1 else ()),
    )


class _Run:
    """The work of each stage, and what the stages hand on to each other."""

    def __init__(self, problem: LotSizing, context: Context[Plan]) -> None:
        self._instance = instance_of(problem)
        self._size = model_size(self._instance, changeovers_for(context) == "paths")
        self._annealing = KernelSwitch(annealing.warm_up, allocates=False)
        self._setup_annealing = KernelSwitch(setup_annealing.warm_up, allocates=False)
        self._bounding = KernelSwitch(first_order.warm_up, allocates=False)
        self._relaxed: Relaxed | None = None
        self._numbers = count()
        self._has_cooled = self._have_setups_paid = False
        self._first = first_plan(self._instance, context)
        self._restrictions = Restrictions(self._instance, context.unconstrained())
        if context.requirements:
            self._neighbourhoods = Restrictions(self._instance, context).neighbourhoods()
        else:
            self._neighbourhoods = self._restrictions.neighbourhoods()
        self.is_modest = is_polished(self._instance)
        """Whether small models pay. Where they do not, one long cooling gets the time."""
        self.has_lot_sizes = self._instance.has_lot_sizes
        """Lot sizes make even small models slow."""
        self.anneals_setups = not context.requirements and suits_annealing_setups(self._instance)
        is_long = not (self.anneals_setups or self.is_modest or context.requirements)
        self.divides = is_long and most_threads(self._instance) > 1
        """Whether threads share one long cooling. Otherwise each has its own search."""
        self._may_stand_in = self.anneals_setups and not self._instance.carry

    def open_with_proof(self, context: Context[Plan]) -> None:
        if self._size <= _SMALL:
            self._solve_whole(context)

    def cool_once(self, context: Context[Plan]) -> None:
        """Find a good plan early. Its lots tell the bound how far to look."""
        self._bounding.ready(context)
        if self.anneals_setups:
            self._setup_annealing.ready(context)
        if self._annealing.ready(context):
            context.side_by_side(Stage("cooling", self.cool, copies=not self.divides))

    def relax(self, context: Context[Plan]) -> None:
        most = _COLUMNS_IF_MODEST if self.is_modest else _MOST_COLUMNS
        for relaxed in raise_bound(self._instance, self._bounding, most, context.unconstrained()):
            self._relaxed = relaxed

    def once_compiled(self, *stages: Stage) -> Callable[[Context[Plan]], None]:
        """Return work that runs `stages` in turn, after small models until they are compiled."""
        switch = self._setup_annealing if self.anneals_setups else self._annealing

        def work(context: Context[Plan]) -> None:
            if self._may_stand_in and not switch.ready(context):
                self._may_stand_in = False
                with context.within(_STAND_IN * context.seconds_left) as meanwhile:
                    meanwhile.run("relax-and-fix", {"window": 1})
            while not context.stopped and not switch.ready(context):
                with context.within(3 * _MODEL_SECONDS) as meanwhile:
                    self.improve(meanwhile)
                    switch.ready(meanwhile, wait=True)
            context.in_turn(*stages)

        return work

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
        elif self._relaxed is not None:
            bound_by_stretches(self._instance, self._relaxed, context.unconstrained())

    def _solve_whole(self, context: Context[Plan]) -> None:
        built = exact_model(self._instance, context)
        optimise(built, context)
        built.model.free()

    def cool(self, context: Context[Plan], *, reheats: bool = False) -> None:
        plain = context.unconstrained()
        if self._annealing.ready(context):
            start = self._first if plain.plan is None else self._instance.schedule_of(plain.plan)
            cool(
                self._restrictions,
                start,
                self._annealing,
                plain,
                next(self._numbers),
                reheats=reheats,
                prices=lambda: None if self._relaxed is None else self._relaxed.time_prices,
            )

    def cool_repeatedly(self, context: Context[Plan]) -> None:
        """Cool while that pays and a whole cooling fits. A later copy leaves this to the models."""
        for _ in range(0 if self._has_cooled else _MOST_COOLINGS):
            seconds, best = context.seconds_left, context.objective or inf
            self.cool(context)
            has_paid = (context.objective or 0.0) < (1 - _SLIGHT_GAIN) * best
            if context.stopped or not has_paid or 2 * context.seconds_left < seconds:
                break
        self._has_cooled = True

    def reheat(self, context: Context[Plan]) -> None:
        if self._have_setups_paid:
            self._cool_setups(context)
        elif not self.is_modest and not context.requirements:
            self.cool(context, reheats=True)

    def try_cooling_setups(self, context: Context[Plan]) -> None:
        before = context.objective or inf
        self._cool_setups(context)
        if (context.objective or inf) < (1 - _CLEAR_GAIN) * before:
            self._have_setups_paid = self._has_cooled = True

    def cool_setups_again(self, context: Context[Plan]) -> None:
        while self._have_setups_paid and not context.stopped and context.seconds_left > 1:
            self._cool_setups(context)

    def _cool_setups(self, context: Context[Plan]) -> None:
        if context.plan is None:
            self.cool(context)
        elif self._setup_annealing.ready(context):
            start, number = self._instance.schedule_of(context.plan), next(self._numbers)
            cool_setups(self._restrictions, start, self._setup_annealing, context, number)

    def improve(self, context: Context[Plan]) -> None:
        """Fix and optimise, after more coolings if there is no plan to begin with."""
        for _ in range(_MOST_RESCUES):
            if context.unconstrained().plan is None and not context.stopped:
                with context.within(context.seconds_left / 2) as stage:
                    self.cool(stage)
        if context.unconstrained().plan is not None:
            work = partial(
                fix_and_optimise, neighbourhoods=self._neighbourhoods, seconds=_MODEL_SECONDS
            )
            context.side_by_side(Stage("small models", work, copies=True))
