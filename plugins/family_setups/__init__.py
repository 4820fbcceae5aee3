"""Aggregate planning with sequence-dependent family set-ups (Xue and others, 2011)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lotwright.core import Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.family_setups.decisions import DECISIONS
from lotwright.plugins.family_setups.evaluate import evaluate
from lotwright.plugins.family_setups.options import (
    GenerateOptions,
    HierarchicalOptions,
    IntegratedOptions,
    TwoStageOptions,
)
from lotwright.plugins.family_setups.problem import (
    Demand,
    Family,
    FamilySetups,
    Period,
    Plan,
    ProductType,
    Run,
    Settings,
    Setup,
    Supply,
    Workforce,
)
from lotwright.plugins.family_setups.validate import validate

__all__ = [
    "Demand",
    "Family",
    "FamilySetups",
    "Period",
    "Plan",
    "ProductType",
    "Run",
    "Settings",
    "Setup",
    "Supply",
    "Workforce",
]

_NAME = "family-setups"


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[Any, Any]]:
    """Yield the problem type."""
    yield ProblemType(
        name=_NAME,
        description="Plan workforce, stock and the order of families on a line with set-ups.",
        problem=FamilySetups,
        plan=Plan,
        evaluate=evaluate,
        validate=validate,
        report=lazy(f"{__name__}.report:report"),
        figures=lazy(f"{__name__}.report:figures"),
        decisions=DECISIONS,
        model_names=(
            "integrated",
            "complete",
            "neighbourhood",
            "outline",
            "fixed-sequence",
            "sequence",
            "aggregate",
        ),
        features=(
            "changeovers",
            "demand by period",
            "late delivery at a price",
            "overtime",
            "buying or subcontracting",
            "a workforce to size",
        ),
        examples=[
            Example(
                "mould-plant",
                "A year of five mould families. Demand and set-up times are the paper's; "
                "all costs, unit times and limits are invented.",
                Path(__file__).parent / "examples" / "mould-plant.json",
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
        description="The integrated model if it is small; otherwise annealing beside a bound.",
        solve=lazy(f"{__name__}.methods.auto:solve"),
        takes_constraints=True,
        warm_ups=[f"{__name__}.search.annealing:warm_up"],
    )
    yield Method(
        name="integrated",
        problem=_NAME,
        description="One exact model of the plan and the sequence (the paper's P*).",
        solve=lazy(f"{__name__}.methods.integrated:solve"),
        options=IntegratedOptions,
        takes_constraints=True,
    )
    yield Method(
        name="two-stage",
        problem=_NAME,
        description="Sequence every family in every period, then plan around that sequence.",
        solve=lazy(f"{__name__}.methods.two_stage:solve"),
        options=TwoStageOptions,
    )
    yield Method(
        name="hierarchical-backlog",
        problem=_NAME,
        description="Plan without set-ups, then let them displace production (Rule I).",
        solve=lazy(f"{__name__}.methods.hierarchical:solve_with_backlog"),
        options=HierarchicalOptions,
    )
    yield Method(
        name="hierarchical-adjust",
        problem=_NAME,
        description="Plan without set-ups, then make room in the cheapest way (Rule II).",
        solve=lazy(f"{__name__}.methods.hierarchical:solve_with_adjustment"),
        options=HierarchicalOptions,
    )
