"""Random job shops."""

from datetime import datetime
from itertools import pairwise
from math import ceil
from random import Random
from typing import Any, TypeAlias

from lotwright.plugins.job_shop.options import GenerateOptions

_Rows: TypeAlias = list[dict[str, Any]]

# Jobs, machines, the most steps of a product, and families.
_SIZES = {
    "tiny": (3, 2, 2, 2),
    "small": (10, 4, 4, 3),
    "medium": (60, 8, 6, 5),
    "large": (2000, 60, 6, 12),
}
_START = datetime(2027, 3, 1, 6)
_SHARE_IN_SHIFTS = 80 / 168


def generate(options: GenerateOptions, seed: int) -> dict[str, Any]:
    """Return the settings and tables of a shop that has a plan."""
    random, shape = Random(seed), options.shape
    jobs, machines, steps, families = _SIZES[options.size]
    jobs, machines, steps = (
        options.jobs or jobs,
        options.machines or machines,
        options.steps or steps,
    )
    has_calendar = shape in ("usual", "plant")
    families = families * has_calendar if options.families is None else options.families
    products = jobs if shape == "makespan" else max(2, jobs // 3)
    names = [f"M{number + 1}" for number in range(machines)]
    tables: dict[str, _Rows] = {"jobs": [], "operations": [], "precedences": []}
    for number in range(products):
        _add_product(tables, f"P{number + 1}", names, steps, families, options, random)
    span = _add_jobs(tables, jobs, products, machines, shape, random)
    used = sorted({row["machine"] for row in tables["operations"]}, key=names.index)
    needed = sorted({row["family"] for row in tables["operations"] if "family" in row})
    tables["changeovers"] = _changeovers(needed, shape == "plant", random)
    if has_calendar:
        tables |= _calendars(used, span, random)
    return {
        "settings": {"start": _START.isoformat(" ", "minutes")} if has_calendar else {},
        "tables": {name: rows for name, rows in tables.items() if rows},
    }


def _add_product(
    tables: dict[str, _Rows],
    product: str,
    machines: list[str],
    most_steps: int,
    families: int,
    options: GenerateOptions,
    random: Random,
) -> None:
    is_plant = options.shape == "plant"
    steps = [
        10 * (number + 1) for number in range(random.randint(ceil(most_steps / 2), most_steps))
    ]
    family = {"family": f"F{random.randint(1, families)}"} if families else {}
    for step in steps:
        count = random.randint(1, min(options.alternatives, len(machines)))
        time, unit_time = random.randint(2, 8) / 4, random.uniform(0.02, 0.08)
        for machine in random.sample(machines, count):
            row: dict[str, Any] = {"product": product, "step": step, "machine": machine, **family}
            pace = random.uniform(0.7, 1.3)
            if options.shape == "makespan":
                row["time"] = round(700 * unit_time * pace)
            else:
                row |= {"time": time, "unit_time": round(unit_time * pace, 2)}
            if options.shape in ("usual", "plant") and random.random() < 0.15:
                row["wait"] = random.choice((2, 4, 12))
            if is_plant and random.random() < 0.1:
                row |= {"time": 4 * time, "unit_time": 0, "may_pause": False}
            if is_plant and pace < 0.85:
                row["cost"] = random.randint(5, 40)
            tables["operations"].append(row)
    if is_plant and len(steps) > 2 and random.random() < 0.4:
        links = [(steps[0], steps[2]), *pairwise(steps[1:])]
        tables["precedences"] += [{"product": product, "before": a, "after": b} for a, b in links]


def _add_jobs(
    tables: dict[str, _Rows], count: int, products: int, machines: int, shape: str, random: Random
) -> float:
    """Add the jobs, and return the time over which they arrive."""
    steps: dict[str, dict[int, dict[str, Any]]] = {}
    for row in tables["operations"]:
        steps.setdefault(row["product"], {})[row["step"]] = row
    if shape == "makespan":
        tables["jobs"] = [{"job": f"J{n + 1}", "product": f"P{n + 1}"} for n in range(count)]
        return 0.0
    works = []
    for number in range(count):
        product, quantity = f"P{random.randint(1, products)}", random.randint(10, 80)
        if shape == "plant":
            product = f"P{1 + int(products * random.random() ** 2)}"
            quantity = ceil(min(600.0, random.lognormvariate(3.3, 1.0)))
        tables["jobs"].append({"job": f"J{number + 1}", "product": product, "quantity": quantity})
        works.append(
            sum(row["time"] + quantity * row["unit_time"] for row in steps[product].values())
        )
    stretch = 1.0 if shape == "lateness" else 1 / _SHARE_IN_SHIFTS
    span = sum(works) / machines * stretch * (0.6 if shape == "plant" else 0.8)
    for job, work in zip(tables["jobs"], works, strict=True):
        release = random.uniform(0, span) * (count > 3)
        release = 168 * (release // 168) if shape == "plant" else round(release)
        due = round(release + work * stretch * random.uniform(0.6, 2.5))
        job |= {"release": release, "due": due, "late_cost": random.choice((1, 1, 2, 5))}
        if shape == "plant":
            job["due"] = due = due + random.randint(0, 120)
            job["late_cost"] = rate = float(f"{10 ** random.uniform(-1, 2.5):.2g}")
            if random.random() < 0.3:
                job |= {
                    "deadline": due + 168,
                    "reject_cost": round(rate * random.randint(40, 200), 2),
                }
    return span


def _changeovers(families: list[str], with_costs: bool, random: Random) -> _Rows:
    rows: _Rows = [{"to": family} for family in families]
    rows += [{"from": a, "to": b} for a in families for b in families if a != b]
    for row in rows:
        row["time"] = random.randint(1, 8) / 4
        if with_costs:
            row["cost"] = 20 * row["time"]
    return rows


def _calendars(machines: list[str], span: float, random: Random) -> dict[str, _Rows]:
    """Draw two shifts on weekdays, but three on every fourth machine, and a service for each."""
    shifts: _Rows = [{"day": "Mon-Fri", "from": "06:00", "to": "22:00"}]
    shifts += [
        {"machine": m, "day": "Mon-Fri", "from": "06:00", "to": "06:00"} for m in machines[3::4]
    ]
    stops = {machine: random.randint(0, ceil(span)) for machine in machines}
    downtime = [{"machine": machine, "from": at, "to": at + 8} for machine, at in stops.items()]
    return {"shifts": shifts, "downtime": downtime}
