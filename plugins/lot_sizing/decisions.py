"""The decisions over which a plant writes its own rules."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from lotwright.core import Decision
from lotwright.plugins.lot_sizing.evaluate import replay
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan


def _possible_runs(problem: LotSizing) -> Iterator[tuple[str, str, str]]:
    for route, period in product(problem.routes, problem.period_names):
        yield route.item, route.line, period


def _made(problem: LotSizing, plan: Plan) -> dict[tuple[str, str, str], float]:
    routes = {(route.item, route.line) for route in problem.routes}
    made: dict[tuple[str, str, str], float] = defaultdict(float)
    for run in plan.runs:
        if (run.item, run.line) in routes:
            made[run.item, run.line, run.period] += run.quantity
    return dict(made)


def _stock(problem: LotSizing, plan: Plan) -> dict[tuple[str, str], float]:
    periods = problem.period_names
    return {
        (item, period): max(0.0, balance.stock)
        for item, balances in replay(problem, plan).balances.items()
        for period, balance in zip(periods, balances, strict=True)
    }


def _load(problem: LotSizing, plan: Plan) -> dict[tuple[str, str], float]:
    periods = problem.period_names
    return {
        (line, period): shift.load
        for line, shifts in replay(problem, plan).shifts.items()
        for period, shift in zip(periods, shifts, strict=True)
    }


DECISIONS = (
    Decision(
        name="runs",
        keys=("item", "line", "period"),
        description="1 if the line has a run of the item in the period, even one of zero; else 0.",
        combinations=_possible_runs,
        values=lambda problem, plan: dict.fromkeys(_made(problem, plan), 1.0),
    ),
    Decision(
        name="made",
        keys=("item", "line", "period"),
        description="Units of the item that the line makes in the period.",
        combinations=_possible_runs,
        values=_made,
    ),
    Decision(
        name="stock",
        keys=("item", "period"),
        description="Units of the item in stock at the period's end.",
        combinations=lambda problem: product(problem.item_names, problem.period_names),
        values=_stock,
    ),
    Decision(
        name="load",
        keys=("line", "period"),
        description="The line's time on runs and changeovers in the period, overtime included.",
        combinations=lambda problem: product(problem.line_names, problem.period_names),
        values=_load,
    ),
)
