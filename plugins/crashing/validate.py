"""Checks on the input that the declarations cannot express."""

from collections.abc import Iterator

from lotwright.core import Mistake, RowIndex, format_number
from lotwright.plugins.crashing.evaluate import is_fractional
from lotwright.plugins.crashing.problem import Crashing

_LARGEST_TOTAL = 1e18
"""SCIP takes 1e20 for infinity, and a model's total is a sum of such amounts."""


def validate(problem: Crashing) -> Iterator[Mistake]:
    """Yield the mistakes and warnings that the declarations of the tables cannot find."""
    yield from _numbers_too_large(problem)
    yield from _times_out_of_order(problem)
    yield from _products_without_a_route(problem)
    if problem.settings.whole_units:
        yield from _fractions_that_must_be_met(problem)


def _numbers_too_large(problem: Crashing) -> Iterator[Mistake]:
    """Yield a mistake for the first number that would make totals too large to solve."""
    units = sum(row.quantity for row in problem.demand) + sum(problem.initial_stock.values())
    units, longest = max(1.0, units), max((row.time for row in problem.operations), default=0.0)
    batch = units if problem.settings.crash_cost_per == "batch_time" else len(problem.periods)
    cure = f"totals would pass {_LARGEST_TOTAL:.0e}. Use larger units."
    for table, column, times in (
        ("demand", "quantity", len(problem.demand)),
        ("products", "initial_stock", len(problem.products)),
        ("products", "unit_cost", units),
        ("products", "holding_cost", units * len(problem.periods)),
        ("products", "lost_sale_cost", units),
        ("operations", "time", units),
        ("operations", "crash_cost", longest * batch),
    ):
        values = [getattr(row, column) or 0.0 for row in getattr(problem, table)]
        if (largest := max(values, default=0.0)) * times > _LARGEST_TOTAL:
            text = f"{largest:.3g} is too large: with all the demand, {cure}"
            yield Mistake(text, table=table, row=values.index(largest), column=column)
            return
    if problem.settings.overhead_cost * longest * units > _LARGEST_TOTAL:
        yield Mistake(f"overhead_cost is too large: with all the demand, {cure}", table="settings")


def _times_out_of_order(problem: Crashing) -> Iterator[Mistake]:
    for index, row in enumerate(problem.operations):
        if row.min_time is not None and row.min_time > row.time:
            yield Mistake(
                f"min_time {format_number(row.min_time)} is above the normal time "
                f"{format_number(row.time)} of {row.product} step {row.step}. Lower it, or leave "
                "it blank if the step cannot be sped up.",
                table="operations",
                row=index,
                column="min_time",
            )


def _products_without_a_route(problem: Crashing) -> Iterator[Mistake]:
    routes = problem.routes
    for index, row in enumerate(problem.products):
        if row.period is None and not routes[row.product]:
            yield Mistake(
                f"{row.product} has no operations, so making it takes no time. "
                "Add its steps if it needs a machine.",
                table="products",
                row=index,
                column="product",
                warning=True,
            )


def _fractions_that_must_be_met(problem: Crashing) -> Iterator[Mistake]:
    products = RowIndex(problem.products)
    for index, row in enumerate(problem.demand):
        if is_fractional(row.quantity) and products[row.product, row.period].lost_sale_cost is None:
            yield Mistake(
                f"a demand of {row.quantity:.10g} cannot be met in whole units. Round it, give "
                f"{row.product} a lost_sale_cost, or set whole_units to no.",
                table="demand",
                row=index,
                column="quantity",
            )
