"""Workers on a dask.distributed cluster, which itself retries the work of a lost worker."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import Any, cast

from attrs import evolve

from lotwright.core._contract.errors import InputError, summarise
from lotwright.core._studies.definition.trial import failure
from lotwright.core._studies.executors.worker import Answer, answer
from lotwright.core._studies.study import Scenario

try:
    import distributed
except ImportError:
    raise InputError(
        '--scheduler needs Dask. Install it with: pip install "dask[distributed]"'
    ) from None

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1
_RESTART_SECONDS = 60
_SECONDS_WITHOUT_WORKERS = 120


def on_cluster(
    work: bytes, keys: Sequence[str], scheduler: Any, stop: threading.Event
) -> Iterator[Answer]:
    """Yield the answer to each key as it comes, from the cluster at an address or a client."""
    with ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, distributed.Client):
            client = stack.enter_context(_connect(scheduler))
        # As a task's result, the work is sent once and outlives any worker.
        sent = client.submit(bytes, work, pure=False)
        pending = {key: client.submit(_answer_on_worker, sent, key, pure=False) for key in keys}
        stack.callback(_cancel, client, list(pending.values()))
        last_staffed = time.monotonic()
        while pending:
            stopping = stop.wait(_POLL_SECONDS)
            for key in [key for key, future in pending.items() if future.done()]:
                if (found := _collect(key, pending[key], client)) is not None:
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


def _collect(key: str, future: Any, client: distributed.Client) -> Answer | None:
    """Give a task's answer, or None if it went down with its worker and is being computed again."""
    if future.status == "lost":
        return None
    try:
        found, worker = future.result(timeout=_CONNECT_SECONDS)
    except TimeoutError:
        return None
    except distributed.KilledWorker:
        return Answer(key, failure("Each worker that tried it died. Look at the workers' logs."))
    except (distributed.CancelledError, OSError):
        return _given_up(key, "The cluster was lost, or cancelled the work. Start it again")
    except Exception as error:
        return Answer(key, failure(f"A worker failed: {summarise(error)}"))
    # Once it is let go, it is not solved again if its worker is lost or restarted.
    _cancel(client, [future])
    return _after_restart(found, worker, client) if found.must_restart else cast(Answer, found)


def _after_restart(found: Answer, worker: str, client: distributed.Client) -> Answer:
    """Restart a worker, which is the only way to end a method that overran on it."""
    try:
        if worker in client.nthreads():
            client.restart_workers([worker], timeout=_RESTART_SECONDS)
    except Exception:
        told = f"A method overran on the worker {worker}, and still runs there. Restart the worker."
        return evolve(found, warnings=[*found.warnings, told])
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


def _answer_on_worker(work: bytes, key: str) -> tuple[Answer, str]:
    """Give an answer and the worker's address. The solve stops if its task is cancelled."""
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    stop = threading.Event()
    found = answer(work, key, stop, lambda _: stop.set() if task.state == "cancelled" else None)
    return found, worker.address
