"""The default method. `_Run.attack` and the two methods after it are its plan of attack."""

from functools import cached_property, partial

from lotwright.core import Context, KernelSwitch, Stage
from lotwright.plugins.mixed_lots.bounds.by_lot import LotBound, fits_by_lot
from lotwright.plugins.mixed_lots.bounds.by_part import PartBound, is_quick, part_levels
from lotwright.plugins.mixed_lots.bounds.by_stretch import announce_stretch_bound, fits_by_stretch
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.clock import CELLS_PER_PERIOD, clock_of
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

# A beam takes a step for each cell, so it needs few of them, or few in a period.
_FEW_CELLS, _MOST_CELLS, _MOST_CELLS_PER_PERIOD = 200, 10_000, 15
_FEW_COOLINGS = 3
"""With `max_width`, the run ends by itself, and so must the annealing."""
_FEW_ARCS, _MOST_ARCS = 2000, 30_000


def solve(problem: MixedLots, options: AutoOptions, context: Context[Plan]) -> None:
    """Search until the best plan is proven or the time is up."""
    if instance := begin(problem, context):
        _Run(instance, options.max_width).attack(context)


class _Run:
    """The stages of one run, and what they hand on to each other."""

    def __init__(self, instance: Instance, max_width: int | None) -> None:
        self._instance, self._max_width = instance, max_width
        self._clock = clock = clock_of(instance, CELLS_PER_PERIOD)
        cells = clock.last_cell - clock.first_cell
        long_lots = clock.cells_per_period <= _MOST_CELLS_PER_PERIOD
        self._suits_a_beam = cells <= _FEW_CELLS or (long_lots and cells <= _MOST_CELLS)
        levels = part_levels(instance, clock) if cells <= _MOST_CELLS else None
        # Where stock is known only to a range, the error adds up over many lots.
        is_rough = levels is not None and cells > _FEW_CELLS and levels.ranged.any()
        self._levels = None if is_rough else levels
        self._is_small = self._levels is not None and is_quick(instance, clock)
        self._first_plans = [instance.least_plan()]
        self._guided = GuidedBeams(instance, clock, max_width)

    def attack(self, context: Context[Plan]) -> None:
        """Try to prove a small problem at once. Then bound and search side by side."""
        context.in_turn(
            Stage("first plans", self._rule_of_thumb, 0.2),
            Stage("proof of a small problem", self._small_proof, 0.5, at_most=4.0),
            Stage("search", self._side_by_side, 0.5),
        )

    def _side_by_side(self, context: Context[Plan]) -> None:
        """Annealing takes the share of time that the other stages leave, and the free threads."""
        if self._max_width and self._is_small and self._by_part.is_over:
            return
        groups = self._bounds_and_beams()
        shares = [sum(stage.share for stage in group) for group in groups]
        if context.requirements and all(s.work != self._period_bound for g in groups for s in g):
            groups[0].insert(0, Stage("bound by periods", self._period_bound, 0.05))
        stages = [
            Stage(", ".join(each.name for each in group), partial(_in_turn, group), share)
            for group, share in zip(groups, shares, strict=True)
        ]
        stages.append(Stage("annealing", self._anneal, 1 - sum(shares), copies=True))
        if self._needs_scip(_MOST_ARCS, context):
            stages.append(Stage("whole model", self._whole_model, 1.0))
        if sum(shares) < 0.75:
            # Compilations queue, and here this one matters most.
            KernelSwitch(annealing.warm_up, allocates=False).ready(context)
        context.side_by_side(*stages)

    def _bounds_and_beams(self) -> list[list[Stage]]:
        """Choose the stages that suit the line's shape. Those of one list run in turn."""
        instance, clock, guided = self._instance, self._clock, self._guided
        outlooks = Stage("outlooks", guided.try_outlooks, 0.08)
        periods = Stage("bound by periods", self._period_bound, 0.2)
        lots = [Stage("bound by lots", self._lot_bound, 0.2)] if fits_by_lot(instance) else []
        if not self._suits_a_beam:
            by_part = [Stage("bound by parts and beam", self._beam_by_part, 0.3)]
            return [[periods, *(by_part if self._levels else lots)]]
        if lots and clock.cell_ticks == 1 and (instance.min_count == 1).all():
            return [[*lots, Stage("beam", self._beam_by_lot, 0.2)]]
        if self._levels:
            return [[outlooks, Stage("bound by parts and beam", self._beam_by_part, 0.77)]]
        if not instance.shares_parts:
            return [[periods, outlooks, Stage("beam", guided.search, 0.2)]]
        stretches = Stage(
            "bound by stretches", partial(announce_stretch_bound, instance, clock), 0.45
        )
        bound = stretches if fits_by_stretch(instance, clock) else periods
        return [[outlooks, Stage("beam", guided.search, 0.42)], [bound]]

    def _rule_of_thumb(self, context: Context[Plan]) -> None:
        first_plans(self._instance, self._first_plans, context)

    def _small_proof(self, context: Context[Plan]) -> None:
        if self._is_small:
            self._beam_by_part(context)
        if not context.stopped and self._needs_scip(_FEW_ARCS, context):
            self._whole_model(context)

    @cached_property
    def _by_part(self) -> Widening:
        assert self._levels is not None
        bound = PartBound(self._instance, self._clock, self._levels)
        return Widening(self._instance, self._clock, bound, self._max_width)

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
            Widening(self._instance, self._clock, self._by_lot, self._max_width).run(context)

    def _anneal(self, context: Context[Plan]) -> None:
        """Where lots share parts, the whole plan does not cool to anything as good as a beam's."""
        instance, ends = self._instance, self._max_width is not None
        is_beaten = self._suits_a_beam and instance.shares_parts and not context.requirements
        coolings = _FEW_COOLINGS if ends else 0 if is_beaten else None
        first_plan = self._first_plans[-1]
        annealing.anneal(instance, first_plan, context, coolings=coolings, windows=not ends)

    def _needs_scip(self, most_arcs: int, context: Context[Plan]) -> bool:
        """Say whether the beam cannot follow a plant's rule, and the whole model is this small."""
        rules = rules_of(self._instance, context)
        if len(followed_rules(self._instance, rules)) == len(rules):
            return False
        return model_network(self._instance, context).most_arcs <= most_arcs

    def _whole_model(self, context: Context[Plan]) -> None:
        from lotwright.core.scip import optimise

        optimise(context.build_model(), context)


def _in_turn(stages: list[Stage], context: Context[Plan]) -> None:
    context.in_turn(*stages)
