"""What every command owes the terminal: clear errors, a clean stdout and a gentle Ctrl-C."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from functools import wraps
from typing import Any

import typer

NO_PLAN = 1
BAD_INPUT = 2
FAULT = 3
INTERRUPTED = 130


def with_clear_errors(command: Callable[..., None]) -> Callable[..., None]:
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
    for line in lines:
        print(line, file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    tell(*(f"Warning: {warning}" for warning in warnings))


def print_json(document: Mapping[str, Any]) -> None:
    from lotwright.core import json_text

    sys.stdout.write(json_text(document, ascii_only=True))


def print_columns(rows: Iterable[Sequence[str]], indent: int = 0) -> None:
    """Aligned columns of which the last one wraps."""
    import shutil
    import textwrap

    listed = list(rows)
    widths = [max(map(len, column)) for column in zip(*listed, strict=True)][:-1]
    width = max(shutil.get_terminal_size((100, 24)).columns, indent + sum(widths) + 40)
    for *cells, last in listed:
        lead = " " * indent + "".join(c.ljust(w + 2) for c, w in zip(cells, widths, strict=True))
        lines = textwrap.wrap(last, width - len(lead), break_on_hyphens=False) or [""]
        print((lead + f"\n{' ' * len(lead)}".join(lines)).rstrip())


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
    """An event that Ctrl-C sets, so that no press can spoil the result or its files."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    usual = signal.signal(signal.SIGINT, lambda *_: None if stop.is_set() else stop.set())
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)
