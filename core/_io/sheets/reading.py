"""A workbook or a folder as a raw problem or plan."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import chain

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.json_values import FORMAT
from lotwright.core._io.json_form import check_format
from lotwright.core._io.sheets.block import Block
from lotwright.core._io.sheets.choosing import choose_sheets, report_near_names, sheet_named
from lotwright.core._io.sheets.doubts import (
    warn_of_day_numbers,
    warn_of_marks,
    warn_of_swapped_dates,
)
from lotwright.core._io.sheets.header import fit_of
from lotwright.core._io.sheets.joining import joined, unify_spellings
from lotwright.core._io.sheets.layouts import block_of
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.scope import Scope, definitions_first
from lotwright.core._io.sheets.settings import Settings, read_settings
from lotwright.core._io.sheets.sheet import Book, Sheet
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import Part, RawDocument, RawTable, single_row
from lotwright.core._tables.schema import ColumnSchema, DocumentSchema, TableSchema

_MADE_WITH = "made_with"
"""The sheet in which a result keeps its problem's name, the format and the overrides."""


def problem_in(
    book: Book, schema_of: Callable[[str], DocumentSchema], findings: Findings
) -> RawDocument:
    name = sheet_named(book, "settings")
    if name is None:
        if sheet_named(book, _MADE_WITH):
            raise InputError(f"{book.origin}: this is a result. Give the input it was made from.")
        wanted = "file settings.csv" if book.is_folder else "sheet named settings"
        raise InputError(
            f"{book.origin}: it has no {wanted}. Add one with the columns setting and value, and "
            "a row that names the problem. `lotwright example` writes a template."
        )
    settings = read_settings(book, name, findings)
    problem, schema = _named_problem(settings, schema_of)
    declared = schema.settings.columns if schema.settings else {}
    _check_format(settings, declared)
    scope = Scope(findings=findings, tables=schema.tables, stated=settings.take_notation(declared))
    if "exact_names" not in declared:
        scope.exact_names = settings.take_choice("exact_names", ("yes", "no")) == "yes"
    chosen = choose_sheets(book, schema.tables, is_plan=False)
    used = [name, *(sheet for sheets in chosen.values() for sheet in sheets)]
    misnamed = report_near_names(book, schema.tables, chosen, used, findings)
    blocks, unread = _read_blocks(book, chosen, scope)
    if not scope.exact_names:
        unify_spellings(blocks, findings)
    values = _read_values(blocks, settings, declared, scope)
    raw = _document(book, problem, values, blocks, unread | misnamed, findings)
    others = [each for each in book.titles if each not in used]
    raw.parts = [
        settings.part(),
        *(block.part() for block in blocks),
        *(Part(table=None, sheet=each, passed_over=["all of it"]) for each in others),
    ]
    return raw


def plan_in(
    book: Book,
    schema: DocumentSchema,
    input_schema: DocumentSchema,
    input_tables: Mapping[str, Sequence[Mapping[str, object]]],
    findings: Findings,
) -> RawDocument:
    name = sheet_named(book, _MADE_WITH)
    if name is None:
        made_with = Settings(Sheet(book.origin, [], []), findings, {}, {})
    else:
        made_with = read_settings(book, name, findings)
    problem = made_with.take("problem")
    declared = input_schema.settings.columns if input_schema.settings else {}
    _check_format(made_with, declared)
    scope = Scope(findings=findings, tables={**schema.tables, **input_schema.tables})
    scope.stated = made_with.take_notation(declared)
    for table, rows in input_tables.items():
        for column in input_schema.tables[table].row.columns.values():
            if column.kind == "text":
                scope.define(table, column.name, (row.get(column.name) for row in rows))
    chosen = choose_sheets(book, schema.tables, is_plan=True)
    if name is not None and not chosen:
        raise InputError(f"{book.origin}: this result holds no plan. Give one that does.")
    absent = {title: table for title, table in schema.tables.items() if title not in chosen}
    used = [sheet for sheets in chosen.values() for sheet in sheets]
    misnamed = report_near_names(book, absent, chosen, used, findings)
    scope.exact_names = name is not None
    blocks, unread = _read_blocks(book, chosen, scope, schema.tables)
    overrides = _read_values(blocks, made_with, declared, scope).rows[0]
    raw = _document(book, problem, single_row(book.origin, {}), blocks, unread | misnamed, findings)
    raw.overrides = overrides
    return raw


def _named_problem(
    settings: Settings, schema_of: Callable[[str], DocumentSchema]
) -> tuple[str, DocumentSchema]:
    name = settings.take("problem")
    if name is None:
        settings.findings.raise_if_any()
        return "", schema_of("")
    usual = "-".join(name.lower().replace("_", " ").split())
    with suppress(InputError):
        return name, schema_of(name)
    return usual, schema_of(usual)


def _check_format(settings: Settings, declared: Mapping[str, ColumnSchema]) -> None:
    if "format" not in declared:
        version = settings.take("format") or str(FORMAT)
        check_format(version.removesuffix(".0"), settings.place("format"))


def _read_blocks(
    book: Book,
    chosen: Mapping[str, Mapping[str, str | None]],
    scope: Scope,
    tables: Mapping[str, TableSchema] | None = None,
) -> tuple[list[Block], set[str]]:
    """The blocks, and the tables that have been reported as unreadable."""
    blocks: list[Block] = []
    unread = set()
    for table in definitions_first(tables or scope.tables):
        own = []
        for name, column in chosen.get(table.name, {}).items():
            try:
                sheet = book.read(name, fit_of(table.row.columns))
                own.append(block_of(sheet, table, column, scope))
            except InputError as error:
                scope.findings.mistakes += error.mistakes
                unread.add(table.name)
        if table.name not in unread and (own or not table.required):
            for name in (n for n, column in table.row.columns.items() if column.kind == "text"):
                scope.define(table.name, name, chain(*(b.columns.get(name, ()) for b in own)))
        blocks += own
    return blocks, unread


def _read_values(
    blocks: Sequence[Block], settings: Settings, declared: Mapping[str, ColumnSchema], scope: Scope
) -> RawTable:
    """Read numbers and dates, once each file has shown how it writes them. Gives the settings."""
    nearby: set[str] = set()
    notations: dict[str, tuple[Sheet, Notation]] = {}

    def notation(sheet: Sheet) -> Notation:
        file = sheet.where if sheet.separator else "the workbook"
        new = Notation(sheet.separator, scope.stated, shown_nearby=nearby)
        return notations.setdefault(file, (sheet, new))[1]

    settings.teach(notation(settings.sheet), declared)
    for block in blocks:
        block.teach(notation(block.sheet))
    nearby.update(*(each.shown for _, each in notations.values()))
    values = settings.as_table(notation(settings.sheet), declared)
    for block in blocks:
        warn_of_swapped_dates(block, scope.findings)
        block.read_values(notation(block.sheet), scope.findings)
    for sheet, each in notations.values():
        warn_of_marks(sheet, each, scope.findings)
    warn_of_day_numbers(blocks, values.rows[0].values(), scope.findings)
    return values


def _document(
    book: Book,
    problem: str | None,
    settings: RawTable,
    blocks: Sequence[Block],
    unread: set[str],
    findings: Findings,
) -> RawDocument:
    names = dict.fromkeys(block.table.name for block in blocks if block.table.name not in unread)
    return RawDocument(
        origin=book.origin,
        problem=problem,
        settings=settings,
        tables={name: joined([b for b in blocks if b.table.name == name]) for name in names},
        unread=unread,
        loose_names=True,
        mistakes=findings.mistakes,
        warnings=findings.warnings,
    )
