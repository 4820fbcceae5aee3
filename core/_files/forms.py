"""Choosing among the forms in which a problem or a plan is kept."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from lotwright.core._errors import InputError, suggest
from lotwright.core._files.json_form import parse_json, raw_from_mapping
from lotwright.core._files.plain import json_text
from lotwright.core._tables.raw import RawDocument
from lotwright.core._tables.schema import DocumentSchema

if TYPE_CHECKING:
    from lotwright.core._problem import Problem


def read_input(path: Path, schema_of: Callable[[str], DocumentSchema]) -> RawDocument:
    """`schema_of` gives the declarations of the problem that the file names."""
    return raw_from_mapping(parse_json(_content(path), str(path)), str(path), is_plan=False)


def read_plan(path: Path, schema: DocumentSchema, problem: Problem) -> RawDocument:
    return raw_from_mapping(parse_json(_content(path), str(path)), str(path), is_plan=True)


def render_input(problem: Problem, path: Path) -> str | bytes | Mapping[str, str | bytes]:
    """A problem in the form that the path's extension asks for."""
    if path.suffix.lower() == ".json":
        return json_text(problem.to_json())
    raise InputError(f"{path}: a problem is saved as .json. Use that extension.")


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        fix = suggest(path.name, beside)
        fix = fix if fix.startswith("Did you mean") else "Check the path."
        raise InputError(f"{path}: there is no such file or folder. {fix}") from None
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}).") from None
