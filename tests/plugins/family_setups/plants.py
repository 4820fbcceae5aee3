"""Small plants to test on."""

import os
import random
from copy import deepcopy

from lotwright.core import Method, Registry, generate, load, solve
from lotwright.plugins.family_setups.instance import instance_of
from tests.plugins.family_setups.plain import plain_model
from tests.support import plugin

TRIALS = int(os.environ.get("LOTWRIGHT_TRIALS", "3"))
METHODS = ["auto", "integrated", "two-stage", "hierarchical-backlog", "hierarchical-adjust"]


def setups(times):
    """From `{"AB": 3, "BA": None}`, where None forbids the changeover."""
    return [
        {"from": a, "to": b, **({"forbidden": True} if time is None else {"time": time})}
        for (a, b), time in times.items()
    ]


def demand(**by_type):
    return [
        {"type": name, "period": str(number), "quantity": quantity}
        for name, quantities in by_type.items()
        for number, quantity in enumerate(quantities, start=1)
    ]


def plant(settings=None, **tables):
    """Two periods, and two types of one family each, unless `tables` replace them."""
    return {
        "problem": "family-setups",
        "settings": {"initial_hours": 100, "setup_cost": 10, "initial_family": "A"}
        | (settings or {}),
        "tables": {
            "periods": [{"period": "1"}, {"period": "2"}],
            "types": [{"type": name, "unit_time": 1, "holding_cost": 1} for name in "XY"],
            "families": [{"family": "A", "type": "X"}, {"family": "B", "type": "Y"}],
            "setups": setups({"AB": 3, "BA": 4}),
            "demand": demand(X=[10, 10], Y=[10, 10]),
        }
        | tables,
    }


def tiny(seed, registry):
    return generate("family-setups", seed=seed, options={"size": "tiny"}, registry=registry)


def harsh(seed, registry):
    """A generated plant with its guarantees taken away, so that it may have no plan."""
    draw = random.Random(seed)
    shape = draw.choice([(1, 4), (2, 2), (3, 1)])
    options = {"size": "tiny", "types": shape[0], "families_per_type": shape[1]}
    data = generate("family-setups", seed=seed, options=options, registry=registry).to_json()
    tables = data["tables"]
    if draw.random() < 0.5:
        for row in tables["periods"]:
            row.pop("hire_cost", None)
    for row in tables["setups"]:
        if draw.random() < 0.2:
            row |= draw.choice([{"forbidden": True}, {"time": 0}])
    for row in tables["demand"]:
        row["quantity"] *= draw.choice([0, 0.25, 1, 1])
    return load(data, registry=registry)


def scaled(data, *, costs=1.0, times=1.0):
    """The same plant in other money and other hours. Its optimum is multiplied by `costs`."""
    hourly = {"setup_cost", "hire_cost", "fire_cost", "wage", "regular_cost", "overtime_cost"}
    data = deepcopy(data)
    for row in [data["settings"], *(row for rows in data["tables"].values() for row in rows)]:
        for column in row:
            if column in hourly:
                row[column] *= costs / times
            elif column.endswith("_cost"):
                row[column] *= costs
            elif column in ("initial_hours", "unit_time", "time"):
                row[column] *= times
    return data


def in_other_units(data, factor):
    """The same plant with its quantities multiplied by `factor`. Its optimum stays as it is."""
    amounts = {"quantity", "max_subcontract", "max_backorder", "initial_stock", "final_stock"}
    rates = {
        "unit_time",
        "holding_cost",
        "subcontract_cost",
        "backorder_cost",
        "unit_cost",
        "space",
    }
    data = deepcopy(data)
    for row in (row for rows in data["tables"].values() for row in rows):
        for column in row.keys() & (amounts | rates):
            row[column] *= factor if column in amounts else 1 / factor
    return data


def weekly(seed, registry, shape="weekly", **counts):
    options = {"size": "tiny", "shape": shape, **counts}
    return generate("family-setups", seed=seed, options=options, registry=registry)


def run_with(work, data, **keywords):
    """Solve with a method that calls `work(instance, context)`."""

    def run(plant, options, context):
        work(instance_of(plant), context)

    method = Method(
        name="trial", problem="family-setups", description="", solve=run, takes_constraints=True
    )
    data = data if isinstance(data, dict) else data.to_json()
    problem = load(data, registry=Registry(plugin(methods=[method])))
    return solve(problem, "trial", **{"time_limit": 600, "threads": 1} | keywords)


def plain_optimum(problem):
    model = plain_model(problem.data)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None
