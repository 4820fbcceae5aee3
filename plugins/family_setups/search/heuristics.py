"""First plans and bounds: choose which families run when, order them, and plan around that."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.family_setups.bounds.outline import Outline
from lotwright.plugins.family_setups.instance import Floats, Instance, Sequences
from lotwright.plugins.family_setups.model.fixed import fixed_planning, plan_around
from lotwright.plugins.family_setups.model.tuning import quick
from lotwright.plugins.family_setups.model.whole import is_small
from lotwright.plugins.family_setups.problem import Plan
from lotwright.plugins.family_setups.search.prices import marginal_prices, regular_prices
from lotwright.plugins.family_setups.search.reordering import reordered
from lotwright.plugins.family_setups.search.sequencing import (
    NARROW,
    affordable_width,
    best_sequences,
    has_long_period,
)

_Floor: TypeAlias = tuple[Floats, float]
"""Prices of a set-up hour, and the least that any order of the chosen families costs at them."""

_STAGE_SHARE = 0.4
_OUTLINE_NODES = 60
_EXACT_ROUNDS = 5
_INEXACT_ROUNDS = 2


def find_start(instance: Instance, context: Context[Plan]) -> None:
    """Announce a bound, and plans if any are found."""
    context.announce(bound=0.0)
    everyone = [instance.families for _ in instance.periods]
    prices = regular_prices(instance)[:, instance.type_of]
    if first := best_sequences(instance, everyone, NARROW, context.checkpoint, prices=prices):
        plan_around(instance, first.sequences, context)
    if not is_small(instance):
        _bound_without_setups(instance, context)
    if instance.settings.all_families_each_period:
        _outline(instance, _plan_chosen(instance, everyone, context), context)
    elif (chosen := _outline(instance, [], context)) is not None:
        _plan_chosen(instance, chosen, context)


def _bound_without_setups(instance: Instance, context: Context[Plan]) -> None:
    """One small linear programme, for plants on which the outline takes long."""
    everyone = [instance.families for _ in instance.periods]
    free = Instance(evolve(instance.plant, setups=()))
    model = fixed_planning(free, everyone, context.checkpoint, whole=()).model
    quick(model)
    optimise(ScipModel(model, lambda _: None, name="without-setups"), context)
    model.free()


def _plan_chosen(instance: Instance, chosen: Sequences, context: Context[Plan]) -> list[_Floor]:
    """Order and plan in turn, each order at the prices that the plan before puts on an hour."""
    floors: list[_Floor] = []
    tried: list[Sequences] = []
    prices: Floats | None = regular_prices(instance)
    with context.within(_STAGE_SHARE * context.seconds_left) as stage:
        while prices is not None and not stage.stopped:
            sequences, least = _order(instance, chosen, prices[:, instance.type_of], stage)
            if least is not None:
                floors.append((prices, least))
            if sequences is None or sequences in tried:
                break
            tried.append(sequences)
            plan_around(instance, sequences, context)
            if len(tried) >= (_INEXACT_ROUNDS if least is None else _EXACT_ROUNDS):
                break
            fresh = marginal_prices(instance, sequences, stage)
            prices = None if fresh is None or np.allclose(fresh, prices, 1e-9, 0) else fresh
    return floors


def _order(
    instance: Instance, chosen: Sequences, prices: Floats, context: Context[Plan]
) -> tuple[Sequences | None, float | None]:
    """A cheap order, with its cost if it is proven the cheapest."""
    width = NARROW if has_long_period(chosen) else affordable_width(chosen)
    found = best_sequences(instance, chosen, width, context.checkpoint, prices=prices)
    if found is not None and found.exact:
        return found.sequences, found.cost
    start = chosen if found is None else found.sequences
    return reordered(instance, start, prices, context.seed, lambda: context.stopped), None


def _outline(
    instance: Instance, floors: Sequence[_Floor], context: Context[Plan]
) -> Sequences | None:
    """Announce the outline's bound, and say which families it runs when."""
    chosen = None
    if not context.stopped:
        with context.within(_STAGE_SHARE * context.seconds_left) as stage:
            outline = Outline(instance, stage.checkpoint)
            for prices, least in floors:
                outline.require_setup_cost(prices, least)
            outline.model.setParam("limits/nodes", _OUTLINE_NODES)
            run = optimise(ScipModel(outline.model, lambda _: None, name="outline"), stage)
            chosen = None if run.values is None else outline.chosen(run.values)
            outline.model.free()
    return chosen
