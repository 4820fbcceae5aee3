"""Naming the required orders that cannot all be served."""

from collections.abc import Iterator, Sequence

from lotwright.core import Context, listed
from lotwright.core.scip import Limit, least_change, optimise
from lotwright.plugins.order_loading.instance import Instance, instance_of
from lotwright.plugins.order_loading.model.required import feasibility_model, only, required_orders
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.greedy import greedy_plan, greedy_state, in_rule_order
from lotwright.plugins.order_loading.search.rejections import why_never

_MOST_ORDERS_TO_NARROW = 60


def explain(problem: OrderLoading, context: Context[Plan]) -> Iterator[str]:
    """Name the required orders that are in conflict, and as few as can be found to give up."""
    instance = instance_of(problem)
    for order in instance.hopeless:
        yield (
            f"The required order {instance.orders[order].order} cannot be served. "
            + (why_never(instance, order)[1])
        )
    orders = required_orders(instance)
    # Where an order is hopeless, nothing is known yet about the others.
    if instance.hopeless and not _is_proven_impossible(
        instance, orders, context.seconds_left / 2, context
    ):
        return

    def names(numbers: Sequence[int], most: int = 12) -> str:
        return listed((instance.orders[number].order for number in numbers), most=most)

    yield f"The required orders {names(_conflict(instance, orders, context))} cannot all be served."
    left_out, is_least = _orders_to_give_up(instance, orders, context)
    if left_out:
        give_up = names([*instance.hopeless, *left_out], _MOST_ORDERS_TO_NARROW)
        least = " No fewer will do." if is_least else ""
        yield f"The rest can be served if you no longer require {give_up}.{least}"
    yield f"That holds under the rule {problem.rule.name}. Another may differ: try --rule best."


def _orders_to_give_up(
    instance: Instance, orders: Sequence[int], context: Context[Plan]
) -> tuple[list[int], bool]:
    """Return as few as can be found, and whether that is proven."""
    narrowed = only(instance, orders)
    state = greedy_state(narrowed, in_rule_order(narrowed))
    left_out = [order for order in orders if state.orders[order].parts == 0]
    if len(left_out) <= 1:
        return left_out, True
    with context.within(context.seconds_left) as stage:
        if (built := feasibility_model(narrowed, stage)) is not None:
            limits = []
            for order, accepted in built.variables.accepted.items():
                built.model.chgVarLb(accepted, 0.0)
                limits.append(Limit(built.model.addCons(accepted >= 1), order))
            change = least_change(built.model, limits, stage)
            if change is not None and len(change.amounts) <= len(left_out):
                return sorted(change.amounts), change.proven
    return left_out, False


def _conflict(instance: Instance, orders: Sequence[int], context: Context[Plan]) -> list[int]:
    """Leave out each order without which the rest still cannot be served, as time allows."""
    conflict = list(orders)
    with context.within(context.seconds_left / 2) as stage:
        for order in orders if len(orders) <= _MOST_ORDERS_TO_NARROW else ():
            stage.checkpoint()
            rest = [other for other in conflict if other != order]
            if _is_proven_impossible(instance, rest, stage.seconds_left / 3, stage):
                conflict = rest
    return conflict


def _is_proven_impossible(
    instance: Instance, orders: Sequence[int], seconds: float, context: Context[Plan]
) -> bool:
    narrowed = only(instance, orders)
    if greedy_plan(narrowed, in_rule_order(narrowed)) is None:
        with context.apart(narrowed.problem).within(seconds) as stage:
            if (built := feasibility_model(narrowed, stage)) is not None:
                status = optimise(built, stage, proves=False).status
                built.model.free()
                return status == "infeasible"
    return False
