"""A plant's own rule for order-loading, and a method that plans only the orders that pay best."""

from collections.abc import Iterator
from typing import Annotated

from attrs import frozen

from lotwright.core import Column, Constraint, Context, Decisions, Method, Requirement, hookimpl
from lotwright.plugins.order_loading import OrderLoading, Plan


def few_orders(problem: OrderLoading, decisions: Decisions) -> Iterator[Requirement]:
    """The office can handle six orders, and each after a customer's second costs 50."""
    accepted = decisions["accepted"]
    yield Requirement("orders accepted", sum(accepted.values()), at_most=6)
    for customer in dict.fromkeys(row.customer for row in problem.orders):
        own = sum(accepted[row.order] for row in problem.orders if row.customer == customer)
        yield Requirement(f"orders of {customer}", own, at_most=2, penalty=50)


@frozen
class Options:
    """What `--option NAME=VALUE` can set."""

    share: Annotated[float, Column("The share of the orders to look at.", maximum=1)] = 0.75


def best_payers(problem: OrderLoading, options: Options, context: Context[Plan]) -> None:
    """Get a quick plan from `dispatch`, then solve the model without the smallest orders."""
    from lotwright.core.scip import optimise

    with context.stage("first plan", 0.1) as stage:
        stage.run("dispatch")
    built = context.build_model()
    ranked = sorted(problem.orders, key=lambda order: order.revenue, reverse=True)
    for order in ranked[round(options.share * len(ranked)) :]:
        if not order.required:
            built.model.addCons(built.decisions["accepted"][order.order] <= 0)
    # The model now leaves plans out, so its bound says nothing of the problem.
    optimise(built, context, proves=False)


@hookimpl
def lotwright_constraints() -> Iterator[Constraint]:
    yield Constraint(name="few-orders", problem="order-loading", requirements=few_orders)


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    yield Method(
        name="best-payers",
        problem="order-loading",
        description="Solves the exact model on the orders that pay best.",
        solve=best_payers,
        options=Options,
        takes_constraints=True,
    )
