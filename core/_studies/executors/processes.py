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

from lotwright.core._studies.definition.trial import failure
from lotwright.core._studies.executors.worker import Answer, answer

_POLL_SECONDS = 0.05
_ATTEMPTS = 2
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def on_processes(
    work: bytes, keys: Sequence[str], jobs: int, stop: threading.Event
) -> Iterator[Answer]:
    """Yield the answer to each key as it comes, from `jobs` workers."""
    waiting = deque(keys)
    answers: SimpleQueue[Answer] = SimpleQueue()
    feeders = [_Feeder(work, waiting, answers) for _ in range(jobs)]
    try:
        for feeder in feeders:
            feeder.start()
        while not stop.is_set() and any(feeder.is_alive() for feeder in feeders):
            with suppress(Empty):
                yield answers.get(timeout=_POLL_SECONDS)
    finally:
        for feeder in feeders:
            feeder.close()
    while not answers.empty():
        yield answers.get()


class _Feeder(threading.Thread):
    """A thread that gives keys to one worker, and replaces the worker when it is lost."""

    def __init__(self, work: bytes, waiting: deque[str], answers: SimpleQueue[Answer]) -> None:
        super().__init__(daemon=True)
        self._work, self._waiting, self._answers = work, waiting, answers
        self._worker: subprocess.Popen[bytes] | None = None
        self._closing = False

    def run(self) -> None:
        with suppress(IndexError):
            while not self._closing:
                self._solve(self._waiting.popleft())
        self._end_worker()

    def close(self) -> None:
        self._closing = True
        while self.is_alive():
            if worker := self._worker:
                worker.kill()
            self.join(_POLL_SECONDS)

    def _solve(self, key: str) -> None:
        for _ in range(_ATTEMPTS):
            try:
                found = self._ask(key)
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                cause = self._end_worker() or str(error)
                if self._closing:
                    return
            else:
                self._answers.put(found)
                if found.must_restart:
                    self._end_worker()
                return
        died = f"Its process died twice ({cause}). Look for a lack of memory or a plugin's fault."
        self._answers.put(Answer(key, failure(died)))

    def _ask(self, key: str) -> Answer:
        messages: list[object] = [key]
        if self._worker is None:
            self._worker = _start_worker()
            messages.insert(0, self._work)
        for message in messages:
            _send(message, cast(IO[bytes], self._worker.stdin))
        return cast(Answer, pickle.load(cast(IO[bytes], self._worker.stdout)))

    def _end_worker(self) -> str | None:
        worker, self._worker = self._worker, None
        if worker is None:
            return None
        with suppress(OSError), worker:
            worker.kill()
        return f"exit status {worker.wait()}"


def serve() -> None:
    """Be a worker: take the work, then answer each key until the parent's pipe closes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    work = pickle.load(requests)
    keys: SimpleQueue[str] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError):
            while True:
                keys.put(pickle.load(requests))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        _send(answer(work, keys.get(), threading.Event()), replies)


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
