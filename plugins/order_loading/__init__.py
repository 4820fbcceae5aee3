"""Order loading: which orders to accept, where to make them, and how to deliver them on time."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from lotwright.core import Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.options import GenerateOptions, SearchOptions
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.validate import validate

_NAME = "order-loading"
_EXAMPLES = Path(__file__).parent / "examples"


def _lazy(target: str) -> Callable[..., Any]:
    return lazy(f"{__name__}.{target}")


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[OrderLoading, Plan]]:
    yield ProblemType(
        name=_NAME,
        description="Accept or reject orders, load them on workstations and deliver them on time.",
        problem=OrderLoading,
        plan=Plan,
        evaluate=evaluate,
        maximise=True,
        validate=validate,
        report=_lazy("report:report"),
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
        model=_lazy("methods.mip:whole_model"),
        explain=_lazy("explain:explain"),
        adapt_start=_lazy("search.start:adapt_start"),
        rolling=Rolling(
            horizon=_lazy("rolling:horizon"),
            window=_lazy("rolling:window"),
            moment=_lazy("rolling:moment"),
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    for name, description, target in (
        (
            "auto",
            "Search, a Lagrangian bound and the exact model, as size allows.",
            "methods.auto:solve",
        ),
        ("mip", "The exact model, with bilinear holding cost.", "methods.mip:solve"),
        (
            "average-stock",
            "The model with holding priced on average stock, then timed exactly.",
            "methods.stand_ins:solve_average_stock",
        ),
        (
            "earliness",
            "The model with holding priced on each order's longest wait, then timed exactly.",
            "methods.stand_ins:solve_earliness",
        ),
        (
            "dispatch",
            "One greedy pass over the orders, in the rule's order.",
            "methods.dispatch:solve",
        ),
    ):
        yield Method(name=name, problem=_NAME, description=description, solve=_lazy(target))
    yield Method(
        name="search",
        problem=_NAME,
        description="Simulated annealing that rejects, reloads and splits orders.",
        solve=_lazy("methods.search:solve"),
        options=SearchOptions,
    )
