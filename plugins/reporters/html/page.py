"""A result as one page that works offline and prints well."""

from collections.abc import Iterator

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lotwright.core import (
    TOLERANCE,
    Curves,
    Gantt,
    Loads,
    Result,
    Table,
    format_number,
    html_page,
    verdict,
)
from lotwright.plugins.reporters import words
from lotwright.plugins.reporters.html.tables import layout_of, with_even_decimals

_MOST_SENTENCES = 500
_TONES = {"optimal": "good", "feasible": "", "infeasible": "bad"}

_templates = Environment(
    loader=PackageLoader(__package__, "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.globals.update(words=words, number=format_number)


def render(result: Result) -> str:
    source = result.problem.source
    about = [result.problem.name, *([source.name] if source else [])]
    parts = {name: value for name, value in result.breakdown.items() if abs(value) > TOLERANCE}
    summary = _filled(
        "summary",
        result=result,
        verdict=verdict(result),
        about=" · ".join(about),
        tone=_tone(result),
        figures=dict(_figures(result)),
        parts=parts,
        zero_parts=[words.heading(name) for name in result.breakdown if name not in parts],
        largest_part=max(map(abs, parts.values()), default=1),
        amounts=with_even_decimals(map(format_number, [result.objective or 0, *parts.values()])),
        most=_MOST_SENTENCES,
    )
    return html_page(f"{verdict(result)[0]}: {about[-1]}", summary, _sections(result))


def _tone(result: Result) -> str:
    if result.method is None:
        return "bad" if result.violations else "good"
    return _TONES.get(result.status, "fair")


def _figures(result: Result) -> Iterator[tuple[str, str]]:
    if result.objective is not None:
        yield f"Total {words.objective_name(result)}", format_number(result.objective)
    if result.bound is not None:
        yield "Bound", format_number(result.bound)
    if result.gap is not None:
        yield "Gap", "0%" if result.status == "optimal" else words.percent(result.gap)


def _sections(result: Result) -> Iterator[Gantt | Curves | Loads | tuple[str, str]]:
    """Pictures come first, since a long table would bury those after it."""
    yield from (section for section in result.sections if not isinstance(section, Table))
    for section in result.sections:
        if isinstance(section, Table) and section.rows:
            yield (
                words.title(section),
                _filled("table", note=section.note, table=layout_of(section)),
            )


def _filled(template: str, **values: object) -> Markup:
    return Markup(_templates.get_template(f"{template}.jinja").render(values))
