"""A small problem that the core knows nothing about, written with public names alone.

One oven bakes breads in batches: lot sizing with set-up costs and a shared capacity.
"""

import random
from typing import Annotated

from attrs import evolve, field, frozen

from lotwright.core import (
    Column,
    Context,
    Curves,
    Decision,
    Evaluation,
    Example,
    Method,
    ProblemType,
    Rolling,
    RowIndex,
    Rows,
    Table,
    Window,
    exceeds,
    hookimpl,
)


@frozen(kw_only=True)
class Settings:
    oven_hours: Annotated[float, Column("Hours in each day.", positive=True)] = 8.0
    signature: Annotated[str | None, Column("The best seller.", refers="breads")] = None
    organic: bool = False


@frozen(kw_only=True)
class Day:
    """The days, in order."""

    day: Annotated[str, Column("Its name.", key=True)]


@frozen(kw_only=True)
class Bread:
    """What can be baked."""

    bread: Annotated[str, Column("Its name.", key=True)]
    day: Annotated[str | None, Column("Blank for every day.", key=True, refers="days")] = None
    hours: Annotated[float, Column("Oven hours for each loaf.")]
    batch_cost: float = 0.0
    holding_cost: float = 0.0
    initial_stock: Annotated[float, Column(base_only=True)] = 0.0
    extra: dict = field(factory=dict)


@frozen(kw_only=True)
class Demand:
    """Loaves wanted."""

    bread: Annotated[str, Column(key=True, refers="breads")]
    day: Annotated[str, Column(key=True, refers="days")]
    quantity: float


@frozen(kw_only=True)
class Cleaning:
    """Only declared, to have a table of pairs."""

    from_: Annotated[str, Column(key=True, refers="breads")]
    to: Annotated[str, Column(key=True, refers="breads")]
    minutes: float = 0.0


@frozen(kw_only=True)
class Bakery:
    settings: Settings
    days: Annotated[tuple[Day, ...], Rows(at_least_one=True)]
    breads: tuple[Bread, ...]
    demand: Annotated[tuple[Demand, ...], Rows(adds_up=True, across="day")]
    cleaning: Annotated[tuple[Cleaning, ...], Rows(all_pairs=True, across="to")] = ()

    def cells(self):
        """Each (bread, day) with the bread's row for that day and its demand."""
        breads, demand = RowIndex(self.breads), RowIndex(self.demand)
        for name in dict.fromkeys(row.bread for row in self.breads):
            for day in self.days:
                wanted = demand.get(name, day.day)
                yield name, day.day, breads[name, day.day], wanted.quantity if wanted else 0.0


@frozen(kw_only=True)
class Batch:
    """What is baked when."""

    bread: Annotated[str, Column(key=True, refers="breads")]
    day: Annotated[str, Column(key=True, refers="days")]
    quantity: float


@frozen
class Plan:
    batches: tuple[Batch, ...]


def evaluate(bakery, plan):
    baked = {(batch.bread, batch.day): batch.quantity for batch in plan.batches}
    costs, stock, violations, rows = {"batches": 0.0, "holding": 0.0}, {}, [], []
    hours = dict.fromkeys((row.day for row in bakery.days), 0.0)
    for name, day, bread, wanted in bakery.cells():
        quantity = baked.get((name, day), 0.0)
        stock[name] = stock.get(name, bread.initial_stock) + quantity - wanted
        hours[day] += quantity * bread.hours
        costs["batches"] += bread.batch_cost * exceeds(quantity, 0)
        costs["holding"] += bread.holding_cost * max(stock[name], 0)
        rows.append({"bread": name, "day": day, "stock": stock[name]})
        if exceeds(-stock[name], 0):
            violations.append(f"{name} is {-stock[name]:g} short on {day}.")
    for day, used in hours.items():
        if exceeds(used, bakery.settings.oven_hours):
            violations.append(f"The oven runs {used:g} hours on {day}.")
    return Evaluation(
        objective=sum(costs.values()),
        breakdown=costs,
        violations=violations,
        tables=[Table("stock", rows, across="day")],
    )


def report(bakery, plan, tables):
    rows = [{"bread": b.bread, "day": b.day, "quantity": b.quantity} for b in plan.batches]
    yield Table("batches", rows)
    yield tables["stock"]
    series = {}
    for row in tables["stock"].rows:
        series.setdefault(row["bread"], []).append(row["stock"])
    yield Curves("Stock", [row.day for row in bakery.days], series)


