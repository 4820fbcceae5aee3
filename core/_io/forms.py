"""Choosing among the forms in which a problem or a plan is kept."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.json_values import json_text
from lotwright.core._io.json_form import parse_json, raw_from_mapping
from lotwright.core._io.sheets.limits import file_content
from lotwright.core._io.sheets.sheet import Book
from lotwright.core._tables.collector import collector_paused
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.raw import RawDocument
from lotwright.core._tables.schema import DocumentSchema, document_schema

if TYPE_CHECKING:
    from lotwright.core._contract.problem import Problem

_ZIP = b"PK\x03\x04"
_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_SPREADSHEETS = (".xlsx", ".xlsm", ".xltx", ".xls", ".xlsb", ".ods", ".numbers")


@collector_paused()
def read_input(path: Path, schema_of: Callable[[str], DocumentSchema]) -> RawDocument:
    """Read a problem's file or folder. `schema_of` gives the declarations of the type it names."""
    findings = Findings()
    source = _open(path, findings)
    if isinstance(source, bytes):
        return raw_from_mapping(parse_json(source, str(path)), str(path), is_plan=False)
    from lotwright.core._io.sheets.reading import problem_in

    return problem_in(source, schema_of, findings)


def read_plan(path: Path, schema: DocumentSchema, problem: Problem) -> RawDocument:
    """Read the file or folder of a plan for `problem`, without validating it."""
    findings = Findings()
    source = _open(path, findings)
    if isinstance(source, bytes):
        return raw_from_mapping(parse_json(source, str(path)), str(path), is_plan=True)
    from lotwright.core._io.sheets.reading import plan_in

    return plan_in(source, schema, document_schema(problem.kind.problem), problem.tables, findings)


def render_input(problem: Problem, path: Path) -> str | bytes | Mapping[str, str | bytes]:
    """Give a problem in the form that the path's extension asks for."""
    from lotwright.core._io.sheets.template import pages_of

    extension = path.suffix.lower()
    if extension == ".json":
        return json_text(problem.to_json())
    if extension == ".xlsx":
        from lotwright.core._io.sheets.xlsx_writing import pages_as_workbook

        return pages_as_workbook(pages_of(problem, explained=True))
    if not extension:
        from lotwright.core._io.sheets.writing import page_as_csv

        return {f"{p.name}.csv": page_as_csv(p) for p in pages_of(problem, explained=False)}
    raise InputError(
        f"{path}: a problem is saved as .xlsx, as .json, or as a folder of CSV files "
        "(a name without an extension). Use one of these."
    )


def _open(path: Path, findings: Findings) -> Book | bytes:
    """Open a workbook or a folder, or else give the bytes of what should be JSON."""
    if _is_folder(path):
        from lotwright.core._io.sheets.csv_reading import open_folder

        return open_folder(path, findings)
    content = file_content(path)
    if content.startswith(_ZIP):
        from lotwright.core._io.sheets.xlsx_reading import open_workbook

        return open_workbook(content, str(path))
    if fault := _wrong_form(path, content):
        raise InputError(f"{path}: {fault}")
    return content


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False


def _wrong_form(path: Path, content: bytes) -> str | None:
    if content.startswith(_OLD_OFFICE_FILE):
        old = "an old .xls workbook"
        if _ENCRYPTED in content:
            return "it is protected by a password. Open it, and save a copy without one."
        if path.suffix.lower() != ".xls":
            old += ", or one protected by a password"
        return f"this is {old}. Open it, and save it as .xlsx without a password."
    if path.suffix.lower() in (".csv", ".tsv"):
        return (
            "a CSV file holds only one table. Give the folder that holds a file for each: "
            f"{path.parent}"
        )
    if path.suffix.lower() in _SPREADSHEETS:
        fault = "this is not an .xlsx workbook, whatever its name" if content else "it is empty"
        return f"{fault}. Open it in your spreadsheet, and save it again as .xlsx."
    return None
