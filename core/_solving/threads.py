"""Threads that are used again and again, and what becomes of work that overruns its time."""

import atexit
import contextvars
import ctypes
import os
import queue
import sys
import threading
import time
from collections.abc import Callable
from traceback import walk_stack

THREAD_NAME = "lotwright-method"
"""The name of a thread while it has work."""

# SCIP numbers the threads that have solved a nonlinear model, and crashes on the 64th.
_MOST_SCIP_THREADS = 48
_SECONDS_BEFORE_ENDING = 5.0
_WAIT_AT_EXIT_SECONDS = 5.0


class Task:
    """A function that runs on another thread."""

    def __init__(self, work: Callable[[], object]) -> None:
        self.done = threading.Event()
        self.error: BaseException | None = None
        self._work: Callable[[], object] | None = work
        self._variables = contextvars.copy_context()
        self._thread: int | None = None
        self._was_ended = False
        self._lock = threading.Lock()

    def _run(self) -> None:
        assert self._work is not None
        try:
            self._thread = threading.get_ident()
            self._variables.run(self._work)
        except BaseException as error:
            self.error = error
        with self._lock:
            self._thread = self._work = None

    def _end(self) -> None:
        """Raise SystemExit in its Python code, unless that would leave a module half imported."""
        with self._lock:
            frame = sys._current_frames().get(self._thread or 0)
            if frame and not any("importlib" in f.f_code.co_filename for f, _ in walk_stack(frame)):
                self._was_ended = True
                thread, error = ctypes.c_ulong(self._thread or 0), ctypes.py_object(SystemExit)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)


class Pool:
    """Threads that Python does not wait for at exit, as it does for `ThreadPoolExecutor`'s."""

    def __init__(self, most: int = sys.maxsize) -> None:
        self._most = most
        self._reset()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._reset)

    def _reset(self) -> None:
        self.running: set[Task] = set()
        self._idle: list[queue.SimpleQueue[Task]] = []
        self._lock = threading.Lock()
        self._room = threading.Semaphore(self._most)

    def start(self, work: Callable[[], object]) -> Task:
        """Run `work` on an idle thread, or on a new one."""
        task = Task(work)
        self._room.acquire()
        with self._lock:
            self.running.add(task)
            if self._idle:
                inbox = self._idle.pop()
            else:
                inbox = queue.SimpleQueue()
                threading.Thread(target=self._serve, args=[inbox], daemon=True).start()
        inbox.put(task)
        return task

    def _serve(self, inbox: "queue.SimpleQueue[Task]") -> None:
        thread, is_usable = threading.current_thread(), True
        while is_usable:
            task = inbox.get()
            thread.name = THREAD_NAME
            try:
                task._run()
            finally:
                thread.name, is_usable = "lotwright-idle", not task._was_ended
                with self._lock:
                    self.running.discard(task)
                    if is_usable:
                        self._idle.append(inbox)
                self._room.release()
                task.done.set()
            del task


METHODS = Pool()
SCIP = Pool(_MOST_SCIP_THREADS)
_overrunning: dict[Task, float] = {}


def leave_behind(task: Task) -> None:
    """Stop waiting for a task. If it does not end by itself within seconds, it is ended."""

    def end() -> None:
        if not task.done.wait(_SECONDS_BEFORE_ENDING):
            task._end()

    _overrunning[task] = time.monotonic()
    METHODS.start(end)


def left_behind(*, stuck: bool = False) -> int:
    """Count the methods that overran and still run; with `stuck`, those that could not be ended."""
    for task in [each for each in list(_overrunning) if each.done.is_set()]:
        _overrunning.pop(task, None)
    latest = time.monotonic() - 2 * _SECONDS_BEFORE_ENDING * stuck
    return sum(since <= latest for since in list(_overrunning.values()))


@atexit.register
def _wait_for_scip() -> None:
    """Wait for SCIP's threads, as Python cannot shut down cleanly while one is inside SCIP."""
    give_up = time.monotonic() + _WAIT_AT_EXIT_SECONDS
    for task in list(SCIP.running):
        task.done.wait(max(0.0, give_up - time.monotonic()))
