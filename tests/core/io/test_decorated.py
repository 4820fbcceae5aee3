"""Clean tables, decorated at random as planners do, give the clean problem of every type."""

import csv
import io
import os
import random
import re

import pytest

from lotwright.core import Registry, example, generate, load, save
from lotwright.core._io.sheets.layout.axes import pair_of
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._tables.schema import document_schema
from tests.core.io.plants import contents, outcome
from tests.core.io.support import write_folder, write_workbook

NAMES = [kind.name for kind in Registry().problems() if kind.examples]
TRIALS = int(os.environ.get("LOTWRIGHT_TRIALS", 10))
TOTALS = ["Total", "Grand Total", "Summe", "Total général", "Totale", "Итого", "合計"]
NOTES = ["Source: ERP", "Printed by J. Oak", "* provisional figures", "Page 1 of 1"]


def is_number(cell):
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def sums(rows, columns, width):
    totals = [None] * width
    for at in columns:
        totals[at] = sum(row[at] for row in rows if is_number(row[at])) or None
    return totals


def as_list(table, rows, draw):
    """The headings, the lines, and the columns of numbers."""
    names = list(dict.fromkeys([*(k.name for k in table.row.keys), *(n for r in rows for n in r)]))
    names = [name for name in names if any(name in row for row in rows)]
    lines = [[row.get(name) for name in names] for row in rows]
    columns = table.row.columns
    figures = [
        at
        for at, name in enumerate(names)
        if name in columns and columns[name].kind == "number" and not columns[name].declared.key
    ]
    if (
        len(table.row.keys) > 1
        and figures
        and all(line[0] for line in lines)
        and draw.random() < 0.4
    ):
        groups = {line[0]: [each for each in lines if each[0] == line[0]] for line in lines}
        lines = []
        for name, group in groups.items():
            subtotal = [f"{name} {draw.choice(TOTALS)}", *sums(group, figures, len(names))[1:]]
            lines += [*group, subtotal]
        return [names], lines, []
    return [names], lines, figures


def as_pivot(table, rows, draw):
    """Likewise, or None if the table is more than two keys and its first figure."""
    figure = next((n for n, c in table.row.columns.items() if not c.declared.key), None)
    keys = [key.name for key in table.row.keys if any(key.name in row for row in rows)]
    by_key = {tuple(map(row.get, keys)): row.get(figure) for row in rows}
    is_plain = all(row.keys() == {*keys, figure} for row in rows) and len(by_key) == len(rows)
    if len(keys) != 2 or not is_plain or not table.declared.across:
        return None
    if pair_of(table) and keys[0] != "from":
        return None
    step = draw.choice([1, -1])
    down, across = keys[::step]
    side, top = (list(dict.fromkeys(row[key] for row in rows)) for key in (down, across))
    lines = [[a, *(by_key.get((a, b)[::step]) for b in top)] for a in side]
    headings = [[f"Sum of {figure}", across], [down, *top]]
    if step == 1 and pair_of(table):
        headings = draw.choice([headings, [[None, *top]], [[None, "To"], ["From", *top]]])
    elif not pair_of(table):
        headings = draw.choice([headings, [[down, "Plan"], [None, *top]], [[across, *top], [down]]])
    if draw.random() < 0.5 and headings[-1][1:] == top:
        headings[-1].append(draw.choice(TOTALS))
        lines = [[*line, sum(filter(is_number, line))] for line in lines]
    return headings, lines, list(range(1, len(lines[0])))


def decorated(table, rows, draw):
    headings, lines, figures = (draw.random() < 0.7 and as_pivot(table, rows, draw)) or as_list(
        table, rows, draw
    )
    width, key = len(lines[0]), next(iter(table.row.columns))
    if figures and 0 not in figures and draw.random() < 0.5:
        lines = [*lines, [draw.choice(TOTALS), *sums(lines, figures, width)[1:]]]
    if figures and draw.random() < 0.3:
        lines = [
            [draw.choice(["h", "pcs"]) if at in figures else None for at in range(width)],
            *lines,
        ]
    titles = [
        ["Plant North"],
        [f"{key.title()}:", "all"],
        [key, "(All)"],
        ["As of", "2027-03-01"],
        [],
    ]
    notes = [[note] for note in draw.sample(NOTES, draw.randint(0, 2))]
    sheet = [
        *draw.sample(titles, draw.randint(0, 3)),
        *headings,
        *lines,
        *[[]] * draw.randint(0, 1),
        *notes,
    ]
    margin = [None] * draw.choice([0, 0, 2])
    return [[*margin, *row] for row in sheet]


def as_text(cell):
    """Midnight is spelt out, as a day alone draws a warning."""
    return str(cell) if hasattr(cell, "isoformat") else cell_text(cell)


def write(folder, sheets, draw):
    if draw.random() < 0.25:
        return write_workbook(folder / "in.xlsx", sheets)
    files = {}
    for name, rows in sheets.items():
        csv.writer(text := io.StringIO()).writerows([*map(as_text, row)] for row in rows)
        files[name] = text.getvalue()
    return write_folder(folder / "in", files)


@pytest.mark.parametrize("name", NAMES)
def test_decorated_tables_give_the_clean_problem(registry, tmp_path_factory, name):
    kind = registry.problem(name)
    problems = [example(name, each.name, registry=registry) for each in kind.examples]
    problems = sorted(problems, key=lambda each: sum(map(len, each.tables.values())))[:3]
    tables = document_schema(kind.problem).tables
    for seed in range(TRIALS):
        draw = random.Random(seed)
        problem = draw.choice(problems)
        sheets = {"settings": [["setting", "value"], ["problem", name], *problem.settings.items()]}
        for table, rows in problem.tables.items():
            if rows or tables[table].required:
                sheets[table] = (
                    decorated(tables[table], rows, draw) if rows else [[*tables[table].row.columns]]
                )
        data, said = outcome(write(tmp_path_factory.mktemp("in"), sheets, draw), registry)
        assert data is not None, f"seed {seed}: {said}"
        for table, rows in contents(problem).items():
            assert data[table] == rows, f"seed {seed}: {sheets.get(table)}"


@pytest.mark.parametrize("name", NAMES)
def test_templates_draw_no_warning_and_need_no_exact_names(registry, tmp_path, name):
    kind = registry.problem(name)
    problems = [example(name, each.name, registry=registry) for each in kind.examples]
    problems += [generate(name, registry=registry)] if kind.generate else []
    for number, problem in enumerate(problems):
        save(problem, tmp_path / f"{number}")
        again = load(tmp_path / f"{number}", registry=registry)
        assert contents(again) == contents(problem)
        # What the problem's own checks say of an example is no doubt about its reading.
        assert [re.sub(r"^.*?: ", "", each) for each in again.warnings] == [
            re.sub(r"^.*?: ", "", each) for each in problem.warnings
        ]
        assert "exact_names" not in (tmp_path / f"{number}" / "settings.csv").read_text("utf-8")
    assert problems[0].warnings == ()
