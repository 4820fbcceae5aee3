"""Job shop: which jobs to make, and each step's machine and start.

The names here are the records that a method or a constraint for this problem receives and gives.
"""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from lotwright.core import Decision, Example, Method, ProblemType, Rolling, hookimpl, lazy
from lotwright.plugins.job_shop.options import GenerateOptions, SearchOptions
from lotwright.plugins.job_shop.problem import (
    Changeover,
    Downtime,
    JobShop,
    Machine,
    Operation,
    Plan,
    Precedence,
    ScheduledStep,
    Settings,
    Shift,
    ShopJob,
)

__all__ = [
    "Changeover",
    "Downtime",
    "JobShop",
    "Machine",
    "Operation",
    "Plan",
    "Precedence",
    "ScheduledStep",
    "Settings",
    "Shift",
    "ShopJob",
    "plan_in_order",
]

_NAME = "job-shop"
_EXAMPLES = Path(__file__).parent / "examples"
_SEARCHES = [f"{__name__}.search.{name}:warm_up" for name in ("annealing.annealer", "tabu.walk")]


def _lazy(target: str) -> Callable[..., Any]:
    return lazy(f"{__name__}.{target}")


def plan_in_order(problem: JobShop, steps: Iterable[tuple[str, int, str]]) -> Plan | None:
    """Time some steps, each as soon as it can start, so that a method needs no calendar.

    Args:
        problem: The shop.
        steps: The job, the step's number and the machine of each step to make. Each machine takes
            its steps in this order, and each step comes after those that it waits for.

    Returns:
        The plan, which may miss deadlines; or None if a step cannot go where it is put.
    """
    plan: Plan | None = _lazy("search.timing:plan_in_order")(problem, steps)
    return plan


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[JobShop, Plan]]:
    """Yield the problem."""
    yield ProblemType(
        name=_NAME,
        description="Schedule jobs' steps on machines with shifts, changeovers and due dates.",
        problem=JobShop,
        plan=Plan,
        evaluate=_lazy("evaluate:evaluate"),
        validate=_lazy("validate:validate"),
        report=_lazy("report:report"),
        figures=_lazy("report:figures"),
        examples=[
            Example(
                "gear-works",
                "A fortnight at an invented gear maker, with shifts, a furnace and a service.",
                _EXAMPLES / "gear-works.json",
            ),
            Example(
                "print-room",
                "Four invented jobs on two presses and a binder, small enough to prove at once.",
                _EXAMPLES / "print-room.json",
            ),
        ],
        generate=_lazy("generate:generate"),
        generate_options=GenerateOptions,
        model=_lazy("model.whole:whole_model"),
        model_names=("mip", "loads"),
        explain=_lazy("explain:explain"),
        adapt_start=_lazy("search.timing:adapt_start"),
        rolling=Rolling(
            horizon=_lazy("rolling:horizon"),
            window=_lazy("rolling:window"),
            moment=_lazy("rolling:moment"),
        ),
        decisions=[
            Decision(
                name="accepted",
                keys=("job",),
                description="1 if the job is made, and 0 if it is rejected.",
                combinations=_lazy("decisions:jobs"),
                values=_lazy("decisions:accepted"),
            ),
            Decision(
                name="assigned",
                keys=("job", "step", "machine"),
                description="1 if the machine does that step of the job, and otherwise 0.",
                combinations=_lazy("decisions:assignments"),
                values=_lazy("decisions:assigned"),
            ),
        ],
        features=(
            "several machines or lines",
            "alternative machines",
            "routes of several steps",
            "changeovers",
            "shifts and down-time",
            "orders with due times",
            "late delivery at a price",
            "orders or sales to turn down",
        ),
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    """Yield the methods."""

    def method(name: str, description: str, **more: Any) -> Method:
        solve = _lazy(f"methods.{name.replace('-', '_')}:solve")
        rule = "atcs" if name == "dispatch" else "wspt"
        return Method(
            name=name,
            problem=_NAME,
            description=description,
            solve=solve,
            default_rule=rule,
            **more,
        )

    yield method(
        "auto",
        "The best rule, a compiled search on all threads, bounds, and proofs of small shops.",
        takes_constraints=True,
        warm_ups=[*_SEARCHES, *(f"{__name__}.bounds.{n}:warm_up" for n in ("ways", "branching"))],
    )
    yield method(
        "dispatch", "Whenever a machine is free, the rule picks among the steps that wait."
    )
    yield method(
        "search",
        "Annealing, or tabu search for the makespan alone, from the best of the rules.",
        options=SearchOptions,
        takes_constraints=True,
        warm_ups=_SEARCHES,
    )
    yield method("mip", "The exact model in SCIP, for small shops.", takes_constraints=True)
    yield method("cp-sat", "The exact model in OR-Tools, which the extra cp-sat installs.")
