"""From data frames to tables. A list is read as rows of JSON are, and a matrix as a sheet is."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.names import fold
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.block import Block
from lotwright.core._io.sheets.choosing import tables_by_title
from lotwright.core._io.sheets.joining import joined
from lotwright.core._io.sheets.layout.blocks import block_of, first_figure
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import POINT
from lotwright.core._io.sheets.scope import Scope, definitions_first
from lotwright.core._io.sheets.sheet import Sheet
from lotwright.core._tables.cells import CellError, parse_text, quote
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.foreign import plain_value
from lotwright.core._tables.headings import headings_of
from lotwright.core._tables.raw import ColumnRows, Frame, RawDocument, RawTable, plain_place
from lotwright.core._tables.schema import TableSchema

Rows: TypeAlias = Sequence[Mapping[str, object]]


def with_frames_read(
    raw: RawDocument,
    tables: Mapping[str, TableSchema],
    input_tables: Mapping[str, tuple[TableSchema, Rows]],
) -> RawDocument:
    """Return `raw` with its frames as tables. A plan gives the `input_tables` that it refers to."""
    findings = Findings(raw.mistakes, raw.warnings)
    schemas = {**tables, **{name: schema for name, (schema, _) in input_tables.items()}}
    scope = Scope(findings=findings, tables=schemas)
    for schema, rows in input_tables.values():
        _define(scope, schema, rows)
    read, parts, unread = dict(raw.tables), list(raw.parts), set(raw.unread)
    chosen = tables_by_title(raw.frames, tables)
    for table in definitions_first(tables):
        given = [name for name in raw.tables if fold(name) == fold(table.name)]
        if frames := [(raw.frames[t], figure) for t, figure in chosen.get(table.name, {}).items()]:
            try:
                if given:
                    raise InputError(
                        f"{frames[0][0].where}: the table {table.name} is given as rows too. "
                        "Give all its parts as frames, or give one table."
                    )
                read[table.name], blocks = _table(frames, table, scope)
                parts += [evolve(block.part(), sheet=None, range=None) for block in blocks]
            except InputError as error:
                findings.mistakes += error.mistakes
                unread.add(table.name)
        for name in {*given, table.name} & read.keys() if table.name not in input_tables else ():
            _define(scope, table, read[name].rows)
    # What is no table is left for the same message as a list of rows gets.
    for title in raw.frames.keys() - {title for titles in chosen.values() for title in titles}:
        read[title] = RawTable([], plain_place(raw.frames[title].where))
    mistakes, warnings = findings.mistakes, findings.warnings
    return evolve(
        raw,
        tables=read,
        frames={},
        parts=parts,
        unread=unread,
        mistakes=mistakes,
        warnings=warnings,
    )


def _define(scope: Scope, table: TableSchema, rows: Rows) -> None:
    """Tell `scope` the names in each column of `table` that another column may refer to."""
    columns = rows.columns if isinstance(rows, ColumnRows) else None
    headings = list(columns) if columns else headings_of(rows)
    spelt = {fold(str(heading)): heading for heading in headings}
    for name, column in table.row.columns.items():
        if column.kind == "text" and not column.refers:
            heading = spelt.get(fold(name), name)
            cells = columns.get(heading, ()) if columns else [row.get(heading) for row in rows]
            scope.define(table.name, name, map(_name, cells))
        elif column.kind == "text":
            scope.define(table.name, name, ())


def _name(cell: object) -> str | None:
    with suppress(CellError):
        return parse_text(plain_value(cell)).strip()
    return None


def _table(
    frames: Sequence[tuple[Frame, str | None]], table: TableSchema, scope: Scope
) -> tuple[RawTable, list[Block]]:
    """Read a table's frames, each of which comes with the column in its name, if any."""
    frames = [(_labelled(frame, table, figure), figure) for frame, figure in frames]
    frame = frames[0][0]
    if len(frames) == 1 and _is_list(frame, table):
        names = [_name(heading[0]) or str(heading[0]) for heading in frame.headings]
        if repeated := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"{frame.where}: two columns are named {quote(repeated)}. Keep one.")
        columns = dict(zip(names, frame.columns, strict=True))
        return RawTable(ColumnRows(columns), plain_place(frame.where)), []
    sheets = [each for frame, figure in frames for each in _sheets(frame, table, figure)]
    blocks = [block_of(sheet, table, figure, scope) for sheet, figure in sheets]
    for block in blocks:
        block.read_values(Notation(stated=frozenset({POINT})), scope.findings)
    return joined(blocks), blocks


