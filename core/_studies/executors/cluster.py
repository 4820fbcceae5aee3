"""Workers on a dask.distributed cluster, which itself retries the work of a lost worker."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from lotwright.core._contract.errors import InputError, summarise
from lotwright.core._studies.definition.trial import failure
from lotwright.core._studies.executors.shipping import Answer, answer
from lotwright.core._studies.study import Scenario

try:
    import distributed
except ImportError:
    raise InputError(
        '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
    ) from None

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1
_SECONDS_WITHOUT_WORKERS = 120


def on_cluster(
    shipment: bytes, keys: Sequence[str], scheduler: Any, stop: threading.Event
) -> Iterator[Answer]:
    with ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, distributed.Client):
            client = stack.enter_context(_connect(scheduler))
        # As a task's result, the shipment is sent once and outlives any worker.
        shipped = client.submit(bytes, shipment, pure=False)
        pending = {key: client.submit(_answer_on_worker, shipped, key, pure=False) for key in keys}
        stack.callback(_cancel, client, list(pending.values()))
        last_staffed = time.monotonic()
        while pending:
            stopping = stop.wait(_POLL_SECONDS)
            for key in [key for key, future in pending.items() if future.done()]:
                if (found := _collect(key, pending[key])) is not None:
                    del pending[key]
                    yield found
            if stopping or not pending:
                return
            if _has_workers(client):
                last_staffed = time.monotonic()
            elif time.monotonic() > last_staffed + _SECONDS_WITHOUT_WORKERS:
                yield _given_up(next(iter(pending)), "The cluster has no workers. Start some")
                return


def _connect(address: Any) -> distributed.Client:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786."
        ) from None


def _collect(key: str, future: Any) -> Answer | None:
    """None if the result went down with its worker, and is being computed again."""
    if future.status == "lost":
        return None
    try:
        found: Answer = future.result(timeout=_CONNECT_SECONDS)
    except TimeoutError:
        return None
    except distributed.KilledWorker:
        return Answer(key, failure("Each worker that tried it died. Look at the workers' logs."))
    except (distributed.CancelledError, OSError):
        return _given_up(key, "The cluster was lost, or cancelled the work. Start it again")
    except Exception as error:
        return Answer(key, failure(f"A worker failed: {summarise(error)}"))
    return found


def _given_up(key: str, cause: str) -> Answer:
    return Answer(key, Scenario(status="unfinished"), [f"{cause}, and repeat the command."])


def _has_workers(client: distributed.Client) -> bool:
    with suppress(OSError, RuntimeError):
        return client.status == "running" and bool(client.nthreads())
    return False


def _cancel(client: distributed.Client, futures: Sequence[Any]) -> None:
    with suppress(OSError, RuntimeError):
        if client.status == "running":
            client.cancel(futures)


def _answer_on_worker(shipment: bytes, key: str) -> Answer:
    """Dask cannot stop a running task, so the solve watches whether it is still wanted."""
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    stop = threading.Event()
    return answer(shipment, key, stop, lambda _: stop.set() if task.state == "cancelled" else None)
