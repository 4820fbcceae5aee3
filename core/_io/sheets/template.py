"""A problem as sheets to fill in, which read back to the same problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime, time
from typing import TYPE_CHECKING, TypeAlias

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.json_values import FORMAT
from lotwright.core._contract.sections import Cell
from lotwright.core._io.doubts import is_an_end
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.layout.axes import pair_of
from lotwright.core._io.sheets.layout.blocks import first_figure
from lotwright.core._io.sheets.layout.headings import bare_key, heading_key
from lotwright.core._io.sheets.page import Heading, Page, cell_text
from lotwright.core._io.sheets.reading import problem_in
from lotwright.core._io.sheets.sheet import Book, Fit, Sheet, Verbatim
from lotwright.core._io.sheets.values import looks_like_a_value
from lotwright.core._io.sheets.words import hints_at_total
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.schema import ColumnSchema, DocumentSchema, TableSchema, document_schema

if TYPE_CHECKING:
    from lotwright.core._contract.problem import Problem

Rows: TypeAlias = Sequence[Mapping[str, Cell]]

_WIDEST_MATRIX = 2000
_SMALL_MATRIX = 50_000
_CELLS_FOR_EACH_ROW = 20
_WANTED = {
    "number": "A number.",
    "integer": "A whole number.",
    "flag": "yes or no.",
    "date": "A date, such as 2027-01-18 06:00.",
    "number or date": "A number or a date.",
}


def pages_of(problem: Problem, *, explained: bool) -> list[Page]:
    """Return a page for each sheet. `explained` adds each setting's default and meaning."""
    schema = document_schema(problem.kind.problem)
    pages = []
    for name, table in schema.tables.items():
        rows = problem.tables.get(name, ())
        pages += _matrices(table, rows, problem, schema) or [_list_page(table, rows)]
    exact = _needs_exact_names([_settings_page(problem, schema, False, False), *pages], schema)
    return [_settings_page(problem, schema, explained, exact), *pages]


def _settings_page(
    problem: Problem, schema: DocumentSchema, explained: bool, exact_names: bool
) -> Page:
    columns = schema.settings.columns if schema.settings else {}
    lines: list[list[Cell]] = [["problem", problem.name, None, problem.kind.description]]
    choices = {}
    for name, column in columns.items():
        choices[len(lines), 1] = _choices(column)
        default = "required" if column.required else column.default
        meaning = " ".join(filter(None, [column.declared.help, _wanted(column)]))
        lines.append([name, problem.settings.get(name), default, meaning or None])
    if exact_names:
        lines.append(["exact_names", True, False, "Keeps names such as Total, or both a and A."])
    if "format" not in columns:
        lines.append(["format", FORMAT, None, "The version of this layout. Leave it as it is."])
    headings = [
        Heading("setting", required=True),
        Heading("value", required=True, note="A blank value takes the default."),
        Heading("default", note="For information. To change a setting, fill in its value."),
        Heading("meaning"),
    ][: 4 if explained else 2]
    lines = [line[: len(headings)] for line in lines]
    return Page("settings", headings, lines, editable=True, choices=choices)


def _list_page(table: TableSchema, rows: Rows) -> Page:
    declared = table.row.columns
    others = list(dict.fromkeys(name for row in rows for name in row if name not in declared))
    headings = [_heading(column, table) for column in declared.values()]
    headings += [Heading(name, note="Your own column, for dispatching rules.") for name in others]
    lines = [[*map(row.get, declared), *(_own(row.get(name)) for name in others)] for row in rows]
    for at in (at for at, column in enumerate(declared.values()) if is_an_end(column)):
        for line in lines:
            # As text, since a date cell cannot show that its midnight is meant.
            if isinstance(cell := line[at], datetime) and cell.time() == time():
                line[at] = cell.isoformat(sep=" ", timespec="minutes")
    return Page(table.name, headings, lines, editable=True)


def _own(cell: Cell) -> Cell:
    return Verbatim(cell) if isinstance(cell, str) and looks_like_a_value(cell) else cell


