import os

from lotwright.core import generate

METHODS = ("auto", "column-generation", "branch-and-price", "compact")
SEEDS = range(int(os.environ.get("LOTWRIGHT_TRIALS", 4)))


def operation(feature, resource, time, cost, design="plain", product="gear"):
    names = {"product": product, "design": design, "feature": feature, "resource": resource}
    return {**names, "time": time, "cost": cost}


def workshop(demand=(4, 4), settings=None, product=None, **tables):
    """Gears are turned on the lathe (2 hours, cost 1), which has 10 hours in each period."""
    periods = [f"w{number + 1}" for number in range(len(demand))]
    return {
        "problem": "process-plan",
        "settings": settings or {},
        "tables": {
            "periods": [{"period": period} for period in periods],
            "products": [{"product": "gear", **(product or {})}],
            "operations": [operation("turn", "lathe", 2, 1)],
            "capacity": [{"resource": "lathe", "time": 10}],
            "demand": [
                {"product": "gear", "period": period, "quantity": quantity}
                for period, quantity in zip(periods, demand, strict=True)
            ],
            **tables,
        },
    }


def invented(registry, seed, size="tiny", **options):
    options = {"size": size, **options}
    return generate("process-plan", seed=seed, options=options, registry=registry).to_json()


def scaled(document, factor, *columns):
    """Columns are named as `table.column`."""
    tables = dict(document["tables"])
    for table, column in (name.split(".") for name in columns):
        tables[table] = [
            row | {column: row[column] * factor} if column in row else row for row in tables[table]
        ]
    return document | {"tables": tables}
