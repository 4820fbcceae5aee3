"""Workers on this machine.

They are plain child processes on pipes, because pools fall short here: these never run the caller's
script again, do not hear the terminal's Ctrl-C, end when their parent is killed, and a crash costs
only the scenario that caused it.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, cast

from lotwright.core._solving.runner import THREAD_NAME
from lotwright.core._studies.definition.trial import failure
from lotwright.core._studies.executors.shipping import Answer, answer

_POLL_SECONDS = 0.05
_ATTEMPTS = 2
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def on_processes(
    shipment: bytes, keys: Sequence[str], jobs: int | None, stop: threading.Event
) -> Iterator[Answer]:
    waiting = deque(keys)
    answers: SimpleQueue[Answer] = SimpleQueue()
    lanes = [_Lane(shipment, waiting, answers) for _ in range(min(jobs or _cores(), len(keys)))]
    try:
        for lane in lanes:
            lane.start()
        while not stop.is_set() and any(lane.is_alive() for lane in lanes):
            with suppress(Empty):
                yield answers.get(timeout=_POLL_SECONDS)
    finally:
        for lane in lanes:
            lane.close()
    while not answers.empty():
        yield answers.get()


class _Lane(threading.Thread):
    """Feeds one worker at a time, and replaces it when it is lost."""

    def __init__(self, shipment: bytes, waiting: deque[str], answers: SimpleQueue[Answer]) -> None:
        super().__init__(daemon=True)
        self._shipment, self._waiting, self._answers = shipment, waiting, answers
        self._worker: subprocess.Popen[bytes] | None = None
        self._closing = False

    def run(self) -> None:
        with suppress(IndexError):
            while not self._closing:
                self._solve(self._waiting.popleft())
        self._dismiss()

    def close(self) -> None:
        self._closing = True
        while self.is_alive():
            if worker := self._worker:
                worker.kill()
            self.join(_POLL_SECONDS)

    def _solve(self, key: str) -> None:
        for _ in range(_ATTEMPTS):
            try:
                found, is_spent = self._ask(key)
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                cause = self._dismiss() or str(error)
                if self._closing:
                    return
            else:
                self._answers.put(found)
                if is_spent:
                    self._dismiss()
                return
        died = f"Its process died twice ({cause}). Look for a lack of memory or a plugin's fault."
        self._answers.put(Answer(key, failure(died)))

    def _ask(self, key: str) -> tuple[Answer, bool]:
        messages: list[object] = [key]
        if self._worker is None:
            self._worker = _start_worker()
            messages.insert(0, self._shipment)
        for message in messages:
            _send(message, cast(IO[bytes], self._worker.stdin))
        return cast(tuple[Answer, bool], pickle.load(cast(IO[bytes], self._worker.stdout)))

    def _dismiss(self) -> str | None:
        worker, self._worker = self._worker, None
        if worker is None:
            return None
        with suppress(OSError), worker:
            worker.kill()
        return f"exit status {worker.wait()}"


def serve() -> None:
    """A worker's life: take the shipment, then answer each key until the parent's pipe closes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    shipment = pickle.load(requests)
    keys: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError):
            while True:
                keys.put(pickle.load(requests))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        found = answer(shipment, keys.get(), threading.Event())
        # A method that overran is still running, and would slow every later scenario.
        is_spent = any(thread.name == THREAD_NAME for thread in threading.enumerate())
        _send((found, is_spent), replies)


def _start_worker() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-u", "-c", _PROGRAM, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
