"""Whatever a file holds, it is read or refused with a message, and never with a traceback."""

import csv
import io
import json
import re
import tempfile
from contextlib import contextmanager
from datetime import datetime, time
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotwright.core import InputError, check, describe, example, json_text, load, render, save
from tests.core.io.support import (
    fewer_examples,
    parts_of,
    write_folder,
    write_parts,
    write_workbook,
)

PROBLEMS = st.sampled_from(
    ["mixed-lots", "process-plan", "family-setups", "order-loading", "crashing"]
)
_WORDS = [
    *("", "Total", "yes", "-", "1,234", "1.234", "0,5", "95%", "1e999", "1e-320", "nan", "9" * 59),
    *("03/04/2027", "9999-12-31 24:00", "0001-01-01", "1:30", "=A1", "'=", '=""', "#N/A", "(", "*"),
    *("period", "time", "from", "value", "problem", "format", "decimal_mark", "exact_names"),
]
_NUMBERS = st.sampled_from([0, 1, 2, 3, 0.5, 1e-9, 1e-300, 1e6, 1e15]) | st.floats(0, 500)
_TEXTS = st.sampled_from(_WORDS) | st.text(st.characters(exclude_categories=["C"]), max_size=4)
_CELLS = _TEXTS | _NUMBERS | st.sampled_from([-1, 1e308, True, datetime(2027, 1, 18), time(6)])
_SCRAPS = st.binary(max_size=3) | st.sampled_from(
    [b'"', b",", b";", b"\n", b"\0", b"[", b"}", b"\\", b"\\ud800", b"NaN", b"1e999", b"\xff\xfe"]
)


@cache
def sample(name, registry):
    """A problem's first example, its sheets as rows of text, and its workbook's parts."""
    problem = example(name, registry=registry)
    with tempfile.TemporaryDirectory() as folder:
        save(problem, Path(folder, "in"))
        save(problem, Path(folder, "in.xlsx"))
        files = sorted(Path(folder, "in").glob("*.csv"))
        sheets = {f.stem: [*csv.reader(f.read_text("utf-8-sig").splitlines())] for f in files}
        return problem, sheets, parts_of(Path(folder, "in.xlsx"))


@contextmanager
def read_or_refused():
    with tempfile.TemporaryDirectory() as folder:
        try:
            yield Path(folder)
        except InputError as error:
            assert error.mistakes
            assert all(folder in each or each.startswith("...") for each in error.mistakes)
            str(error).encode()


def spoilt_sheets(sheets, draw):
    sheets = {name: [[*row] for row in rows] for name, rows in sheets.items()}
    for _ in range(draw(st.integers(1, 4))):
        rows = sheets[draw(st.sampled_from(sorted(sheets)))]
        line = draw(st.integers(0, len(rows)))
        cells = [cell for row in rows for cell in row] or [""]
        new = draw(st.lists(_CELLS | st.sampled_from(cells), max_size=3))
        change = draw(st.sampled_from(["cells", "cells", "row", "no row", "no column", "turn"]))
        if change == "cells" and line < len(rows):
            at = draw(st.integers(0, len(rows[line])))
            rows[line][at : at + len(new)] = new
        elif change == "no row":
            del rows[line : line + 1 + 50 * len(new)]
        elif change == "no column":
            rows[:] = [row[: len(new)] + row[len(new) + 1 :] for row in rows]
        elif change == "turn":
            rows[:] = map(list, zip(*rows, strict=False))
        else:
            rows.insert(line, new)
    return sheets


def spoilt_bytes(content, draw):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        content = content[:at] + draw(_SCRAPS) + content[at + draw(st.integers(0, 3)) :]
    return content


