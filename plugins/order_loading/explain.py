"""Naming the required orders that cannot all be served."""

from collections.abc import Iterator, Sequence

from lotwright.core import Context
from lotwright.core.scip import Limit, least_change, optimise
from lotwright.plugins.order_loading.dispatch import greedy_floor, greedy_plan, in_rule_order
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.required import feasibility_model, only, required_orders
from lotwright.plugins.order_loading.shop import Shop, shop_of
from lotwright.plugins.order_loading.words import listed, why_never

_MOST_SECONDS = 10.0
_MOST_ORDERS_TO_NARROW = 60


def explain(problem: OrderLoading, context: Context[Plan]) -> Iterator[str]:
    shop = shop_of(problem)
    for order in shop.hopeless:
        yield (
            f"The required order {shop.orders[order].order} cannot be served. "
            + (why_never(shop, order)[1])
        )
    orders = required_orders(shop)
    # Where an order is hopeless, nothing is known yet about the others.
    if shop.hopeless and not _is_proven_impossible(shop, orders, _half_of(context), context):
        return

    def names(numbers: Sequence[int], most: int = 12) -> str:
        return listed((shop.orders[number].order for number in numbers), most)

    left_out, is_least = _orders_to_give_up(shop, orders, context)
    yield f"The required orders {names(_conflict(shop, orders, context))} cannot all be served."
    if left_out:
        least = "No fewer will do." if is_least else "Fewer may be enough."
        give_up = names([*shop.hopeless, *left_out], _MOST_ORDERS_TO_NARROW)
        yield f"The rest can be served if you no longer require {give_up}. {least}"


def _half_of(context: Context[Plan]) -> float:
    return min(_MOST_SECONDS, context.seconds_left / 2)


def _orders_to_give_up(
    shop: Shop, orders: Sequence[int], context: Context[Plan]
) -> tuple[list[int], bool]:
    """As few as can be found, and whether that is proven."""
    narrowed = only(shop, orders)
    floor = greedy_floor(narrowed, in_rule_order(narrowed))
    left_out = [order for order in orders if floor.orders[order].parts == 0]
    if len(left_out) <= 1:
        return left_out, True
    with context.within(_half_of(context)) as stage:
        if (built := feasibility_model(narrowed, stage)) is not None:
            limits = []
            for order, accepted in built.variables.accepted.items():
                built.model.chgVarLb(accepted, 0.0)
                limits.append(Limit(built.model.addCons(accepted >= 1), order))
            change = least_change(built.model, limits, stage)
            if change is not None and len(change.amounts) <= len(left_out):
                return sorted(change.amounts), change.proven
    return left_out, False


def _conflict(shop: Shop, orders: Sequence[int], context: Context[Plan]) -> list[int]:
    """Leave out each order without which the rest still cannot be served, as time allows."""
    conflict = list(orders)
    with context.within(_half_of(context)) as stage:
        for order in orders if len(orders) <= _MOST_ORDERS_TO_NARROW else ():
            stage.checkpoint()
            rest = [other for other in conflict if other != order]
            if _is_proven_impossible(shop, rest, stage.seconds_left / 3, stage):
                conflict = rest
    return conflict


def _is_proven_impossible(
    shop: Shop, orders: Sequence[int], seconds: float, context: Context[Plan]
) -> bool:
    narrowed = only(shop, orders)
    if greedy_plan(narrowed, in_rule_order(narrowed)) is None:
        with context.apart(narrowed.problem).within(seconds) as stage:
            if (built := feasibility_model(narrowed, stage)) is not None:
                status = optimise(built, stage, proves=False).status
                built.model.free()
                return status == "infeasible"
    return False
