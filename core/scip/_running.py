"""One call of SCIP's solver: its limits, its thread, its log and the ways to stop it."""

import logging
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyscipopt import SCIP_STAGE, Model

from lotwright.core._solving.context import Context, Stopped
from lotwright.core._solving.threads import SCIP
from lotwright.core.scip._callbacks import failure_of, interrupt, take_failure
from lotwright.core.scip._lp_interface import interrupt_lp

_LOG = logging.getLogger("lotwright.scip")
_POLL_SECONDS = 0.02
# A solve whose own bound has settled the run soon ends by itself, which tells the caller more.
_SECONDS_TO_CLOSE = 0.1


def set_parameters(model: Model, context: Context[Any]) -> None:
    """Set the run's limits where the model has no tighter ones, and then the user's parameters."""
    controls = context._controls
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", context.seed % 2**30)
    model.setParam("limits/memory", min(model.getParam("limits/memory"), controls.scip_megabytes))
    # Half the gap leaves room for the difference between the model's value and evaluate's.
    for limit in ("limits/gap", "limits/absgap"):
        model.setParam(limit, max(model.getParam(limit), context.gap / 2))
    model.setParams(dict(controls.scip_parameters))


def run_scip(model: Model, context: Context[Any], *, at_least: float = 0.0) -> bool:
    """Solve, and say whether status and bound can be trusted. A callback's error is raised.

    It gets `at_least` so many seconds, even if the context has stopped.
    """
    own_limit, began = float(model.getParam("limits/time")), time.monotonic()
    model.setParam("limits/time", max(at_least, min(own_limit, context.seconds_left)))
    was_settled, stop_at = context.stopped, None
    with _logged(model) as pass_log_on:
        task = SCIP.start(model.optimizeNogil)
        while not task.done.wait(_POLL_SECONDS):
            now = time.monotonic()
            if stop_at is None and context.stopped and not was_settled:
                stop_at = now + _SECONDS_TO_CLOSE
            is_over = context.seconds_left == 0 or (stop_at is not None and now > stop_at)
            if is_over and now > began + at_least:
                interrupt(model)
                if model.getStage() == SCIP_STAGE.SOLVING:
                    interrupt_lp(model)
            pass_log_on()
    model.setParam("limits/time", own_limit)
    if task.error is not None and failure_of(model) is None:
        if "LP solver" not in str(task.error):
            raise task.error
        context.warn("SCIP met numerical trouble and stopped early. Try smaller numbers.")
        return False
    failure = take_failure(model)
    if failure is not None and not isinstance(failure, Stopped):
        raise failure
    context._controls.scip_events.out_of_memory |= model.getStatus() == "memlimit"
    return failure is None


@contextmanager
def _logged(model: Model) -> Iterator[Callable[[], None]]:
    """Pass SCIP's log on through a file, as redirecting it would crash a solve outside the GIL."""
    if not _LOG.isEnabledFor(logging.DEBUG):
        yield lambda: None
        return
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "scip.log")).touch()
        model.setLogfile(str(path))
        with path.open(errors="replace") as file:
            unfinished = ""

            def pass_on() -> None:
                nonlocal unfinished
                *lines, unfinished = (unfinished + file.read()).split("\n")
                for line in filter(str.strip, lines):
                    _LOG.debug("%s", line)

            try:
                yield pass_on
            finally:
                model.setLogfile(None)
                pass_on()
