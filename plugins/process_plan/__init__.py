"""Designs, process plans and production periods, chosen together (Adil 1998)."""

from collections.abc import Iterator
from pathlib import Path

from lotwright.core import Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.process_plan.evaluate import evaluate
from lotwright.plugins.process_plan.options import GeneratorOptions
from lotwright.plugins.process_plan.problem import Factory, Plan
from lotwright.plugins.process_plan.validate import validate

_NAME = "process-plan"
_EXAMPLES = {
    "case2": "The paper's Case 2: a dearer design relieves a full resource.",
    "appendix": "The paper's appendix: one product in two designs.",
    "case1": "The paper's Case 1, which has no plan: one resource is short.",
}
_METHODS = {
    "auto": "Column generation; for whole units, then an integer model of the choices that matter.",
    "column-generation": "Generates process plans as needed. Exact, unless units are whole.",
    "branch-and-price": "Column generation at every node of a search for whole units. Exact.",
    "compact": "One SCIP model, with a variable for each feature, resource and period. Exact.",
}


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[Factory, Plan]]:
    folder = Path(__file__).parent / "examples"
    yield ProblemType(
        name=_NAME,
        description="Choose designs, the resource for each feature, and when to make what.",
        problem=Factory,
        plan=Plan,
        evaluate=evaluate,
        maximise=lambda factory: factory.settings.objective == "profit",
        validate=validate,
        report=lazy(f"{__name__}.report:report"),
        examples=[Example(name, text, folder / f"{name}.json") for name, text in _EXAMPLES.items()],
        generate=lazy(f"{__name__}.generate:generate"),
        generate_options=GeneratorOptions,
        model=lazy(f"{__name__}.model.whole:build"),
        explain=lazy(f"{__name__}.explain:explain"),
        rolling=Rolling(
            horizon=lambda factory: list(factory.position),
            window=lazy(f"{__name__}.rolling:window"),
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    for name, description in _METHODS.items():
        solve = lazy(f"{__name__}.methods.{name.replace('-', '_')}:solve")
        yield Method(name=name, problem=_NAME, description=description, solve=solve)
