"""Invented problems, drawn as in the paper's section 5, or shaped like a plant's."""

import random
from collections import defaultdict
from datetime import date, timedelta
from itertools import permutations
from typing import Any, TypeAlias

from attrs import asdict, evolve, fields_dict, frozen

from lotwright.plugins.process_plan.options import GenerateOptions

_Rows: TypeAlias = list[dict[str, Any]]


@frozen
class _Counts:
    products: int
    resources: int
    periods: int
    features: int
    designs: int = 5
    tightness: float = 0.5


_SIZES = {
    "tiny": _Counts(3, 3, 3, 2, designs=2),
    "small": _Counts(30, 10, 3, 10),
    "medium": _Counts(100, 20, 12, 10),
    "large": _Counts(300, 40, 12, 10),
}
_PLANT_SIZES = {
    "tiny": _Counts(3, 3, 8, 2, designs=2),
    "small": _Counts(20, 6, 60, 3, designs=2),
    "medium": _Counts(40, 10, 200, 3, designs=2),
    "large": _Counts(100, 15, 365, 4, designs=2),
}
_FIRST_DAY = date(2027, 1, 4)
_TABLE_8 = [
    _Counts(*counts, features)
    for features in (5, 10)
    for counts in ((10, 10, 5), (10, 20, 4), (20, 10, 4), (20, 20, 3), (30, 10, 3))
]
_PAPER_CAPACITY = 10_000
_RESOURCES_FOR_A_DESIGN = 5


def generate(options: GenerateOptions, seed: int) -> dict[str, Any]:
    """Give the settings and tables of a problem, which are the same for the same `seed`."""
    draw = random.Random(seed)
    given = {
        n: v for n, v in asdict(options).items() if n in fields_dict(_Counts) and v is not None
    }
    if options.shape == "plant":
        return _plant(evolve(_PLANT_SIZES[options.size], **given), draw)
    counts = evolve(_TABLE_8[options.paper - 1] if options.paper else _SIZES[options.size], **given)
    tiny = options.size == "tiny" and not options.paper
    periods = [str(number + 1) for number in range(counts.periods)]
    products = [f"P{number + 1}" for number in range(counts.products)]
    resources = [f"R{number + 1}" for number in range(counts.resources)]
    tables: dict[str, _Rows] = {
        "periods": [{"period": period} for period in periods],
        "products": [{"product": product} for product in products],
        "timing_costs": [
            {"product": product, "made_in": made, "due_in": due, "cost": draw.randint(5, 10)}
            for product in products
            for made, due in permutations(periods, 2)
        ],
        "operations": _operations(counts, products, resources, draw),
        "demand": [
            {"product": product, "period": period, "quantity": draw.randint(25, 50)}
            for product in products
            for period in periods
        ],
    }
    settings = _vary(tables, draw) if tiny else {}
    load = _load_of_a_plan(tables, counts.tightness)
    if options.paper and not given:
        tables["capacity"] = [{"resource": name, "time": _PAPER_CAPACITY} for name in resources]
    else:
        tables["capacity"] = _capacity(load, resources, periods, by_period=tiny)
    return {"settings": settings, "tables": tables}


def _plant(counts: _Counts, draw: random.Random) -> dict[str, Any]:
    """Draw daily orders of very unlike sizes and values, a seasonal peak, and idle Sundays."""
    days = [_FIRST_DAY + timedelta(number) for number in range(counts.periods)]
    resources = [f"R{number + 1}" for number in range(counts.resources)]
    tables: dict[str, _Rows] = {"products": [], "operations": [], "capacity": [], "demand": []}
    tables["periods"] = [{"period": str(day)} for day in days]
    for name in (f"P{number + 1}" for number in range(counts.products)):
        value, usual, chance = 10 ** draw.uniform(0, 3), 10 ** draw.uniform(0.5, 3), draw.random()
        product = {"holding_cost": round(value / 500, 4), "lost_sale_cost": round(3 * value, 2)}
        if draw.random() < 0.8:
            product["late_cost"] = round(value / 50, 3)
        tables["products"].append({"product": name, **product})
        tables["operations"] += [
            {
                "product": name,
                "design": f"D{design + 1}",
                "feature": f"F{feature + 1}",
                "resource": resource,
                "time": round(draw.uniform(0.5, 2), 2),
                "cost": round(value * draw.uniform(0.8, 1.2) / counts.features, 3),
            }
            for design in range(counts.designs)
            for feature in range(counts.features)
            for resource in draw.sample(resources, min(draw.randint(1, 3), len(resources)))
        ]
        for at, day in enumerate(days):
            if draw.random() < 0.1 + 0.6 * chance:
                peak = 1.6 if 0.5 <= at / len(days) < 0.7 else 1.0
                quantity = 1 + int(usual * peak * draw.lognormvariate(0, 1))
                tables["demand"].append({"product": name, "period": str(day), "quantity": quantity})
    load = sum(_load_of_a_plan(tables, counts.tightness).values()) / len(days) / len(resources)
    for name in resources:
        time = round(load * draw.uniform(0.7, 1.3) * (1.5 - 0.8 * counts.tightness))
        tables["capacity"].append({"resource": name, "time": time})
        sundays = (day for day in days if day.isoweekday() == 7)
        tables["capacity"] += [{"resource": name, "period": str(d), "time": 0} for d in sundays]
    return {"settings": {}, "tables": tables}


