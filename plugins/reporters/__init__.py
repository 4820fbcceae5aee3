"""The output formats that every problem has."""

from collections.abc import Iterator

from lotwright.core import Reporter, hookimpl, lazy


@hookimpl
def lotwright_reporters() -> Iterator[Reporter]:
    yield Reporter(
        name="text",
        extension=".txt",
        description="The report that the terminal shows.",
        render=lazy(f"{__name__}.text:render"),
    )
    yield Reporter(
        name="json",
        extension=".json",
        description="The whole result, for programs and for `check` and `--start`.",
        render=lazy(f"{__name__}.json_file:render"),
    )
