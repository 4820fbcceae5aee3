"""Why a problem has no plan, and the least that must change."""

from collections.abc import Iterator

from attrs import evolve

from lotwright.core import TOLERANCE, Context
from lotwright.core import format_number as shown
from lotwright.core.scip import least_change
from lotwright.plugins.crashing.instance import instance_of
from lotwright.plugins.crashing.methods import auto
from lotwright.plugins.crashing.model.whole import unsequenced_model
from lotwright.plugins.crashing.problem import Crashing, Plan

_SHARE_OF_A_QUESTION = 0.7


def explain(problem: Crashing, context: Context[Plan]) -> Iterator[str]:
    """Yield sentences on the deadline, capacity or budget that must give."""
    needs = _without_costs(problem)
    if problem.settings.deadline is not None:
        timed = evolve(needs, settings=evolve(needs.settings, overhead_cost=1.0))
        earliest = _solved(evolve(timed, crashing_prepaid=True), context)
        if earliest.objective is not None:
            within = "" if problem.settings.crash_budget is None else " within the crash_budget"
            yield (
                f"The deadline of {shown(problem.settings.deadline)} cannot be met. "
                f"The earliest possible completion{within} is {_found(earliest)}."
            )
            return
    yield from _capacity_shortages(needs, context)
    if problem.settings.crash_budget is not None:
        unlimited = evolve(needs, settings=evolve(needs.settings, crash_budget=None))
        cheapest = _solved(unlimited, context)
        if (cheapest.objective or 0.0) > problem.settings.crash_budget:
            yield (
                f"Or raise the crash_budget of {shown(problem.settings.crash_budget)}: the least "
                f"crashing that fits the work in costs {_found(cheapest)}."
            )


def _without_costs(problem: Crashing) -> Crashing:
    """Keep only what must be made, and no deadline. Crashing keeps its price, for the budget."""
    products = tuple(
        evolve(
            row,
            unit_cost=0.0,
            holding_cost=0.0,
            lost_sale_cost=None if row.lost_sale_cost is None else 0.0,
        )
        for row in problem.products
    )
    settings = evolve(problem.settings, overhead_cost=0.0, deadline=None)
    return evolve(problem, products=products, settings=settings)


def _solved(problem: Crashing, context: Context[Plan]) -> Context[Plan]:
    own = context.apart(problem)
    with own.within(_SHARE_OF_A_QUESTION * own.seconds_left) as stage:
        auto.solve(problem, None, stage)
    return own


def _found(run: Context[Plan]) -> str:
    best, bound = run.objective or 0.0, run.bound or 0.0
    if best - bound <= TOLERANCE * max(1.0, best):
        return shown(best)
    return f"between {shown(bound)} and {shown(best)}"


def _capacity_shortages(problem: Crashing, context: Context[Plan]) -> Iterator[str]:
    instance = instance_of(problem)
    unlimited = instance_of(evolve(problem, capacity=()))
    roomy = evolve(instance, least=unlimited.least, most=unlimited.most, longest=unlimited.longest)
    built = unsequenced_model(roomy, context)
    with context.within(_SHARE_OF_A_QUESTION * context.seconds_left) as stage:
        change = least_change(built.model, built.limits, stage)
        if change is None or not change.amounts:
            return
        yield "Demand that has no lost_sale_cost does not fit on the machines."
        machines, periods = problem.machine_names, problem.period_names
        for (machine, period), amount in change.amounts.items():
            capacity = instance.capacity[machine, period] * instance.time_unit
            yield (
                f"{machines[machine]} needs {shown(amount * instance.time_unit)} more time "
                f"in period {periods[period]}, on top of its capacity of {shown(capacity)}."
            )
