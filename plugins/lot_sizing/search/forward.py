"""Deciding set-ups one period after another, which suits a bill on lines that are short of time.

There the annealing is weak, as a set-up pays only if the quantities on every level change with it.
"""

from lotwright.core import Context
from lotwright.core.scip import relax_and_fix
from lotwright.plugins.lot_sizing.instance import Instance
from lotwright.plugins.lot_sizing.model.ceilings import ceilings_of
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.scope import everything
from lotwright.plugins.lot_sizing.model.solutions import scip_model
from lotwright.plugins.lot_sizing.model.whole import lighten, model_size
from lotwright.plugins.lot_sizing.problem import Plan

_MOST_WORK = 60_000
"""In the model's size times its periods, each of which needs a solve."""
_GAP = 0.005


def suits_going_forward(instance: Instance) -> bool:
    """Say whether it is likely to pay. Relaxed periods mislead where set-ups are carried over."""
    return (
        any(instance.components)
        and not instance.carry
        and not any(instance.least_lot)
        and model_size(instance) * instance.horizon <= _MOST_WORK
    )


def go_forward(instance: Instance, context: Context[Plan]) -> None:
    """Relax and fix on the model without its facility-location form, which would be too slow."""
    formulation = Formulation(
        instance, everything(instance), ceilings_of(instance), context.checkpoint
    )
    built = scip_model(formulation, context, "forward")
    lighten(built.model, cuts=False)
    built.model.setParam("limits/gap", _GAP)
    relax_and_fix(built, context, window=1, proves=False)
    built.model.free()
