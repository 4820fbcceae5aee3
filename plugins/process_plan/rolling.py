"""Planning a window at a time. What is made before the window is kept, whenever it is due."""

from collections import defaultdict
from itertools import accumulate, count

from attrs import evolve

from lotwright.core import TOLERANCE, Window, exceeds
from lotwright.plugins.process_plan.problem import Demand, Plan, ProcessPlan


def window(
    problem: ProcessPlan, plan: Plan | None, start: float, end: float
) -> Window[ProcessPlan, Plan]:
    """Pose the demand still unmet up to the window's end, arrears included.

    It may be made after that end, so that the window loses no sale that a later one could still
    supply.
    """
    kept = _made_before(problem, plan or Plan((), ()), int(start))
    unmet = _unmet_demand(problem, kept)
    last = _look_ahead(problem, unmet, int(end))
    part = evolve(
        problem,
        demand=tuple(row for row in unmet if problem.position[row.period] < last),
        periods_past=int(start),
    )
    return Window(part, lambda rest: _join(kept, rest))


def _made_before(problem: ProcessPlan, plan: Plan, start: int) -> Plan:
    production = tuple(row for row in plan.production if problem.position[row.made_in] < start)
    used = {row.route for row in production}
    return Plan(production, tuple(step for step in plan.routes if step.route in used))


def _unmet_demand(problem: ProcessPlan, kept: Plan) -> list[Demand]:
    supplied: dict[tuple[str, str], float] = defaultdict(float)
    for made in kept.production:
        supplied[made.product, made.due_in] += made.quantity
    return [
        evolve(row, quantity=row.quantity - supplied[row.product, row.period])
        for row in problem.demand
        if exceeds(row.quantity, supplied[row.product, row.period])
    ]


def _look_ahead(problem: ProcessPlan, unmet: list[Demand], end: int) -> int:
    """Lengthen the window to take in any later peak that must be made ahead, as far as the time
    that no choice of design or resource can avoid shows one."""
    products = {row.product: row for row in problem.products if row.lost_sale_cost is None}
    later = [r for r in unmet if r.product in products and problem.position[r.period] >= end]
    limited = [r for r, limits in problem.limits.items() if None not in limits[end:]]
    last = end
    for resources in [*({resource} for resource in limited), set(limited)] if later else ():
        time = _unavoidable_time(problem, resources)
        excess = [
            -sum(problem.limits[resource][period] or 0.0 for resource in resources)
            for period in range(end, len(problem.periods))
        ]
        for row in later:
            excess[problem.position[row.period] - end] += row.quantity * time[row.product]
        peaks = [at for at, total in enumerate(accumulate(excess), end + 1) if total > TOLERANCE]
        last = max([last, *peaks])
    return last


def _unavoidable_time(problem: ProcessPlan, resources: set[str]) -> dict[str, float]:
    """Give the least that a unit of each product takes of these resources."""
    least: dict[str, float] = {}
    for (product, _), features in problem.features.items():
        time = sum(
            min(operation.time for operation in ways.values())
            for ways in features.values()
            if ways.keys() <= resources
        )
        least[product] = min(time, least.get(product, time))
    return least


def _join(kept: Plan, rest: Plan) -> Plan:
    """Join a window's plan to what is kept. Its routes take names that the kept ones leave free."""
    taken = {row.route for row in kept.production}
    free = (name for name in map(str, count(1)) if name not in taken)
    names = dict(zip(dict.fromkeys(step.route for step in rest.routes), free, strict=False))
    return Plan(
        kept.production + tuple(evolve(row, route=names[row.route]) for row in rest.production),
        kept.routes + tuple(evolve(step, route=names[step.route]) for step in rest.routes),
    )
