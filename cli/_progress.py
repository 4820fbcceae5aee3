"""A line on the terminal that follows a long solve."""

import logging
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from lotwright.core import Progress, format_number

_QUIET_SECONDS = 0.8


@contextmanager
def _log_on_stderr(verbosity: int) -> Iterator[None]:
    logger, handler, began = logging.getLogger("lotwright"), logging.StreamHandler(), time.time()

    def timed(record: logging.LogRecord) -> bool:
        record.seconds = record.created - began
        return True

    handler.addFilter(timed)
    handler.setFormatter(logging.Formatter("%(seconds)6.1f s  %(message)s"))
    level = logger.level
    logger.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def live_progress(verbosity: int) -> Iterator[Callable[[Progress], None] | None]:
    """Give the function that draws the line; or show the log instead, or in a pipe nothing."""
    if verbosity or not sys.stderr.isatty():
        with _log_on_stderr(verbosity) if verbosity else nullcontext():
            yield None
        return
    drawn = 0

    def draw(line: str) -> None:
        nonlocal drawn
        line = line[: shutil.get_terminal_size().columns - 1]
        sys.stderr.write(f"\r{line.ljust(drawn)}\r")
        sys.stderr.flush()
        drawn = len(line)

    try:
        yield lambda now: draw(progress_line(now)) if now.seconds > _QUIET_SECONDS else None
    finally:
        if drawn:
            draw("")


def progress_line(now: Progress) -> str:
    """Write the state of a solve as one line."""
    if now.objective is None and now.gap is not None:
        return f"{now.seconds:5.1f} s  gap of this window {now.gap:.2%}"
    best = "none yet" if now.objective is None else format_number(now.objective)
    bound = "none yet" if now.bound is None else format_number(now.bound)
    gap = "" if now.gap is None else f"  gap {now.gap:.2%}"
    return f"{now.seconds:5.1f} s  best {best}  bound {bound}{gap}  (Ctrl-C keeps the best)"
