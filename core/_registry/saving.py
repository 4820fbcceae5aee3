"""Writing problems, results and models."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from lotwright.core._contract.errors import InputError, PluginError, blaming
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Reporter
from lotwright.core._contract.result import Result
from lotwright.core._tables.collector import collector_paused

if TYPE_CHECKING:
    from lotwright.core._studies.study import Study
from lotwright.core._io.forms import render_input
from lotwright.core._io.whole import refuse_unwritable, write_whole


def save(what: "Problem | Result | Study", path: str | os.PathLike[str]) -> None:
    """Write `what` (a problem, a result or a study) to `path`, whole or not at all.

    The extension names the form. A path without one is a folder of CSV files.
    """
    if not isinstance(what, Problem | Result):
        if not hasattr(what, "scenarios"):
            raise InputError(f"A {type(what).__name__} cannot be saved. `load` it first.")
        what.save(path)
        return
    path = Path(path)
    if isinstance(what, Problem):
        content = render_input(what, path)
        refuse_unwritable(path, [what.source], folder=isinstance(content, Mapping))
    else:
        check_output(what.problem, path)
        content = _render(what.problem.registry._reporter_for(what.problem.name, path), what)
    write_whole(path, content)


def check_output(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Raise now, before a long solve, if the `problem`'s result could not be saved at `path`.

    Neither the problem's own file nor any of `inputs` may be overwritten.
    """
    reporter = problem.registry._reporter_for(problem.name, Path(path))
    protected = [problem.source, *map(Path, inputs)]
    refuse_unwritable(Path(path), protected, folder=not reporter.extension)


def render(result: Result, reporter: str = "text") -> str | bytes | Mapping[str, str | bytes]:
    """Give what the `reporter` of this name makes of a `result`: text, bytes or files."""
    return _render(result.problem.registry.reporter(result.problem.name, reporter), result)


def _render(reporter: Reporter, result: Result) -> str | bytes | Mapping[str, str | bytes]:
    with blaming(f"The reporter {reporter.name}"), collector_paused():
        content: object = reporter.render(result)
    if isinstance(content, str | bytes) and reporter.extension:
        return content
    if isinstance(content, Mapping) and not reporter.extension:
        return content
    wanted = "text or bytes" if reporter.extension else "a mapping from file names to contents"
    raise PluginError(
        f"The reporter {reporter.name} gave a {type(content).__name__}. Return {wanted}."
    )
