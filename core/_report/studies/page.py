"""A study as one page: the table, the curve of a sweep, and each objective in its parts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from markupsafe import Markup

from lotwright.core._contract.numbers import format_number
from lotwright.core._report.html import html_page
from lotwright.core._report.html.svg import note, tag
from lotwright.core._report.studies import table
from lotwright.core._report.studies.pictures import draw_curve, draw_parts
from lotwright.core._report.studies.table import ShownColumn

if TYPE_CHECKING:
    from lotwright.core._studies.study import Scenario, Study

_MOST_NOTES = 200
_LETTERS_ACROSS = 112
_LABEL_LETTERS = 24
_PADDING = 3


def study_page(study: Study) -> str:
    """Give the whole page."""
    best, shown = _best(study), table.shown_columns(study)
    outcomes = _tables(study, best, shown.labels, shown.outcome + shown.measures)
    title, bars = draw_parts(study)
    sections = [
        ("Key figures", _tables(study, best, shown.labels, shown.figures)),
        draw_curve(study),
        ("Scenarios", note(table.baseline_sentence(study)) + outcomes),
        (title or "Breakdown", bars + _tables(study, best, shown.labels, shown.parts)),
        ("Notes", _list(table.notes_of(study)[:_MOST_NOTES])),
        ("Warnings", _list(list(study.warnings))),
    ]
    title = f"{table.headline(study)}: {study.problem}"
    return html_page(title, _summary(study, best), sections)


def _best(study: Study) -> Scenario | None:
    planned = [each for each in study.scenarios if each.has_plan]
    if len({each.maximise for each in planned}) != 1:
        return None
    return min(planned, key=lambda each: (each.objective or 0) * (-1 if each.maximise else 1))


def _summary(study: Study, best: Scenario | None) -> Markup:
    figures = {}
    if best is not None:
        label = "Highest profit" if best.maximise else "Lowest cost"
        figures = {label: format_number(best.objective or 0), "Found with": best.label}
        if best.saving:
            figures["Saving on the baseline"] = format_number(best.saving)
    return tag(
        "header",
        tag("p", study.problem, class_="about"),
        tag("h1", table.headline(study)),
        tag("p", table.tally(study)),
        tag("dl", *(tag("div", tag("dt", name), tag("dd", v)) for name, v in figures.items())),
    )


def _tables(
    study: Study, best: Scenario | None, labels: list[ShownColumn], columns: list[ShownColumn]
) -> Markup:
    """Share the columns among as many tables as it takes for each to fit across the page."""
    blocks: list[list[ShownColumn]] = []
    room = _LETTERS_ACROSS - sum(min(_LABEL_LETTERS, _letters(each)) for each in labels)
    for column in columns:
        if not blocks or sum(map(_letters, [*blocks[-1], column])) > room:
            blocks.append([])
        blocks[-1].append(column)
    tables = (_table(study, best, labels + block) for block in blocks)
    return tag("div", *tables, class_="scroll") if blocks else Markup()


def _letters(column: ShownColumn) -> int:
    return _PADDING + max(map(len, [*column.heading.split(), *column.cells]))


def _table(study: Study, best: Scenario | None, columns: list[ShownColumn]) -> Markup:
    head = tag("tr", *(tag("th", c.heading, class_="number" * c.is_number) for c in columns))
    styles = [
        "number" if each.is_number else "label" * (_letters(each) > _LABEL_LETTERS)
        for each in columns
    ]
    rows = (
        tag(
            "tr",
            *(
                tag("td", c.cells[at], class_=style)
                for c, style in zip(columns, styles, strict=True)
            ),
            class_="best" if scenario is best else "" if scenario.has_plan else "bad",
        )
        for at, scenario in enumerate(study.scenarios)
    )
    return tag("table", tag("thead", head), tag("tbody", *rows))


def _list(sentences: list[str]) -> Markup:
    return tag("ul", *(tag("li", each) for each in sentences)) if sentences else Markup()
