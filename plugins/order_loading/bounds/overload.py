"""A proof by the Lagrangian relaxation that the required orders cannot all be served.

Give each a weight. If the workstations cannot make that much weight between them, even when free
to make any parts of any orders, then no plan serves them all.
"""

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.order_loading.bounds.lagrangian import Tree
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.problem import Plan

_GRIDS, _STEPS_ON_A_GRID = 3, 60
_CLEAR_SHORTFALL = 1e-4


def is_overloaded(required: Instance, context: Context[Plan]) -> bool:
    """`required` is a shop of only required orders, with no holding cost."""
    problem = required.problem
    free = evolve(
        problem,
        routes=tuple(evolve(r, unit_cost=0, setup_cost=0, fixed_cost=0) for r in problem.routes),
        inbound=tuple(evolve(lane, unit_cost=0) for lane in problem.inbound),
        outbound=tuple(evolve(lane, unit_cost=0) for lane in problem.outbound),
    )
    instance = Instance(free, required.slots)
    tree = Tree(instance, context)
    relaxation, width = tree.relaxation, tree.coarsest
    weights = np.array(
        [
            min((w.family.setup_time + w.family.unit_time * units + width for w in ways), default=0)
            for ways, units in zip(instance.ways, instance.quantities, strict=True)
        ]
    )
    rents = np.zeros(len(relaxation.stations))
    for _ in range(_GRIDS):
        for _ in range(_STEPS_ON_A_GRID):
            earned, made = relaxation.price(weights, rents, width, context)
            if earned.sum() < (1 - _CLEAR_SHORTFALL) * weights.sum():
                return True
            rents = relaxation.rents_for(earned, width)
            weights *= 1 + 0.04 * np.maximum(-2, 1 - made)
        if (width := width / 2) < tree.finest:
            break
    return False
