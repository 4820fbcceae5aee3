"""The output formats that every problem has."""

from collections.abc import Iterator

from lotwright.core import Reporter, hookimpl, lazy


@hookimpl
def lotwright_reporters() -> Iterator[Reporter]:
    """Give the built-in reporters."""
    yield Reporter(
        name="text",
        extension=".txt",
        description="The whole report as text, as --full or a pipe gets it.",
        render=lazy(f"{__name__}.text:render"),
    )
    yield Reporter(
        name="brief",
        extension=".brief",
        description="What a terminal shows: about a screen of the report, and the verdict.",
        render=lazy(f"{__name__}.text:render_brief"),
    )
    yield Reporter(
        name="json",
        extension=".json",
        description="The whole result, for programs and for `check` and `--start`.",
        render=lazy(f"{__name__}.json_file:render"),
    )
    yield Reporter(
        name="xlsx",
        extension=".xlsx",
        description="A workbook: the summary, then the plan to edit and check, then the rest.",
        render=lazy(f"{__name__}.workbook:render"),
    )
    yield Reporter(
        name="csv",
        extension="",
        description="A folder with a CSV file for each table.",
        render=lazy(f"{__name__}.csv_folder:render"),
    )
    yield Reporter(
        name="html",
        extension=".html",
        description="One page with pictures, which works offline and prints well.",
        render=lazy(f"{__name__}.html.page:render"),
    )
