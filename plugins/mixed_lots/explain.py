"""Why there is no plan: which part is short, by when, and by how many.

Only parts that may not be late can rule out every plan. So they are let be late, at a price, all
else is made free, and the best plan of that problem shows the least that must give.
"""

from collections.abc import Iterator
from itertools import groupby

from attrs import evolve

from lotwright.core import Context, format_number
from lotwright.plugins.mixed_lots.evaluate import Balance, balances, lay_out
from lotwright.plugins.mixed_lots.methods import auto
from lotwright.plugins.mixed_lots.options import AutoOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan

_MOST_PERIODS_NAMED = 4
_SHARE_FOR_THE_PLAN = 0.8


def explain(problem: MixedLots, context: Context[Plan]) -> Iterator[str]:
    """Yield the shortages of the plan with the fewest units late, and then try to prove it so."""
    lenient = _lenient(problem)
    own = context.apart(lenient)
    with own.stage("fewest units late", _SHARE_FOR_THE_PLAN) as stage:
        auto.solve(lenient, AutoOptions(), stage)
    late = own.objective
    shortages = [
        row
        for row in balances(problem, lay_out(problem, own.plan.runs if own.plan else ()))
        if row.backlog and row.backlog_counts and row.part.backlog_cost is None
    ]
    for _, rows in groupby(shortages, key=lambda row: row.part):
        yield _sentence(problem, list(rows))
    cure = "Deliver these later, add them to initial_stock, or give the part a backlog_cost."
    if not _is_least(late, own):
        yield cure
        auto.solve(lenient, AutoOptions(), own)
        cure = ""
    if _is_least(late, own):
        yield "No plan has fewer units late, counted at each period's end."
    elif own.bound:
        yield f"Every plan has {format_number(own.bound)} or more units late, over all period ends."
    if cure:
        yield cure


def _is_least(late: float | None, context: Context[Plan]) -> bool:
    return late is not None and (context.bound or 0.0) >= late * (1 - 1e-6)


def _lenient(problem: MixedLots) -> MixedLots:
    parts = tuple(
        evolve(part, holding_cost=0.0, backlog_cost=float(part.backlog_cost is None))
        for part in problem.parts
    )
    return evolve(problem, parts=parts, settings=evolve(problem.settings, setup_weight=0.0))


def _sentence(problem: MixedLots, rows: list[Balance]) -> str:
    first, *others = rows
    part = first.part.part
    text = f"{part} is {format_number(first.backlog)} short at the end of period {first.period}"
    if len(rows) > _MOST_PERIODS_NAMED:
        worst = max(rows, key=lambda row: row.backlog)
        text += (
            f", and short in {len(others)} later periods: "
            f"at worst by {format_number(worst.backlog)}, in period {worst.period}"
        )
    else:
        text += "".join(f", {format_number(o.backlog)} in period {o.period}" for o in others)
    made = any(row.part == part and row.quantity for row in problem.contents)
    return f"{text}. It may not be late{'' if made else ', and no lot holds it'}."
