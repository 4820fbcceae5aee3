"""The frame of a page: its style, its script, its contents and its sections."""

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lotwright.core._contract.sections import Curves, Gantt, Loads
from lotwright.core._report.html.curves import draw_curves
from lotwright.core._report.html.gantt import draw_gantt
from lotwright.core._report.html.loads import draw_loads


def render_page(
    title: str, summary: str, sections: Iterable[Gantt | Curves | Loads | tuple[str, str]]
) -> str:
    """Give the whole page. Its policy lets no script run but the Gantt charts' own."""
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
    )
    sections = list(sections)
    drawn = [each if isinstance(each, tuple) else (each.title, _draw(each)) for each in sections]
    script = ""
    if any(isinstance(each, Gantt) for each in sections):
        own = files(__package__)
        script = "".join((own / name).read_text("utf-8") for name in ("clock.js", "viewer.js"))
    return environment.get_template("page.jinja").render(
        title=title,
        summary=summary,
        sections=[each for each in drawn if each[1]],
        script=Markup(script),
        script_digest=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _draw(picture: Gantt | Curves | Loads) -> str:
    if isinstance(picture, Gantt):
        return draw_gantt(picture)
    return draw_curves(picture) if isinstance(picture, Curves) else draw_loads(picture)
