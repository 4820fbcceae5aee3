"""First plans and bounds: choose which families run when, order them, and plan around that."""

import numpy as np

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.family_setups.layout import Floats, Layout, Sequences
from lotwright.plugins.family_setups.model.fixed import plan_around
from lotwright.plugins.family_setups.model.outline import Outline
from lotwright.plugins.family_setups.problem import Plan
from lotwright.plugins.family_setups.sequencing import affordable_width, best_sequences

_FIRST_WIDTH = 10
_OUTLINE_SHARE = 0.3
_OUTLINE_NODES = 60


def find_start(layout: Layout, context: Context[Plan]) -> None:
    """Announce a bound, and plans if any are found."""
    context.announce(bound=0.0)
    everyone = [layout.families for _ in layout.periods]
    plan_chosen(layout, everyone, context, _FIRST_WIDTH)
    with context.within(_OUTLINE_SHARE * context.seconds_left) as stage:
        chosen = _outline(layout, stage)
        if chosen is not None and not stage.stopped:
            plan_chosen(layout, chosen, stage, affordable_width(chosen))


def plan_chosen(layout: Layout, chosen: Sequences, context: Context[Plan], width: int) -> None:
    found = best_sequences(layout, chosen, width, context.checkpoint, prices=_prices(layout))
    if found is not None:
        plan_around(layout, found.sequences, context)


def _outline(layout: Layout, context: Context[Plan]) -> Sequences | None:
    outline = Outline(layout, context.checkpoint)
    if layout.settings.all_families_each_period:
        _use_proposition_2(outline, context)
    outline.model.setParam("limits/nodes", _OUTLINE_NODES)
    with context.within(0.7 * context.seconds_left) as stage:
        run = optimise(ScipModel(outline.model, lambda _: None, name="outline"), stage)
    chosen = None if run.values is None else outline.chosen(run.values)
    outline.model.free()
    return chosen


def _use_proposition_2(outline: Outline, context: Context[Plan]) -> None:
    """No plan has less set-up time than the shortest sequence.

    Where the proposition is true, the bound then meets that sequence's plan. Where it is not, the
    bound stays below, and the search goes on.
    """
    layout = outline.layout
    everyone = [layout.families for _ in layout.periods]
    shortest = best_sequences(layout, everyone, affordable_width(everyone), context.checkpoint)
    if shortest is not None and shortest.exact:
        outline.require_setup_hours(shortest.cost)


def _prices(layout: Layout) -> Floats:
    """What a set-up hour costs by period and family, if it is a regular hour."""
    prices = np.array(
        [
            [period.wage + types[type_].regular_cost for type_ in layout.type_of]
            for period, types in zip(layout.plant.periods, layout.type_terms, strict=True)
        ]
    )
    prices += layout.settings.setup_cost
    # Hours that cost nothing still take capacity.
    return np.maximum(prices, 1e-3 * prices.max(initial=0.0) or 1.0)
