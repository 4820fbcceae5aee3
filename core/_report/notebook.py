"""Problems, results and studies as a notebook shows them.

These are fragments of plain HTML with no style sheet, so they take on the notebook's own look.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from markupsafe import Markup

from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.sections import Cell, Table
from lotwright.core._report.html.svg import join, tag
from lotwright.core._report.studies import table as study_table
from lotwright.core._report.words import format_cell, verdict

if TYPE_CHECKING:
    from lotwright.core._contract.problem import Problem
    from lotwright.core._contract.result import Result
    from lotwright.core._studies.study import Study

_MOST_ROWS = 10
_MOST_SCENARIOS = 100


def problem_html(problem: Problem) -> str:
    """Give a problem's settings, and the first rows of each table, folded away."""
    source = f" from {problem.source.name}" if problem.source else ""
    return _fragment(
        _lead(problem.name, f"A valid input{source}."),
        _list(problem.warnings),
        _pairs((name, format_cell(value)) for name, value in problem.settings.items()),
        *(_folded(name, rows) for name, rows in problem.tables.items() if rows),
    )


def result_html(result: Result) -> str:
    """Give a result's verdict, key figures and costs, and the first rows of each table."""
    headline, assurance = verdict(result)
    pairs = [(f.name, f.text + f" ({f.detail})" * bool(f.detail)) for f in result.figures]
    if result.objective is not None:
        total = f"total {'profit' if result.problem.maximise else 'cost'}"
        amounts = [(total, result.objective), *result.breakdown.items()]
        pairs += ((name.replace("_", " "), format_number(value)) for name, value in amounts)
    tables = [each for each in result.sections if isinstance(each, Table) and each.rows]
    return _fragment(
        _lead(headline, assurance),
        _list([*result.violations, *result.explanation, *result.warnings, *result.notes]),
        _pairs(pairs),
        *(_folded(each.name, each.rows) for each in sorted(tables, key=lambda t: t.technical)),
    )


def study_html(study: Study) -> str:
    """Give a study's scenarios as one table, and its notes."""
    shown = study_table.shown_columns(study)
    columns = shown.labels + shown.outcome + shown.figures + shown.parts + shown.measures
    lines = list(zip(*(each.cells for each in columns), strict=True))
    about = f"{study_table.tally(study)} {study_table.baseline_sentence(study)}"
    return _fragment(
        _lead(f"{study_table.headline(study)} ({study.problem})", about),
        _table([each.heading for each in columns], lines[:_MOST_SCENARIOS]),
        _more(len(lines) - _MOST_SCENARIOS),
        _list([*study_table.notes_of(study), *study.warnings]),
    )


def _fragment(*parts: str) -> str:
    # These classes stop MathJax from taking the text between two dollar signs for a formula.
    return str(tag("div", *parts, class_="tex2jax_ignore mathjax_ignore"))


def _lead(headline: str, sentences: str) -> Markup:
    return tag("p", tag("strong", f"{headline}."), f" {sentences}".rstrip())


def _list(sentences: Sequence[str]) -> Markup:
    items = (tag("li", each) for each in sentences[:_MOST_ROWS])
    return tag("ul", *items) + _more(len(sentences) - _MOST_ROWS) if sentences else Markup()


def _pairs(pairs: Iterable[tuple[str, str]]) -> Markup:
    rows = [tag("tr", tag("th", name), tag("td", value)) for name, value in pairs]
    return tag("table", tag("tbody", *rows)) if rows else Markup()


def _folded(name: str, rows: Sequence[Mapping[str, Cell]]) -> Markup:
    columns = list(dict.fromkeys(column for row in rows[:_MOST_ROWS] for column in row))
    lines = [[format_cell(row.get(column)) for column in columns] for row in rows[:_MOST_ROWS]]
    summary = tag("summary", f"{name}: {len(rows):,} row{'s' * (len(rows) != 1)}")
    return tag("details", summary, _table(columns, lines), _more(len(rows) - _MOST_ROWS))


def _table(headings: Sequence[str], lines: Sequence[Sequence[str]]) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", each) for each in headings)))
    body = join(tag("tr", *(tag("td", each) for each in line)) for line in lines)
    return tag("table", head, tag("tbody", body))


def _more(count: int) -> Markup:
    return tag("p", f"And {count:,} more.") if count > 0 else Markup()
