"""The bound of a large problem: its linear relaxation in facility-location form."""

from collections.abc import Iterator
from math import inf

import numpy as np
from attrs import frozen

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.lot_sizing.bounds.facility import add_facility_rows
from lotwright.plugins.lot_sizing.bounds.first_order import estimates
from lotwright.plugins.lot_sizing.instance import Floats, Instance
from lotwright.plugins.lot_sizing.model.ceilings import ceilings_of
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.programme import Matrix
from lotwright.plugins.lot_sizing.model.scope import everything
from lotwright.plugins.lot_sizing.model.whole import model_size, reach_of
from lotwright.plugins.lot_sizing.problem import Plan

_SHARES_PER_SECOND = 7000
_LARGEST_WITH_PATHS = 8000
_CLOSE_ENOUGH = 0.01
"""The method stops when it can close no more than this share of the gap."""


@frozen(eq=False)
class Relaxed:
    """The relaxation, with duals for its rows."""

    matrix: Matrix
    duals: Floats
    """Those that have given the best bound so far."""
    time_prices: Floats
    """What a unit of each line's time is worth in each period, by the latest duals."""


def raise_bound(
    instance: Instance, switch: KernelSwitch, most_shares: int, context: Context[Plan]
) -> Iterator[Relaxed]:
    """Announce better and better bounds, until they have all but reached the relaxation's value."""
    shares = int(min(most_shares, _SHARES_PER_SECOND * context.seconds_left))
    formulation = relaxation(instance, shares, context)
    matrix = formulation.programme.matrix()
    if not switch.ready(context, wait=True):
        return
    best, duals, times_close = -inf, np.zeros(len(matrix.rows)), 0
    # A row without a free column is not in the matrix, and its time is worth nothing.
    prices = np.zeros(1 + max(matrix.rows.max(initial=0), formulation.time_rows.max(initial=0)))
    for estimate in estimates(matrix, switch, context):
        if estimate.bound == inf:
            context.announce_infeasible()
            return
        if estimate.bound > best:
            best, duals = estimate.bound, estimate.share * estimate.duals
            context.announce(bound=best)
        prices[matrix.rows] = np.maximum(0.0, -estimate.duals / matrix.row_unit)
        yield Relaxed(matrix, duals, prices[formulation.time_rows])
        gap = abs(best) if context.objective is None else context.objective - best
        doubt = abs(estimate.objective - best) + estimate.breach
        is_close = doubt <= _CLOSE_ENOUGH * min(gap, abs(best)) + 1e-9
        if (times_close := (times_close + 1) * is_close) == 3:
            return


def relaxation(instance: Instance, shares: int, context: Context[Plan]) -> Formulation:
    """Give the relaxation, with about `shares` columns for its facility-location form."""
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
    return formulation
