"""Why there is no plan: which part is short, by when, and by how many.

Only parts that may not be late can rule out every plan. So they are let be late, at a price, all
else is made free, and the best plan of that problem shows the least that must give.
"""

from collections.abc import Iterator
from itertools import groupby

from attrs import evolve

from lotwright.core import Context, format_number
from lotwright.plugins.mixed_lots.evaluate import Balance, balances, lay_out
from lotwright.plugins.mixed_lots.instance import instance_of
from lotwright.plugins.mixed_lots.methods import auto
from lotwright.plugins.mixed_lots.options import AutoOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan

_MOST_SECONDS = 10.0
_MOST_PERIODS_NAMED = 4


def explain(problem: MixedLots, context: Context[Plan]) -> Iterator[str]:
    lenient = _lenient(problem)
    own = context.apart(lenient)
    own.announce(instance_of(lenient).least_plan())
    with own.within(min(context.seconds_left, _MOST_SECONDS)) as stage:
        auto.solve(lenient, AutoOptions(), stage)
    shortages = [
        instance
        for instance in balances(problem, lay_out(problem, own.plan.runs if own.plan else ()))
        if instance.backlog and instance.backlog_counts and instance.part.backlog_cost is None
    ]
    for _, lines in groupby(shortages, key=lambda instance: instance.part):
        yield _sentence(problem, list(lines))
    least = (own.bound or 0.0) >= (own.objective or 0.0) * (1 - 1e-6)
    yield (
        "No plan has fewer units late, counted at each period's end."
        if least
        else "The search was cut short, so a smaller change may also be enough."
    )
    yield "Deliver these later, add them to initial_stock, or give the part a backlog_cost."


def _lenient(problem: MixedLots) -> MixedLots:
    parts = tuple(
        evolve(part, holding_cost=0.0, backlog_cost=float(part.backlog_cost is None))
        for part in problem.parts
    )
    return evolve(problem, parts=parts, settings=evolve(problem.settings, setup_weight=0.0))


def _sentence(problem: MixedLots, lines: list[Balance]) -> str:
    first, *others = lines
    part = first.part.part
    text = f"{part} is {format_number(first.backlog)} short at the end of period {first.period}"
    if len(lines) > _MOST_PERIODS_NAMED:
        worst = max(lines, key=lambda instance: instance.backlog)
        text += (
            f", and short in {len(others)} later periods: "
            f"at worst by {format_number(worst.backlog)}, in period {worst.period}"
        )
    else:
        text += "".join(f", {format_number(o.backlog)} in period {o.period}" for o in others)
    made = any(row.part == part and row.quantity for row in problem.contents)
    return f"{text}. It may not be late{'' if made else ', and no lot holds it'}."
