"""Running a method in a thread of its own, so that the deadline and Ctrl-C always hold."""

import atexit
import threading
import time
from collections.abc import Callable
from typing import Any

from lotwright.core._errors import LotwrightError, PluginError, summarise
from lotwright.core._result import Progress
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
    give_up = context._deadline + max(_GRACE_SECONDS, _GRACE_SHARE * context.seconds_left)
    next_report = time.monotonic() + _PROGRESS_SECONDS
    thread.start()
    while True:
        try:
            if finished.wait(_POLL_SECONDS) or (now := time.monotonic()) > give_up:
                break
            if controls.stop.is_set():
                give_up = min(give_up, now + _GRACE_SECONDS)
                for interrupt in list(controls.interrupters):
                    interrupt()
            if progress is not None and now >= next_report:
                next_report = now + _PROGRESS_SECONDS
                progress(_progress(ledger, now - began))
        except KeyboardInterrupt:
            controls.stop.set()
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


def _progress(ledger: Ledger, seconds: float) -> Progress:
    return Progress(seconds=seconds, objective=ledger.objective, bound=ledger.bound, gap=ledger.gap)
