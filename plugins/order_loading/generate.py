"""Seeded random problems, with about half as much work again as the workstations have time for."""

import random
from typing import Any

from attrs import evolve, fields_dict, frozen

from lotwright.plugins.order_loading.options import GenerateOptions

Row = dict[str, Any]

_HOURS_FOR_AN_ORDER = 16


@frozen(kw_only=True)
class _Shape:
    orders: int
    products: int
    workstations: int
    centres: int
    holding: bool = False


_SHAPES = {
    "tiny": _Shape(orders=4, products=2, workstations=2, centres=2),
    "small": _Shape(orders=10, products=6, workstations=3, centres=2),
    "medium": _Shape(orders=50, products=10, workstations=4, centres=2),
    "large": _Shape(orders=1000, products=60, workstations=10, centres=3),
}


def generate(options: GenerateOptions, seed: int) -> dict[str, Any]:
    draw = random.Random(seed)
    shape, varied = _SHAPES[options.size], options.size == "tiny"
    if varied:
        shape = evolve(shape, centres=draw.choice([0, 1, 2, 2]), holding=draw.random() < 0.5)
    given = {name: getattr(options, name) for name in fields_dict(_Shape)}
    shape = evolve(shape, **{name: value for name, value in given.items() if value is not None})
    tables = {"orders": _orders(shape, draw), "routes": _routes(shape, draw)}
    tables |= _lanes(shape, tables["orders"], tables["routes"], draw)
    settings = _add_features(tables, draw) if varied else {}
    return {"settings": settings, "tables": tables}


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _orders(shape: _Shape, draw: random.Random) -> list[Row]:
    span = _HOURS_FOR_AN_ORDER * shape.orders // shape.workstations
    products, customers = _names("P", shape.products), _names("C", max(2, shape.orders // 4))
    orders = []
    for name in _names("O", shape.orders):
        due = 45 + draw.randint(0, span + 10)
        orders.append(
            {
                "order": name,
                "product": draw.choice(products),
                "customer": draw.choice(customers),
                "quantity": draw.randint(20, 100),
                "due": due,
                "release": max(0, due - draw.randint(70, 180)),
                "unit_price": draw.randint(18, 30),
                "fixed_price": draw.randint(0, 200),
            }
        )
    return orders


def _routes(shape: _Shape, draw: random.Random) -> list[Row]:
    workstations = _names("W", shape.workstations)
    return [
        {
            "product": product,
            "workstation": workstation,
            "unit_time": draw.randint(3, 7) / 10,
            "setup_time": draw.randint(3, 9),
            "unit_cost": draw.randint(6, 11),
            "setup_cost": draw.randint(80, 240),
            "fixed_cost": draw.randint(0, 40),
        }
        for product in _names("P", shape.products)
        for workstation in sorted(
            draw.sample(workstations, min(len(workstations), draw.randint(2, 3)))
        )
    ]


def _lanes(
    shape: _Shape, orders: list[Row], routes: list[Row], draw: random.Random
) -> dict[str, list[Row]]:
    def lanes(end: str, rows: list[Row]) -> list[Row]:
        return [
            {
                end: name,
                "centre": centre,
                "time": draw.randint(2, 14),
                "unit_cost": draw.randint(5, 25) / 10,
            }
            for name in sorted({row[end] for row in rows})
            for centre in centres
        ]

    centres = _names("DC", shape.centres)
    tables = {"inbound": lanes("workstation", routes), "outbound": lanes("customer", orders)}
    if shape.holding:
        tables["centres"] = [
            {"centre": c, "holding_cost": draw.randint(1, 6) / 100} for c in centres
        ]
    return {name: rows for name, rows in tables.items() if rows}


def _add_features(tables: dict[str, list[Row]], draw: random.Random) -> Row:
    """Some of the rarer columns and settings, which it returns. The problem stays feasible."""
    for order in tables["orders"]:
        order["release"] = draw.choice([0, 0, draw.randint(1, 25)])
    for route in tables["routes"]:
        if draw.random() < 0.25:
            route["max_batch"] = draw.randint(30, 80)
    if draw.random() < 0.4:
        station = draw.choice(tables["routes"])["workstation"]
        tables["workstations"] = [{"workstation": station, "available_from": draw.randint(1, 25)}]
    if "inbound" in tables and draw.random() < 0.4:
        own = {"product": "P1", "time": draw.randint(2, 14)}
        tables["inbound"].append(draw.choice(tables["inbound"]) | own)
    if draw.random() < 0.4:
        # One batch of 30 units, begun by time 25, arrives by 25 + 9 + 21 + 28.
        order = draw.choice(tables["orders"])
        order |= {"required": True, "quantity": draw.randint(20, 30), "due": draw.randint(83, 95)}
    return {
        "rule": draw.choice(["edd", "edd", "spt", "fifo", "slack", "profit-rate"]),
        "collapse_setups": draw.random() < 0.65,
        "whole_units": draw.random() < 0.3,
    }
