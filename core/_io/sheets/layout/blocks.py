"""From a sheet to a block, whether it has a row for each record or is a matrix."""

from collections.abc import Sequence
from functools import partial

from lotwright.core._contract.names import fold_item
from lotwright.core._io.sheets.block import Block
from lotwright.core._io.sheets.layout.axes import pair_of
from lotwright.core._io.sheets.layout.body import Body
from lotwright.core._io.sheets.layout.grid import Grid
from lotwright.core._io.sheets.layout.header import find_header
from lotwright.core._io.sheets.layout.headings import Header
from lotwright.core._io.sheets.layout.titles import account_for_titles, figure_in_titles
from lotwright.core._io.sheets.layout.totals import adds_up, figure
from lotwright.core._io.sheets.numbers import COMMA, POINT, number_readings
from lotwright.core._io.sheets.scope import Scope
from lotwright.core._io.sheets.sheet import Fault, Sheet, column_letters
from lotwright.core._io.sheets.words import hints_at_total, is_dash, is_error, is_total
from lotwright.core._tables.cells import quote
from lotwright.core._tables.raw import UNREADABLE
from lotwright.core._tables.schema import ColumnSchema, TableSchema

_LINES_ADDED_UP = 200
_COLUMNS_ADDED_UP = 60


def first_figure(table: TableSchema) -> str | None:
    """Return the column that a matrix fills, unless its sheet's name gives another."""
    others = [name for name, column in table.row.columns.items() if not column.declared.key]
    return others[0] if others and len(table.row.keys) > 1 else None


def block_of(sheet: Sheet, table: TableSchema, named: str | None, scope: Scope) -> Block:
    """Read a sheet's part of `table`. `named` is the column in the sheet's name, if any."""
    if not sheet.rows:
        header = Header(top=0, row=0, texts={}, declared={}, others={})
        return Block(sheet=sheet, table=table, header=header, columns={}, rows=[])
    target = named or first_figure(table)
    header = find_header(sheet, table, target, scope)
    if header.across is not None and target is not None and named is None:
        target = figure_in_titles(sheet, header, table, target, scope)
    grid = Grid(sheet, header, table, target, scope)
    titles = account_for_titles(grid)
    body = Body(grid)
    block = Block(
        sheet=sheet,
        table=table,
        header=header,
        columns={name: body.columns[at] for name, at in header.declared.items()},
        rows=body.rows,
        last_row=max(body.rows[-1:], default=header.row),
        passed_over=[*titles, *body.passed_over],
    )
    if header.across is not None and target is not None:
        block.read_names(scope)
        _unfold(block, body, header.across, target, scope)
    else:
        _add_undeclared(block, body, scope)
        block.read_names(scope)
    return block


def _pass_over_column(block: Block, at: int, why: str, scope: Scope) -> None:
    scope.findings.warn(block.sheet.place(block.header.row, at), why)
    block.passed_over.append(f"column {column_letters(at)} ({quote(block.header.texts[at])[1:-1]})")


def _add_undeclared(block: Block, body: Body, scope: Scope) -> None:
    for at, heading in block.header.others.items():
        if heading not in block.columns:
            block.columns[heading] = body.columns[at]
        else:
            why = f"this second column {quote(heading)} is passed over. Rename it to keep it."
            _pass_over_column(block, at, why, scope)


def _unfold(block: Block, body: Body, across: ColumnSchema, target: str, scope: Scope) -> None:
    """Make a line of each filled cell. Columns beside the matrix go with each line of their row."""
    block.target = target
    top = _names_across(block, body, across, scope)
    side = block.columns
    beside = [name for name in side if not block.table.row.columns[name].declared.key]
    has_base_rows = across is block.table.row.override or (not across.required and target in side)
    own_figures = side.get(target)
    if own_figures is not None and not has_base_rows:
        why = f"the matrix gives {target}, so this column is passed over."
        _pass_over_column(block, block.header.declared[target], why, scope)
    pair = pair_of(block.table)
    diagonal = next((side.get(k.name) for k in pair if k is not across and across in pair), None)
    cells: list[tuple[int, int | None, object, object]] = []
    on_diagonal = []
    for line in range(len(body.rows)):
        count = len(cells)
        if has_base_rows and any(side[name][line] is not None for name in beside):
            cells.append((line, None, None, own_figures[line] if own_figures else None))
        for at, name in top.items():
            cell = body.columns[at][line]
            if cell is not None and diagonal and _same(diagonal[line], name, across):
                on_diagonal.append((line, at))
            elif cell is not None:
                cells.append((line, at, name, cell))
        if len(cells) == count and any(side[name][line] is not None for name in beside):
            scope.findings.warn(
                block.sheet.place(body.rows[line]),
                f"it fills no cell of the matrix, so its {' and '.join(beside)} is passed over.",
            )
    _account_for_diagonal(block, body, on_diagonal, scope)
    inherits = across is block.table.row.override
    block.columns = {
        name: [
            None if inherits and name in beside and at is not None else column[line]
            for line, at, _, _ in cells
        ]
        for name, column in side.items()
    }
    block.columns[across.name] = [cell[2] for cell in cells]
    block.columns[target] = [cell[3] for cell in cells]
    block.rows = [body.rows[cell[0]] for cell in cells]
    block.under = [cell[1] for cell in cells]
    block.read_names(scope, only=[target])


