"""Random plants: levels of items, each level with lines of its own, above bought materials."""

from collections import defaultdict
from math import ceil, pi, sin
from random import Random
from typing import Any

from attrs import frozen

from lotwright.plugins.lot_sizing.options import GenerateOptions

_Row = dict[str, Any]
_SIZES = {  # items, periods, levels
    "tiny": (4, 3, 2),
    "small": (12, 8, 2),
    "medium": (60, 16, 3),
    "large": (300, 26, 3),
}
_ITEMS_PER_LINE = 8
_LONGEST_SETUP_SHARE = 0.3


@frozen
class _Shape:
    load: float = 0.75
    is_lumpy: bool = False
    """Whether demand is sparse and uneven, and volumes and values span orders of magnitude."""
    has_batches: bool = False
    """Whether there are lot sizes, bought materials with lead times, and safety stock."""
    loses_sales: bool = False


_SHAPES = {
    "steady": _Shape(),
    "lumpy": _Shape(is_lumpy=True),
    "overloaded": _Shape(load=1.25, loses_sales=True),
    "batch": _Shape(has_batches=True),
    "plant": _Shape(load=0.95, is_lumpy=True, has_batches=True, loses_sales=True),
}


def generate(options: GenerateOptions, seed: int) -> dict[str, Any]:
    """Return the tables of a random plant. It has a plan, as every product may be owed."""
    return {"settings": {}, "tables": _Generator(options, Random(seed)).tables}


