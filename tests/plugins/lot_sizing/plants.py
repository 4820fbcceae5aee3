"""Tiny plants for tests: written out, or random with any choice of features."""

from random import Random

from lotwright.core import Method, Registry, hookimpl, solve
from lotwright.plugins.lot_sizing.instance import instance_of

FEATURES = [
    "bill",
    "lead_times",
    "two_lines",
    "families",
    "sequence",
    "line_rows",
    "forbidden",
    "initial_family",
    "no_carry",
    "min_lot",
    "max_lot",
    "multiples",
    "whole_units",
    "overtime",
    "buying",
    "receipts",
    "hard_safety",
    "soft_safety",
    "max_stock",
    "backlog",
    "clear_backlog",
    "lost_sales",
    "spare_parts",
    "dear_components",
    "by_period",
]


def plant(settings=None, periods=2, **tables):
    """One item on one line, with any table replaced."""
    usual = {
        "periods": [{"period": str(t + 1)} for t in range(periods)],
        "items": [{"item": "A", "holding_cost": 1}],
        "lines": [{"line": "L", "time": 10}],
        "routes": [{"item": "A", "line": "L", "unit_time": 1}],
        "demand": [],
    }
    return {"problem": "lot-sizing", "settings": settings or {}, "tables": usual | tables}


def demand(item, *quantities):
    return [
        {"item": item, "period": str(t + 1), "quantity": quantity}
        for t, quantity in enumerate(quantities)
    ]


def runs(*rows, supply=()):
    """A plan from `(line, period, item, quantity)` rows in order."""
    listed = [
        {"line": line, "period": str(t), "position": at, "item": item, "quantity": quantity}
        for at, (line, t, item, quantity) in enumerate(rows)
    ]
    return {"tables": {"runs": listed, "supply": list(supply)}}


def features_of(seed):
    """Early seeds have one feature, or all but one. Later ones have a random half."""
    at, random = seed // 2, Random(seed)
    if at < len(FEATURES):
        return set(FEATURES) - {FEATURES[at]} if seed % 2 else {FEATURES[at], "bill"}
    return {each for each in FEATURES if random.random() < 0.5}


def random_plant(seed, on=None, periods=3):
    on, random = features_of(seed) if on is None else on, Random(seed)
    names, pick = [str(t + 1) for t in range(periods)], random.randint

    def sometimes(feature, share=0.5):
        return feature in on and random.random() < share

    items = [{"item": name, "holding_cost": pick(1, 4) / 2} for name in "ABCD"]
    parts = [("A", "C"), ("B", random.choice("CD")), ("C", "D")][: pick(2, 3)] * ("bill" in on)
    sold = "AB" if parts and "spare_parts" not in on else "ABC"
    for row in list(items):
        is_sold, name = row["item"] in sold, row["item"]
        row["initial_stock"] = pick(0, 9)
        if "dear_components" in on and name in "CD":
            row |= {"holding_cost": pick(4, 9), "initial_stock": pick(10, 40)}
        if "families" in on and name in "AB":
            row["family"] = "F"
        if sometimes("lead_times", 0.4):
            row |= {"lead_time": pick(1, 2), "initial_stock": row["initial_stock"] + pick(0, 14)}
        if sometimes("buying"):
            row |= {"purchase_cost": pick(2, 14)} | ({"max_purchase": 6.5} if pick(0, 1) else {})
        if sometimes("hard_safety", 0.3):
            row["safety_stock"] = pick(1, 4)
        elif sometimes("soft_safety"):
            row |= {"safety_stock": pick(2, 8), "safety_cost": pick(1, 12)}
        if sometimes("max_stock", 0.4):
            row["max_stock"] = max(8, row["initial_stock"] - pick(0, 4))
        if is_sold and sometimes("backlog", 0.8):
            row["backlog_cost"] = pick(1, 8)
        if is_sold and sometimes("lost_sales", 0.8):
            row["lost_sale_cost"] = pick(5, 25)
        if sometimes("by_period"):
            column = random.choice(
                ["holding_cost", "backlog_cost", "lost_sale_cost", "purchase_cost", "safety_stock"]
            )
            items.append({"item": name, "period": random.choice(names), column: pick(0, 6)})
    lines = [{"line": name, "time": pick(14, 26)} for name in "LM"[: 1 + ("two_lines" in on)]]
    routes = []
    for at, name in enumerate("ABCD"):
        for line in lines if at == 1 else [lines[at // 2 % len(lines)]]:
            route = {"item": name, "line": line["line"], "unit_time": pick(2, 6) / 10}
            route["unit_cost"] = pick(0, 2)
            route |= {"min_lot": pick(4, 11)} if sometimes("min_lot") else {}
            route |= {"max_lot": pick(11, 18)} if sometimes("max_lot") else {}
            route |= {"lot_multiple": random.choice((2.5, 3, 4))} if sometimes("multiples") else {}
            routes.append(route)
    families = sorted({row.get("family", row["item"]) for row in items[:4]})
    for line in list(lines):
        line |= {"overtime": pick(1, 6), "overtime_cost": pick(1, 6)} if "overtime" in on else {}
        line |= {"initial_family": random.choice(families)} if "initial_family" in on else {}
        if sometimes("by_period"):
            lines.append(
                {"line": line["line"], "period": random.choice(names[1:]), "time": pick(0, 8)}
            )
    changeovers = []
    for to in families:
        for before in (None, *families):
            for line in (None, "L"):
                is_wanted = before is None or sometimes("sequence", 0.7)
                if is_wanted and (line is None or sometimes("line_rows", 0.3)):
                    row = {"from": before, "to": to, "line": line}
                    row |= {"time": pick(0, 4), "cost": pick(0, 30)}
                    row["forbidden"] = sometimes("forbidden", 0.15) or None
                    changeovers.append({k: v for k, v in row.items() if v is not None})
    return plant(
        {
            "carry_setups": "no_carry" not in on,
            "clear_backlog": "clear_backlog" in on,
            "whole_units": "whole_units" in on,
        },
        periods,
        items=items,
        components=[
            {"item": a, "component": b, "quantity": random.choice((0.5, 1, 2))} for a, b in parts
        ],
        lines=lines,
        routes=routes,
        changeovers=changeovers,
        receipts=[
            {"item": name, "period": random.choice(names), "quantity": pick(1, 12)}
            for name in "ABCD"
            if sometimes("receipts")
        ],
        demand=[row for name in sold for row in demand(name, *(pick(0, 16) / 2 for _ in names))],
    )


def inside_a_run(document, work):
    """Call `work(instance, context)` as a method, and return the result."""

    class Plugin:
        @hookimpl
        def lotwright_methods(self):
            def method(data, options, context):
                work(instance_of(data), context)

            yield Method(name="trial", problem="lot-sizing", description="", solve=method)

    return solve(document, "trial", registry=Registry(Plugin()), threads=1)
