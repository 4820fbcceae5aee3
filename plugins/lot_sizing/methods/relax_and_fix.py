"""Deciding the set-ups of a few periods at a time, while those of later ones are relaxed."""

from lotwright.core import Context
from lotwright.core.scip import relax_and_fix
from lotwright.plugins.lot_sizing.instance import instance_of
from lotwright.plugins.lot_sizing.model.whole import exact_model, model_size
from lotwright.plugins.lot_sizing.options import RelaxAndFixOptions
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan
from lotwright.plugins.lot_sizing.search.first_plan import first_plan

_STRONG_WORK = 150
"""The model's size times its solves that fit in a second. With more, the strong form's relaxation
would not be solved in a window's time, and its set-ups would be guesses."""


def solve(problem: LotSizing, options: RelaxAndFixOptions, context: Context[Plan]) -> None:
    """Go through the periods once. A constructed plan stands if time runs out before the last."""
    instance = instance_of(problem)
    first_plan(instance, context)
    work = model_size(instance) * instance.horizon / options.step
    built = exact_model(instance, context, is_strong=work <= _STRONG_WORK * context.seconds_left)
    relax_and_fix(built, context, window=options.window, step=options.step)
