"""Seeded problems with invented data. Each has a plan."""

import math
from collections import Counter
from collections.abc import Mapping
from random import Random
from typing import Any, NamedTuple, TypeAlias

from lotwright.core import InputError
from lotwright.plugins.crashing.options import GenerateOptions

_Rows: TypeAlias = list[dict[str, Any]]


class Counts(NamedTuple):
    """The size of a generated problem."""

    products: int
    machines: int
    periods: int


_COUNTS = {
    "tiny": Counts(2, 2, 2),
    "small": Counts(4, 3, 2),
    "medium": Counts(10, 5, 6),
    "large": Counts(25, 8, 12),
}
_PLANT_COUNTS = {
    "tiny": Counts(2, 2, 3),
    "small": Counts(8, 4, 12),
    "medium": Counts(30, 8, 26),
    "large": Counts(80, 12, 52),
}
_JOB_SHOP_COUNTS = {
    "tiny": Counts(3, 3, 1),
    "small": Counts(6, 6, 1),
    "medium": Counts(10, 10, 1),
    "large": Counts(20, 15, 1),
}


def generate(options: GenerateOptions, seed: int) -> Mapping[str, Any]:
    """Give the settings and tables of a problem, which are the same for the same `seed`."""
    sizes = _PLANT_COUNTS if options.shape == "plant" else _COUNTS
    usual = (_JOB_SHOP_COUNTS if options.job_shop else sizes)[options.size]
    products = [f"P{n + 1}" for n in range(options.products or usual.products)]
    machines = [f"M{n + 1}" for n in range(options.machines or usual.machines)]
    periods = [str(n + 1) for n in range(options.periods or usual.periods)]
    draw = Random(seed)
    if options.job_shop:
        if len(periods) > 1:
            raise InputError("A pure job shop has one period. Leave out periods, or job_shop.")
        return _job_shop(draw, products, machines)
    tiny = options.size == "tiny"
    per: str = options.crash_cost_per or "unit_time"
    if tiny and options.crash_cost_per is None:
        per = draw.choice(["unit_time", "batch_time"])
    settings: dict[str, Any] = {"overhead_cost": 10, "crash_cost_per": per}
    if options.shape == "plant":
        return {"settings": settings, "tables": _plant(draw, products, machines, periods, per)}
    tables = {
        "periods": [{"period": period} for period in periods],
        "products": [_product(draw, product) for product in products],
        "operations": [row for name in products for row in _route(draw, name, machines, per)],
        "demand": [
            {"product": product, "period": period, "quantity": draw.randint(60, 160)}
            for product in products
            for period in periods
        ],
    }
    loads = _peak_loads(tables, set(products), average=True)
    time = round(0.95 * max(loads.values()))
    tables["capacity"] = [{"machine": name, "time": time} for name in machines if name in loads]
    if tiny:
        _vary_tables(draw, tables, machines)
        settings |= _varied_limits(draw, tables)
    return {"settings": settings, "tables": tables}


def _job_shop(draw: Random, products: list[str], machines: list[str]) -> Mapping[str, Any]:
    operations = [
        {"product": product, "step": step, "machine": machine, "time": draw.randint(1, 99)}
        for product in products
        for step, machine in enumerate(draw.sample(machines, len(machines)), 1)
    ]
    tables = {
        "periods": [{"period": "1"}],
        "products": [{"product": product} for product in products],
        "operations": operations,
        "demand": [{"product": product, "period": "1", "quantity": 1} for product in products],
    }
    return {"settings": {"overhead_cost": 1}, "tables": tables}


def _plant(
    draw: Random, products: list[str], machines: list[str], periods: list[str], crash_cost_per: str
) -> dict[str, _Rows]:
    """Draw orders of very different sizes and values, with a peak that the machines cannot meet."""
    tables: dict[str, _Rows] = {"products": [], "operations": [], "demand": []}
    loads: Counter[str] = Counter()
    for name in products:
        value, usual, chance = (
            10 ** draw.uniform(1.5, 4),
            10 ** draw.uniform(0.5, 2.5),
            draw.random(),
        )
        costs = {"unit_cost": value, "holding_cost": value / 100, "lost_sale_cost": 3 * value}
        tables["products"].append({"product": name, **{k: round(v, 2) for k, v in costs.items()}})
        route = _route(draw, name, machines, crash_cost_per)
        tables["operations"] += route
        for at, period in enumerate(periods):
            if draw.random() < 0.15 + 0.6 * chance:
                peak = 1.6 if 0.5 <= at / len(periods) < 0.7 else 1.0
                quantity = 1 + int(usual * peak * draw.lognormvariate(0, 0.8))
                tables["demand"].append({"product": name, "period": period, "quantity": quantity})
                loads.update({row["machine"]: quantity * row["time"] for row in route})
    time = round(0.95 * max(loads.values(), default=0) / len(periods))
    capacity = [{"machine": name, "time": time} for name in machines if name in loads]
    return {"periods": [{"period": period} for period in periods], **tables, "capacity": capacity}


