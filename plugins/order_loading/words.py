"""Phrases that the report and the explanation share."""

from collections.abc import Iterable

from lotwright.core import format_number
from lotwright.plugins.order_loading.clock import Clock
from lotwright.plugins.order_loading.shop import Shop


def listed(names: Iterable[str], most: int = 12) -> str:
    """`A, B and C`, or `A, B and 5 more`."""
    every = list(dict.fromkeys(names))
    if len(every) > most:
        every[most - 1 :] = [f"{len(every) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(every[:-1]), *every[-1:]]))


def why_never(shop: Shop, number: int) -> tuple[str, str]:
    """The reason and the detail, for an order that cannot be served even in an empty shop."""
    order = shop.orders[number]
    makers = [route.workstation for route in shop.problem.routes if route.product == order.product]
    if not makers:
        return "no route", f"No workstation makes {order.product}."
    if not any(order.order in shop.slots[name] for name in makers):
        return "no route", f"It has no slot left at {listed(makers)}."
    if not shop.routed[number]:
        return "no route", f"No lanes lead from {listed(makers)} to {order.customer}."
    clock = Clock.of(shop.problem.settings)
    return "cannot arrive in time", (
        f"Even with the shop to itself, only {format_number(shop.most_units(number))} of its "
        f"{format_number(order.quantity)} units can arrive by {clock.words(clock.time(order.due))}."
    )
