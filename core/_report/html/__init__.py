"""One offline page with inline pictures, for reports and for studies."""

from collections.abc import Iterable

from lotwright.core._contract.sections import Curves, Gantt, Loads


def html_page(
    title: str, summary: str, sections: Iterable[Gantt | Curves | Loads | tuple[str, str]]
) -> str:
    """Make a whole offline page in Lotwright's style.

    Args:
        title: The name of the page's window.
        summary: What stands at the top. It is escaped unless it is `markupsafe.Markup`.
        sections: Pictures, and pairs of a heading and a body that is escaped as `summary` is.

    Returns:
        The page's HTML.
    """
    from lotwright.core._report.html.page import render_page

    return render_page(title, summary, sections)
