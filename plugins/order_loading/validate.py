"""Checks of the input that the declarations cannot express."""

from collections.abc import Iterator
from datetime import datetime

from lotwright.core import Clock, Mistake, exceeds
from lotwright.plugins.order_loading.problem import OrderLoading

_LARGEST = 1e15
"""Sums of many such numbers stay below 1e20, which SCIP takes for infinity."""


def validate(problem: OrderLoading) -> Iterator[Mistake]:
    """Yield the mistakes and warnings that the declarations of the tables cannot find."""
    yield from _dates(problem)
    yield from _quantities(problem)
    yield from _sizes(problem)
    yield from _lanes(problem)
    yield from _unused_names(problem)


def _dates(problem: OrderLoading) -> Iterator[Mistake]:
    if problem.settings.start is not None:
        return
    columns = (("orders", "due"), ("orders", "release"), ("workstations", "available_from"))
    for table, column in columns:
        for index, row in enumerate(getattr(problem, table)):
            if isinstance(getattr(row, column), datetime):
                yield Mistake(Clock.NEEDS_START, table=table, row=index, column=column)
                break


def _quantities(problem: OrderLoading) -> Iterator[Mistake]:
    for index, order in enumerate(problem.orders):
        if problem.settings.whole_units and exceeds(abs(order.quantity - round(order.quantity)), 0):
            text = f"{order.quantity:g} is not whole. Round it, or set whole_units to no."
            yield Mistake(text, table="orders", row=index, column="quantity")
        elif order.fixed_price and not exceeds(order.quantity, 0):
            text = f"{order.order} is for no units, so it earns its fixed price for no work."
            yield Mistake(text, table="orders", row=index, column="quantity", warning=True)


def _sizes(problem: OrderLoading) -> Iterator[Mistake]:
    """Refuse numbers that are too large, alone or as the model multiplies them."""
    units = max([1.0, *(order.quantity for order in problem.orders)])
    dues = [order.due for order in problem.orders]
    if problem.settings.start is None:
        dues = [due for due in dues if not isinstance(due, datetime)]
    horizon = max([1.0, *map(problem.time, dues)])
    factors = {
        "orders": {"quantity": 1.0, "fixed_price": 1.0, "unit_price": units},
        "routes": {"unit_cost": units, "setup_cost": 1.0, "fixed_cost": 1.0},
        "inbound": {"unit_cost": units},
        "outbound": {"unit_cost": units},
        "centres": {"holding_cost": units * horizon},
    }
    for table, columns in factors.items():
        for column, factor in columns.items():
            for index, row in enumerate(getattr(problem, table)):
                value = getattr(row, column)
                size = value * (row.quantity if column == "unit_price" else factor)
                if size > _LARGEST:
                    text = (
                        f"{value:g} can come to {size:.3g} for one order, and the solver takes "
                        f"at most {_LARGEST:g}. Use larger units, such as thousands."
                    )
                    yield Mistake(text, table=table, row=index, column=column)
                    break


def _lanes(problem: OrderLoading) -> Iterator[Mistake]:
    if not problem.has_lanes:
        return
    if not (problem.inbound and problem.outbound):
        given, absent = ("inbound", "outbound") if problem.inbound else ("outbound", "inbound")
        text = f"goods need {absent} lanes too. Add them, or drop this table to deliver directly."
        yield Mistake(text, table=given)
    for index, order in enumerate(problem.orders):
        if order.customer is None:
            text = "with lanes, every order needs a customer. Name one from outbound."
            yield Mistake(text, table="orders", row=index, column="customer")


def _unused_names(problem: OrderLoading) -> Iterator[Mistake]:
    """Warn of names that another table lacks. That may be meant, but is more often a slip."""
    checks = [
        ("orders", "product", "routes", "its orders cannot be made"),
        ("workstations", "workstation", "routes", "it makes nothing"),
        ("centres", "centre", "inbound", "nothing waits there"),
    ]
    if problem.outbound:
        checks.append(("orders", "customer", "outbound", "its orders cannot be delivered"))
        checks.append(("inbound", "centre", "outbound", "nothing can leave it"))
    for table, column, other, outcome in checks:
        seen = {None, *(getattr(row, column) for row in getattr(problem, other))}
        for index, row in enumerate(getattr(problem, table)):
            if (name := getattr(row, column)) not in seen:
                seen.add(name)
                text = f"'{name}' has no row in {other}, so {outcome}. Check the spelling."
                yield Mistake(text, table=table, row=index, column=column, warning=True)
