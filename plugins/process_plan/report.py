"""What a planner reads: routes in words, what is early, late or lost, and each resource's load."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import cast

from lotwright.core import TOLERANCE, Cell, Curves, Figure, Loads, Section, Table, exceeds
from lotwright.plugins.process_plan.decisions import loads_of
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan, Production

_TIMINGS = ("on_time", "early", "late", "lost")
_PRODUCTION = ("product", "design", "route", "made_in", "due_in", "quantity", "timing")
_ROUTES = ("route", "product", "design", "time", "cost", "steps")
_WORK = ("resource", "period", "product", "design", "route", "features", "quantity", "time")


def figures(problem: ProcessPlan, plan: Plan) -> Iterator[Figure]:
    """Yield the demand on time, what is late or lost, and the fullest resource."""
    supply = _supply(problem, plan).values()
    demand, late, lost = (sum(units[n] for units in supply) for n in ("demand", "late", "lost"))
    yield Figure(
        "demand on time", max(0.0, 1 - (late + lost) / demand) if demand else 1.0, unit="%"
    )
    yield Figure("supplied late", late, unit="units")
    yield Figure("lost sales", lost, unit="units")
    loads, shares = loads_of(problem, plan), {}
    for resource, limits in problem.limits.items():
        limited = [(p, limit) for p, limit in zip(problem.position, limits, strict=True) if limit]
        if limited:
            used = sum(loads.get((resource, period), 0.0) for period, _ in limited)
            shares[resource] = used / sum(limit for _, limit in limited)
    fullest = max(shares, key=shares.__getitem__, default="none is limited")
    detail = fullest
    if shares:
        limits = problem.limits[fullest]
        full = sum(
            not exceeds(limit, loads.get((fullest, period), 0.0))
            for period, limit in zip(problem.position, limits, strict=True)
            if limit
        )
        detail += f", full in {full} of {len(limits)} periods" if len(limits) > 1 else ""
    yield Figure("fullest resource", shares.get(fullest, 0.0), unit="%", detail=detail)


def report(problem: ProcessPlan, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    """Yield the report's sections, with what is lost, late or early first."""
    supply = _supply(problem, plan)
    off_schedule: list[dict[str, Cell]] = [
        {"product": product, "due_in": period, **units}
        for (product, period), units in sorted(
            supply.items(), key=lambda item: (-item[1]["lost"], -item[1]["late"])
        )
        if units["early"] or units["late"] or units["lost"]
    ]
    yield Table(
        "off_schedule",
        off_schedule,
        title="Lost, late or early",
        columns=("product", "due_in", "demand", *_TIMINGS),
    )
    totals = {timing: [0.0] * len(problem.periods) for timing in _TIMINGS}
    for (_, period), units in supply.items():
        for timing in _TIMINGS:
            totals[timing][problem.position[period]] += units[timing]
    series = {timing.replace("_", " "): units for timing, units in totals.items() if any(units)}
    if series:
        yield Curves("How each period's demand is met", list(problem.position), series)
    yield _load_picture(problem, tables["load"])
    yield Table(
        "production",
        [_production_row(problem, row) for row in plan.production],
        columns=_PRODUCTION,
    )
    yield Table(
        "routes",
        _routes_in_words(problem, plan),
        note="Time and cost are for one unit.",
        columns=_ROUTES,
    )
    yield tables["load"]
    yield Table(
        "work", _work(problem, plan), title="Work for each resource", per="resource", columns=_WORK
    )


def _work(problem: ProcessPlan, plan: Plan) -> list[dict[str, Cell]]:
    """Give what each resource does in each period, with the lots of one route taken together."""
    steps, units = defaultdict(list), defaultdict[tuple[str, ...], float](float)
    for step in plan.routes:
        steps[step.route].append(step)
    for row in sorted(plan.production, key=lambda row: problem.position[row.made_in]):
        units[row.made_in, row.product, row.design, row.route] += row.quantity
    work: dict[str, list[dict[str, Cell]]] = {resource: [] for resource in problem.limits}
    for (period, product, design, route), quantity in units.items():
        features, here = problem.features.get((product, design), {}), defaultdict(list)
        for step in steps[route]:
            if operation := features.get(step.feature, {}).get(step.resource):
                here[step.resource].append(operation)
        for resource, operations in here.items():
            work[resource].append(
                {
                    "resource": resource,
                    "period": period,
                    "product": product,
                    "design": design,
                    "route": route,
                    "features": ", ".join([each.feature for each in operations]),
                    "quantity": quantity,
                    "time": quantity * sum([each.time for each in operations]),
                }
            )
    return [row for rows in work.values() for row in rows]


def _periods_late(problem: ProcessPlan, row: Production) -> int:
    return problem.position[row.made_in] - problem.position[row.due_in]


def _production_row(problem: ProcessPlan, row: Production) -> dict[str, Cell]:
    late = _periods_late(problem, row)
    periods = "1 period" if abs(late) == 1 else f"{abs(late)} periods"
    return {
        "product": row.product,
        "design": row.design,
        "route": row.route,
        "made_in": row.made_in,
        "due_in": row.due_in,
        "quantity": row.quantity,
        "timing": f"{periods} {'late' if late > 0 else 'early'}" if late else "on time",
    }


def _routes_in_words(problem: ProcessPlan, plan: Plan) -> list[dict[str, Cell]]:
    steps = defaultdict(list)
    for step in plan.routes:
        steps[step.route].append((step.feature, step.resource))
    rows: list[dict[str, Cell]] = []
    for route, product, design in dict.fromkeys(
        (row.route, row.product, row.design) for row in plan.production
    ):
        features = problem.features.get((product, design), {})
        known = [features[f][r] for f, r in steps[route] if r in features.get(f, ())]
        rows.append(
            {
                "route": route,
                "product": product,
                "design": design,
                "time": sum(operation.time for operation in known),
                "cost": sum(operation.cost for operation in known),
                "steps": ", ".join(
                    f"{feature} on {resource}" for feature, resource in steps[route]
                ),
            }
        )
    return rows


def _supply(problem: ProcessPlan, plan: Plan) -> dict[tuple[str, str], dict[str, float]]:
    """Give the demand and how it is met, by product and period due."""
    supply: dict[tuple[str, str], dict[str, float]] = defaultdict(
        lambda: dict.fromkeys(("demand", *_TIMINGS), 0.0)
    )
    for wanted in problem.demand:
        supply[wanted.product, wanted.period]["demand"] = wanted.quantity
    for row in plan.production:
        late = _periods_late(problem, row)
        timing = "late" if late > 0 else "early" if late < 0 else "on_time"
        supply[row.product, row.due_in][timing] += row.quantity
    for units in supply.values():
        lost = units["demand"] - units["on_time"] - units["early"] - units["late"]
        units["lost"] = lost if lost > TOLERANCE else 0.0
    return supply


def _load_picture(problem: ProcessPlan, table: Table) -> Loads:
    used: dict[str, list[float]] = defaultdict(list)
    for row in table.rows:
        used[str(row["resource"])].append(cast(float, row["used"]))
    shown = [name for name, limits in problem.limits.items() if any(used[name]) or any(limits)]
    return Loads(
        "Load on each resource",
        list(problem.position),
        {name: used[name] for name in shown},
        {name: problem.limits[name] for name in shown},
    )
