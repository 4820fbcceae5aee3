import os

from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import generate, load
from tests.plugins.crashing.plain import plain_model

METHODS = ("auto", "global", "alternating", "dispatch")
SEEDS = range(int(os.environ.get("LOTWRIGHT_TRIALS", 6)))


def step(product, number, machine, time, **more):
    return {"product": product, "step": number, "machine": machine, "time": time, **more}


def workshop(demand=(10,), settings=None, product=None, **tables):
    """Axles are sawn (2, or 1 for 5) and drilled (1). Bolts are drilled (1) and sawn (1)."""
    periods = [f"w{number + 1}" for number in range(len(demand))]
    costs = {"unit_cost": 3, "holding_cost": 1, **(product or {})}
    return {
        "problem": "crashing",
        "settings": {"overhead_cost": 1, **(settings or {})},
        "tables": {
            "periods": [{"period": period} for period in periods],
            "products": [{"product": name, **costs} for name in ("axle", "bolt")],
            "operations": [
                step("axle", 1, "saw", 2, min_time=1, crash_cost=5),
                step("axle", 2, "drill", 1),
                step("bolt", 1, "drill", 1),
                step("bolt", 2, "saw", 1),
            ],
            "demand": [
                {"product": name, "period": period, "quantity": quantity}
                for name in ("axle", "bolt")
                for period, quantity in zip(periods, demand, strict=True)
                if quantity
            ],
            **tables,
        },
    }


def invented(registry, seed, size="tiny", **options):
    options = {"size": size, **options}
    return generate("crashing", seed=seed, options=options, registry=registry).to_json()


def plain_optimum(registry, document):
    """None if there is no plan."""
    model = plain_model(load(document, registry=registry).data)
    model.setParams({"numerics/feastol": 1e-7, "limits/gap": 1e-7})
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.FAST)
    model.optimize()
    return model.getObjVal() if model.getNSols() else None


def scaled(document, factor, *columns):
    """Columns are named as `table.column`, and settings as `settings.name`."""
    tables = {**document["tables"], "settings": [document["settings"]]}
    for table, column in (name.split(".") for name in columns):
        tables[table] = [
            row if row.get(column) is None else row | {column: row[column] * factor}
            for row in tables.get(table, ())
        ]
    (settings,) = tables.pop("settings")
    return document | {"settings": settings, "tables": tables}
