"""Quantities, machine sequences and processing times chosen together (Feylizadeh et al. 2008)."""

from collections.abc import Iterator
from pathlib import Path

from lotwright.core import Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.crashing.decisions import DECISIONS
from lotwright.plugins.crashing.evaluate import evaluate
from lotwright.plugins.crashing.options import AlternatingOptions, GenerateOptions
from lotwright.plugins.crashing.problem import (
    Capacity,
    Crashing,
    Demand,
    Operation,
    Period,
    Plan,
    Product,
    Production,
    ScheduledStep,
    Settings,
)
from lotwright.plugins.crashing.validate import validate

__all__ = [
    "Capacity",
    "Crashing",
    "Demand",
    "Operation",
    "Period",
    "Plan",
    "Product",
    "Production",
    "ScheduledStep",
    "Settings",
]

_NAME = "crashing"
_WARM_UPS = [f"{__name__}.search.job_shop.{name}:warm_up" for name in ("tabu", "branching")]


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[Crashing, Plan]]:
    """Yield the problem type."""
    yield ProblemType(
        name=_NAME,
        description="Choose quantities, the order of work on each machine, and steps to speed up.",
        problem=Crashing,
        plan=Plan,
        evaluate=evaluate,
        validate=validate,
        report=lazy(f"{__name__}.report:report"),
        figures=lazy(f"{__name__}.report:figures"),
        decisions=DECISIONS,
        model_names=("mip", "unsequenced", "period"),
        features=(
            "several machines or lines",
            "routes of several steps",
            "demand by period",
            "orders or sales to turn down",
            "steps to speed up",
        ),
        examples=[
            Example(
                "paper",
                "Three products, four machines and three periods, from Feylizadeh, Modarres and "
                "Bagherpour 2008. Demand and unit costs are reconstructed.",
                Path(__file__).parent / "examples" / "paper.json",
            )
        ],
        generate=lazy(f"{__name__}.generate:generate"),
        generate_options=GenerateOptions,
        model=lazy(f"{__name__}.model.whole:whole_model"),
        explain=lazy(f"{__name__}.explain:explain"),
        rolling=Rolling(
            horizon=lambda problem: problem.period_names, window=lazy(f"{__name__}.rolling:window")
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    """Yield the methods."""
    yield Method(
        name="auto",
        problem=_NAME,
        description="Tabu search on the critical path in turn with a linear model, then proof.",
        solve=lazy(f"{__name__}.methods.auto:solve"),
        warm_ups=_WARM_UPS,
        takes_constraints=True,
    )
    yield Method(
        name="alternating",
        problem=_NAME,
        description="Quantities and unit times in turn, as in the paper, and past its standstill.",
        solve=lazy(f"{__name__}.methods.alternating:solve"),
        takes_constraints=True,
        options=AlternatingOptions,
    )
    yield Method(
        name="global",
        problem=_NAME,
        description="Proof by SCIP's spatial branch-and-bound on the whole model.",
        solve=lazy(f"{__name__}.methods.global_:solve"),
        takes_constraints=True,
    )
    yield Method(
        name="dispatch",
        problem=_NAME,
        description="Each free machine takes the waiting step that a dispatching rule puts first.",
        solve=lazy(f"{__name__}.methods.dispatch:solve"),
        takes_constraints=True,
        default_rule="most-work-remaining",
    )
