"""A proof by the Lagrangian relaxation that the required orders cannot all be served.

Give each a weight. If the workstations cannot make that much weight between them, even when free
to make any parts of any orders, then no plan serves them all.
"""

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.plugins.order_loading.bounds.lagrangian import Tree
from lotwright.plugins.order_loading.bounds.shares import sums
from lotwright.plugins.order_loading.instance import Instance, instance_of
from lotwright.plugins.order_loading.problem import Plan

_GRIDS, _STEPS_ON_A_GRID = 3, 60
_CLEAR_SHORTFALL = 1e-4


def is_overloaded(required: Instance, context: Context[Plan]) -> bool:
    """Return whether that is proven of an instance with only required orders, and no holding."""
    problem = required.problem
    free = evolve(
        problem,
        routes=tuple(evolve(r, unit_cost=0, setup_cost=0, fixed_cost=0) for r in problem.routes),
        inbound=tuple(evolve(lane, unit_cost=0) for lane in problem.inbound),
        outbound=tuple(evolve(lane, unit_cost=0) for lane in problem.outbound),
    )
    instance = instance_of(free, required.slots)
    tree = Tree(instance, context.apart(free))
    relaxation, root = tree.relaxation, tree.first_node(keeps_slots=True)
    if root.width > 2 * tree.job_time:
        root = tree.first_node()
    width = root.width
    weights = np.array(
        [
            min((w.family.setup_time + w.family.unit_time * units + width for w in ways), default=0)
            for ways, units in zip(instance.ways, instance.quantities, strict=True)
        ]
    )
    rents, orders = np.zeros(len(relaxation.stations)), relaxation.shares.orders
    for _ in range(_GRIDS):
        for _ in range(_STEPS_ON_A_GRID):
            earned, made = relaxation.price(
                weights[orders], rents, width, root.keeps_slots, context
            )
            if earned.sum() < (1 - _CLEAR_SHORTFALL) * weights.sum():
                return True
            rents = relaxation.rents_for(earned, width)
            weights *= 1 + 0.04 * np.maximum(-2, 1 - sums(orders, made, len(weights)))
        if (width := width / 2) < tree.finest(root):
            break
    return False
