"""Random lines: like the paper's, in minutes, like pigment sequencing, or a packing line."""

from collections import Counter
from datetime import date, timedelta
from itertools import permutations
from random import Random
from typing import Any

from lotwright.plugins.mixed_lots.options import GenerateOptions

_PARTS_LOTS_PERIODS = {
    "tiny": (2, 3, 4),
    "small": (3, 5, 12),
    "medium": (5, 10, 30),
    "large": (10, 20, 52),
}
_MINUTES_PER_PERIOD = 480
_LOAD = 0.6
"""Demand against what the line would make of each part if it gave all lots equal time."""
_PIGMENT_LOAD, _PLANT_LOAD = 0.9, 0.72
_LONG, _LUMPS = 10, 0.2
_MINUTES_PER_WEEK, _FIRST_WEEK = 7 * 24 * 60, date(2027, 1, 4)


def generate(options: GenerateOptions, seed: int) -> dict[str, Any]:
    """Give the settings and tables of a random line."""
    draw, (parts, lots, periods) = Random(seed), _PARTS_LOTS_PERIODS[options.size]
    periods *= _LONG if options.shape == "long" else 1
    part_names = [f"P{number + 1}" for number in range(options.parts or parts)]
    if options.shape == "plant":
        return _packing_line(draw, part_names, options.periods or periods)
    if options.kind == "pigment":
        document = _pigments(draw, part_names, options.periods or 2 * periods)
    else:
        lot_names = [f"L{number + 1}" for number in range(options.lots or lots)]
        length = _MINUTES_PER_PERIOD if options.kind == "minutes" else 1
        document = _mixed(draw, part_names, lot_names, options.periods or periods, length)
    _reshape(draw, document["tables"], options.shape)
    return document


def _reshape(draw: Random, tables: dict[str, Any], shape: str) -> None:
    if shape == "lumpy":
        # Demand is put off to the next lump, so a plan that was in time still is.
        waiting, lumps = Counter[str](), []
        last = {row["part"]: row for row in tables["demand"]}
        for row in tables["demand"]:
            waiting[row["part"]] += row["quantity"]
            if draw.random() < _LUMPS or row is last[row["part"]]:
                lumps.append(row | {"quantity": waiting.pop(row["part"])})
        tables["demand"] = lumps
    elif shape == "overload":
        for row in tables["demand"]:
            row["quantity"] *= 2
        for row in tables["parts"]:
            row.setdefault("backlog_cost", 5 * row["holding_cost"])
    elif shape == "wide-costs":
        for row in tables["parts"]:
            factor = 10 ** draw.uniform(-2, 2)
            for cost in ("holding_cost", "backlog_cost"):
                if cost in row:
                    row[cost] = round(row[cost] * factor, 4)


def _packing_line(draw: Random, parts: list[str], periods: int) -> dict[str, Any]:
    """Draw a line on which a few parts take most of the time, each with quiet and busy spells."""
    weeks = [(_FIRST_WEEK + timedelta(weeks=week)).isoformat() for week in range(periods)]
    weights = [draw.lognormvariate(0, 1) for _ in parts]
    tables: dict[str, list[Any]] = {"parts": [], "lots": [], "contents": [], "demand": []}
    for part, weight in zip(parts, weights, strict=True):
        time, quantity = draw.randint(40, 240), draw.choice((500, 1000, 2500, 5000))
        holding = round(10 ** draw.uniform(-1.5, 0), 4)
        tables["parts"].append(
            {"part": part, "holding_cost": holding, "backlog_cost": round(3 * holding, 4)}
        )
        tables["lots"].append({"lot": part, "time": time})
        tables["contents"].append({"lot": part, "part": part, "quantity": quantity})
        usual = _PLANT_LOAD * weight / sum(weights) * _MINUTES_PER_WEEK / time * quantity
        is_quiet = False
        for week in weeks:
            is_quiet = draw.random() < (0.7 if is_quiet else 0.1)
            if not is_quiet and (wanted := round(usual * draw.lognormvariate(0.2, 0.35))):
                tables["demand"].append({"part": part, "period": week, "quantity": wanted})
    tables["setups"] = [
        {"from": last, "to": lot, "time": (time := draw.randint(120, 360)), "cost": time / 2}
        for last, lot in permutations(parts, 2)
    ]
    return {
        "settings": {"period_length": _MINUTES_PER_WEEK},
        "tables": {"periods": [{"period": week} for week in weeks], **tables},
    }


def _mixed(
    draw: Random, parts: list[str], lots: list[str], periods: int, length: int
) -> dict[str, Any]:
    def time(fewest_fifths: int, most_fifths: int) -> float:
        if length == 1:
            return draw.randint(fewest_fifths, most_fifths) / 5
        return draw.randint(length * fewest_fifths // 5, length * most_fifths // 5)

    lot_time = {lot: time(2, 4) for lot in lots}
    contents = {(lot, part): draw.choice((0, 0, 2, 4, 6)) for lot in lots for part in parts}
    for number in range(max(len(lots), len(parts))):
        contents[lots[number % len(lots)], parts[number % len(parts)]] += draw.randint(8, 16)
    rate = {
        part: _LOAD * length * sum(contents[lot, part] / lot_time[lot] for lot in lots) / len(lots)
        for part in parts
    }
    return {
        "settings": {"period_length": length, "min_run": 1.6 * length, "initial_lot": lots[0]},
        "tables": {
            "periods": _periods(periods),
            "parts": [
                {
                    "part": part,
                    "holding_cost": draw.randint(2, 5),
                    "backlog_cost": draw.randint(25, 45),
                    "initial_stock": round(2 * rate[part]),
                }
                for part in parts
            ],
            "lots": [{"lot": lot, "time": lot_time[lot]} for lot in lots],
            "contents": [
                {"lot": lot, "part": part, "quantity": quantity}
                for (lot, part), quantity in contents.items()
                if quantity
            ],
            "setups": [
                {"from": last, "to": lot, "time": time(1, 2), "cost": draw.randint(20, 60)}
                for last, lot in permutations(lots, 2)
            ],
            "demand": [
                {"part": part, "period": str(period + 1), "quantity": quantity}
                for part in parts
                for period in range(periods)
                if (quantity := round(draw.uniform(0, 2 * rate[part])))
            ],
        },
    }


def _pigments(draw: Random, parts: list[str], periods: int) -> dict[str, Any]:
    # Each order has a period of its own in which it could be made, so a plan exists.
    made_in = draw.sample(range(1, periods + 1), round(_PIGMENT_LOAD * periods))
    orders = Counter(
        (draw.choice(parts), min(period + draw.randint(0, 2 * len(parts)), periods))
        for period in made_in
    )
    return {
        "settings": {},
        "tables": {
            "periods": _periods(periods),
            "parts": [{"part": part, "holding_cost": 10} for part in parts],
            "lots": [{"lot": part, "time": 1} for part in parts],
            "contents": [{"lot": part, "part": part, "quantity": 1} for part in parts],
            "setups": [
                {"from": last, "to": lot, "cost": draw.randint(100, 200)}
                for last, lot in permutations(parts, 2)
            ],
            "demand": [
                {"part": part, "period": str(period), "quantity": quantity}
                for (part, period), quantity in sorted(orders.items())
            ],
        },
    }


def _periods(count: int) -> list[dict[str, str]]:
    return [{"period": str(number + 1)} for number in range(count)]
