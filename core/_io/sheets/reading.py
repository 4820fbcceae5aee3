"""A workbook or a folder as a raw problem or plan."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import chain
from typing import TypeAlias

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.json_values import FORMAT
from lotwright.core._io.json_form import check_format
from lotwright.core._io.sheets.block import Block
from lotwright.core._io.sheets.choosing import choose_sheets, sheet_named
from lotwright.core._io.sheets.doubts import (
    settle_moments,
    warn_of_mixed_notation,
    warn_of_swapped_dates,
)
from lotwright.core._io.sheets.joining import joined, unify_spellings
from lotwright.core._io.sheets.layout.blocks import block_of
from lotwright.core._io.sheets.layout.headings import fit_of
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.other_sheets import report_other_sheets
from lotwright.core._io.sheets.scope import Scope, definitions_first
from lotwright.core._io.sheets.settings import Settings, read_settings
from lotwright.core._io.sheets.sheet import Book, Fit, Sheet
from lotwright.core._io.sheets.stray_settings import account_for_settings
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import Part, RawDocument, RawTable, single_row
from lotwright.core._tables.schema import ColumnSchema, DocumentSchema, TableSchema

Chosen: TypeAlias = Mapping[str, Mapping[str, str | None]]
"""For each table its sheets, each with the column that its name gives, if any."""

_MADE_WITH = "made_with"
"""The sheet in which a result keeps its problem's name, the format and the overrides."""


def problem_in(
    book: Book, schema_of: Callable[[str], DocumentSchema], findings: Findings
) -> RawDocument:
    """Read the problem in `book`. `schema_of` gives the declarations of the type that it names."""
    name = sheet_named(book.titles, book.origin, "settings")
    if name is None:
        if sheet_named(book.titles, book.origin, _MADE_WITH):
            raise InputError(f"{book.origin}: this is a result. Give the input it was made from.")
        wanted = "file settings.csv" if book.is_folder else "sheet named settings"
        raise InputError(
            f"{book.origin}: it has no {wanted}. Add one with the columns setting and value, and "
            "a row that names the problem. `lotwright example` writes a template."
        )
    settings = read_settings(book, name, findings)
    problem, schema = _named_problem(settings, schema_of)
    declared = schema.settings.columns if schema.settings else {}
    parts = [account_for_settings(settings, declared)]
    _check_format(settings, declared)
    scope = Scope(findings=findings, tables=schema.tables, stated=settings.take_notation(declared))
    if "exact_names" not in declared:
        scope.exact_names = settings.take_choice("exact_names", ("yes", "no")) == "yes"
    chosen = choose_sheets(book.titles, book.origin, schema.tables, is_plan=False)
    scope, blocks, unread = _read_tables(book, chosen, scope)
    used = {name, *chain(*chosen.values())}
    others = [each for each in book.titles if each not in used]
    filled = {b.table.name for b in blocks if b.rows or b.table.required} | unread
    unread |= report_other_sheets(book, schema.tables, filled, others, scope)
    if not scope.exact_names:
        unify_spellings(blocks, findings)
    values = _read_values(blocks, settings, declared, scope)
    raw = _document(book, problem, values, blocks, unread, findings)
    parts += [block.part() for block in blocks]
    raw.parts = [*parts, *(Part(table=None, sheet=n, passed_over=["all of it"]) for n in others)]
    return raw


