"""Checks on the input that the declarations cannot express."""

from collections.abc import Iterator

from lotwright.core import TOLERANCE, Mistake, format_number, listed
from lotwright.plugins.process_plan.problem import ProcessPlan

_LARGEST_TOTAL = 1e18
"""SCIP takes 1e20 for infinity, and a model's total is a sum of such amounts."""


def validate(problem: ProcessPlan) -> Iterator[Mistake]:
    """Yield the mistakes and warnings that the declarations of the tables cannot find."""
    yield from _numbers_too_large(problem)
    yield from _demand_that_cannot_be_made(problem)
    yield from _designs_without_operations(problem)
    yield from _unlimited_resources(problem)
    if problem.settings.whole_units:
        yield from _fractional_demand(problem)
    if problem.settings.objective == "profit":
        yield from _designs_without_prices(problem)


def _demand_that_cannot_be_made(problem: ProcessPlan) -> Iterator[Mistake]:
    settled = {product for product, _ in problem.features}
    for at, row in enumerate(problem.demand):
        if row.quantity > TOLERANCE and row.product not in settled:
            settled.add(row.product)
            text = f"{row.product} is in demand but has no operations. Add its rows to operations."
            yield Mistake(text, table="demand", row=at, column="product")


def _designs_without_operations(problem: ProcessPlan) -> Iterator[Mistake]:
    for at, row in enumerate(problem.designs):
        if (row.product, row.design) not in problem.features:
            text = (
                f"{row.product} has no operations in design {row.design}. "
                "Add them to operations, or delete this row."
            )
            yield Mistake(text, table="designs", row=at, column="design")


def _unlimited_resources(problem: ProcessPlan) -> Iterator[Mistake]:
    blank = {(row.resource, row.period) for row in problem.capacity if row.time is None}
    for resource, limits in problem.limits.items():
        missing = [
            period
            for period, limit in zip(problem.position, limits, strict=True)
            if limit is None and blank.isdisjoint({(resource, period), (resource, None)})
        ]
        if missing:
            when = "" if len(missing) == len(limits) else f" for period {listed(missing)}"
            text = f"{resource} has no row{when}, so its time is unlimited. Add one to limit it."
            yield Mistake(text, table="capacity", warning=True)


def _fractional_demand(problem: ProcessPlan) -> Iterator[Mistake]:
    must_meet = {row.product for row in problem.products if row.lost_sale_cost is None}
    for at, row in enumerate(problem.demand):
        if row.product in must_meet and abs(row.quantity - round(row.quantity)) > TOLERANCE:
            text = (
                f"{format_number(row.quantity)} of {row.product} cannot be met in whole units. "
                "Round it, give the product a lost_sale_cost, or turn whole_units off."
            )
            yield Mistake(text, table="demand", row=at, column="quantity")


def _designs_without_prices(problem: ProcessPlan) -> Iterator[Mistake]:
    priced = {(row.product, row.design) for row in problem.designs}
    if missing := [key for key in problem.features if key not in priced]:
        product, design = missing[0]
        more = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
        text = f"there is no price for design {design} of {product}{more}, so 0 is used. Add rows."
        yield Mistake(text, table="designs", warning=True)


def _numbers_too_large(problem: ProcessPlan) -> Iterator[Mistake]:
    """Yield a mistake for each table's largest number, if all demand at that rate is too large."""
    units = max(1.0, sum(row.quantity for row in problem.demand))
    over_time = units * len(problem.periods)
    for table, column, times in (
        ("demand", "quantity", len(problem.demand)),
        ("products", "holding_cost", over_time),
        ("products", "late_cost", over_time),
        ("products", "lost_sale_cost", units),
        ("timing_costs", "cost", units),
        ("designs", "price", units),
        ("operations", "cost", units),
        ("operations", "time", units),
    ):
        values = [getattr(row, column) or 0.0 for row in getattr(problem, table)]
        if (largest := max(values, default=0.0)) * times > _LARGEST_TOTAL:
            text = (
                f"{largest:.3g} is too large: with all the demand, totals would pass "
                f"{_LARGEST_TOTAL:.0e}. Use larger units, or a blank for what is not permitted."
            )
            yield Mistake(text, table=table, row=values.index(largest), column=column)
            if table == "demand":
                return
