"""Accounting for the cells of the settings sheet that are neither a name nor its value."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from lotwright.core._contract.names import fold
from lotwright.core._io.sheets.layout.headings import heading_key, text_of, texts_of
from lotwright.core._io.sheets.notation import Notation
from lotwright.core._io.sheets.page import cell_text
from lotwright.core._io.sheets.settings import NOTATIONS, Settings
from lotwright.core._io.sheets.sheet import column_letters
from lotwright.core._io.sheets.values import converter, is_figure
from lotwright.core._tables.cells import CellError, parser, quote
from lotwright.core._tables.raw import Part
from lotwright.core._tables.schema import ColumnSchema

_ABOUT_THE_FILE = ("problem", "exact_names", *NOTATIONS)
_NAME_AND_VALUE = re.compile(r"(?P<name>.+?)(\s*[,;|=:\t]\s*|\s+(?=\S+$))(?P<value>\S.*)")


def account_for_settings(settings: Settings, declared: Mapping[str, ColumnSchema]) -> Part:
    """Refuse each setting or value that stands where nothing is read, and describe the rest."""
    known: dict[str, ColumnSchema | None] = dict.fromkeys(map(heading_key, _ABOUT_THE_FILE))
    known |= {heading_key(name): column for name, column in declared.items()}
    sheet, notes, remarks, count = settings.sheet, [], set[int](), 0
    headings = texts_of(sheet.rows[settings.first - 1]) if settings.first else {}
    for index, row in enumerate(sheet.rows):
        texts = texts_of(row)
        if index == settings.first - 1:
            continue
        for at, fault in _misplaced(settings, index, texts, headings, known):
            settings.findings.add(sheet.place(index, at), fault)
        name = heading_key(texts.get(settings.name_at, ""))
        if index < settings.first or (settings.value_at not in texts and name not in known):
            notes.append(index)
        else:
            count += settings.value_at in texts
            remarks |= texts.keys() - {settings.name_at, settings.value_at}
    left, right = sorted((settings.name_at, settings.value_at))
    return Part(
        table="settings",
        where=sheet.where,
        sheet=sheet.name,
        range=sheet.range(max(settings.first - 1, 0), left, len(sheet.rows) - 1, right),
        layout="list",
        rows=count,
        passed_over=[
            *([f"notes in {sheet.row_words(notes)}"] if notes else []),
            *(f"column {column_letters(at)}" for at in sorted(remarks)),
        ],
    )


def _misplaced(
    settings: Settings,
    index: int,
    texts: Mapping[int, str],
    headings: Mapping[int, str],
    known: Mapping[str, ColumnSchema | None],
) -> Iterator[tuple[int, str]]:
    """Yield each cell of a row that looks like a setting or a value, with what to do."""
    names, values = column_letters(settings.name_at), column_letters(settings.value_at)
    cure = f"Put the setting in column {names} and its value in column {values}"
    cure += ", under the headings." if index < settings.first else "."
    label, has_value = texts.get(settings.name_at, ""), settings.value_at in texts
    is_read = index >= settings.first
    for at, text in texts.items():
        if is_read and (at == settings.value_at or (at == settings.name_at and has_value)):
            continue
        if (
            heading_key(text) in known
            and at + 1 in texts
            and not (is_read and at == settings.name_at)
        ):
            yield at, f"the setting {quote(text)} stands where nothing is read. {cure}"
            return
        pair = _NAME_AND_VALUE.fullmatch(text[:200]) if len(texts) == 1 else None
        if pair and is_read and heading_key(pair["name"]) in known:
            column = known[heading_key(pair["name"])]
            if pair[2].strip(" ") or _is_value(pair["value"], column):
                yield at, f"{quote(text)} is a setting and its value in one cell. {cure}"
    if not is_read or not label:
        return
    if len(texts) == 1 and label.replace(".", "").isdigit():
        yield settings.name_at, f"{quote(label)} is a value without a setting. {cure}"
    column = known.get(heading_key(label))
    for at in sorted(texts.keys() - {settings.name_at, settings.value_at}):
        cell, heading = settings.sheet.rows[index][at], heading_key(headings.get(at, ""))
        if has_value:
            if not heading and at > settings.value_at and is_figure(cell):
                words = (
                    f"{quote(texts[at])} is passed over, as {label} is {texts[settings.value_at]}."
                )
                settings.findings.warn(settings.sheet.place(index, at), words)
        elif heading == "default" and _is_default(texts[at], column):
            continue
        elif at > settings.name_at and _could_be_value(
            cell, label, heading, known, is_next=at == settings.value_at + 1
        ):
            fault = f"{quote(texts[at])} is not read, as the value of {label} belongs"
            yield at, f"{fault} in column {values}. Move it there, or delete it."
            return


def _could_be_value(
    cell: object,
    label: str,
    heading: str,
    known: Mapping[str, ColumnSchema | None],
    *,
    is_next: bool,
) -> bool:
    """Say whether a cell under `heading` suits the setting `label`, whose own cell is blank."""
    text, column = text_of(cell), known.get(heading_key(label))
    if heading_key(label) not in known:
        return is_figure(cell) and not label.endswith(":")
    if column is None or column.kind == "text":
        return heading in ("", "default") or (is_next and " " not in text and heading != "unit")
    return _is_value(text, column) or (not heading and text[:1].isdigit())


def _is_value(text: str, column: ColumnSchema | None) -> bool:
    if column is None or column.kind == "text":
        return " " not in text
    if column.kind not in ("flag", "choice"):
        return is_figure(text)
    with suppress(CellError):
        return parser(column)(converter(column, Notation())(text)) is not None
    return False


def _is_default(text: str, column: ColumnSchema | None) -> bool:
    """Say whether a template's column `default` still says what the template wrote."""
    default = False if column is None else column.default
    spellings = {cell_text(default), str(default), cell_text(default).replace(".", ",")}
    return fold(text) in map(fold, {*spellings, "required"})
