"""Lagrangian cuts, one for each period.

Without them, a proof tries each order of work in one period against each order in the others. With
them, a poor order shows its cost at once, because the other periods already pay nearly all theirs.
"""

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.crashing.instance import Instance
from lotwright.plugins.crashing.model.prices import PeriodCut
from lotwright.plugins.crashing.model.timing import Timing
from lotwright.plugins.crashing.model.whole import period_model
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft

_SHARE_OF_TIME = 0.5
_PRECISION = 1e-4
_MARGIN = 1e-5


def period_cuts(
    instance: Instance, draft: Draft, cost: float, context: Context[Plan]
) -> list[PeriodCut]:
    """Give a cut for each period, at the shadow prices of a draft that costs `cost`.

    Any prices give true cuts, and those of a good draft give tight ones.
    """
    cuts = []
    seconds = _SHARE_OF_TIME * context.seconds_left / len(instance.periods)
    for period, prices in enumerate(Timing(instance, context).shadow_prices(draft)):
        with context.apart().within(seconds) as stage:
            built = period_model(_alone(instance, period), prices, stage)
            built.model.setParam("limits/absgap", _PRECISION * cost)
            bound = optimise(built, stage, proves=False).bound
            built.model.free()
            if bound is not None:
                cuts.append(PeriodCut(period, prices, bound - _MARGIN * (cost + abs(bound))))
    return cuts


def _alone(instance: Instance, period: int) -> Instance:
    """Give one period with no demand, in which anything within its bounds may be made."""
    settings, nothing = instance.problem.settings, np.zeros((len(instance.demand), 1))
    return evolve(
        instance,
        problem=evolve(instance.problem, settings=evolve(settings, whole_units=False)),
        requirements=(),
        demand=nothing,
        initial_stock=nothing[:, 0],
        unit_cost=nothing,
        holding_cost=nothing,
        lost_sale_cost=nothing,
        fixed_cost=0.0,
        capacity=instance.capacity[:, [period]],
        least=instance.least[:, [period]],
        most=instance.most[:, [period]],
        longest=instance.longest[[period]],
    )
