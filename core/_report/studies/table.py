"""A study's tables: one in figures for files and frames, and some in words for people."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from attrs import frozen

from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.sections import Cell, Figure, Table
from lotwright.core._contract.words import listed, value_text

if TYPE_CHECKING:
    from lotwright.core._studies.study import Scenario, Study

_MEASURES = ("bound", "gap", "saving", "saving_share", "seconds")
_OWN_COLUMNS = ("status", "objective", *_MEASURES, "notes")
_LONGEST_DETAIL = 24


@frozen
class ShownColumn:
    """A column as people read it, with a cell for each scenario."""

    heading: str
    cells: list[str]
    is_number: bool = True


@frozen
class ShownColumns:
    """A study's columns by their role. Empty ones, and costs that are all zero, are left out."""

    labels: list[ShownColumn]
    figures: list[ShownColumn]
    outcome: list[ShownColumn]
    parts: list[ShownColumn]
    measures: list[ShownColumn]


def study_table(study: Study) -> Table:
    """Give a row for each scenario. A name that two columns would share is told apart."""
    rows = study.scenarios
    varied = {n: f"{n} (varied)" if n in _OWN_COLUMNS else n for n in rows[0].values}
    taken = {*_OWN_COLUMNS, *varied}
    parts = {n: f"{n} (part)" if n in taken else n for n in _parts_of(rows)}
    figures = {
        f"{name} (figure)" if name in taken or name in parts else name: own
        for name, own in _figures_of(study).items()
    }
    lines = [
        {
            **{column: each.values[name] for name, column in varied.items()},
            "status": each.status,
            "objective": _tidy(each.objective),
            **{column: _tidy(each.breakdown.get(name)) for name, column in parts.items()},
            **{name: _tidy(getattr(each, name)) for name in _MEASURES},
            "notes": " ".join(each.notes) or None,
            **{name: _tidy(f.value) if (f := own[at]) else None for name, own in figures.items()},
        }
        for at, each in enumerate(rows)
    ]
    return Table("scenarios", lines, note=baseline_sentence(study))


def shown_columns(study: Study) -> ShownColumns:
    """Give the columns that the terminal, the page and a notebook show."""
    rows = study.scenarios
    labels = [
        ShownColumn(heading(study, n), [value_words(study, n, r.values[n]) for r in rows], False)
        for n in rows[0].values
    ]
    figures = [
        ShownColumn(name, [_figure_text(each) if each else "" for each in own])
        for name, own in _figures_of(study).items()
    ]
    outcome = [
        ShownColumn("status", [row.status for row in rows], False),
        _numbers(objective_name(study), (row.objective for row in rows)),
    ]
    parts = [
        _numbers(name.replace("_", " "), (row.breakdown.get(name) for row in rows))
        for name in _parts_of(rows)
        if any(row.breakdown.get(name) for row in rows)
    ]
    measures = [
        ShownColumn("gap", ["" if row.gap is None else f"{row.gap:.2%}" for row in rows]),
        ShownColumn("saving", [_saving_text(row, study.baseline) for row in rows]),
        ShownColumn("seconds", ["" if r.seconds is None else f"{r.seconds:.1f}" for r in rows]),
    ]
    groups = (labels, figures, outcome, parts, measures)
    return ShownColumns(*([each for each in group if any(each.cells)] for group in groups))


def heading(study: Study, name: str) -> str:
    """Give the words for a name that is varied, such as `saw's capacity`."""
    return study._headings.get(name, (name, False))[0]


def value_words(study: Study, name: str, value: Cell) -> str:
    """Give a value of a name that is varied, such as `× 1.5`."""
    is_factor = study._headings.get(name, (name, False))[1]
    return "× " * is_factor + value_text(value, "blank" if study.kind == "sweep" else "")


def objective_name(study: Study) -> str:
    """Give `cost` or `profit`, or `objective` if the scenarios differ in that."""
    senses = {each.maximise for each in study.scenarios if each.objective is not None}
    return "objective" if len(senses) != 1 else "profit" if True in senses else "cost"


def headline(study: Study) -> str:
    """Give a headline such as `Sweep of 5 scenarios`."""
    count = len(study.scenarios)
    noun = "Sweep" if study.kind == "sweep" else "Comparison"
    rules = f" with the constraint{'s' * (len(study.constraints) > 1)} {listed(study.constraints)}"
    return f"{noun} of {count:,} scenario{'s' * (count != 1)}" + rules * bool(study.constraints)


def tally(study: Study) -> str:
    """Count the statuses, as in `4 optimal, 1 infeasible.`"""
    counts = Counter(each.status for each in study.scenarios)
    return ", ".join(f"{count:,} {status}" for status, count in counts.most_common()) + "."


def baseline_sentence(study: Study) -> str:
    """Say what the savings are measured from, if there are any."""
    base = [e.label for e in study.scenarios if e.name == study.baseline and e.saving is not None]
    return f"Savings are measured from {base[0]}; a negative one is a loss." if base else ""


def notes_of(study: Study) -> list[str]:
    """Give each distinct note, after the scenarios that it is about."""
    about: dict[str, list[str]] = {}
    for each in study.scenarios:
        if each.notes:
            about.setdefault(" ".join(each.notes), []).append(each.label)
    return [
        f"{'Every scenario' if len(names) == len(study.scenarios) else _some(names)}: {note}"
        for note, names in about.items()
    ]


def _parts_of(scenarios: Iterable[Scenario]) -> list[str]:
    return list(dict.fromkeys(name for each in scenarios for name in each.breakdown))


def _figures_of(study: Study) -> Mapping[str, list[Figure | None]]:
    own = [{figure.name: figure for figure in each.figures} for each in study.scenarios]
    return {name: [each.get(name) for each in own] for name in {n: 0 for e in own for n in e}}


def _figure_text(figure: Figure) -> str:
    is_brief = 0 < len(figure.detail) <= _LONGEST_DETAIL
    return figure.text + f" ({figure.detail})" * is_brief


def _tidy(figure: float | None) -> float | None:
    """Give 1673.4 rather than 1673.3999999999999."""
    return None if figure is None else float(f"{figure:.12g}")


def _some(names: list[str]) -> str:
    return "; ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def _numbers(heading: str, values: Iterable[float | None]) -> ShownColumn:
    return ShownColumn(heading, ["" if each is None else format_number(each) for each in values])


def _saving_text(scenario: Scenario, baseline: str | None) -> str:
    if scenario.saving is None:
        return ""
    if scenario.name == baseline:
        return "baseline"
    share = f" ({scenario.saving_share:.1%})" if scenario.saving_share else ""
    return format_number(scenario.saving) + share