def _operations(
    counts: _Counts, products: list[str], resources: list[str], draw: random.Random
) -> _Rows:
    rows = []
    for product in products:
        for design in range(counts.designs):
            capable = draw.sample(resources, min(_RESOURCES_FOR_A_DESIGN, len(resources)))
            rows += [
                {
                    "product": product,
                    "design": f"D{design + 1}",
                    "feature": f"F{feature + 1}",
                    "resource": resource,
                    "time": draw.randint(5, 20),
                    "cost": draw.randint(5, 20),
                }
                for feature in range(counts.features)
                for resource in capable
            ]
    return rows


def _vary(tables: dict[str, _Rows], draw: random.Random) -> dict[str, Any]:
    """Make a tiny problem use every table and setting now and then. Returns the settings."""
    whole_units, profit = draw.random() < 0.5, draw.random() < 0.5
    for row in tables["products"]:
        row["holding_cost"] = draw.randint(0, 4)
        for column, most in (("late_cost", 8), ("lost_sale_cost", 40)):
            if draw.random() < 0.5:
                row[column] = draw.randint(0, most)
    tables["timing_costs"] = [row for row in tables["timing_costs"] if draw.random() < 0.3]
    for row in tables["demand"]:
        row["quantity"] = draw.randint(0, 2) if whole_units else draw.randint(0, 12) / 2
    features = defaultdict(list)
    for row in tables["operations"]:
        features[row["product"], row["design"], row["feature"]].append(row)
    tables["operations"] = [
        row for ways in features.values() for row in ways[: draw.randint(1, len(ways))]
    ]
    tables["designs"] = [
        {"product": product, "design": design, "price": draw.randint(30, 90) / 2}
        for product, design in dict.fromkeys(key[:2] for key in features)
    ]
    return {"objective": "profit" if profit else "cost", "whole_units": whole_units}


def _load_of_a_plan(tables: dict[str, _Rows], tightness: float) -> dict[tuple[str, str], float]:
    """Give the load by resource and period of a plan that is on time and in whole units.

    The share `tightness` of the demand takes the fastest route, and the rest the cheapest.
    """
    fastest, cheapest = (_best_routes(tables["operations"], by) for by in ("time", "cost"))
    load: dict[tuple[str, str], float] = defaultdict(float)
    for row in tables["demand"]:
        fast = min(round(tightness * row["quantity"]), row["quantity"])
        for routes, units in ((fastest, fast), (cheapest, row["quantity"] - fast)):
            for operation in routes[row["product"]]:
                load[operation["resource"], row["period"]] += units * operation["time"]
    return load


def _best_routes(operations: _Rows, by: str) -> dict[str, _Rows]:
    designs: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
    for row in operations:
        best = designs[row["product"], row["design"]]
        if row[by] < best.setdefault(row["feature"], row)[by]:
            best[row["feature"]] = row
    routes = defaultdict(list)
    for (product, _), best in designs.items():
        routes[product].append(list(best.values()))
    return {
        product: min(each, key=lambda route: sum(row[by] for row in route))
        for product, each in routes.items()
    }


def _capacity(
    load: dict[tuple[str, str], float], resources: list[str], periods: list[str], *, by_period: bool
) -> _Rows:
    """Give the peak load in every period; `by_period` cuts every second period to its own load."""
    rows: _Rows = []
    for name in resources:
        rows.append({"resource": name, "time": max(load[name, period] for period in periods)})
        rows += [
            {"resource": name, "period": period, "time": load[name, period]}
            for period in (periods[::2] if by_period else ())
        ]
    return rows
