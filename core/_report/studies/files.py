"""A study as a file."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.json_values import json_text
from lotwright.core._contract.records import lazy
from lotwright.core._io.sheets.writing import csv_bytes, workbook_bytes
from lotwright.core._io.whole import refuse_unwritable, write_whole
from lotwright.core._report.studies.table import study_table

if TYPE_CHECKING:
    from lotwright.core._studies.study import Study

_FORMS: Mapping[str, Callable[[Study], str | bytes]] = {
    ".csv": lambda study: csv_bytes(study_table(study)),
    ".xlsx": lambda study: workbook_bytes([study_table(study)]),
    ".json": lambda study: json_text(study.to_json()),
    ".html": lazy("lotwright.core._report.studies.page:study_page"),
    ".txt": lambda study: f"{study}\n",
}


def refuse_output(path: Path, inputs: Sequence[Path]) -> None:
    """Raise if a study could not be saved at `path`, or would overwrite one of `inputs`."""
    if path.suffix.lower() not in _FORMS:
        raise InputError(f"{path}: scenarios are saved as {', '.join(_FORMS)}. Use one of these.")
    refuse_unwritable(path, inputs, folder=False)


def write_study(study: Study, path: Path) -> None:
    """Write a study in the form that the extension of `path` names."""
    write_whole(path, _FORMS[path.suffix.lower()](study))
