"""Lot sizing for a whole plant: a bill of materials, parallel lines and changeovers."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lotwright.core import Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.lot_sizing.decisions import DECISIONS
from lotwright.plugins.lot_sizing.evaluate import evaluate
from lotwright.plugins.lot_sizing.options import (
    FixAndOptimiseOptions,
    GenerateOptions,
    RelaxAndFixOptions,
)
from lotwright.plugins.lot_sizing.problem import (
    Changeover,
    Component,
    Demand,
    Item,
    Line,
    LotSizing,
    Period,
    Plan,
    Receipt,
    Route,
    Run,
    Settings,
    Supply,
)
from lotwright.plugins.lot_sizing.validate import validate

__all__ = [
    "Changeover",
    "Component",
    "Demand",
    "Item",
    "Line",
    "LotSizing",
    "Period",
    "Plan",
    "Receipt",
    "Route",
    "Run",
    "Settings",
    "Supply",
]

_NAME = "lot-sizing"


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[Any, Any]]:
    """Yield the problem type."""
    yield ProblemType(
        name=_NAME,
        description="Plan what each line makes and what to buy, through a bill of materials.",
        problem=LotSizing,
        plan=Plan,
        evaluate=evaluate,
        validate=validate,
        report=lazy(f"{__name__}.report:report"),
        figures=lazy(f"{__name__}.report:figures"),
        decisions=DECISIONS,
        model_names=("mip", "neighbourhood", "quantities", "stretch"),
        features=(
            "a bill of materials",
            "several machines or lines",
            "alternative machines",
            "changeovers",
            "demand by period",
            "late delivery at a price",
            "orders or sales to turn down",
            "minimum runs or lots",
            "overtime",
            "buying or subcontracting",
        ),
        examples=[
            Example(
                "sauce-plant",
                "Six weeks of an invented plant that cooks three sauces and fills them on two "
                "lines, with bought jars and bottles.",
                Path(__file__).parent / "examples" / "sauce-plant.json",
            )
        ],
        generate=lazy(f"{__name__}.generate:generate"),
        generate_options=GenerateOptions,
        model=lazy(f"{__name__}.model.whole:whole_model"),
        explain=lazy(f"{__name__}.explain:explain"),
        adapt_start=lazy(f"{__name__}.rolling:adapt_start"),
        rolling=Rolling(
            horizon=lambda problem: problem.period_names, window=lazy(f"{__name__}.rolling:window")
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    """Yield the five methods."""
    yield Method(
        name="auto",
        problem=_NAME,
        description="A quick plan, local search and fix-and-optimise, beside a bound or a proof.",
        solve=lazy(f"{__name__}.methods.auto:solve"),
        takes_constraints=True,
        warm_ups=[
            f"{__name__}.search.annealing:warm_up",
            f"{__name__}.search.setups.annealing:warm_up",
            f"{__name__}.bounds.first_order:warm_up",
        ],
    )
    yield Method(
        name="mip",
        problem=_NAME,
        description="One exact model, in facility-location form on echelon stock.",
        solve=lazy(f"{__name__}.methods.mip:solve"),
        takes_constraints=True,
    )
    yield Method(
        name="relax-and-fix",
        problem=_NAME,
        description="The exact model, with its set-ups decided a few periods at a time.",
        solve=lazy(f"{__name__}.methods.relax_and_fix:solve"),
        options=RelaxAndFixOptions,
        takes_constraints=True,
    )
    yield Method(
        name="fix-and-optimise",
        problem=_NAME,
        description="Improve a plan with small models of some periods, lines or related items.",
        solve=lazy(f"{__name__}.methods.fix_and_optimise:solve"),
        options=FixAndOptimiseOptions,
        takes_constraints=True,
    )
    yield Method(
        name="mrp",
        problem=_NAME,
        description="Lot for lot, level by level, moved earlier or later to fit the lines' time.",
        solve=lazy(f"{__name__}.methods.mrp:solve"),
    )
