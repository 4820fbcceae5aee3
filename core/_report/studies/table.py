"""A study as one table: in figures for files, and in words for people."""

from collections import Counter
from collections.abc import Iterable, Mapping

from attrs import frozen

from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.sections import Table
from lotwright.core._contract.words import value_text
from lotwright.core._studies.study import Scenario, Study

_FIGURES = ("bound", "gap", "saving", "saving_share", "seconds")
_OWN_COLUMNS = ("status", "objective", *_FIGURES, "notes")


@frozen
class ShownColumn:
    heading: str
    cells: list[str]
    is_number: bool = True


def study_table(study: Study) -> Table:
    """A setting or a cost may be named like another column, and is then told apart."""
    varied = {n: f"{n} (varied)" if n in _OWN_COLUMNS else n for n in study.scenarios[0].values}
    taken = {*_OWN_COLUMNS, *varied}
    parts = {n: f"{n} (part)" if n in taken else n for n in parts_of(study.scenarios)}
    rows = [
        {
            **{column: each.values[name] for name, column in varied.items()},
            "status": each.status,
            "objective": _tidy(each.objective),
            **{column: _tidy(each.breakdown.get(name)) for name, column in parts.items()},
            **{name: _tidy(getattr(each, name)) for name in _FIGURES},
            "notes": " ".join(each.notes) or None,
        }
        for each in study.scenarios
    ]
    return Table("scenarios", rows, note=baseline_sentence(study))


def shown_columns(study: Study) -> list[ShownColumn]:
    """Columns that would be empty are left out, and so are costs that are zero throughout."""
    rows = study.scenarios
    blank = "blank" if study.kind == "sweep" else ""
    columns = [
        *(
            ShownColumn(name, [value_text(row.values[name], blank) for row in rows], False)
            for name in rows[0].values
        ),
        ShownColumn("status", [row.status for row in rows], False),
        _numbers(objective_name(study), (row.objective for row in rows)),
        *(
            _numbers(name.replace("_", " "), (row.breakdown.get(name) for row in rows))
            for name in parts_of(rows)
            if any(row.breakdown.get(name) for row in rows)
        ),
        ShownColumn("gap", ["" if row.gap is None else f"{row.gap:.2%}" for row in rows]),
        ShownColumn("saving", [_saving_text(row, study.baseline) for row in rows]),
        ShownColumn("seconds", ["" if r.seconds is None else f"{r.seconds:.1f}" for r in rows]),
    ]
    return [column for column in columns if any(column.cells)]


def parts_of(scenarios: Iterable[Scenario]) -> list[str]:
    return list(dict.fromkeys(name for each in scenarios for name in each.breakdown))


def objective_name(study: Study) -> str:
    senses = {each.maximise for each in study.scenarios if each.objective is not None}
    return "objective" if len(senses) != 1 else "profit" if True in senses else "cost"


def headline(study: Study) -> str:
    count = len(study.scenarios)
    noun = "Sweep" if study.kind == "sweep" else "Comparison"
    return f"{noun} of {count:,} scenario{'s' * (count != 1)}"


def tally(study: Study) -> str:
    """`4 optimal, 1 infeasible.`"""
    counts = Counter(each.status for each in study.scenarios)
    return ", ".join(f"{count:,} {status}" for status, count in counts.most_common()) + "."


def baseline_sentence(study: Study) -> str:
    if all(each.saving is None for each in study.scenarios):
        return ""
    return f"Savings are measured from {study.baseline}; a negative one is a loss."


def notes_of(study: Study) -> Mapping[str, str]:
    """Each distinct note, with the scenarios that it is about."""
    about: dict[str, list[str]] = {}
    for each in study.scenarios:
        if each.notes:
            about.setdefault(" ".join(each.notes), []).append(each.name)
    return {
        note: "Every scenario" if len(names) == len(study.scenarios) else _some(names)
        for note, names in about.items()
    }


def _tidy(figure: float | None) -> float | None:
    """1673.4 rather than 1673.3999999999999."""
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
