import os
import random

from lotwright.core import Requirement

METHODS = ("auto", "mip", "average-stock", "earliness", "dispatch", "search")
RULES = ("edd", "fifo", "spt", "lpt", "slack", "critical-ratio", "profit-rate")
SEEDS = range(int(os.environ.get("LOTWRIGHT_TRIALS", 6)))


def order(name, quantity=10, due=100, product="gear", **more):
    cells = {"order": name, "product": product, "customer": "Ames", "unit_price": 10}
    return cells | {"quantity": quantity, "due": due, **more}


def route(product="gear", workstation="lathe", **more):
    """A batch of n takes 2 + n hours, and costs 20 + 3 n."""
    cells = {"unit_time": 1, "setup_time": 2, "unit_cost": 3, "setup_cost": 15, "fixed_cost": 5}
    return {"product": product, "workstation": workstation, **cells, **more}


def works(*orders, settings=None, **tables):
    tables = {"orders": list(orders), "routes": [route()], **tables}
    return {"problem": "order-loading", "settings": settings or {}, "tables": tables}


def depots(holding_cost=0):
    """Through `near` takes 2 hours at 3 a unit, and through `far` 10 hours at 1."""
    return {
        "inbound": [
            {"workstation": "lathe", "centre": "near", "time": 1, "unit_cost": 2},
            {"workstation": "lathe", "centre": "far", "time": 6, "unit_cost": 0.5},
        ],
        "outbound": [
            {"centre": "near", "customer": "Ames", "time": 1, "unit_cost": 1},
            {"centre": "far", "customer": "Ames", "time": 4, "unit_cost": 0.5},
        ],
        "centres": [{"centre": name, "holding_cost": holding_cost} for name in ("near", "far")],
    }


def awkward(seed, orders=4, required=0.15):
    """A crowded shop with every feature at random, and many zeros, ties and missing lanes."""
    draw = random.Random(seed)
    pick, whole = draw.choice, draw.random() < 0.3
    stations, centres = ["W1", "W2"][: pick([1, 2, 2])], ["D1", "D2"][: pick([0, 1, 2, 2])]
    tables = {
        "orders": [
            order(
                f"O{number}",
                pick([0, 3, 5, 8, 10, 12, 15, 7 if whole else 7.5]),
                pick([10, 20, 20, draw.randint(0, 20 + 5 * orders), draw.randint(20, 50)]),
                pick("PPQ"),
                customer=pick(["Ames", "Bell"]),
                release=pick([0, 0, draw.randint(0, 15)]),
                unit_price=draw.randint(3, 14),
                fixed_price=pick([0, 25]),
                required=draw.random() < required,
            )
            for number in range(orders)
        ],
        "routes": [
            route(
                product,
                station,
                unit_time=pick([0, 0.3, 0.7, 1, 1, 1.5]),
                setup_time=pick([0, 1, 2.5, 4]),
                unit_cost=draw.randint(0, 5),
                setup_cost=pick([0, 10, 30]),
                fixed_cost=pick([0, 5]),
                max_batch=pick([None] * 7 + [0, 4, 6.5, 10]),
            )
            for product in "PQ"
            for station in stations
            if product == "P" or draw.random() < 0.8
        ],
        "workstations": [{"workstation": pick(stations), "available_from": pick([0, 0, 3, 8])}],
    }

    def lanes(end, names):
        return [
            {end: name, "centre": centre, "product": product}
            | {"time": draw.randint(0, 4), "unit_cost": pick([0, 0.5, 1, 2])}
            for name in names
            for centre in centres
            for product, chance in ((None, 1 if name == names[0] else 0.8), ("P", 0.15))
            if draw.random() < chance
        ]

    tables |= {
        "inbound": lanes("workstation", stations),
        "outbound": lanes("customer", ["Ames", "Bell"]),
    }
    if draw.random() < 0.4:
        tables["centres"] = [{"centre": c, "holding_cost": pick([0, 0.05, 0.3])} for c in centres]
    settings = {"rule": pick(RULES), "collapse_setups": draw.random() < 0.6, "whole_units": whole}
    return {"problem": "order-loading", "settings": settings, "tables": tables}


def scaled(document, times=1, costs=1, units=1):
    """The same problem in other units, whose optimum is `costs` times as large."""
    factors = (
        dict.fromkeys(("due", "release", "available_from", "time", "setup_time"), times)
        | dict.fromkeys(("fixed_price", "setup_cost", "fixed_cost"), costs)
        | dict.fromkeys(("unit_price", "unit_cost"), costs / units)
        | dict.fromkeys(("quantity", "max_batch"), units)
        | {"unit_time": times / units, "holding_cost": costs / times / units}
    )
    tables = {
        name: [row | {c: row[c] * factors[c] for c in factors if row.get(c)} for row in rows]
        for name, rows in document["tables"].items()
    }
    return document | {"tables": tables}


def plan(*batches, centre=None, slots=""):
    """Each batch on the lathe is its slot, its start and the units for each order."""
    at = {"workstation": "lathe"}
    tables = {
        "batches": [at | {"slot": slot, "start": start} for slot, start, _ in batches],
        "shipments": [
            at | {"slot": slot, "order": name, "centre": centre, "quantity": quantity}
            for slot, _, units in batches
            for name, quantity in units.items()
        ],
        "slots": [at | {"position": n, "order": name} for n, name in enumerate(slots, 1)],
    }
    return {"tables": tables}


def random_requirements(seed):
    """A constraint with a few rows of either sign and side, some of them with a penalty."""

    def rows(problem, decisions):
        draw = random.Random(seed)
        for number in range(draw.randint(1, 3)):
            name = draw.choice(["accepted", "made"])
            keys = [key for key in sorted(decisions[name]) if draw.random() < 0.6]
            value = sum(draw.choice([1, 1, 2, -1]) * decisions[name][key] for key in keys)
            limit = draw.choice([0, 1, 1, 2]) * (1 if name == "accepted" else 4)
            sides = draw.choice([["at_most"], ["at_most"], ["at_least"], ["at_least", "at_most"]])
            penalty = draw.choice([None, None, 3, 40])
            yield Requirement(
                f"row {number}", value, penalty=penalty, **dict.fromkeys(sides, limit)
            )

    return rows