def _labelled(frame: Frame, table: TableSchema, figure: str | None) -> Frame:
    """Name an unnamed series, and an unnamed index that holds the keys which the columns lack."""
    limits.check_size(frame.where, max(map(len, frame.columns), default=0))
    # `reset_index` pads a heading with empty levels.
    headings = [tuple(h for h in heading if h != "") or ("",) for heading in frame.headings]
    keys = [key.name for key in table.row.keys if key.required or key.name == "from"]
    if headings[-1:] == [("",)] and len(frame.levels) < 2:
        free = [name for name in table.row.columns if not table.row.columns[name].declared.key]
        has_index = len(headings) > 1 or frame.index
        headings[-1] = (figure or next(iter(free if has_index else table.row.columns), ""),)
    given = {fold(str(name)) for name in (*(h[0] for h in headings), *frame.levels)}
    missing = [key for key in keys if fold(key) not in given]
    is_matrix = (figure or first_figure(table) or "") not in given and len(keys) > 1
    if not frame.index or len(missing) < len(frame.index) + (is_matrix and not any(frame.levels)):
        return evolve(frame, headings=headings)
    # Which key runs down a matrix that names neither is for its names to show.
    names = [""] if len(frame.index) == 1 < len(missing) else missing[: len(frame.index)]
    return evolve(
        frame, headings=[*((n,) for n in names), *headings], columns=[*frame.index, *frame.columns]
    )


def _is_list(frame: Frame, table: TableSchema) -> bool:
    if any(len(heading) > 1 for heading in frame.headings):
        return False
    given = {fold(str(heading[0])) for heading in frame.headings}
    declared = set(map(fold, table.row.columns))
    figure = first_figure(table)
    has_keys = all(fold(key.name) in given for key in table.row.keys)
    is_empty = not any(frame.columns)
    return figure is None or has_keys or is_empty or fold(figure) in given or given <= declared


def _sheets(
    frame: Frame, table: TableSchema, figure: str | None
) -> Iterator[tuple[Sheet, str | None]]:
    """Make a sheet, with the column that it fills, of each group of columns under one heading."""
    depth = max(map(len, frame.headings), default=1)
    side = [at for at, heading in enumerate(frame.headings) if len(heading) < depth]
    groups = defaultdict(list)
    for at, heading in enumerate(frame.headings):
        if len(heading) == depth:
            groups[heading[:-1]].append(at)
    columns = {fold(name): column for name, column in table.row.columns.items()}
    for outer, places in groups.items():
        headings = [frame.headings[at][-1] for at in (*side, *places)]
        cells, filled = [frame.columns[at] for at in (*side, *places)], figure
        for level, name in zip(frame.levels, outer, strict=False):
            if fold(level or "") in columns:
                headings, cells = [level, *headings], [[name] * len(cells[0]), *cells]
            elif fold(str(name)) in columns:
                filled = columns[fold(str(name))].name
            else:
                raise InputError(
                    f"{frame.where}: the heading {quote(name)} is no column of {table.name}. Use "
                    f"one of {', '.join(table.row.columns)} as the heading or as its level's name."
                )
        rows: list[Sequence[object]] = [headings, *zip(*cells, strict=True)]
        if frame.levels[-1:] and fold(frame.levels[-1] or "") in columns:
            rows.insert(0, [*[None] * (len(headings) - 1), frame.levels[-1]])
        numbers = [0] * (len(rows) - len(cells[0])) + list(range(1, len(cells[0]) + 1))
        lines = [[_cell(cell) for cell in row] for row in rows]
        yield Sheet(frame.where, lines, numbers), filled


def _cell(value: object) -> object:
    return value.strip() or None if isinstance(value, str) else value
