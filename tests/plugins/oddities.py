"""Tiny problems bent out of shape at random, from their declarations alone."""

import random
from copy import deepcopy

from lotwright.core import InputError, describe, generate, load

_CHANGES = 3


def odd_problem(name, seed, registry):
    """A valid problem with zeros, blanks, missing rows and numbers of unlike sizes."""
    draw, facts = random.Random(seed), describe(name, registry=registry)
    problem = generate(name, seed=seed, options={"size": "tiny"}, registry=registry)
    made = []
    while len(made) < _CHANGES:
        document = deepcopy(problem.to_json())
        change = draw.choice([_numbers, _numbers, _numbers, _rows, _setting, _one_period])
        what = change(document, facts, draw)
        try:
            problem = load(document, registry=registry)
        except InputError:
            continue
        made += [what] if what else []
    return problem, made


def _numbers(document, facts, draw):
    table = draw.choice(facts["tables"])
    rows = document["tables"].get(table["name"])
    columns = [each["name"] for each in table["columns"] if each["type"].startswith("number")]
    if not rows or not columns:
        return None
    column, factor = draw.choice(columns), draw.choice([0, 0, 0, None, 1e-3, 1 / 3, 3, 1e3])
    chosen = draw.choice([rows, draw.sample(rows, (len(rows) + 1) // 2)])
    for row in chosen:
        row[column] = None if None in (factor, row.get(column)) else factor * row[column]
    return f"{table['name']}.{column} × {factor} in {len(chosen)} of {len(rows)} rows"


def _rows(document, facts, draw):
    name = draw.choice(facts["tables"])["name"]
    rows = document["tables"].get(name)
    if not rows:
        return None
    kept = draw.choice([0, len(rows) // 2, len(rows) - 1])
    document["tables"][name] = [rows[at] for at in sorted(draw.sample(range(len(rows)), kept))]
    return f"{kept} of {len(rows)} rows of {name} kept"


def _setting(document, facts, draw):
    setting = draw.choice(facts["settings"])
    value = document["settings"].get(setting["name"], setting["default"])
    if setting["type"] == "flag":
        value = not value
    elif setting["choices"]:
        value = draw.choice(setting["choices"])
    elif setting["type"] == "number":
        value = draw.choice([0, 1 / 3, 3]) * (value or 10)
    else:
        value = None
    document["settings"][setting["name"]] = value
    return f"{setting['name']} = {value}"


def _one_period(document, facts, draw):
    tables = document["tables"]
    if "periods" not in tables:
        return None
    later = {row["period"] for row in tables["periods"][1:]}
    for rows in tables.values():
        rows[:] = [row for row in rows if not later & {row.get("period"), row.get("due_in")}]
    return "one period"
