import os
from itertools import permutations
from random import Random

from lotwright.core import Method, Registry, Requirement, load, solve
from lotwright.plugins.mixed_lots.instance import instance_of
from tests.plugins.mixed_lots.plain import plain_model
from tests.support import plugin

EXACT = ("auto", "branch-and-bound", "mip")
METHODS = (*EXACT, "hschedule")
SEEDS = range(int(os.environ.get("LOTWRIGHT_TRIALS", 6)))


def line(demand=(0, 10, 10), part=None, tables=None, **settings):
    """Lot A holds 5 bolts and takes half a period. A bolt costs 1 to hold and 10 to be late."""
    periods = [str(number + 1) for number in range(len(demand))]
    return {
        "problem": "mixed-lots",
        "settings": settings,
        "tables": {
            "periods": [{"period": period} for period in periods],
            "parts": [{"part": "bolt", "holding_cost": 1, "backlog_cost": 10, **(part or {})}],
            "lots": [{"lot": "A", "time": 0.5}],
            "contents": [{"lot": "A", "part": "bolt", "quantity": 5}],
            "demand": [
                {"part": "bolt", "period": period, "quantity": quantity}
                for period, quantity in zip(periods, demand, strict=True)
            ],
            **(tables or {}),
        },
    }


def with_lot_b(forbidden=False):
    """Lot B holds nothing. Changing either way takes half a period and costs 7."""
    change = {"time": 0.5, "cost": 7}
    return {
        "lots": [{"lot": "A", "time": 0.5}, {"lot": "B", "time": 0.5}],
        "setups": [
            {"from": "A", "to": "B", **change},
            {"from": "B", "to": "A", **change, "forbidden": forbidden},
        ],
    }


def plan(*runs):
    rows = [{"lot": lot, "start": start, "count": count} for lot, start, count in runs]
    return {"tables": {"runs": rows}}


def runs_of(result):
    return [(run.lot, run.start, run.count) for run in result.plan.runs]


def random_line(seed):
    """A tiny line that mixes every setting. A period of 13 or 17 steps is not searched by step."""
    draw = Random(seed)
    length = draw.choice((1, 2, 4, 5, 13, 17))
    parts, lots = ["p", "q"][: draw.randint(1, 2)], ["A", "B", "C"][: draw.randint(1, 3)]
    periods = [f"w{number}" for number in range(draw.randint(1, 4))]
    unit = draw.choice((1, 1, 0.35))
    return {
        "problem": "mixed-lots",
        "settings": {
            "period_length": length,
            "min_run": draw.choice((0, 0.7, 1, 1.5, 6)) * length,
            "min_run_includes_setup": draw.random() < 0.3,
            "setup_weight": draw.choice((0, 1, 2.5)),
            "initial_lot": draw.choice([None, *lots]),
            "horizon": draw.choice((None, None, draw.randint(1, len(periods)))),
            "charge_final_backlog": draw.random() < 0.7,
        },
        "tables": {
            "periods": [{"period": period} for period in periods],
            "parts": [
                {
                    "part": part,
                    "holding_cost": draw.choice((0, 1, 2, 3.5)),
                    "backlog_cost": draw.choice((None, 0, 4, 15, 15, 40)),
                    "initial_stock": draw.choice((0, 0, 3, 7.5)),
                }
                for part in parts
            ],
            "lots": [
                {"lot": lot, "time": draw.randint(1 + length // 4, length + 1)} for lot in lots
            ],
            "contents": [
                {"lot": lot, "part": part, "quantity": unit * draw.choice((0, 2, 3, 5, 9))}
                for lot in lots
                for part in parts
            ],
            "setups": [
                {
                    "from": last,
                    "to": lot,
                    "time": draw.randint(0, 1 + length // 2),
                    "cost": draw.randint(0, 12),
                    "forbidden": draw.random() < 0.15,
                }
                for last, lot in permutations(lots, 2)
            ],
            "demand": [
                {"part": part, "period": period, "quantity": unit * draw.randint(0, 9)}
                for part in parts
                for period in periods
            ],
        },
    }


def plain_optimum(document, registry):
    """None if there is no plan."""
    model = plain_model(load(document, registry=registry).data)
    model.hideOutput()
    model.optimize()
    assert model.getStatus() in ("optimal", "infeasible")
    return model.getObjVal() if model.getNSols() else None


def scaled(document, factor, *columns):
    """Columns are named as `table.column`, or `settings.name`."""
    tables = {**document["tables"], "settings": [document["settings"]]}
    for table, column in (name.split(".") for name in columns):
        tables[table] = [
            row | {column: row[column] * factor} if row.get(column) else row
            for row in tables[table]
        ]
    return document | {"settings": tables.pop("settings")[0], "tables": tables}


def inside_a_run(document, work, **arguments):
    """Run `work(instance, context)` as a method."""
    method = Method(
        name="probe",
        problem="mixed-lots",
        description="",
        solve=lambda problem, _, context: work(instance_of(problem), context),
        takes_constraints=True,
    )
    return solve(document, "probe", registry=Registry(plugin(methods=[method])), **arguments)


def own_parts(seed):
    """A tiny line on which no two lots share a part."""
    document, draw = random_line(seed), Random(seed)
    tables = document["tables"]
    owner = {row["part"]: draw.choice(tables["lots"])["lot"] for row in tables["parts"]}
    tables["contents"] = [
        {"lot": lot, "part": part, "quantity": draw.choice((2, 3, 5.5))}
        for part, lot in owner.items()
    ]
    return document


def random_rule(seed):
    """A constraint with random terms, limits and penalty."""

    def rule(problem, decisions):
        draw = Random(seed)
        for name in draw.sample(["lots", "lots", "setups"], 2):
            values, is_total = list(decisions[name].values()), draw.random() < 0.4
            total = sum(
                each * (1 if is_total else draw.choice((0, 0, 1, 2, -1))) for each in values
            )
            limit = {draw.choice(("at_most", "at_least")): draw.randint(0, 2)}
            yield Requirement(name, total, penalty=draw.choice((None, 3, 20)), **limit)

    return rule
