"""Running a method in a thread of its own, so that the deadline and Ctrl-C always hold."""

import atexit
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lotwright.core._contract.errors import LotwrightError, PluginError, summarise
from lotwright.core._contract.result import Progress
from lotwright.core._solving.context import Context, Stopped
from lotwright.core._solving.ledger import Ledger

THREAD_NAME = "lotwright-method"

_POLL_SECONDS = 0.05
_PROGRESS_SECONDS = 0.2
_GRACE_SECONDS = 0.5
_GRACE_SHARE = 0.03
_WAIT_AT_EXIT_SECONDS = 10.0


def run_watched(
    work: Callable[[], None],
    context: Context[Any],
    began: float,
    progress: Callable[[Progress], None] | None,
) -> None:
    """Wait for `work`, but only a little past the deadline or Ctrl-C; then leave it behind."""
    ledger, controls = context._ledger, context._controls
    finished = threading.Event()
    errors: list[BaseException] = []

    def guarded_work() -> None:
        try:
            work()
        except Stopped:
            pass
        except KeyboardInterrupt:
            controls.stop.set()
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    thread = threading.Thread(target=guarded_work, name=THREAD_NAME, daemon=True)
    with _ctrl_c_sets(controls.stop):
        thread.start()
        try:
            _wait(finished, context, began, progress)
        except BaseException:
            controls.stop.set()
            raise
    ledger.close()
    if finished.is_set():
        thread.join()
    else:
        # Python cannot shut down cleanly around a thread that is inside SCIP.
        atexit.register(thread.join, _WAIT_AT_EXIT_SECONDS)
    if errors:
        if isinstance(errors[0], LotwrightError):
            raise errors[0]
        raise PluginError(f"{ledger.author} failed: {summarise(errors[0])}") from errors[0]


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
            give_up = min(give_up, now + _GRACE_SECONDS)
            for interrupt in list(controls.interrupters):
                interrupt()
        if progress is not None and now >= next_report:
            next_report = now + _PROGRESS_SECONDS
            progress(_progress(context._ledger, now - began))


@contextmanager
def _ctrl_c_sets(stop: threading.Event) -> Iterator[None]:
    """Unless the program handles Ctrl-C in a way of its own."""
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
