"""The bound of a large problem: its linear relaxation in facility-location form."""

from math import inf

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.lot_sizing.bounds.facility import add_facility_rows
from lotwright.plugins.lot_sizing.bounds.first_order import estimates
from lotwright.plugins.lot_sizing.instance import Instance
from lotwright.plugins.lot_sizing.model.ceilings import ceilings_of
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.programme import Matrix
from lotwright.plugins.lot_sizing.model.scope import everything
from lotwright.plugins.lot_sizing.model.whole import model_size, reach_of
from lotwright.plugins.lot_sizing.problem import Plan

_SHARES_PER_SECOND, _MOST_SHARES = 7000, 250_000
_LARGEST_WITH_PATHS = 8000
_CLOSE_ENOUGH = 0.005
"""The method stops when it can close no more than this share of the gap."""


def raise_bound(instance: Instance, switch: KernelSwitch, context: Context[Plan]) -> None:
    """Announce better and better bounds, until they have all but reached the relaxation's value."""
    shares = int(min(_MOST_SHARES, _SHARES_PER_SECOND * context.seconds_left))
    matrix = relaxation(instance, shares, context)
    if not switch.ready(context, wait=True):
        return
    best, times_close = -inf, 0
    for bound, objective in estimates(matrix, switch, context):
        if bound == inf:
            context.announce_infeasible()
            return
        best = max(best, bound)
        context.announce(bound=best)
        gap = abs(best) if context.objective is None else context.objective - best
        is_close = abs(objective - best) <= _CLOSE_ENOUGH * min(gap, abs(best)) + 1e-9
        if (times_close := (times_close + 1) * is_close) == 3:
            return


def relaxation(instance: Instance, shares: int, context: Context[Plan]) -> Matrix:
    """The relaxation, with about `shares` columns for its facility-location form."""
    formulation = Formulation(
        instance,
        everything(instance),
        ceilings_of(instance),
        context.checkpoint,
        changeovers="exact" if model_size(instance) <= _LARGEST_WITH_PATHS else "least",
    )
    if shares >= len(instance.step) * instance.horizon:
        guide = None if context.plan is None else instance.schedule_of(context.plan)
        reach = reach_of(instance, guide, shares)
        add_facility_rows(formulation, reach, range(instance.horizon), context.checkpoint)
    return formulation.programme.matrix()
