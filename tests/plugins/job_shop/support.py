"""Shops for the tests."""

from functools import cache
from math import inf
from random import Random

import pytest

from lotwright.core import Method, Registry, solve
from tests.plugins.job_shop.plain import DAYS, Plain
from tests.support import plugin


def shop(settings=None, **tables):
    return {"format": 1, "problem": "job-shop", "settings": settings or {}, "tables": tables}


def plan(*rows):
    keys = ("job", "step", "machine", "start")
    return {"tables": {"schedule": [dict(zip(keys, row, strict=True)) for row in rows]}}


def operations(*rows):
    """Each row is a product, a step, a machine, a time, and perhaps a dictionary of other cells."""
    keys = ("product", "step", "machine", "time")
    return [dict(zip(keys, row, strict=False)) | (row[4] if row[4:] else {}) for row in rows]


def tiny_shop(seed, jobs=3, most_steps=5):
    """A shop in whole hours, with a random half of all the features."""
    random = Random(seed)

    def some(chance, **cells):
        return cells if random.random() < chance else {}

    def has():
        return random.random() < 0.5

    number, machines, families = random.randint, ["A", "B"], ["x", "y", "z"]
    dues, deadlines, rejects, unbroken, costs = has(), has(), has(), has(), has()
    tables = {name: [] for name in ("jobs", "operations", "precedences", "changeovers", "shifts")}
    for job in range(jobs):
        count = number(1, max(1, min(3, most_steps - (jobs - 1 - job))))
        most_steps -= count
        tables["jobs"].append(
            {"job": f"J{job}", "product": f"P{job}", "quantity": number(1, 2)}
            | some(0.4, release=number(1, 12))
            | some(0.8 * dues, due=number(2, 25), late_cost=number(0, 4))
            | some(0.5 * deadlines, deadline=number(8, 60))
            | some(0.6 * rejects, reject_cost=number(0, 40))
        )
        for step in range(1, count + 1):
            for machine in random.sample(machines, number(1, 2)):
                tables["operations"].append(
                    {"product": f"P{job}", "step": step, "machine": machine, "time": number(1, 4)}
                    | {"family": random.choice(families)}
                    | some(0.3, unit_time=1)
                    | some(0.3, wait=number(1, 5))
                    | some(0.5 * costs, cost=number(1, 6))
                    | some(0.5 * unbroken, may_pause=False)
                )
        if count == 3 and has():
            links = random.choice([[(1, 3), (2, 3)], [(1, 2), (1, 3)], [(3, 1)]])
            tables["precedences"] += [
                {"product": f"P{job}", "before": a, "after": b} for a, b in links
            ]
    machines = sorted({row["machine"] for row in tables["operations"]})
    if random.random() < 0.7:
        forbidden = 0.2 * has()
        tables["changeovers"] = [
            {"to": to, "time": number(0, 4)}
            | some(source is not None, **{"from": source})
            | some(machine is not None, machine=machine)
            | some(0.5 * costs, cost=number(1, 5))
            | some(forbidden, forbidden=True)
            for source in (None, *families)
            for to in families
            for machine in (None, machines[0])
            if random.random() < 0.45
        ]
    for owner in (None, machines[-1]):
        if has():
            begin = random.choice([0, 6, 20])
            spans = [(begin, begin + number(4, 9)), (begin + 9, begin + 14)][: number(1, 2)]
            tables["shifts"] += [
                {"day": day, "from": f"{a % 24}:00", "to": f"{b % 24}:00"}
                | some(bool(owner), machine=owner)
                for day in random.sample(DAYS, number(4, 7))
                for a, b in spans
            ]
    tables["downtime"] = [
        {"from": (at := number(0, 20)), "to": at + number(1, 8)} | some(bool(owner), machine=owner)
        for owner in (None, machines[0])
        if random.random() < 0.3
    ]
    tables["machines"] = [
        {"machine": machine}
        | some(0.3, available_from=number(1, 6))
        | some(0.5, initial_family="x")
        for machine in machines
    ]
    settings = {
        "start": f"2027-03-0{number(1, 7)} {number(0, 23):02}:00",
        "early_changeovers": has(),
    }
    return shop(settings | some(0.3, makespan_cost=number(1, 2)), **tables)


@cache
def tiny_optimum(seed):
    return Plain(tiny_shop(seed)).optimum()


def assert_proves(result, optimum):
    if optimum == inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))


def run(work, source, **keywords):
    """Solve with `work(data, context)` as the method."""
    method = Method(
        name="trial",
        problem="job-shop",
        description="",
        solve=lambda data, _, context: work(data, context),
        default_rule="wspt",
        takes_constraints=True,
    )
    return solve(source, "trial", registry=Registry(plugin(methods=[method])), **keywords)


def makespan_shop(seed, by_order=True, **size):
    """A tiny shop that suits the tabu search. `by_order`, its changeovers depend on the order."""
    source = tiny_shop(seed, **{"jobs": 3, "most_steps": 6} | size)
    tables = source["tables"]
    tables["shifts"], tables["downtime"] = [], []
    for row in (*tables["jobs"], *tables["operations"], *tables["changeovers"]):
        for name in ("due", "deadline", "reject_cost", "cost", "forbidden"):
            row.pop(name, None)
    if not by_order:
        for number, row in enumerate(tables["operations"]):
            row["family"] = f"F{number}"
        rows = tables["operations"]
        tables["changeovers"] = [{"to": row["family"], "time": row["time"] % 3} for row in rows]
    return source
