"""A result as one page that works offline and prints well."""

from collections.abc import Iterator, Sequence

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
from lotwright.plugins.reporters.grid import grid_of, grids_of_lists, with_even_decimals
from lotwright.plugins.reporters.html.tables import table_html

_MOST_SENTENCES = 500
_SHORT_TABLE = 20
_CELLS_IN_LISTS = 130_000
_MOST_LISTS = 1000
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
    """Give the page: the verdict and key figures, the plant, lists of work, then the solver."""
    source = result.problem.source
    about = [result.problem.name, *([source.name] if source else [])]
    parts = {name: value for name, value in result.breakdown.items() if abs(value) > TOLERANCE}
    headline, assurance = verdict(result)
    summary = _filled(
        "summary",
        result=result,
        headline=headline,
        assurance=assurance,
        about=" · ".join(about),
        tone=_tone(result),
        parts=parts,
        zero_parts=[words.heading(name) for name in result.breakdown if name not in parts],
        largest_part=max(map(abs, parts.values()), default=1),
        amounts=with_even_decimals(map(format_number, [result.objective or 0, *parts.values()])),
        most=_MOST_SENTENCES,
    )
    return html_page(f"{headline}: {about[-1]}", summary, _sections(result, about[-1]))


def _tone(result: Result) -> str:
    if result.method is None:
        return "bad" if result.violations else "good"
    return _TONES.get(result.status, "fair")


def _sections(result: Result, about: str) -> Iterator[Gantt | Curves | Loads | tuple[str, str]]:
    """Keep the report's order, but let no long table bury the pictures after it."""
    contents = words.contents_of(result)
    tables_to_follow: list[Table] = []
    for number, section in enumerate(contents.plant):
        if not isinstance(section, Table):
            yield section
        elif tables_to_follow or (number and len(section.rows) > _SHORT_TABLE):
            tables_to_follow.append(section)
        else:
            yield words.title(section), _table(section)
    yield from ((words.title(table), _table(table)) for table in tables_to_follow)
    yield from _lists_of_work(contents.lists_of_work, about)
    if contents.technical:
        folded = [(words.title(table), _table(table)) for table in contents.technical]
        yield "Technical details", _filled("folded", tables=folded)


def _table(table: Table) -> Markup:
    note = Markup('<p class="note">{}</p>').format(table.note) if table.note else Markup()
    return note + table_html(grid_of(table))


def _lists_of_work(tables: Sequence[Table], about: str) -> Iterator[tuple[str, str]]:
    cells = sum(len(table.rows) * len(table.rows[0]) for table in tables)
    share = min(1.0, _CELLS_IN_LISTS / max(1, cells))
    for number, table in enumerate(tables, 1):
        grids = list(grids_of_lists(table))
        lists = [
            (name, table_html(grid, max(1, int(share * len(grid.lines)))))
            for name, grid in grids[:_MOST_LISTS]
        ]
        more = len(grids) - len(lists)
        html = _filled("lists", table=table, lists=lists, more=more, key=number, about=about)
        yield words.title(table), html


def _filled(template: str, **values: object) -> Markup:
    return Markup(_templates.get_template(f"{template}.jinja").render(values))
