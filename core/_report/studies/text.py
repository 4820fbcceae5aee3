"""A study as the terminal shows it."""

from __future__ import annotations

import shutil
from typing import TYPE_CHECKING

from lotwright.core._report.studies import table
from lotwright.core._report.text import text_table

if TYPE_CHECKING:
    from lotwright.core._studies.study import Study

_NARROWEST = 60


def study_text(study: Study) -> str:
    """Give the headline, a table of key figures, a table of objectives, and the notes."""
    width = max(_NARROWEST, shutil.get_terminal_size((120, 24)).columns)
    opening = f"{table.headline(study)} ({study.problem}): {table.tally(study)}"
    lines = text_table(
        [[each] for each in (opening, table.baseline_sentence(study)) if each], width
    )
    shown = table.shown_columns(study)
    for group in filter(None, [shown.figures, shown.outcome + shown.parts + shown.measures]):
        columns = shown.labels + group
        lines.append("")
        lines += text_table(
            zip(*(each.cells for each in columns), strict=True),
            width,
            headings=[each.heading for each in columns],
            right=[at for at, each in enumerate(columns) if each.is_number],
            repeated=len(shown.labels),
        )
    for number, note in enumerate(table.notes_of(study)):
        first, *rest = text_table([[note]], width - 2)
        lines += ["", "Notes"] * (number == 0) + [f"- {first}", *(f"  {line}" for line in rest)]
    return "\n".join(lines)
