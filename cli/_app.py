"""The commands, gathered. Each imports the core when it runs, which keeps `--help` quick."""

from typing import Annotated

import typer

from lotwright.cli import _describe, _inputs, _plugins, _solve, _studies
from lotwright.cli._arguments import with_groups_as_flags
from lotwright.cli._terminal import with_clear_errors

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"lotwright {version('lotwright')}")
        raise typer.Exit


@app.callback()
def _lotwright(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Production planning: a checked plan, and how far from the best it can be.

    \b
    Try:  lotwright solve --example mixed-lots
    Then: lotwright example mixed-lots -o mine.xlsx

    Exit status: 0 a plan; 1 no plan, or one that breaks rules; 2 bad input; 3 a fault in the
    program or a plugin.
    """


for _command in (
    _solve.solve,
    _solve.check,
    _inputs.example,
    _describe.describe,
    _plugins.plugins,
    _plugins.new_plugin,
    _inputs.generate,
    _inputs.export,
    _studies.compare,
    _studies.sweep,
    _solve.roll,
    _plugins.compile_,
):
    _name = _command.__name__.strip("_").replace("_", "-")
    app.command(_name)(with_clear_errors(with_groups_as_flags(_command)))
