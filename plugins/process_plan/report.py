"""What a planner reads: routes in words, what is early, late or lost, and each resource's load."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import cast

from lotwright.core import TOLERANCE, Cell, Curves, Loads, Section, Table
from lotwright.plugins.process_plan.problem import Factory, Plan, Production

_TIMINGS = ("on_time", "early", "late", "lost")


def report(factory: Factory, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    supply = _supply(factory, plan)
    yield Table("production", [_production_row(factory, row) for row in plan.production])
    yield Table("routes", _routes_in_words(factory, plan), note="Time and cost are for one unit.")
    yield Table(
        "off_schedule",
        [
            {"product": product, "due_in": period, **units}
            for (product, period), units in supply.items()
            if units["early"] or units["late"] or units["lost"]
        ],
        title="Early, late or lost",
    )
    yield tables["load"]
    yield _load_picture(factory, tables["load"])
    totals = {timing: [0.0] * len(factory.periods) for timing in _TIMINGS}
    for (_, period), units in supply.items():
        for timing in _TIMINGS:
            totals[timing][factory.position[period]] += units[timing]
    series = {timing.replace("_", " "): units for timing, units in totals.items() if any(units)}
    if series:
        yield Curves("How each period's demand is met", list(factory.position), series)


def _periods_late(factory: Factory, row: Production) -> int:
    return factory.position[row.made_in] - factory.position[row.due_in]


def _production_row(factory: Factory, row: Production) -> dict[str, Cell]:
    late = _periods_late(factory, row)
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


def _routes_in_words(factory: Factory, plan: Plan) -> list[dict[str, Cell]]:
    steps = defaultdict(list)
    for step in plan.routes:
        steps[step.route].append((step.feature, step.resource))
    rows: list[dict[str, Cell]] = []
    for route, product, design in dict.fromkeys(
        (row.route, row.product, row.design) for row in plan.production
    ):
        features = factory.features.get((product, design), {})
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


def _supply(factory: Factory, plan: Plan) -> dict[tuple[str, str], dict[str, float]]:
    """By product and period due: the demand, and how it is met."""
    supply: dict[tuple[str, str], dict[str, float]] = defaultdict(
        lambda: dict.fromkeys(("demand", *_TIMINGS), 0.0)
    )
    for wanted in factory.demand:
        supply[wanted.product, wanted.period]["demand"] = wanted.quantity
    for row in plan.production:
        late = _periods_late(factory, row)
        timing = "late" if late > 0 else "early" if late < 0 else "on_time"
        supply[row.product, row.due_in][timing] += row.quantity
    for units in supply.values():
        lost = units["demand"] - units["on_time"] - units["early"] - units["late"]
        units["lost"] = lost if lost > TOLERANCE else 0.0
    return supply


def _load_picture(factory: Factory, table: Table) -> Loads:
    used: dict[str, list[float]] = defaultdict(list)
    for row in table.rows:
        used[str(row["resource"])].append(cast(float, row["used"]))
    return Loads("Load on each resource", list(factory.position), dict(used), factory.limits)
