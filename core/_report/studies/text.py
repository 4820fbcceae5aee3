"""A study as the terminal shows it."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from lotwright.core._report.studies import table
from lotwright.core._report.studies.table import ShownColumn
from lotwright.core._studies.study import Study

_NARROWEST = 60
_GAP = "  "


def study_text(study: Study) -> str:
    width = max(_NARROWEST, shutil.get_terminal_size((120, 24)).columns)
    lines = [f"{table.headline(study)} ({study.problem}): {table.tally(study)}"]
    lines += textwrap.wrap(table.baseline_sentence(study), width)
    columns = table.shown_columns(study)
    labels = [column.is_number for column in (*columns, ShownColumn("", []))].index(True) - 1
    for block in _blocks([_aligned(column) for column in columns], labels, width):
        lines += ["", *(_GAP.join(cells).rstrip() for cells in zip(*block, strict=True))]
    if notes := table.notes_of(study):
        lines += ["", "Notes"]
    for note, about in notes.items():
        lines += textwrap.wrap(f"- {about}: {note}", width, subsequent_indent=_GAP)
    return "\n".join(lines)


def _aligned(column: ShownColumn) -> list[str]:
    width = max(map(cell_len, (column.heading, *column.cells)))
    padded = []
    for text in (column.heading, "-" * width, *column.cells):
        space = " " * (width - cell_len(text))
        padded.append(space + text if column.is_number else text + space)
    return padded


def _blocks(columns: Sequence[list[str]], labels: int, width: int) -> Iterator[list[list[str]]]:
    """As many columns as fit side by side. Each block repeats the first `labels`."""
    block = list(columns[:labels])
    for column in columns[labels:]:
        needed = sum(len(each[1]) + len(_GAP) for each in block) + len(column[1])
        if needed > width and len(block) > labels:
            yield block
            block = list(columns[:labels])
        block.append(column)
    yield block
