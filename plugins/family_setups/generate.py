"""Invented plants of any size. Each can hire, or can owe without limit, so each has a plan."""

import math
import random
from datetime import date, timedelta
from typing import Any

from lotwright.plugins.family_setups.options import GenerateOptions

_Row = dict[str, Any]
_COUNTS = {"tiny": (3, 2, 2), "small": (6, 2, 3), "medium": (12, 3, 4), "large": (12, 5, 6)}
"""Periods, types, and families of each type."""
_SWING = {"none": 0.0, "moderate": 0.3, "high": 0.6}
_WEEKLY_COUNTS = {"tiny": (4, 3), "small": (13, 4), "medium": (52, 9), "large": (52, 15)}
"""Periods and types."""
_LOAD = {"weekly": 0.7, "grouped": 0.85, "overloaded": 1.1}
"""The part of the workforce's hours that making all demand takes."""
_WEEK_HOURS = 120
_FIRST_MONDAY = date(2027, 1, 4)


def generate(options: GenerateOptions, seed: int) -> dict[str, Any]:
    """Give the settings and tables of a plant, which are the same for the same `seed`."""
    draw = random.Random(seed)
    if options.shape != "aggregate":
        return _weekly_plant(draw, options)
    period_count, type_count, family_count = _COUNTS[options.size]
    periods = [f"P{number + 1}" for number in range(options.periods or period_count)]
    types = [_type(draw, f"T{number + 1}") for number in range(options.types or type_count)]
    families = [
        family
        for row in types
        for family in _families(draw, row["type"], options.families_per_type or family_count)
    ]
    demand = [
        row for each in types for row in _demand(draw, each["type"], periods, options.seasonality)
    ]
    unit_time = {row["type"]: row["unit_time"] for row in types}
    hours = sum(row["quantity"] * unit_time[row["type"]] for row in demand) / len(periods)
    settings = {
        "initial_hours": round(hours + 3 * len(families)),
        "setup_cost": 15,
        "initial_family": families[0]["family"],
    }
    terms = {"hire_cost": 25, "fire_cost": 40, "allowance": 0.95, "overtime_share": 0.2}
    tables = {
        "periods": [{"period": name, **terms} for name in periods],
        "types": types,
        "families": families,
        "setups": _setups(draw, families),
        "demand": demand,
    }
    if options.size == "tiny":
        _vary_settings(draw, settings, tables)
        _vary_terms(draw, tables)
        _vary_setups(draw, tables)
    return {"settings": settings, "tables": tables}


def _type(draw: random.Random, name: str) -> _Row:
    return {
        "type": name,
        "unit_time": draw.randint(1, 3),
        "holding_cost": draw.randint(2, 7),
        "regular_cost": draw.randint(18, 24),
        "overtime_cost": draw.randint(28, 36),
        "subcontract_cost": draw.randint(220, 260),
        "max_subcontract": 15,
        "backorder_cost": draw.randint(30, 50),
        "max_backorder": 20,
    }


def _families(draw: random.Random, type_: str, count: int) -> list[_Row]:
    shares = {
        "min_share": math.floor(100 / (2 * count)) / 100,
        "max_share": min(1.0, math.ceil(200 / count) / 100),
    }
    return [
        {"family": f"{type_}F{n + 1}", "type": type_, "unit_cost": draw.randint(90, 110), **shares}
        for n in range(count)
    ]


def _setups(draw: random.Random, families: list[_Row]) -> list[_Row]:
    """Draw changeovers that are short within a type and long between types."""
    return [
        {
            "from": one["family"],
            "to": other["family"],
            "time": draw.randint(2, 8) if one["type"] == other["type"] else draw.randint(9, 20),
        }
        for one in families
        for other in families
        if one is not other
    ]


def _demand(draw: random.Random, type_: str, periods: list[str], seasonality: str) -> list[_Row]:
    """Draw demand as one wave over the horizon, which peaks after a third of it."""
    mean, rows = draw.uniform(55, 85), []
    for number, period in enumerate(periods):
        wave = math.cos(2 * math.pi * (number / len(periods) - 1 / 3))
        quantity = mean * (1 + _SWING[seasonality] * wave) * draw.gauss(1, 0.2)
        rows.append({"type": type_, "period": period, "quantity": max(0, round(quantity))})
    return rows


def _vary_settings(draw: random.Random, settings: _Row, tables: dict[str, list[_Row]]) -> None:
    settings["all_families_each_period"] = draw.random() < 0.3
    settings["clear_backorders"] = draw.random() < 0.6
    settings["whole_units"] = draw.random() < 0.3
    if draw.random() < 0.4:
        del settings["initial_family"]
    for row in tables["types"]:
        row |= {"space": draw.randint(0, 2), "initial_stock": draw.choice([0, 0, 30, 90])}
        row["final_stock"] = draw.choice([0, 0, 10])
    if draw.random() < 0.5:
        # Room for the initial and final stock, and for what rounding to whole units adds.
        spare = 10 + 2 * len(tables["families"])
        settings["storage"] = sum(
            row["space"] * (row["initial_stock"] + spare) for row in tables["types"]
        )


