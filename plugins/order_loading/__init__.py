"""Order loading: which orders to accept, where to make them, and how to deliver them on time."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from lotwright.core import Decision, Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.options import GenerateOptions, SearchOptions
from lotwright.plugins.order_loading.problem import (
    Batch,
    Centre,
    Inbound,
    Order,
    OrderLoading,
    Outbound,
    Plan,
    Route,
    Settings,
    Shipment,
    Slot,
    Workstation,
)
from lotwright.plugins.order_loading.validate import validate

__all__ = [
    "Batch",
    "Centre",
    "Inbound",
    "Order",
    "OrderLoading",
    "Outbound",
    "Plan",
    "Route",
    "Settings",
    "Shipment",
    "Slot",
    "Workstation",
]

_NAME = "order-loading"
_EXAMPLES = Path(__file__).parent / "examples"


def _lazy(target: str) -> Callable[..., Any]:
    return lazy(f"{__name__}.{target}")


def _scope(problem: OrderLoading) -> str:
    return f"under the rule {problem.rule.name}"


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[OrderLoading, Plan]]:
    """Yield the problem type."""
    yield ProblemType(
        name=_NAME,
        description="Accept or reject orders, load them on workstations and deliver them on time.",
        problem=OrderLoading,
        plan=Plan,
        evaluate=evaluate,
        maximise=True,
        validate=validate,
        report=_lazy("report:report"),
        figures=_lazy("report:figures"),
        scope=_scope,
        examples=[
            Example(
                "pump-works",
                "A week's twelve orders at an invented pump maker with three lines and two depots.",
                _EXAMPLES / "pump-works.json",
            ),
            Example(
                "holding",
                "Five invented orders whose goods cost money while they wait at a centre.",
                _EXAMPLES / "holding.json",
            ),
        ],
        generate=_lazy("generate:generate"),
        generate_options=GenerateOptions,
        model=_lazy("model.whole:whole_model"),
        model_names=("mip", "average-stock", "earliness", "resplit", "required"),
        features=(
            "several machines or lines",
            "alternative machines",
            "orders with due times",
            "orders or sales to turn down",
            "distribution centres",
        ),
        explain=_lazy("explain:explain"),
        adapt_start=_lazy("search.start:adapt_start"),
        admit=_lazy("search.start:admit"),
        decisions=[
            Decision(
                name="accepted",
                keys=("order",),
                description="1 if the order is delivered, and 0 if it is rejected.",
                combinations=_lazy("decisions:order_names"),
                values=_lazy("decisions:accepted"),
            ),
            Decision(
                name="made",
                keys=("order", "workstation"),
                description="The units of the order that the workstation makes.",
                combinations=_lazy("decisions:order_places"),
                values=_lazy("decisions:made"),
            ),
        ],
        rolling=Rolling(
            horizon=_lazy("rolling:horizon"),
            window=_lazy("rolling:window"),
            moment=_lazy("rolling:moment"),
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    """Yield the methods."""
    search, bound = f"{__name__}.search.annealer:warm_up", f"{__name__}.bounds.relaxation:warm_up"
    yield _method(
        "auto",
        "Search, a Lagrangian bound and the exact model, as size allows.",
        warm_ups=[search, bound],
    )
    yield _method("mip", "The exact model, with bilinear holding cost.")
    yield _method(
        "average-stock", "The model with holding priced on average stock, then timed exactly."
    )
    yield _method(
        "earliness",
        "The model with holding priced on each order's longest wait, then timed exactly.",
    )
    yield _method("dispatch", "One greedy pass over the orders, in the rule's order.")
    yield _method(
        "search",
        "Annealing or tabu search that rejects, reloads and splits orders.",
        options=SearchOptions,
        warm_ups=[search],
    )


def _method(name: str, description: str, **more: Any) -> Method:
    solve = _lazy(f"methods.{name.replace('-', '_')}:solve")
    return Method(
        name=name,
        problem=_NAME,
        description=description,
        solve=solve,
        takes_constraints=True,
        **more,
    )
