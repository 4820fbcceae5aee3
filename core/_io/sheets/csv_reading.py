"""A folder of CSV files as sheets."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.names import fold
from lotwright.core._io.sheets import limits
from lotwright.core._io.sheets.encodings import Decoder
from lotwright.core._io.sheets.sheet import Book, Fit, Sheet, Verbatim
from lotwright.core._io.sheets.writing import LIKE_A_FORMULA, without_inner_guards
from lotwright.core._tables.findings import Findings

EXTENSIONS = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xls", ".ods")
_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\n"])"?[,;\t]*(?=\n)', re.IGNORECASE)
_SPACES_AFTER_QUOTE = re.compile(r'" +(?=[,;\t|\n]|$)')
_SAMPLE = 200_000


def open_folder(folder: Path, findings: Findings) -> Book:
    """Return the folder's files as sheets. Raises `InputError` if it has none."""
    try:
        files = sorted(each for each in folder.iterdir() if not each.name.startswith((".", "~")))
    except OSError as error:
        raise limits.unreadable(folder, error) from None
    tables = [each for each in files if each.suffix.lower() in EXTENSIONS and not each.is_dir()]
    stems = {each.stem.lower() for each in tables if each.suffix.lower() == ".csv"}
    titles = {
        each.name: each.stem.removesuffix(".csv")
        for each in tables
        if each.suffix.lower() != ".txt" or each.stem.lower() not in stems
    }
    if not titles:
        others = [each.name for each in files if each.suffix.lower() in (".xlsx", ".json")]
        fix = f"Did you mean {folder / others[0]}?" if others else "Give a file for each table."
        raise InputError(f"{folder}: the folder holds no CSV files. {fix}")
    # Listed so that a table kept in one of them is not left out unnoticed.
    named = {fold(title) for title in titles.values()}
    workbooks = [f for f in files if f.suffix.lower() in _WORKBOOKS and fold(f.stem) not in named]
    titles |= {each.name: each.stem for each in workbooks}
    decoder, separators = Decoder(findings), list(_SEPARATORS)

    def where(name: str) -> str:
        return str(folder / name)

    def read(name: str, fit: Fit) -> Sheet:
        if folder / name in workbooks or not (folder / name).is_file():
            raise InputError(f"{where(name)}: this is not a CSV file. Save the table as one.")
        text = decoder.text(limits.file_content(folder / name), where(name))
        sheet = _split(text, where(name), fit, separators)
        # A file of one column shows no separator, and takes that of the file before it.
        separators.sort(key=lambda separator: separator != sheet.separator)
        return evolve(sheet, name=name)

    def peek(name: str, fit: Fit) -> Sheet:
        if folder / name in workbooks or not (folder / name).is_file():
            return Sheet(where(name), [], [])
        try:
            with (folder / name).open("rb") as file:
                content = file.read(limits.BYTES_PEEKED)
        except OSError as error:
            raise limits.unreadable(folder / name, error) from None
        is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
        lines = text.splitlines()[: limits.ROWS_PEEKED]
        return _split("\n".join(lines).replace('"', ""), where(name), fit, separators)

    return Book(str(folder), titles, read, where, is_folder=True, peek=peek)


def _split(text: str, where: str, fit: Fit, separators: list[str]) -> Sheet:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```"):
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text.strip():
        raise InputError(f"{where}: the file is empty. Give it a row of headings at least.")
    if declared := _SEPARATOR_LINE.match(text):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = max(separators, key=lambda each: _rating(text[:_SAMPLE], each, fit))
    limits.check_size(where, 0, text.count(separator))
    try:
        return _sheet(text, where, separator)
    except InputError:
        if not _SPACES_AFTER_QUOTE.search(text):
            raise
        return _sheet(_SPACES_AFTER_QUOTE.sub('"', text), where, separator)


def _records(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rating(text: str, separator: str, fit: Fit) -> tuple[int, ...]:
    """Rate a separator by the headings that it brings out, or else by how evenly it splits."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(
            filter(any, _records(text, separator, strict=False)), limits.ROWS_ABOVE_HEADER
        )
    best = max(((fit(row), len(row)) for row in rows), default=(0, 0))
    if best[0]:
        return best
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return (0, *max(((count, width) for width, count in widths.items()), default=(0, 0)))


def _sheet(text: str, where: str, separator: str) -> Sheet:
    rows: list[list[object]] = []
    row_numbers: list[int] = []
    has_guards = "'" in text or '="' in text
    number = 0
    try:
        for number, record in enumerate(_records(text, separator, strict=True), start=1):
            row: list[object] = [*map(str.strip, record)] if any(record) else []
            if any(row):
                row = row if all(row) else [cell or None for cell in row]
                rows.append([*map(_unguarded, row)] if has_guards else row)
                row_numbers.append(number)
            if not number % 4096:
                limits.check_size(where, max(len(rows), number // 4))
    except csv.Error:
        raise InputError(
            f'{where}, row {number + 1}: a quotation mark (") here is not closed at the end of its '
            'cell, or the cell is far too long. Close it, and double any inside a text ("").'
        ) from None
    limits.check_size(where, len(rows))
    return Sheet(where, rows, row_numbers, separator)


def _unguarded(cell: object) -> object:
    if isinstance(cell, str):
        cell = without_inner_guards(cell)
        if cell[0] == "'" and LIKE_A_FORMULA.match(cell):
            return Verbatim(cell[1:])
        if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
            return Verbatim(cell[2:-1].strip()) or None
    return cell
