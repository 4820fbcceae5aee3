"""A good plan without the master, for problems whose master takes long."""

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.process_plan.bounds.estimate import Estimate, at_stake, settle
from lotwright.plugins.process_plan.model.lots import Lots
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.search.greedy import within_capacity

_HELD_BACK = 2e-3
"""The share of every limit that is kept free, so that nearly right prices overload nothing."""
_LEAST_TEMPERATURE = 0.003


def spread_lots(estimate: Estimate, context: Context[Plan]) -> Lots:
    """Give the lots over which the softened dual spreads the demand.

    They may leave a little unmet.
    """
    quote, instance = estimate.quote, estimate.quote.instance
    tighter = evolve(
        instance,
        capacity=instance.capacity * (1 - _HELD_BACK),
        rules=evolve(
            instance.rules, limit=instance.rules.limit - _HELD_BACK * np.abs(instance.rules.limit)
        ),
    )
    temperature = max(estimate.temperature, _LEAST_TEMPERATURE * at_stake(quote))
    room = _HELD_BACK * np.maximum(np.abs(instance.limits), 1.0)
    settled = settle(Quote(tighter, quote.prices), temperature, context, room=room)
    return within_capacity(instance, settled.lots())