def as_csv(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def write_sheets(folder, sheets, draw):
    if separator := draw(st.sampled_from([",", ";", "\t", None])):
        return write_folder(folder / "in", {n: as_csv(r, separator) for n, r in sheets.items()})
    return write_workbook(folder / "in.xlsx", sheets)


@fewer_examples(2)
@given(PROBLEMS, st.data())
def test_spoilt_sheets(registry, name, data):
    with read_or_refused() as folder:
        sheets = spoilt_sheets(sample(name, registry)[1], data.draw)
        problem = load(write_sheets(folder, sheets, data.draw), registry=registry)
        save(problem, folder / "again")
        assert _counts(load(folder / "again", registry=registry)) == _counts(problem)


def _counts(problem):
    return {name: len(getattr(problem.data, name)) for name in problem.tables}


@given(PROBLEMS, st.data())
def test_spoilt_text(registry, name, data):
    problem, sheets, _ = sample(name, registry)
    files = {title: as_csv(rows).encode() for title, rows in sheets.items()}
    title = data.draw(st.sampled_from(sorted(files)))
    with read_or_refused() as folder:
        files[title] = spoilt_bytes(files[title], data.draw)
        load(write_folder(folder, files), registry=registry)
    with read_or_refused() as folder:
        text = json_text(problem.to_json()).encode()
        (folder / "in.json").write_bytes(spoilt_bytes(text, data.draw))
        load(folder / "in.json", registry=registry)


_XML_VALUE = re.compile(rb'(?<==")[^"]*(?=")|(?<=<v>)[^<]*')
_XML_WORDS = b"0 1 2 -1 99 1e308 inf nan s str b e d n A1 B3 XFD1048576 A0 A1:C3 _xD800_ ..".split()


@given(PROBLEMS, st.data())
def test_spoilt_workbooks(registry, name, data):
    parts = dict(sample(name, registry)[2])
    read = [part for part in parts if re.search(r"sheet\d.xml$|workbook|styles|Strings", part)]
    for part in data.draw(st.lists(st.sampled_from(read), min_size=1, max_size=3)):
        values = [each.span() for each in _XML_VALUE.finditer(parts[part])]
        start, end = data.draw(st.sampled_from(values))
        word = data.draw(st.sampled_from([b"", *_XML_WORDS]))
        parts[part] = parts[part][:start] + word + parts[part][end:]
    with read_or_refused() as folder:
        path = write_parts(folder / "in.xlsx", parts)
        if data.draw(st.booleans()):
            content = path.read_bytes()
            index = content.index(b"PK\x01\x02")
            path.write_bytes(content[:index] + spoilt_bytes(content[index:], data.draw))
        load(path, registry=registry)


def any_plan(problem, draw):
    """Rows of the input's own names, so that most reach the problem's `evaluate`."""
    sheets = {}
    for table in describe(problem.name, registry=problem.registry)["plan"]:
        declared = table["columns"]
        rows = st.tuples(*(_plausible(column, problem) for column in declared))
        sheets[table["name"]] = [
            [column["name"] for column in declared],
            *draw(st.lists(rows, max_size=5, unique_by=lambda row: row[:2])),
        ]
    return sheets


def _plausible(column, problem):
    if column["type"] == "integer":
        return st.sampled_from([1, 2, 3, 4, 10**15])
    if column["type"] != "text":
        return _NUMBERS
    names = []
    for reference in column["refers"]:
        table, _, name = reference.partition(".")
        names += [row.get(name or table.removesuffix("s")) for row in problem.tables[table]]
        names += [row.get("family") for row in problem.tables[table]]
    return st.sampled_from(sorted(set(filter(None, names))) or ["a", "b"])


@pytest.mark.parametrize("spoilt", [False, True])
@fewer_examples(3)
@given(PROBLEMS, st.data())
def test_any_plan(registry, spoilt, name, data):
    problem = sample(name, registry)[0]
    sheets = any_plan(problem, data.draw)
    sheets = spoilt_sheets(sheets, data.draw) if spoilt else sheets
    with read_or_refused() as folder:
        result = check(problem, write_sheets(folder, sheets, data.draw))
        assert json.dumps(result.to_json(), allow_nan=False)
        assert render(result, data.draw(st.sampled_from(["text", "csv", "xlsx", "html"])))
