"""Checks on the input that the declarations cannot express."""

from collections.abc import Iterator

from lotwright.core import Mistake, RowIndex, format_number
from lotwright.plugins.crashing.evaluate import is_fractional
from lotwright.plugins.crashing.problem import Crashing


def validate(problem: Crashing) -> Iterator[Mistake]:
    yield from _times_out_of_order(problem)
    yield from _products_without_a_route(problem)
    if problem.settings.whole_units:
        yield from _fractions_that_must_be_met(problem)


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
