"""A line on the terminal that follows a long solve."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lotwright.core import Progress, format_number

_QUIET_SECONDS = 0.8


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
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
    if now.objective is None and now.gap is not None:
        return f"{now.seconds:5.1f} s  gap of this window {now.gap:.2%}"
    best = "none yet" if now.objective is None else format_number(now.objective)
    bound = "none yet" if now.bound is None else format_number(now.bound)
    gap = "" if now.gap is None else f"  gap {now.gap:.2%}"
    return f"{now.seconds:5.1f} s  best {best}  bound {bound}{gap}  (Ctrl-C keeps the best)"
