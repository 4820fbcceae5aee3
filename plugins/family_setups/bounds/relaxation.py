"""The bound: the outline's linear programme with its cuts, then branching in stretches."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.core.scip import LinearProgramme, ScipModel, optimise
from lotwright.plugins.family_setups.bounds.allocation import Allocation
from lotwright.plugins.family_setups.bounds.outline import Outline
from lotwright.plugins.family_setups.bounds.parts import Part, parts_of
from lotwright.plugins.family_setups.instance import Floats, Instance, Integers
from lotwright.plugins.family_setups.model.linear import LinearPlanning
from lotwright.plugins.family_setups.model.matrix import renumbered
from lotwright.plugins.family_setups.model.tuning import bounding
from lotwright.plugins.family_setups.problem import Plan

SetupCost: TypeAlias = tuple[Floats, float]
"""Prices of a set-up hour by period and type, and the least that set-ups cost at them."""

_CELLS_IN_A_PROGRAMME = 450
"""The most periods times families in one linear programme, unless its periods would be too few."""
_LEAST_PERIODS = 20
_CELLS_IN_A_TREE = 60
"""The periods times types in one search tree, at first."""
_LEAST_PERIODS_IN_A_TREE = 4
_FEW_TYPES = 5
_MOST_SHARES = 20_000
_WIDEST_BAND = 12
_LEAST_GAIN = 1e-4
_MOST_STALLS = 3


class Relaxation:
    """Bounds of the whole problem, each announced as it is found."""

    def __init__(
        self, instance: Instance, context: Context[Plan], setup_costs: Sequence[SetupCost] = ()
    ) -> None:
        linear = LinearPlanning(instance, context.requirements)
        if not linear.limits_are_proven:
            linear = LinearPlanning(instance)
        self._linear, self._parts = linear, list[Part]()
        self._duals: dict[Part, Floats] = {}
        self._allocation: Allocation | None = None
        without_setups = linear.builder.matrix().programme()
        if not self._solve(without_setups, context):
            return
        context.announce(bound=without_setups.bound() * linear.money)
        outline = Outline(linear)
        for prices, least in setup_costs:
            outline.require_setup_cost(prices, least)
        context.checkpoint()
        if not instance.problem.settings.all_families_each_period:
            self._allocation = Allocation(outline, *_bands(linear))
        length = max(_LEAST_PERIODS, _CELLS_IN_A_PROGRAMME / max(len(instance.families), 1))
        # Each cut in the horizon loses a little, so one programme may be twice as long.
        count = math.ceil(len(instance.periods) / length)
        count = 1 if setup_costs or count == 2 else count
        matrix = linear.builder.matrix()
        self._parts = parts_of(matrix, without_setups.duals, instance.periods, count)

    def add_cuts(self, context: Context[Plan]) -> None:
        """Solve each part's programme and add the cuts that it breaks, until they gain nothing."""
        waiting = [(part, part.matrix.programme(), 0) for part in self._parts]
        while waiting and not context.stopped:
            part, programme, stalls = waiting.pop(0)
            before = part.bound if part in self._duals else -math.inf
            try:
                solved = self._solve(programme, context)
            finally:
                # The duals of a solve that was cut short still give a bound.
                if (bound := programme.bound()) >= part.bound or part not in self._duals:
                    part.bound, self._duals[part] = max(bound, part.bound), programme.duals
                self._announce(sum(each.bound for each in self._parts), context)
            stalls = 0 if part.bound - before > _LEAST_GAIN * abs(part.bound) else stalls + 1
            if solved and stalls <= _MOST_STALLS and self._cut(part, programme):
                waiting.append((part, programme, stalls))

    def branch(self, context: Context[Plan]) -> None:
        """Let SCIP branch on the runs of short stretches, and of longer ones while time is left."""
        types = max(len(self._linear.size), 1)
        # Where single runs fill much of a period, SCIP's own cuts gain more than branching.
        with_cuts = types <= _FEW_TYPES and bool(np.isfinite(self._linear.possible_hours).all())
        length = max(_LEAST_PERIODS_IN_A_TREE, _CELLS_IN_A_TREE / types)
        counts = [max(1, round(len(part.periods) / length)) for part in self._parts]
        while len(self._duals) == len(self._parts) and not context.stopped:
            stretches = [
                stretch
                for part, count in zip(self._parts, counts, strict=True)
                for stretch in parts_of(part.matrix, self._duals[part], part.periods, count)
            ]
            for done, stretch in enumerate(stretches):
                # Most stretches end early, so each may take more than its share.
                share = min(1.0, 1.5 / (len(stretches) - done))
                with context.within(share * context.seconds_left) as stage:
                    _branch(stretch, with_cuts, stage)
                self._announce(sum(each.bound for each in stretches), context)
                if context.stopped:
                    return
            if len(stretches) == len(self._parts):
                return
            counts = [max(1, count * 2 // 3) for count in counts]

    def _announce(self, bound: float, context: Context[Plan]) -> None:
        context.announce(bound=bound * self._linear.money)

    def _solve(self, programme: LinearProgramme, context: Context[Plan]) -> bool:
        status = programme.solve(context)
        if status == "infeasible":
            context.announce_infeasible()
        return status == "solved"

    def _cut(self, part: Part, programme: LinearProgramme) -> bool:
        """Add the cuts that the programme's solution breaks, and say whether there are any."""
        if self._allocation is None:
            return False
        values = np.zeros(len(part.columns) + 1)
        values[:-1][part.columns] = programme.values
        cuts = self._allocation.cuts(values, part.periods)
        cuts = evolve(cuts, columns=renumbered(part.columns)[cuts.columns])
        programme.add_rows(cuts.row_lower, cuts.row_upper, (cuts.rows, cuts.columns, cuts.values))
        part.matrix = part.matrix.with_rows(cuts)
        return len(cuts.row_lower) > 0


def _branch(stretch: Part, with_cuts: bool, context: Context[Plan]) -> None:
    model = stretch.matrix.scip_model(context.checkpoint)
    bounding(model, with_cuts=with_cuts)
    built: ScipModel[Plan] = ScipModel(model, lambda _: None, name="outline")
    bound = optimise(built, context.apart(), proves=False).bound
    model.free()
    if bound is not None:
        stretch.bound = max(stretch.bound, bound)


def _bands(linear: LinearPlanning) -> tuple[Integers, Integers]:
    """Give by type how many periods before and after a demand its supply is followed."""
    periods, demands = len(linear.period), int((linear.needs.net > 0).sum())
    parts = max(1.0, periods * len(linear.size) / _CELLS_IN_A_PROGRAMME / 8)
    width = min(_WIDEST_BAND, periods - 1, max(2, int(parts * _MOST_SHARES / (2 * demands + 1))))
    early = np.full(len(linear.size), width)
    return early, early * 2 // 3 * linear.needs.most_owed.any(axis=0)
