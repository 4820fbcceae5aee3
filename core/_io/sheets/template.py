"""A problem as sheets to fill in, which read back to the same problem."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from lotwright.core._contract.json_values import FORMAT
from lotwright.core._contract.sections import Cell
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.body import is_total
from lotwright.core._io.sheets.header import heading_key
from lotwright.core._io.sheets.layouts import first_figure
from lotwright.core._io.sheets.names import spellings
from lotwright.core._io.sheets.page import Heading, Page, cell_text
from lotwright.core._io.sheets.sheet import Verbatim
from lotwright.core._io.sheets.values import looks_like_a_value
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
    """`explained` adds each setting's default and meaning beside it."""
    schema = document_schema(problem.kind.problem)
    pages = [_settings_page(problem, schema, explained)]
    for name, table in schema.tables.items():
        rows = problem.tables.get(name, ())
        pages += _matrices(table, rows, problem, schema) or [_list_page(table, rows)]
    return pages


def _settings_page(problem: Problem, schema: DocumentSchema, explained: bool) -> Page:
    columns = schema.settings.columns if schema.settings else {}
    lines: list[list[Cell]] = [["problem", problem.name, None, problem.kind.description]]
    choices = {}
    for name, column in columns.items():
        choices[len(lines), 1] = _choices(column)
        default = "required" if column.required else column.default
        meaning = " ".join(filter(None, [column.declared.help, _wanted(column)]))
        lines.append([name, problem.settings.get(name), default, meaning or None])
    if _needs_exact_names(problem, schema):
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
    return Page(table.name, headings, lines, editable=True)


def _own(cell: Cell) -> Cell:
    return Verbatim(cell) if isinstance(cell, str) and looks_like_a_value(cell) else cell


def _matrices(
    table: TableSchema, rows: Rows, problem: Problem, schema: DocumentSchema
) -> list[Page]:
    """A matrix for each column that is given, or none where matrices would lose anything."""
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
        or (table.declared.all_pairs and (across is not table.row.keys[1] or _has_diagonal(by_key)))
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
    """Whether a name in a matrix could be taken for a heading or a total."""
    text = cell_text(name)
    return is_total(text) or heading_key(text.partition("(")[0].partition("[")[0]) in headings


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


def _needs_exact_names(problem: Problem, schema: DocumentSchema) -> bool:
    """Whether a name would else be taken for a total, a heading or another's spelling."""
    by_column: dict[str, set[str]] = defaultdict(set)
    for table, column, names in _names_by_column(problem, schema):
        own = {heading_key(name) for name in table.row.columns}
        if column not in table.row.columns:
            if heading_key(column) in own:
                return True
        elif column in names or any(map(is_total, names)):
            return True
        else:
            by_column[column] |= names
    return any(len(spellings(names)) < len(names) for names in by_column.values())


def _names_by_column(
    problem: Problem, schema: DocumentSchema
) -> Iterator[tuple[TableSchema, str, set[str]]]:
    for name, rows in problem.tables.items():
        for column in dict.fromkeys(column for row in rows for column in row):
            cells = {cell for row in rows if isinstance(cell := row.get(column), str)}
            yield schema.tables[name], column, cells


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
