"""From a sheet to a block, whether it has a row for each record or is a matrix."""

from collections.abc import Sequence
from functools import partial

from lotwright.core._contract.names import fold_item
from lotwright.core._io.sheets.block import Block
from lotwright.core._io.sheets.body import Body, adds_up, is_total
from lotwright.core._io.sheets.doubts import warn_of_stray_rows
from lotwright.core._io.sheets.header import Header, find_header
from lotwright.core._io.sheets.names import Names, notation_of
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.numbers import number_readings
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Sheet, column_letters
from lotwright.core._tables.cells import CellError, quote
from lotwright.core._tables.raw import UNREADABLE
from lotwright.core._tables.schema import ColumnSchema, TableSchema


def first_figure(table: TableSchema) -> str | None:
    """The column that a matrix fills, unless its sheet's name gives another."""
    others = [name for name, column in table.row.columns.items() if not column.declared.key]
    return others[0] if others and len(table.row.keys) > 1 else None


def block_of(sheet: Sheet, table: TableSchema, named: str | None, scope: Scope) -> Block:
    """`named` is the column in the sheet's name."""
    if not sheet.rows:
        header = Header(row=0, declared={}, others={})
        return Block(sheet=sheet, table=table, header=header, columns={}, rows=[])
    target = named or first_figure(table)
    header = find_header(sheet, table, target, scope)
    body = Body(sheet, header, table, scope)
    columns = {name: body.columns[at] for name, at in header.declared.items()}
    block = Block(sheet=sheet, table=table, header=header, columns=columns, rows=body.rows)
    if header.across is not None and target is not None:
        block.read_names(scope)
        _unfold(block, body, header.across, target, scope)
    else:
        _add_undeclared(block, body, scope)
        warn_of_stray_rows(block, scope.findings)
    block.read_names(scope)
    return block


def _add_undeclared(block: Block, body: Body, scope: Scope) -> None:
    for at, heading in block.header.others.items():
        if heading not in block.columns:
            block.columns[heading] = body.columns[at]
        else:
            scope.findings.warn(
                block.sheet.place(block.header.row, at),
                f"this second column {quote(heading)} is passed over. Rename it to keep it.",
            )


def _unfold(block: Block, body: Body, across: ColumnSchema, target: str, scope: Scope) -> None:
    """Make a line of each filled cell. Columns beside the matrix go with each line of their row."""
    block.target = target
    top = _names_across(block, body, across, scope)
    side = block.columns
    beside = [name for name in side if not block.table.row.columns[name].declared.key]
    own_figures = side.get(target)
    if own_figures is not None and across.required:
        scope.findings.warn(
            block.sheet.place(block.header.row, block.header.declared[target]),
            f"the matrix gives {target}, so this column is passed over.",
        )
    pairs = block.table.declared.all_pairs
    diagonal = side.get(block.table.row.keys[0].name, ()) if pairs else ()
    cells: list[tuple[int, int | None, object, object]] = []
    for line in range(len(body.rows)):
        if not across.required and any(side[name][line] is not None for name in beside):
            cells.append((line, None, None, own_figures[line] if own_figures else None))
        for at, name in top.items():
            figure = body.columns[at][line]
            if figure is not None and not (diagonal and _same(diagonal[line], name, across)):
                cells.append((line, at, name, figure))
    block.columns = {
        name: [
            None if name in beside and at is not None and not across.required else column[line]
            for line, at, _, _ in cells
        ]
        for name, column in side.items()
    }
    block.columns[across.name] = [cell[2] for cell in cells]
    block.columns[target] = [cell[3] for cell in cells]
    block.rows = [body.rows[cell[0]] for cell in cells]
    block.under = [cell[1] for cell in cells]


def _same(down: object, name: object, across: ColumnSchema) -> bool:
    # Names that refer to a table are by now spelt as it spells them.
    return down == name or (not across.refers and fold_item(str(down)) == fold_item(str(name)))


def _names_across(block: Block, body: Body, key: ColumnSchema, scope: Scope) -> dict[int, object]:
    """The name that each column of figures stands for."""
    headings, names = block.header.others, scope.names(key)
    notation = notation_of(headings.values(), scope.stated)
    top: dict[int, object] = {}
    for at, heading in headings.items():
        place, cells = block.sheet.place(block.header.row, at), body.columns[at]
        found = [heading] if names is None else names.matches(heading, notation)
        if all(cell is None for cell in cells):
            continue
        if is_total(heading) and (names is None or not found or _sums(body, top, at, scope)):
            scope.findings.warn(place, f"the {quote(heading)} column is passed over.")
        elif len(found) == 1 and (names is not None or not _holds_words(cells, block)):
            top[at] = found[0]
        elif not found[1:] and _holds_words(cells, block):
            scope.findings.warn(place, f"{quote(heading)} is no {key.name}, and is passed over.")
        else:
            top[at] = UNREADABLE
            scope.findings.add(place, partial(_unknown_heading, heading, key, scope, notation))
    _warn_of_repeats(block, top, scope)
    # In the order of their definition, so that moving columns about changes no tie.
    places = names.spelt if names else {}
    return dict(sorted(top.items(), key=lambda item: places.get(str(item[1]), 0)))


def _unknown_heading(heading: str, key: ColumnSchema, scope: Scope, notation: Notation) -> str:
    try:
        notation.date(heading)
    except CellError as error:
        return str(error)
    names = scope.names(key) or Names(())
    if alike := names.matches(heading, notation):
        return f"{quote(heading)} could be {' or '.join(map(quote, alike))}. Spell it exactly."
    table = key.refers[0].partition(".")[0]
    fix = f"{names.nearest.suggest(heading)} Or add it there."
    return f"{quote(heading)} is not in the table {table}. {fix}"


def _warn_of_repeats(block: Block, top: dict[int, object], scope: Scope) -> None:
    """A heading that was copied and not changed would else pile two periods' demand on one."""
    first_at: dict[object, int] = {}
    for at, name in top.items() if block.table.declared.adds_up else ():
        if name is not UNREADABLE and (first := first_at.setdefault(name, at)) != at:
            scope.findings.warn(
                block.sheet.place(block.header.row, at),
                f"{quote(name)} heads column {column_letters(first)} too, and the two add up.",
            )


def _sums(body: Body, before: dict[int, object], at: int, scope: Scope) -> bool:
    """Whether a `Total` column holds the sums of those before it, though an item has that name."""
    return (len(before) > 1 and not scope.exact_names) and all(
        total is None or adds_up(total, [body.columns[each][line] for each in before])
        for line, total in enumerate(body.columns[at])
    )


def _holds_words(cells: Sequence[object], block: Block) -> bool:
    """Such as descriptions, in a matrix of numbers."""
    kind = block.table.row.columns[str(block.target)].kind
    return kind in ("number", "integer") and all(
        cell is None or (isinstance(cell, str) and not number_readings(cell)) for cell in cells
    )
