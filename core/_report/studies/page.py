"""A study as one page: the table, the curve of a sweep, and each objective in its parts."""

from markupsafe import Markup

from lotwright.core._contract.numbers import format_number
from lotwright.core._report.html import html_page
from lotwright.core._report.html.svg import join, note, tag
from lotwright.core._report.studies import table
from lotwright.core._report.studies.pictures import draw_curve, draw_parts
from lotwright.core._studies.study import Scenario, Study

_MOST_NOTES = 200


def study_page(study: Study) -> str:
    notes = [f"{about}: {text}" for text, about in table.notes_of(study).items()]
    best = _best(study)
    sections = [
        draw_curve(study),
        ("Scenarios", _table(study, best)),
        draw_parts(study),
        ("Notes", _list(notes[:_MOST_NOTES])),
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
        figures = {label: format_number(best.objective or 0), "Found with": best.name}
        if best.saving:
            figures["Saving on the baseline"] = format_number(best.saving)
    return tag(
        "header",
        tag("p", study.problem, class_="about"),
        tag("h1", table.headline(study)),
        tag("p", table.tally(study)),
        tag("dl", *(tag("div", tag("dt", name), tag("dd", v)) for name, v in figures.items())),
    )


def _table(study: Study, best: Scenario | None) -> Markup:
    columns = table.shown_columns(study)
    head = tag("tr", *(tag("th", c.heading, class_="number" * c.is_number) for c in columns))
    rows = (
        tag(
            "tr",
            *(tag("td", c.cells[at], class_="number" * c.is_number) for c in columns),
            class_="best" if scenario is best else "" if scenario.has_plan else "bad",
        )
        for at, scenario in enumerate(study.scenarios)
    )
    whole = tag("table", tag("thead", head), tag("tbody", *rows))
    return join([note(table.baseline_sentence(study)), tag("div", whole, class_="scroll")])


def _list(sentences: list[str]) -> Markup:
    return tag("ul", *(tag("li", each) for each in sentences)) if sentences else Markup()