def _vary_terms(draw: random.Random, tables: dict[str, list[_Row]]) -> None:
    for number, row in enumerate(tables["periods"]):
        row |= {"wage": draw.choice([0, 0, 12]), "overtime_share": draw.choice([0, 0.2, 0.2])}
        for price in ("hire_cost", "fire_cost") if number else ("fire_cost",):
            if draw.random() < 0.25:
                del row[price]
    for row in tables["types"]:
        for option in ("subcontract", "backorder"):
            terms = [f"max_{option}", f"{option}_cost"]
            for column in terms[: draw.choice([0, 0, 1, 2])]:
                del row[column]
    for row in tables["families"]:
        if draw.random() < 0.6:
            row["min_share"] = 0
    period = draw.choice(tables["periods"])["period"]
    dear = {"period": period, "regular_cost": draw.randint(10, 60), "unit_time": draw.randint(1, 3)}
    tables["types"].append({"type": draw.choice(tables["types"])["type"], **dear})
    cheap = {"period": period, "unit_cost": draw.randint(60, 100)}
    tables["families"].append({"family": draw.choice(tables["families"])["family"], **cheap})


def _vary_setups(draw: random.Random, tables: dict[str, list[_Row]]) -> None:
    """Make some changeovers forbidden or worth a detour. The families can still run in turn."""
    names = list(dict.fromkeys(row["family"] for row in tables["families"]))
    in_turn = set(zip(names, [*names[1:], names[0]], strict=True))
    for row in tables["setups"]:
        if (row["from"], row["to"]) not in in_turn and draw.random() < 0.35:
            row |= draw.choice([{"forbidden": True}, {"time": 45}])


def _weekly_plant(draw: random.Random, options: GenerateOptions) -> dict[str, Any]:
    """Draw a packing line with a fixed workforce, and products of very unlike volume and value."""
    week_count, type_count = _WEEKLY_COUNTS[options.size]
    weeks = [str(_FIRST_MONDAY + timedelta(weeks=n)) for n in range(options.periods or week_count)]
    names = [f"T{number + 1}" for number in range(options.types or type_count)]
    volumes = [draw.lognormvariate(0, 0.9) for _ in names]
    types, demand = [], []
    for name, volume in zip(names, volumes, strict=True):
        unit_time = draw.choice([0.001, 0.002, 0.005, 0.02])
        holding = float(f"{unit_time * 10 ** draw.uniform(0.5, 2):.3g}")
        costs = {"holding_cost": holding, "backorder_cost": round(draw.randint(2, 5) * holding, 6)}
        types.append({"type": name, "unit_time": unit_time, **costs})
        hours = _LOAD[options.shape] * _WEEK_HOURS * len(weeks) * volume / sum(volumes)
        demand += _lumpy_demand(draw, name, weeks, hours / unit_time, _SWING[options.seasonality])
    count = options.families_per_type or 1
    families = [
        {"family": f"{name}F{n + 1}", "type": name, "unit_cost": round(0.001 * n, 3)}
        for name in names
        for n in range(count)
    ]
    group = {name: number % 2 for number, name in enumerate(names)}

    def changeover(one: _Row, other: _Row) -> float:
        if options.shape != "grouped":
            return round(draw.uniform(3, 5), 1)
        alike = group[one["type"]] == group[other["type"]]
        return round(draw.uniform(0.5, 2) if alike else draw.uniform(10, 16), 1)

    setups = [
        {"from": one["family"], "to": other["family"], "time": changeover(one, other)}
        for one in families
        for other in families
        if one is not other
    ]
    tables = {"periods": [{"period": week} for week in weeks], "types": types, "families": families}
    return {
        "settings": {"initial_hours": _WEEK_HOURS, "setup_cost": 60, "clear_backorders": False},
        "tables": tables | {"setups": setups, "demand": demand},
    }


def _lumpy_demand(
    draw: random.Random, type_: str, weeks: list[str], total: float, swing: float
) -> list[_Row]:
    """Draw orders of very unequal sizes in some of the weeks, which add up to about `total`."""
    frequency = draw.uniform(0.3, 0.95)
    ordering = [n for n in range(len(weeks)) if draw.random() < frequency] or [len(weeks) - 1]
    waves = (1 + swing * math.cos(2 * math.pi * (n / 52 - 1 / 3)) for n in ordering)
    sizes = [wave * draw.lognormvariate(0, 0.6) for wave in waves]
    return [
        {"type": type_, "period": weeks[n], "quantity": math.ceil(total * size / sum(sizes))}
        for n, size in zip(ordering, sizes, strict=True)
    ]
