"""The method `auto`: a proof of a small problem, and else bounds and beams beside an annealing."""

from functools import cached_property, partial

from lotwright.core import Context, KernelSwitch, Stage
from lotwright.plugins.mixed_lots.bounds.by_lot import LotBound, fits_by_lot
from lotwright.plugins.mixed_lots.bounds.by_part import PartBound, is_quick, part_levels
from lotwright.plugins.mixed_lots.bounds.by_stretch import announce_stretch_bound, fits_by_stretch
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.grid import CELLS_PER_PERIOD, grid_of
from lotwright.plugins.mixed_lots.model.network import model_network
from lotwright.plugins.mixed_lots.model.rules import rules_of
from lotwright.plugins.mixed_lots.options import AutoOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search import annealing
from lotwright.plugins.mixed_lots.search.first_plans import first_plans
from lotwright.plugins.mixed_lots.search.guided import GuidedBeams
from lotwright.plugins.mixed_lots.search.offers import begin
from lotwright.plugins.mixed_lots.search.tallies import followed_rules
from lotwright.plugins.mixed_lots.search.widening import Widening

# These three run in turn, and what one leaves of its share goes to the later ones.
_FIRST_PLANS, _SMALL_PROOF, _SEARCH = 0.2, 0.5, 0.5
_SECONDS_FOR_A_SMALL_PROOF = 4.0
# Of the search's time. A line's shape calls for a few of these, and annealing takes the rest.
_OUTLOOKS = 0.08
_BY_PERIODS, _BY_PERIODS_FOR_RULES = 0.2, 0.05
_BY_LOTS = 0.2
_BY_PARTS, _BY_PARTS_OF_SHORT_LOTS = 0.77, 0.3
_BY_STRETCHES = 0.45
_BEAM, _BEAM_OF_SHARED_PARTS = 0.2, 0.42
_WHOLE_MODEL = 1.0
"""On top of all the others, where only the model can follow a plant's rules."""

# A beam takes a step for each cell, so it needs few of them, or few in a period.
_FEW_CELLS, _MOST_CELLS, _MOST_CELLS_PER_PERIOD = 200, 10_000, 15
_FEW_COOLINGS = 3
"""With `max_width`, the run ends by itself, and so must the annealing."""
_FEW_ARCS, _MOST_ARCS = 2000, 30_000


def solve(problem: MixedLots, options: AutoOptions, context: Context[Plan]) -> None:
    """Search until the best plan is proven or the time is up."""
    if instance := begin(problem, context):
        run = _Run(instance, options.max_width)
        context.in_turn(
            Stage("first plans", run.find_first_plans, _FIRST_PLANS),
            Stage("small proof", run.try_proof, _SMALL_PROOF, at_most=_SECONDS_FOR_A_SMALL_PROOF),
            Stage("search", run.search, _SEARCH),
        )


