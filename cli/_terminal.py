"""What every command owes the terminal: clear errors, a clean stdout and a gentle Ctrl-C."""

import os
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from functools import wraps
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from lotwright.core import Result

NO_PLAN = 1
BAD_INPUT = 2
FAULT = 3
INTERRUPTED = 130

_NARROWEST = 80


def with_clear_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that an error becomes a message and an exit status."""

    @wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except typer.Exit:
            raise
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            tell("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None
        except Exception as error:
            raise typer.Exit(_report(error)) from None

    return run


def _report(error: Exception) -> int:
    from lotwright.core import InputError, LotwrightError

    if os.environ.get("LOTWRIGHT_DEBUG"):
        traceback.print_exception(error)
    if isinstance(error, InputError):
        if len(error.mistakes) == 1:
            tell(f"Error: {error}")
        else:
            tell("Errors:", *(f"- {mistake}" for mistake in error.mistakes))
        return BAD_INPUT
    known = isinstance(error, LotwrightError)
    tell(
        f"Error: {error}" if known else f"Error in Lotwright: {type(error).__name__}: {error}",
        "This is a fault in code, not in the input. Set LOTWRIGHT_DEBUG=1 to see where.",
    )
    return FAULT


def tell(*lines: str) -> None:
    """Print to standard error, without any control characters that a user's names may hold."""
    for line in lines:
        print("".join(c if c.isprintable() or c == "\n" else " " for c in line), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    """Print each warning to standard error."""
    tell(*(f"Warning: {warning}" for warning in warnings))


def print_json(document: Mapping[str, Any]) -> None:
    """Print a document as JSON that any terminal's encoding can hold."""
    from lotwright.core import json_text

    sys.stdout.write(json_text(document, ascii_only=True))


def print_columns(rows: Iterable[Sequence[str]], indent: int = 0) -> None:
    """Print aligned columns, in which long text wraps."""
    from lotwright.core import text_table

    width = max(_NARROWEST, shutil.get_terminal_size((100, 24)).columns)
    for line in text_table(rows, width - indent):
        print(" " * indent + line)


def report_for(result: "Result", full: bool) -> str:
    """Give the report to print: about a screen on a terminal, and all of it if `full` or piped."""
    from lotwright.core import render

    reporters = {each.name: each for each in result.problem.registry.reporters(result.problem.name)}
    # A problem's own text report has no short form.
    has_brief = "brief" in reporters and not ("text" in reporters and reporters["text"].problem)
    return str(
        render(result, "brief" if has_brief and sys.stdout.isatty() and not full else "text")
    )


@contextmanager
def stray_output_to_stderr() -> Iterator[None]:
    """Keep what plugins and solvers print, in Python or in C, out of the result."""
    sys.stdout.flush()
    with ExitStack() as stack:
        with suppress(OSError):
            saved = os.dup(1)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


@contextmanager
def ctrl_c_as_stop() -> Iterator[threading.Event]:
    """Give an event that Ctrl-C sets, so that no press can spoil the result or its files."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    usual = signal.signal(signal.SIGINT, lambda *_: None if stop.is_set() else stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)