class _Generator:
    def __init__(self, options: GenerateOptions, random: Random) -> None:
        self._options, self._random, self._shape = options, random, _SHAPES[options.shape]
        items, periods, levels = _SIZES[options.size]
        items, self._horizon = options.items or items, options.periods or periods
        levels = min(options.levels or levels, items)
        names = [
            [f"{_letter(level)}{n + 1}" for n in range(len(range(level, items, levels)))]
            for level in range(levels)
        ]
        self.tables: dict[str, list[_Row]] = defaultdict(list)
        self.tables["periods"] = [{"period": str(t + 1)} for t in range(self._horizon)]
        self._items: dict[str, _Row] = {name: {"item": name} for own in names for name in own}
        self._rate: dict[str, float] = defaultdict(float)
        """The mean requirement of each item in a period."""
        self._add_demand(names[0])
        for level, own in enumerate(names):
            self._add_components(own, names[level + 1] if level + 1 < levels else [])
            self._add_lines(own, _letter(level))
        self._add_costs(set(names[0]))
        self.tables["items"] = list(self._items.values())

    def _add_demand(self, products: list[str]) -> None:
        random, is_lumpy = self._random, self._shape.is_lumpy
        for item in products:
            mean = 10 ** random.uniform(1, 3.5) if is_lumpy else random.uniform(20, 60)
            often, phase = random.uniform(0.15, 0.8) if is_lumpy else 0.85, random.uniform(0, 2)
            for t in range(self._horizon):
                if random.random() < often:
                    season = 1 + 0.25 * sin(phase + 2 * pi * t / self._horizon)
                    swing = random.lognormvariate(0, 0.8 if is_lumpy else 0.25)
                    quantity = max(1, round(mean * season * swing))
                    row = {"item": item, "period": str(t + 1), "quantity": quantity}
                    self.tables["demand"].append(row)
                    self._rate[item] += quantity / self._horizon
            self._rate[item] = self._rate[item] or 1.0
        self.tables.setdefault("demand", [])

    def _add_components(self, parents: list[str], below: list[str]) -> None:
        """Let each item use its neighbour on the level below, and half of them another near by."""
        random = self._random
        if not below and self._shape.has_batches:
            below = [f"raw{n + 1}" for n in range(ceil(len(parents) / 4))]
            self._items |= {
                name: {"item": name, "lead_time": random.randint(1, 2)} for name in below
            }
        for at, parent in enumerate(parents if below else ()):
            own = at * len(below) // len(parents)
            other = (own + random.randint(-6, 6)) % len(below)
            for component in dict.fromkeys([own, other] if random.random() < 0.5 else [own]):
                quantity = random.randint(1, 3)
                row = {"item": parent, "component": below[component], "quantity": quantity}
                self.tables["components"].append(row)
                self._rate[below[component]] += quantity * self._rate[parent]

    def _add_lines(self, items: list[str], letter: str) -> None:
        random, options = self._random, self._options
        size, count = options.family_size, options.lines or ceil(len(items) / _ITEMS_PER_LINE)
        lines = [f"{letter}-line{n + 1}" for n in range(count)]
        work, families = dict.fromkeys(lines, 0.0), defaultdict(list)
        for first in range(0, len(items), size):
            family, own = f"{letter}-family{first // size + 1}", first * count // len(items)
            spare = (own + random.choice((-1, 1))) % count if random.random() < 0.5 else own
            for line in dict.fromkeys([lines[own], lines[spare]]):
                families[line].append(family)
                for item in items[first : first + size]:
                    self._items[item]["family"] = family
                    unit_time = self._add_route(item, line, line != lines[own])
                    work[line] += unit_time * self._rate[item] * (line == lines[own])
        for line in lines:
            time = _rounded(work[line] / (options.load or self._shape.load)) or 40.0
            row = {"line": line, "time": time, "overtime": _rounded(0.15 * time)}
            self.tables["lines"].append(row | {"overtime_cost": 60})
            self._add_changeovers(line, families[line], time)

    def _add_route(self, item: str, line: str, is_spare: bool) -> float:
        random, rate = self._random, self._rate[item]
        unit_time = _rounded(random.uniform(2, 8) / rate * (1.2 if is_spare else 1.0))
        row = {"item": item, "line": line, "unit_time": unit_time}
        row["unit_cost"] = _rounded(unit_time * random.uniform(5, 15))
        if self._shape.has_batches and random.random() < 0.5:
            multiple = max(1, round(float(f"{rate / 2:.1g}")))
            row |= {"lot_multiple": multiple, "min_lot": random.randint(1, 2) * multiple}
        self.tables["routes"].append(row)
        return unit_time

    def _add_changeovers(self, line: str, families: list[str], time: float) -> None:
        longest = min(4.0, _LONGEST_SETUP_SHARE * time / max(1, len(families)))
        for to in families:
            others = [each for each in families if each != to]
            for before in [None, *(others if self._options.changeovers == "sequence" else ())]:
                hours = _rounded(longest * self._random.randint(1, 4) / 4)
                row = {"to": to, "line": line, "time": hours, "cost": _rounded(40 * hours)}
                self.tables["changeovers"].append(row if before is None else {"from": before} | row)

    def _add_costs(self, products: set[str]) -> None:
        """Derive holding and backlog costs from an item's value, built up through the bill."""
        random, shape = self._random, self._shape
        value = {row["item"]: row["unit_cost"] for row in self.tables["routes"]}
        for name, row in self._items.items():
            if name not in value:
                value[name] = row["purchase_cost"] = _rounded(
                    random.uniform(20, 80) / self._rate[name]
                )
            elif shape.is_lumpy:
                value[name] *= 10 ** random.uniform(0, 1.5)
        for part in reversed(self.tables["components"]):
            value[part["item"]] += part["quantity"] * value[part["component"]]
        for name, row in self._items.items():
            rate = self._rate[name]
            row["holding_cost"] = _rounded(value[name] * random.uniform(0.05, 0.12))
            row["initial_stock"] = round(rate * (row.get("lead_time", 0) + random.uniform(0.2, 1)))
            if name in products:
                row["backlog_cost"] = _rounded(value[name] * random.uniform(0.6, 1.2))
                if shape.loses_sales:
                    row["lost_sale_cost"] = _rounded(value[name] * random.uniform(3, 6))
                if shape.has_batches and random.random() < 0.5:
                    row["safety_stock"] = round(rate / 2)
                    row["safety_cost"] = _rounded(value[name] * 0.3)


def _letter(level: int) -> str:
    return chr(ord("A") + level % 26) * (1 + level // 26)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