class _Run:
    """The stages of one run, and what they hand on to each other."""

    def __init__(self, instance: Instance, max_width: int | None) -> None:
        self._instance, self._max_width = instance, max_width
        self._grid = grid = grid_of(instance, CELLS_PER_PERIOD)
        cells = grid.last_cell - grid.first_cell
        long_lots = grid.cells_per_period <= _MOST_CELLS_PER_PERIOD
        self._suits_a_beam = cells <= _FEW_CELLS or (long_lots and cells <= _MOST_CELLS)
        levels = part_levels(instance, grid) if cells <= _MOST_CELLS else None
        # Where stock is known only to a range, the error adds up over many lots.
        is_rough = levels is not None and cells > _FEW_CELLS and levels.ranged.any()
        self._levels = None if is_rough else levels
        self._is_small = self._levels is not None and is_quick(instance, grid)
        self._first_plans = [instance.least_plan()]
        self._guided = GuidedBeams(instance, grid, max_width)

    def search(self, context: Context[Plan]) -> None:
        """Run bounds, beams and the annealing side by side."""
        if self._max_width and self._is_small and self._by_part.is_over:
            return
        groups = self._bounds_and_beams(context)
        shares = [sum(stage.share for stage in group) for group in groups]
        if context.requirements and all(s.work != self._period_bound for g in groups for s in g):
            groups[0].insert(
                0, Stage("bound by periods", self._period_bound, _BY_PERIODS_FOR_RULES)
            )
        stages = [_in_turn(group, share) for group, share in zip(groups, shares, strict=True)]
        cooling = Stage("annealing", self._anneal, 1 - sum(shares), copies=True)
        stages.append(cooling)
        if self._needs_scip(_MOST_ARCS, context):
            stages.append(Stage("whole model", self._whole_model, _WHOLE_MODEL))
        if sum(shares) < _BY_PARTS:
            # Compilations queue, and here this one matters most.
            KernelSwitch(annealing.warm_up, allocates=False).ready(context)
        context.side_by_side(*stages)
        if self._max_width is None:
            context.side_by_side(cooling)

    def _bounds_and_beams(self, context: Context[Plan]) -> list[list[Stage]]:
        """Choose the stages that suit the line's shape. Those of one list run in turn."""
        instance, grid, guided = self._instance, self._grid, self._guided
        outlooks = Stage("outlooks", guided.try_outlooks, _OUTLOOKS)
        periods = Stage("bound by periods", self._period_bound, _BY_PERIODS)
        lots = [Stage("bound by lots", self._lot_bound, _BY_LOTS)] if fits_by_lot(instance) else []
        parts = partial(Stage, "bound by parts and beam", self._beam_by_part)
        if not self._suits_a_beam:
            return [[periods, *([parts(_BY_PARTS_OF_SHORT_LOTS)] if self._levels else lots)]]
        if lots and grid.cell_ticks == 1 and (instance.min_count == 1).all():
            return [[*lots, Stage("beam", self._beam_by_lot, _BEAM)]]
        if self._levels:
            return [[outlooks, parts(_BY_PARTS, divides=self._beam_is_better(context))]]
        if not instance.shares_parts:
            return [[periods, outlooks, Stage("beam", guided.search, _BEAM)]]
        stretches = Stage(
            "bound by stretches", partial(announce_stretch_bound, instance, grid), _BY_STRETCHES
        )
        bound = stretches if fits_by_stretch(instance, grid) else periods
        return [[outlooks, Stage("beam", guided.search, _BEAM_OF_SHARED_PARTS)], [bound]]

    def find_first_plans(self, context: Context[Plan]) -> None:
        first_plans(self._instance, self._first_plans, context)

    def try_proof(self, context: Context[Plan]) -> None:
        if self._is_small:
            self._beam_by_part(context)
        if not context.stopped and self._needs_scip(_FEW_ARCS, context):
            self._whole_model(context)

    @cached_property
    def _by_part(self) -> Widening:
        assert self._levels is not None
        bound = PartBound(self._instance, self._grid, self._levels)
        return Widening(self._instance, self._grid, bound, self._max_width)

    @cached_property
    def _by_lot(self) -> LotBound:
        return LotBound(self._instance)

    def _lot_bound(self, context: Context[Plan]) -> None:
        self._by_lot.tighten(context)

    def _period_bound(self, context: Context[Plan]) -> None:
        # SCIP is slow to import, and small problems never come here.
        from lotwright.plugins.mixed_lots.bounds.by_period import announce_period_bound

        announce_period_bound(self._instance, context)

    def _beam_by_part(self, context: Context[Plan]) -> None:
        self._by_part.run(context)

    def _beam_by_lot(self, context: Context[Plan]) -> None:
        if self._by_lot.is_prepared:
            Widening(self._instance, self._grid, self._by_lot, self._max_width).run(context)

    def _beam_is_better(self, context: Context[Plan]) -> bool:
        """Say whether a beam beats cooling the whole plan, as it does where lots share parts."""
        return self._suits_a_beam and self._instance.shares_parts and not context.requirements

    def _anneal(self, context: Context[Plan]) -> None:
        ends, first_plan = self._max_width is not None, self._first_plans[-1]
        coolings = _FEW_COOLINGS if ends else 0 if self._beam_is_better(context) else None
        annealing.anneal(self._instance, first_plan, context, coolings=coolings, windows=not ends)

    def _needs_scip(self, most_arcs: int, context: Context[Plan]) -> bool:
        """Say whether the beam cannot follow a plant's rule, and the whole model is this small."""
        rules = rules_of(self._instance, context)
        if len(followed_rules(self._instance, rules)) == len(rules):
            return False
        return model_network(self._instance, context).most_arcs <= most_arcs

    def _whole_model(self, context: Context[Plan]) -> None:
        from lotwright.core.scip import optimise

        optimise(context.build_model(), context)


def _in_turn(stages: list[Stage], share: float) -> Stage:
    """Make one stage of several that run one after another."""
    name, divides = ", ".join(each.name for each in stages), any(each.divides for each in stages)
    return Stage(name, lambda context: context.in_turn(*stages), share, divides=divides)