def _product(draw: Random, name: str) -> dict[str, Any]:
    return {
        "product": name,
        "unit_cost": draw.randint(100, 150),
        "holding_cost": draw.randint(10, 35),
        "lost_sale_cost": draw.randint(400, 500),
    }


def _route(draw: Random, product: str, machines: list[str], crash_cost_per: str) -> _Rows:
    rows: _Rows = []
    visited = draw.sample(machines, min(len(machines), draw.randint(3, 5)))
    for step, machine in enumerate(visited, 1):
        time = draw.randint(4, 10)
        rows.append({"product": product, "step": step, "machine": machine, "time": time})
        if draw.random() < 0.55:
            cost = draw.randint(300, 1200)
            rows[-1]["min_time"] = time - draw.randint(1, 2)
            rows[-1]["crash_cost"] = cost if crash_cost_per == "unit_time" else cost / 100
    return rows


def _peak_loads(
    tables: Mapping[str, _Rows], products: set[str], *, average: bool = False
) -> Counter[str]:
    """Give each machine's load at normal times, if these products' largest batches coincided."""
    loads: Counter[str] = Counter()
    for row in tables["operations"]:
        if row["product"] in products:
            own = [
                each["quantity"] for each in tables["demand"] if each["product"] == row["product"]
            ]
            batch = sum(own) / len(own) if average else max(own)
            loads[row["machine"]] += math.ceil(batch * row["time"])
    return loads


def _vary_tables(draw: Random, tables: dict[str, _Rows], machines: list[str]) -> None:
    """Bring in the rarer features, each now and then."""
    last = tables["periods"][-1]["period"]
    for row in list(tables["products"]):
        if draw.random() < 0.3:
            del row["lost_sale_cost"]
        if draw.random() < 0.3:
            row["initial_stock"] = draw.randint(1, 150)
        if draw.random() < 0.3:
            dearer = {"unit_cost": draw.randint(100, 400), "holding_cost": 100}
            tables["products"].append({"product": row["product"], "period": last, **dearer})
    for row in tables["operations"]:
        chance = draw.random()
        if chance < 0.1:
            row.update(time=0, min_time=0)
        elif chance < 0.2 and "min_time" in row:
            row["min_time"] = 0
    if draw.random() < 0.5:
        product = draw.choice(tables["products"])["product"]
        revisit = {"product": product, "step": 10, "machine": draw.choice(machines), "time": 2.5}
        tables["operations"].append(revisit)
    for row in tables["demand"]:
        if draw.random() < 0.15:
            row["quantity"] = 0
    if draw.random() < 0.3:
        machine, time = draw.choice(tables["capacity"]).values()
        tables["capacity"].append({"machine": machine, "period": last, "time": time // 2})
    elif draw.random() < 0.3:
        tables["capacity"] = []


def _varied_limits(draw: Random, tables: dict[str, _Rows]) -> dict[str, Any]:
    """Draw limits that leave room to make what must be made, one step at a time and uncrashed."""
    base_rows = [row for row in tables["products"] if "period" not in row]
    required = _peak_loads(
        tables, {row["product"] for row in base_rows if "lost_sale_cost" not in row}
    )
    for row in tables["capacity"]:
        row["time"] = max(row["time"], required[row["machine"]])
    settings = {"overhead_cost": draw.choice([0, 2, 10, 10]), "whole_units": draw.random() < 0.3}
    if draw.random() < 0.35:
        settings["deadline"] = len(tables["periods"]) * max(
            required.total(), draw.randint(600, 1500)
        )
    if draw.random() < 0.35:
        settings["crash_budget"] = draw.choice([0, 300, 1500])
    return settings
