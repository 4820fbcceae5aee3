"""Seeded random problems, with about half as much work again as the workstations have time for."""

import random
from collections.abc import Callable
from typing import Any

from attrs import evolve, fields_dict, frozen

from lotwright.plugins.order_loading.options import GenerateOptions

_Row = dict[str, Any]
_Tables = dict[str, list[_Row]]

_HOURS_FOR_AN_ORDER = 16


@frozen(kw_only=True)
class _Size:
    orders: int
    products: int
    workstations: int
    centres: int
    holding: bool = False


_SIZES = {
    "tiny": _Size(orders=4, products=2, workstations=2, centres=2),
    "small": _Size(orders=10, products=6, workstations=3, centres=2),
    "medium": _Size(orders=50, products=10, workstations=4, centres=2),
    "large": _Size(orders=1000, products=60, workstations=10, centres=3),
}


def generate(options: GenerateOptions, seed: int) -> dict[str, Any]:
    """Return the settings and tables of a random problem."""
    draw = random.Random(seed)
    size, varied = _SIZES[options.size], options.size == "tiny"
    if varied:
        size = evolve(size, centres=draw.choice([0, 1, 2, 2]), holding=draw.random() < 0.5)
    given = {name: getattr(options, name) for name in fields_dict(_Size)}
    size = evolve(size, **{name: value for name, value in given.items() if value is not None})
    tables = {"orders": _orders(size, draw), "routes": _routes(size, draw)}
    tables |= _lanes(size, tables["orders"], tables["routes"], draw)
    for reshape in _SHAPES[options.shape]:
        reshape(tables, draw)
    settings = _add_features(tables, draw) if varied else {}
    return {"settings": settings, "tables": tables}


def _names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _orders(size: _Size, draw: random.Random) -> list[_Row]:
    span = _HOURS_FOR_AN_ORDER * size.orders // size.workstations
    products, customers = _names("P", size.products), _names("C", max(2, size.orders // 4))
    orders = []
    for name in _names("O", size.orders):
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


def _routes(size: _Size, draw: random.Random) -> list[_Row]:
    workstations = _names("W", size.workstations)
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
        for product in _names("P", size.products)
        for workstation in sorted(
            draw.sample(workstations, min(len(workstations), draw.randint(2, 3)))
        )
    ]


def _lanes(
    size: _Size, orders: list[_Row], routes: list[_Row], draw: random.Random
) -> dict[str, list[_Row]]:
    def lanes(end: str, rows: list[_Row]) -> list[_Row]:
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

    centres = _names("DC", size.centres)
    tables = {"inbound": lanes("workstation", routes), "outbound": lanes("customer", orders)}
    if size.holding:
        tables["centres"] = [
            {"centre": c, "holding_cost": draw.randint(1, 6) / 100} for c in centres
        ]
    return {name: rows for name, rows in tables.items() if rows}


def _add_features(tables: dict[str, list[_Row]], draw: random.Random) -> _Row:
    """Add some of the rarer columns, and return settings. The problem stays feasible."""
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


def _bunch_orders(tables: _Tables, draw: random.Random) -> None:
    """Make most orders small and a few huge, and move most due dates to a few peaks."""
    orders = tables["orders"]
    peaks = [order["due"] for order in draw.sample(orders, 1 + len(orders) // 60)]
    for order in orders:
        order["quantity"] = max(1, round(35 * draw.lognormvariate(0, 1)))
        lead = order["due"] - order["release"] + order["quantity"] // 2
        if draw.random() < 0.7:
            order["due"] = draw.choice(peaks) + draw.randint(0, 24)
        order["release"] = max(0, order["due"] - lead)


def _shorten_horizon(tables: _Tables, draw: random.Random) -> None:
    for order in tables["orders"]:
        lead, order["due"] = order["due"] - order["release"], 45 + (order["due"] - 45) // 4
        order["release"] = max(0, order["due"] - lead)


def _release_all(tables: _Tables, draw: random.Random) -> None:
    for order in tables["orders"]:
        order["release"] = 0


def _vary_products(tables: _Tables, draw: random.Random) -> None:
    """Give a few products most orders, spread prices over three decades, and add rush orders."""
    products = list(dict.fromkeys(route["product"] for route in tables["routes"]))
    worth = {product: 10 ** draw.uniform(-1, 2) for product in products}
    popularity = [1 / rank for rank in range(1, len(products) + 1)]
    for route in tables["routes"]:
        route["unit_cost"] = round(route["unit_cost"] * worth[route["product"]], 2)
        route["setup_time"] *= draw.choice([0.1, 0.5, 1, 3])
    for order in tables["orders"]:
        (order["product"],) = draw.choices(products, popularity)
        order["unit_price"] = round(order["unit_price"] * worth[order["product"]] + 3, 2)
        if draw.random() < 0.1:
            order["release"] = max(0, order["due"] - 45)
            order["unit_price"] *= 2


_SHAPES: dict[str, list[Callable[[_Tables, random.Random], None]]] = {
    "even": [],
    "lumpy": [_bunch_orders],
    "overload": [_shorten_horizon],
    "backlog": [_release_all],
    "plant": [_bunch_orders, _vary_products],
}
