"""One offline page with inline pictures, for reports and for studies."""

from collections.abc import Iterable

from lotwright.core._contract.sections import Curves, Gantt, Loads


def html_page(
    title: str, summary: str, sections: Iterable[Gantt | Curves | Loads | tuple[str, str]]
) -> str:
    """Return a whole page in Lotwright's style, with `title` as the name of its window.

    It shows `summary`, then each of `sections`: a picture, or a heading and a body.
    The summary and the bodies are escaped unless they are `markupsafe.Markup`.
    """
    from lotwright.core._report.html.page import render_page

    return render_page(title, summary, sections)