def plan_in(
    book: Book,
    schema: DocumentSchema,
    input_schema: DocumentSchema,
    input_tables: Mapping[str, Sequence[Mapping[str, object]]],
    findings: Findings,
) -> RawDocument:
    """Read the plan in `book`, whose names are those that `input_tables` define."""
    name = sheet_named(book.titles, book.origin, _MADE_WITH)
    if name is None:
        made_with = Settings(Sheet(book.origin, [], []), findings)
    else:
        made_with = read_settings(book, name, findings)
    problem = made_with.take("problem")
    named = [n for n in made_with.cells if re.fullmatch(r"constraint( \d+)?", n, re.IGNORECASE)]
    constraints = [*filter(None, map(made_with.take, named))]
    declared = input_schema.settings.columns if input_schema.settings else {}
    _check_format(made_with, declared)
    scope = Scope(findings=findings, tables={**schema.tables, **input_schema.tables})
    scope.stated = made_with.take_notation(declared)
    for table, rows in input_tables.items():
        for column in input_schema.tables[table].row.columns.values():
            if column.kind == "text":
                scope.define(table, column.name, (row.get(column.name) for row in rows))
    chosen = choose_sheets(book.titles, book.origin, schema.tables, is_plan=True)
    if name is not None and not chosen:
        raise InputError(f"{book.origin}: this result holds no plan. Give one that does.")
    absent = {title: table for title, table in schema.tables.items() if title not in chosen}
    others = [each for each in book.titles if each not in {*chain(*chosen.values())}]
    misnamed = report_other_sheets(book, absent, chosen, others, scope, by_name_alone=True)
    scope.exact_names = name is not None
    blocks, unread = _read_blocks(book, chosen, scope, schema.tables)
    overrides = _read_values(blocks, made_with, declared, scope).rows[0]
    raw = _document(book, problem, single_row(book.origin, {}), blocks, unread | misnamed, findings)
    raw.overrides, raw.constraints = overrides, constraints
    return raw


def _named_problem(
    settings: Settings, schema_of: Callable[[str], DocumentSchema]
) -> tuple[str, DocumentSchema]:
    name = settings.take("problem")
    if name is None:
        account_for_settings(settings, {})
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


def _read_tables(book: Book, chosen: Chosen, scope: Scope) -> tuple[Scope, list[Block], set[str]]:
    """Do as `_read_blocks` does, and again if a row that was passed over defines a name in use."""
    sheets: dict[str, Sheet] = {}

    def read(name: str, fit: Fit) -> Sheet:
        if name not in sheets:
            sheets[name] = book.read(name, fit)
        return sheets[name]

    for _ in range(2):
        trial = Scope(
            findings=Findings(),
            tables=scope.tables,
            exact_names=scope.exact_names,
            stated=scope.stated,
            names_in_use=scope.names_in_use,
        )
        blocks, unread = _read_blocks(evolve(book, read=read), chosen, trial, scope.tables)
        scope.names_in_use = frozenset(trial.labels_passed_over & trial.unknown_names)
        if not scope.names_in_use:
            break
    scope.findings.absorb(trial.findings)
    trial.findings = scope.findings
    return trial, blocks, unread


def _read_blocks(
    book: Book, chosen: Chosen, scope: Scope, tables: Mapping[str, TableSchema]
) -> tuple[list[Block], set[str]]:
    """Return the blocks of the `chosen` sheets, and the tables reported as unreadable."""
    blocks: list[Block] = []
    unread = set()
    for table in definitions_first(tables):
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
    """Read numbers and dates, once each file has shown how it writes them. Returns the settings."""
    nearby: set[str] = set()
    year = settings.year(declared)
    notations: dict[str, tuple[Sheet, Notation]] = {}

    def notation(sheet: Sheet) -> Notation:
        file = sheet.where if sheet.separator else "the workbook"
        new = Notation(sheet.separator, scope.stated, shown_nearby=nearby, year=year)
        return notations.setdefault(file, (sheet, new))[1]

    settings.teach(notation(settings.sheet), declared)
    for block in blocks:
        block.teach(notation(block.sheet))
    nearby.update(*(each.shown for _, each in notations.values()))
    values = settings.as_table(notation(settings.sheet), declared)
    start = next((value for value in values.rows[0].values() if isinstance(value, datetime)), None)
    for block in blocks:
        given = dict(block.columns)
        warn_of_swapped_dates(block, scope.findings)
        block.read_values(notation(block.sheet), scope.findings)
        settle_moments(block, given, start, scope.findings)
    for sheet, each in notations.values():
        warn_of_mixed_notation(sheet, each, scope.findings)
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