def _matrices(
    table: TableSchema, rows: Rows, problem: Problem, schema: DocumentSchema
) -> list[Page]:
    """Return a matrix for each column that is given, or none where matrices would lose anything."""
    across = table.row.columns.get(table.declared.across or "")
    first = first_figure(table)
    if across is None or first is None or not (across.required and across.refers):
        return []
    down = [key for key in table.row.keys if key is not across]
    keys = [key.name for key in (*down, across)]
    given = {name for row in rows for name in row} - set(keys)
    top = _defined(across, problem, schema)
    side: dict[tuple[Cell, ...], None] = {}
    if len(down) == 1:
        side = dict.fromkeys((name,) for name in _defined(down[0], problem, schema))
    side = dict.fromkeys(tuple(map(row.get, keys[:-1])) for row in rows) | side
    by_key = {tuple(map(row.get, keys)): row for row in rows}
    figures = [name for name in table.row.columns if name in given] or [first]
    titles = [table.name if figures == [first] else f"{table.name} {name}" for name in figures]
    headings = {heading_key(name) for name in table.row.columns}
    if (
        len(by_key) < len(rows)
        or not given <= table.row.columns.keys()
        or any(row.keys() <= set(keys) for row in rows)
        or (pair_of(table) and (across is not table.row.keys[1] or _has_diagonal(by_key)))
        or not {key[-1] for key in by_key} <= {*top}
        or any(all(name is None for name in key[:-1]) for key in by_key)
        or not 0 < len(top) <= _WIDEST_MATRIX
        or len(top) * len(side) > _SMALL_MATRIX + _CELLS_FOR_EACH_ROW * len(rows)
        or any(_is_odd(name, headings) for name in {*top, *(n for key in side for n in key)})
        or any(len(t) > limits.LONGEST_SHEET_NAME or _is_taken(t, table, schema) for t in titles)
    ):
        return []
    pages = []
    for title, figure in zip(titles, figures, strict=True):
        column = table.row.columns[figure]
        lines = [[*key, *(by_key.get((*key, n), {}).get(figure) for n in top)] for key in side]
        corner = [_corner(key, across, column, table) for key in down]
        names = [Heading(cell_text(name), choices=_choices(column)) for name in top]
        pages.append(Page(title, [*corner, *names], lines, editable=True))
    return pages


def _has_diagonal(by_key: Mapping[tuple[Cell, ...], object]) -> bool:
    return any(key[0] == key[-1] for key in by_key)


def _is_odd(name: Cell, headings: set[str]) -> bool:
    """Say whether a name in a matrix could be taken for a heading or a total."""
    text = cell_text(name)
    return hints_at_total(text) or not headings.isdisjoint({heading_key(text), bare_key(text)})


def _is_taken(title: str, table: TableSchema, schema: DocumentSchema) -> bool:
    others = (name for name in schema.tables if name != table.name)
    return heading_key(title) in map(heading_key, others)


def _defined(column: ColumnSchema, problem: Problem, schema: DocumentSchema) -> list[Cell]:
    names: list[Cell] = []
    for reference in column.refers:
        table, _, name = reference.partition(".")
        name = name or schema.tables[table].row.keys[0].name
        names += [row[name] for row in problem.tables.get(table, ()) if name in row]
    return list(dict.fromkeys(names))


def _needs_exact_names(pages: Sequence[Page], schema: DocumentSchema) -> bool:
    """Say whether reading the pages would take a name for a total, a note or another's spelling."""
    sheets = {page.name: _as_sheet(page) for page in pages}

    def read(name: str, _: Fit) -> Sheet:
        return sheets[name]

    book = Book("", {name: name for name in sheets}, read, str, is_folder=False, peek=read)
    try:
        raw = problem_in(book, lambda _: schema, Findings())
    except InputError:
        return True
    tables = [part for part in raw.parts if part.table != "settings"]
    return bool(raw.mistakes or raw.warnings) or any(
        not (part.range or "").startswith("A1:") for part in tables
    )


def _as_sheet(page: Page) -> Sheet:
    rows: list[list[object]] = [[h.text for h in page.headings]]
    rows += ([*line] for line in page.lines)
    return Sheet(page.name, rows, list(range(1, len(rows) + 1)))


def _heading(column: ColumnSchema, table: TableSchema) -> Heading:
    if column.required:
        need = "Required."
    elif column is table.row.override:
        need = "Optional. A row that leaves it blank is the base, which the others override."
    elif column.default is None:
        need = "Optional."
    else:
        need = f"Optional. Blank means {cell_text(column.default)}."
    is_first = column.name == next(iter(table.row.columns))
    about = table.row.help + ("" if table.required else " This table may be left empty.")
    lines = [column.declared.help, f"{_wanted(column)} {need}", about if is_first else ""]
    return Heading(
        column.name,
        note="\n".join(filter(None, map(str.strip, lines))),
        required=column.required,
        choices=_choices(column),
        holds_names=column.kind == "text",
    )


def _corner(
    key: ColumnSchema, across: ColumnSchema, figure: ColumnSchema, table: TableSchema
) -> Heading:
    matrix = f"Across the top: {across.name}. In the cells: {figure.name}. {figure.declared.help}"
    others = [n for n, c in table.row.columns.items() if not c.declared.key and c is not figure]
    more = f"A sheet named '{table.name} {others[0]}' gives {others[0]} likewise." if others else ""
    lines = [_heading(key, table).note, matrix.strip(), more]
    return Heading(key.name, note="\n".join(filter(None, lines)), required=True, holds_names=True)


def _wanted(column: ColumnSchema) -> str:
    if column.refers:
        return f"A name from {' or '.join(each.partition('.')[0] for each in column.refers)}."
    if column.choices:
        return f"One of {', '.join(column.choices)}."
    return _WANTED.get(column.kind, "")


def _choices(column: ColumnSchema) -> Sequence[str]:
    return ("yes", "no") if column.kind == "flag" else column.choices
