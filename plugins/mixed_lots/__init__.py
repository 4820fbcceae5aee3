"""Mixed lots (Canuto, Chauvet and Proth 1997): runs of lots, each a fixed mix of parts."""

from collections.abc import Iterator
from pathlib import Path

from lotwright.core import Example, Method, ProblemType, Rolling, ScipPlugin, hookimpl, lazy
from lotwright.plugins.mixed_lots.decisions import DECISIONS
from lotwright.plugins.mixed_lots.evaluate import evaluate
from lotwright.plugins.mixed_lots.options import AutoOptions, GenerateOptions, PaperOptions
from lotwright.plugins.mixed_lots.problem import (
    Content,
    Demand,
    Lot,
    MixedLots,
    Part,
    Past,
    Period,
    Plan,
    Routing,
    Run,
    Settings,
    Setup,
)
from lotwright.plugins.mixed_lots.validate import validate

__all__ = [
    "Content",
    "Demand",
    "Lot",
    "MixedLots",
    "Part",
    "Past",
    "Period",
    "Plan",
    "Routing",
    "Run",
    "Settings",
    "Setup",
]

_NAME = "mixed-lots"
_EXAMPLES = Path(__file__).parent / "examples"


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[MixedLots, Plan]]:
    """Give the problem."""
    yield ProblemType(
        name=_NAME,
        description="Choose the runs of a line that makes lots, each a fixed mix of parts.",
        problem=MixedLots,
        plan=Plan,
        evaluate=evaluate,
        validate=validate,
        report=lazy(f"{__name__}.report:report"),
        examples=[
            Example(
                "paper",
                "Two parts in five lots over 19 periods, from Canuto, Chauvet and Proth (1997).",
                _EXAMPLES / "paper.json",
            ),
            Example(
                "routings",
                "A week in minutes, with lot times from the paper's routings. Demand is invented.",
                _EXAMPLES / "routings.json",
            ),
        ],
        generate=lazy(f"{__name__}.generate:generate"),
        generate_options=GenerateOptions,
        model=lazy(f"{__name__}.model.whole:whole_model"),
        model_names=["mip"],
        decisions=DECISIONS,
        features=[
            "changeovers",
            "demand by period",
            "late delivery at a price",
            "minimum runs or lots",
            "lots that yield several parts",
        ],
        figures=lazy(f"{__name__}.report:figures"),
        explain=lazy(f"{__name__}.explain:explain"),
        rolling=Rolling(
            horizon=lazy(f"{__name__}.rolling:horizon"), window=lazy(f"{__name__}.rolling:window")
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    """Give its methods."""
    yield Method(
        name="auto",
        problem=_NAME,
        description="A beam search that widens until proof, beside annealing on whole runs.",
        solve=lazy(f"{__name__}.methods.auto:solve"),
        options=AutoOptions,
        takes_constraints=True,
        warm_ups=[
            f"{__name__}.{module}:warm_up"
            for module in ("search.annealing", "bounds.sweeps", "bounds.by_lot")
        ],
    )
    yield Method(
        name="hschedule",
        problem=_NAME,
        description="Looks two runs ahead, as the paper does, then adjusts the runs. No bound.",
        solve=lazy(f"{__name__}.methods.hschedule:solve"),
        options=PaperOptions,
    )
    yield Method(
        name="branch-and-bound",
        problem=_NAME,
        description="An exact search over runs of every length, pruned by an LP bound.",
        solve=lazy(f"{__name__}.methods.branch_and_bound:solve"),
        options=PaperOptions,
    )
    yield Method(
        name="mip",
        problem=_NAME,
        description="An exact time-indexed model, solved by SCIP.",
        solve=lazy(f"{__name__}.methods.mip:solve"),
        takes_constraints=True,
    )


@hookimpl
def lotwright_scip_plugins() -> Iterator[ScipPlugin]:
    """Give the heuristic that speeds up its model."""
    yield ScipPlugin(
        name="hschedule",
        problem=_NAME,
        description="Completes the settled first runs of a node's LP solution by HSCHEDULE.",
        attach=lazy(f"{__name__}.model.scip_heuristic:attach"),
        model="mip",
    )
