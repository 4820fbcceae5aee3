"""Mixed lots (Canuto, Chauvet and Proth 1997): runs of lots, each a fixed mix of parts."""

from collections.abc import Iterator
from pathlib import Path

from lotwright.core import Example, Method, ProblemType, Rolling, ScipPlugin, hookimpl, lazy
from lotwright.plugins.mixed_lots.evaluate import evaluate
from lotwright.plugins.mixed_lots.options import AutoOptions, GenerateOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.validate import validate

_NAME = "mixed-lots"
_EXAMPLES = Path(__file__).parent / "examples"


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[MixedLots, Plan]]:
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
        model=lazy(f"{__name__}.methods.mip:whole_model"),
        explain=lazy(f"{__name__}.explain:explain"),
        rolling=Rolling(
            horizon=lazy(f"{__name__}.rolling:horizon"), window=lazy(f"{__name__}.rolling:window")
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    yield Method(
        name="auto",
        problem=_NAME,
        description="A beam search, guided by a bound for each part, that widens until proof.",
        solve=lazy(f"{__name__}.methods.auto:solve"),
        options=AutoOptions,
    )
    yield Method(
        name="hschedule",
        problem=_NAME,
        description="The paper's heuristic, which looks two runs ahead. It gives no bound.",
        solve=lazy(f"{__name__}.methods.hschedule:solve"),
    )
    yield Method(
        name="branch-and-bound",
        problem=_NAME,
        description="The paper's tree with its LP bound, made exact.",
        solve=lazy(f"{__name__}.methods.branch_and_bound:solve"),
    )
    yield Method(
        name="mip",
        problem=_NAME,
        description="An exact time-indexed model, solved by SCIP.",
        solve=lazy(f"{__name__}.methods.mip:solve"),
    )


@hookimpl
def lotwright_scip_plugins() -> Iterator[ScipPlugin]:
    yield ScipPlugin(
        name="hschedule",
        problem=_NAME,
        description="Completes the settled first runs of a node's LP solution by HSCHEDULE.",
        attach=lazy(f"{__name__}.model.scip_heuristic:attach"),
        model="mip",
    )
