"""The method `dispatch`: one greedy pass over the orders."""

from lotwright.core import Context
from lotwright.plugins.order_loading.decisions import requirements_of
from lotwright.plugins.order_loading.instance import instance_of
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.greedy import greedy_plan, in_rule_order


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> Plan | None:
    """Load each order in the rule's order, where it costs least."""
    instance = instance_of(problem)
    return greedy_plan(
        instance, in_rule_order(instance), context, requirements_of(instance, context)
    )