def build(bakery, context):
    from pyscipopt import quicksum

    from lotwright.core.scip import Limit, ScipModel, new_model

    model, bake, fire, stock = new_model(), {}, {}, {}
    most = sum(row.quantity for row in bakery.demand)
    hours = {row.day: [] for row in bakery.days}
    for name, day, bread, wanted in bakery.cells():
        bake[name, day] = model.addVar()
        fire[name, day] = model.addVar(vtype="B", obj=bread.batch_cost)
        before, stock[name] = (
            stock.get(name, bread.initial_stock),
            model.addVar(obj=bread.holding_cost),
        )
        model.addCons(stock[name] == before + bake[name, day] - wanted)
        model.addCons(bake[name, day] <= most * fire[name, day])
        hours[day].append(bread.hours * bake[name, day])
    limits = [
        Limit(model.addCons(quicksum(used) <= bakery.settings.oven_hours), "oven time")
        for used in hours.values()
    ]

    def decode(value):
        made = [(key, round(value(x), 9)) for key, x in bake.items() if value(fire[key]) > 0.5]
        return Plan(tuple(Batch(bread=b, day=d, quantity=q) for (b, d), q in made if q > 0))

    def encode(plan):
        baked = {(batch.bread, batch.day) for batch in plan.batches if batch.quantity > 0}
        return [(variable, float(key in baked)) for key, variable in fire.items()]

    days = [[fire[key] for key in fire if key[1] == day] for day in hours]
    return ScipModel(
        model, decode, encode=encode, limits=limits, decisions={"baked": bake}, groups={"day": days}
    )


def solve_exactly(bakery, options, context: Context):
    from lotwright.core.scip import optimise

    optimise(build(bakery, context), context)


@frozen
class DailyOptions:
    spare: Annotated[int, Column("Loaves baked beyond each day's need.")] = 0


def bake_daily(bakery, options, context: Context):
    batches = [
        Batch(bread=name, day=day, quantity=wanted + options.spare)
        for name, day, _, wanted in bakery.cells()
        if wanted
    ]
    plan = Plan(tuple(batches))
    return None if context.evaluate(plan).violations else plan


def window(bakery, plan, start, end):
    days = [row.day for row in bakery.days]
    past, ahead = days[: int(start)], days[int(start) : int(end)]
    kept = tuple(batch for batch in (plan.batches if plan else ()) if batch.day in past)
    change = {row.bread: 0.0 for row in bakery.breads}
    for batch in kept:
        change[batch.bread] += batch.quantity
    for row in bakery.demand:
        change[row.bread] -= row.quantity * (row.day in past)
    rest = evolve(
        bakery,
        days=tuple(Day(day=day) for day in ahead),
        breads=tuple(
            evolve(b, initial_stock=b.initial_stock + change[b.bread]) for b in bakery.breads
        ),
        demand=tuple(row for row in bakery.demand if row.day in ahead),
    )
    return Window(rest, lambda part: Plan(kept + part.batches))


def week():
    """Rye in one batch costs 10 + 4 held; wheat in two costs 2 × 3. The optimum is 20."""
    return {
        "problem": "bakery",
        "settings": {"oven_hours": 10},
        "tables": {
            "days": [{"day": "Mon"}, {"day": "Tue"}],
            "breads": [
                {"bread": "rye", "hours": 0.5, "batch_cost": 10, "holding_cost": 1},
                {"bread": "wheat", "hours": 0.25, "batch_cost": 3, "holding_cost": 1},
            ],
            "demand": [
                {"bread": "rye", "day": "Mon", "quantity": 6},
                {"bread": "rye", "day": "Tue", "quantity": 4},
                {"bread": "wheat", "day": "Mon", "quantity": 8},
                {"bread": "wheat", "day": "Tue", "quantity": 8},
            ],
        },
    }


@frozen
class Size:
    days: Annotated[int, Column(positive=True)] = 3
    breads: Annotated[int, Column(positive=True)] = 2


def generate(size, seed):
    draw = random.Random(seed)
    days, breads = [f"D{n}" for n in range(size.days)], [f"B{n}" for n in range(size.breads)]
    return {
        "settings": {"oven_hours": 10 * size.breads},
        "tables": {
            "days": [{"day": day} for day in days],
            "breads": [
                {"bread": name, "hours": 1, "batch_cost": draw.randint(5, 60), "holding_cost": 1}
                for name in breads
            ],
            "demand": [
                {"bread": name, "day": day, "quantity": draw.randint(1, 10)}
                for name in breads
                for day in days
            ],
        },
    }


BAKERY = ProblemType(
    name="bakery",
    description="Bake breads in one oven.",
    problem=Bakery,
    plan=Plan,
    evaluate=evaluate,
    report=report,
    examples=[Example("week", "Two breads on two days.", week())],
    generate=generate,
    generate_options=Size,
    model=build,
    decisions=[
        Decision(
            name="baked",
            keys=("bread", "day"),
            description="Loaves baked.",
            combinations=lambda bakery: [(name, day) for name, day, *_ in bakery.cells()],
            values=lambda bakery, plan: {(b.bread, b.day): b.quantity for b in plan.batches},
        )
    ],
    rolling=Rolling(horizon=lambda bakery: [row.day for row in bakery.days], window=window),
)


@hookimpl
def lotwright_problems():
    yield BAKERY


@hookimpl
def lotwright_methods():
    yield Method(name="auto", problem="bakery", description="Exact.", solve=solve_exactly)
    yield Method(
        name="daily",
        problem="bakery",
        description="Bake each day's need on that day.",
        solve=bake_daily,
        options=DailyOptions,
    )
