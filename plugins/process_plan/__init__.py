"""Designs, process plans and production periods, chosen together (Adil 1998)."""

from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from lotwright.core import Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.process_plan.decisions import DECISIONS
from lotwright.plugins.process_plan.evaluate import evaluate
from lotwright.plugins.process_plan.options import ColumnGenerationOptions, GenerateOptions
from lotwright.plugins.process_plan.problem import (
    Capacity,
    Demand,
    Design,
    Operation,
    Period,
    Plan,
    ProcessPlan,
    Product,
    Production,
    RouteStep,
    Settings,
    TimingCost,
)
from lotwright.plugins.process_plan.validate import validate

__all__ = [
    "Capacity",
    "Demand",
    "Design",
    "Operation",
    "Period",
    "Plan",
    "ProcessPlan",
    "Product",
    "Production",
    "RouteStep",
    "Settings",
    "TimingCost",
]

_NAME = "process-plan"
_EXAMPLES = {
    "case2": "The paper's Case 2: a dearer design relieves a full resource.",
    "appendix": "The paper's appendix: one product in two designs.",
    "case1": "The paper's Case 1, which has no plan: one resource is short.",
}
_METHODS = {
    "auto": "Column generation; for whole units, then an integer model of the choices that matter.",
    "column-generation": "Generates routes from estimated prices. Exact, unless units are whole.",
    "branch-and-price": "Column generation at every node of a search for whole units. Exact.",
    "compact": "One SCIP model, with a variable for each feature, resource and period. Exact.",
}


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[ProcessPlan, Plan]]:
    """Yield the problem type."""
    folder = Path(__file__).parent / "examples"
    yield ProblemType(
        name=_NAME,
        description="Choose designs, the resource for each feature, and when to make what.",
        problem=ProcessPlan,
        plan=Plan,
        evaluate=evaluate,
        maximise=lambda problem: problem.settings.objective == "profit",
        validate=validate,
        report=lazy(f"{__name__}.report:report"),
        figures=lazy(f"{__name__}.report:figures"),
        decisions=DECISIONS,
        model_names=("compact", "neighbourhood", "known-columns", "branch-and-price"),
        features=(
            "several machines or lines",
            "alternative machines",
            "routes of several steps",
            "demand by period",
            "late delivery at a price",
            "orders or sales to turn down",
            "alternative designs",
        ),
        examples=[Example(name, text, folder / f"{name}.json") for name, text in _EXAMPLES.items()],
        generate=lazy(f"{__name__}.generate:generate"),
        generate_options=GenerateOptions,
        model=lazy(f"{__name__}.model.whole:whole_model"),
        explain=lazy(f"{__name__}.explain:explain"),
        rolling=Rolling(
            horizon=lambda problem: list(problem.position),
            window=lazy(f"{__name__}.rolling:window"),
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    """Yield the methods."""
    for name, description in _METHODS.items():
        solve = lazy(f"{__name__}.methods.{name.replace('-', '_')}:solve")
        method = Method(
            name=name, problem=_NAME, description=description, solve=solve, takes_constraints=True
        )
        has_options = name == "column-generation"
        yield evolve(method, options=ColumnGenerationOptions) if has_options else method