def _same(down: object, name: object, across: ColumnSchema) -> bool:
    # Names that refer to a table are by now spelt as it spells them.
    is_free = not (across.refers and across.declared.strict)
    return down == name or (is_free and fold_item(str(down)) == fold_item(str(name)))


def _account_for_diagonal(
    block: Block, body: Body, cells: Sequence[tuple[int, int]], scope: Scope
) -> None:
    if cells:
        block.passed_over.append("the diagonal")
    for line, at in cells:
        cell = body.columns[at][line]
        if figure(cell, POINT) or figure(cell, COMMA):
            scope.findings.warn(
                block.sheet.place(body.rows[line], at),
                f"{quote(cell)} is on the diagonal, which is passed over, as staying with "
                f"{quote(block.header.others[at])} is no change. Leave it blank.",
            )
            return


def _names_across(block: Block, body: Body, key: ColumnSchema, scope: Scope) -> dict[int, object]:
    """Return the name that each column of figures stands for."""
    headings, defined, names = block.header.others, scope.names(key), scope.required_names(key)
    resolved = defined.resolve(set(headings.values())) if defined else {}
    top: dict[int, object] = {}
    for at, heading in headings.items():
        place, cells = block.sheet.place(block.header.row, at), body.columns[at]
        found = resolved.get(heading, [])
        is_name, is_left = bool(found), at < min(block.header.declared.values()) and not top
        found = found if names or len(found) == 1 else [heading]
        if all(cell is None for cell in cells):
            scope.unknown_names.update(() if found or hints_at_total(heading) else [heading])
            continue
        if _is_total(block, body, top, at, is_name, scope):
            _pass_over_column(block, at, f"the {quote(heading)} column is passed over.", scope)
        elif names is None and is_error(heading) and not scope.exact_names:
            top[at] = UNREADABLE
            scope.findings.add(
                place, f"{quote(heading)} is a formula's error. Type the {key.name}."
            )
        elif len(found) == 1 and (names is not None or not _holds_words(cells, block)):
            top[at] = found[0]
        elif names is None or (
            not names.knows(heading) and (is_left or _holds_words(cells, block))
        ):
            noun = "name" if key in pair_of(block.table) else key.name
            why = f"{quote(heading)} is no {noun}, and is passed over."
            _pass_over_column(block, at, why, scope)
        else:
            top[at] = UNREADABLE
            scope.unknown_names.add(heading)
            scope.findings.add(place, partial(names.why_unknown, heading, key, found))
    _warn_of_repeats(block, top, scope)
    # In the order of their definition, so that moving columns about changes no tie.
    places = defined.spelt if defined else {}
    return dict(sorted(top.items(), key=lambda item: places.get(str(item[1]), 0)))


def _warn_of_repeats(block: Block, top: dict[int, object], scope: Scope) -> None:
    """Warn of a heading that was copied and not changed, as it piles two periods' demand on one."""
    first_at: dict[object, int] = {}
    for at, name in top.items() if block.table.declared.adds_up else ():
        if name is not UNREADABLE and (first := first_at.setdefault(name, at)) != at:
            scope.findings.warn(
                block.sheet.place(block.header.row, at),
                f"{quote(name)} heads column {column_letters(first)} too, and the two add up.",
            )


def _is_total(
    block: Block, body: Body, before: dict[int, object], at: int, is_name: bool, scope: Scope
) -> bool:
    """Say whether a column only sums up others. `is_name` says that a table defines its heading."""
    heading = block.header.others[at]
    is_free = scope.required_names(block.header.across) is None if block.header.across else True
    if is_name or (is_free and scope.exact_names):
        return is_total(heading) and not scope.exact_names and _summed(body, [*before], at) > 1
    if is_total(heading):
        return True
    if hints_at_total(heading):
        after = [each for each in block.header.others if each > at]
        has_formulas = any(isinstance(cell, Fault) for cell in body.columns[at])
        return has_formulas or bool(_summed(body, [*before], at) or _summed(body, after[::-1], at))
    # Such as `Q1` or `Year`. A single row could add up by chance.
    totals = {cell for cell in body.columns[at] if cell is not None}
    is_numbered = heading.isdigit() and len(heading) < 4
    return not (is_free or is_numbered) and len(totals) > 1 and _summed(body, [*before], at) > 1


def _summed(body: Body, others: Sequence[int], at: int) -> int:
    """Return how many of the last of `others` the column at `at` is the sum of, or 0."""
    totals = [(n, c) for n, c in enumerate(body.columns[at][:_LINES_ADDED_UP]) if c is not None]
    totals = [(n, c) for n, c in totals if c not in (0, "0") and not is_dash(str(c))]
    for count in (len(others), *range(min(len(others) - 1, _COLUMNS_ADDED_UP), 0, -1)):
        columns = [body.columns[each] for each in others[len(others) - count :]]
        if all(adds_up(total, [cells[line] for cells in columns]) for line, total in totals):
            return count
    return 0


def _holds_words(cells: Sequence[object], block: Block) -> bool:
    """Say whether a column holds only text, such as descriptions, in a matrix of numbers."""
    kind = block.table.row.columns[str(block.target)].kind
    return kind in ("number", "integer") and all(
        cell is None or (isinstance(cell, str) and not number_readings(cell)) for cell in cells
    )
