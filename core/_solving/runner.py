"""Running a method in a thread of its own, so that the deadline and Ctrl-C always hold."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lotwright.core._contract.errors import LotwrightError, PluginError, summarise
from lotwright.core._contract.result import Progress
from lotwright.core._solving.context import Context, Stopped
from lotwright.core._solving.ledger import LOG, Ledger
from lotwright.core._solving.threads import METHODS, leave_behind, left_behind

_POLL_SECONDS = 0.05
_PROGRESS_SECONDS = 0.2
_GRACE_SECONDS = 0.5
_GRACE_SHARE = 0.03
_GRACE_AFTER_CTRL_C_SECONDS = 0.3


def run_watched(
    work: Callable[[], None],
    context: Context[Any],
    began: float,
    progress: Callable[[Progress], None] | None,
) -> None:
    """Wait for `work`, but only a little past the deadline or Ctrl-C; then leave it behind."""
    ledger, controls = context._ledger, context._controls
    if stuck := left_behind(stuck=True):
        context.warn(
            f"Methods that ignored their time limits are still running in this process ({stuck}), "
            "and may slow it down. Restart it to end them."
        )
    with ctrl_c_sets(controls.stop):
        task = METHODS.start(work)
        try:
            _wait(task.done, context, began, progress)
        except BaseException:
            controls.stop.set()
            raise
    ledger.close()
    error = task.error
    if not task.done.is_set():
        LOG.warning("%s overran its time, and was left behind.", ledger.author)
        leave_behind(task)
    elif isinstance(error, KeyboardInterrupt):
        controls.stop.set()
    elif isinstance(error, LotwrightError):
        raise error
    elif error is not None and not isinstance(error, Stopped):
        raise PluginError(f"{ledger.author} failed: {summarise(error)}") from error


def _wait(
    finished: threading.Event,
    context: Context[Any],
    began: float,
    progress: Callable[[Progress], None] | None,
) -> None:
    controls = context._controls
    give_up = context._deadline + max(_GRACE_SECONDS, _GRACE_SHARE * context.seconds_left)
    next_report = time.monotonic() + _PROGRESS_SECONDS
    while not finished.wait(_POLL_SECONDS) and (now := time.monotonic()) < give_up:
        if controls.stop.is_set():
            give_up = min(give_up, now + _GRACE_AFTER_CTRL_C_SECONDS)
        if progress is not None and now >= next_report:
            next_report = now + _PROGRESS_SECONDS
            progress(_progress(context._ledger, now - began))


@contextmanager
def ctrl_c_sets(stop: threading.Event) -> Iterator[None]:
    """Make Ctrl-C set `stop`, unless the program has its own handler."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: None if stop.is_set() else stop.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _progress(ledger: Ledger, seconds: float) -> Progress:
    return Progress(seconds=seconds, objective=ledger.objective, bound=ledger.bound, gap=ledger.gap)
