"""The frame of a page: its style, its contents and its sections."""

from collections.abc import Iterable

from jinja2 import Environment, PackageLoader, StrictUndefined

from lotwright.core._contract.sections import Curves, Gantt, Loads
from lotwright.core._report.html.curves import draw_curves
from lotwright.core._report.html.gantt import draw_gantt
from lotwright.core._report.html.loads import draw_loads


def render_page(
    title: str, summary: str, sections: Iterable[Gantt | Curves | Loads | tuple[str, str]]
) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
    )
    drawn = [each if isinstance(each, tuple) else (each.title, _draw(each)) for each in sections]
    return environment.get_template("page.jinja").render(
        title=title, summary=summary, sections=[each for each in drawn if each[1]]
    )


def _draw(picture: Gantt | Curves | Loads) -> str:
    if isinstance(picture, Gantt):
        return draw_gantt(picture)
    return draw_curves(picture) if isinstance(picture, Curves) else draw_loads(picture)
