"""The named steps of a method, and how they share time and threads."""

from __future__ import annotations

import math
import queue
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import evolve, field, frozen

from lotwright.core._solving.threads import METHODS, Task

if TYPE_CHECKING:
    from lotwright.core._solving.context import Context

ItemT = TypeVar("ItemT")
ResultT = TypeVar("ResultT")

_POLL_SECONDS = 0.02
_SEED_STEP = 1_000_003


@frozen
class Stage:
    """One step of a method, for `Context.in_turn` and `Context.side_by_side`.

    Attributes:
        name: What the log calls it.
        work: `work(context)` announces what it finds. What it returns is ignored.
        share: Its share of the time, relative to the shares of the stages that it is run with.
        at_most: The most seconds that it gets, whatever its share.
        copies: Whether `side_by_side` may run more of it on free threads, each with another seed.
        divides: Whether it divides its own work with `Context.map`. In `side_by_side` it then has
            every thread that the other stages leave, so its `context.threads` grows as they end.
            They keep to their shares of the time of all threads together, and copies leave it more
            than half of the threads.
    """

    name: str
    work: Callable[[Context[Any]], object]
    share: float = 1.0
    at_most: float = field(default=math.inf, kw_only=True)
    copies: bool = field(default=False, kw_only=True)
    divides: bool = field(default=False, kw_only=True)


def run_in_turn(context: Context[Any], stages: Sequence[Stage]) -> None:
    """Do the work of `Context.in_turn`."""
    for index, stage in enumerate(stages):
        if context.stopped:
            return
        _run(context, stage, stage.share / (sum(each.share for each in stages[index:]) or 1.0))


def run_side_by_side(context: Context[Any], stages: Sequence[Stage]) -> None:
    """Do the work of `Context.side_by_side`."""
    if context.threads == 1:
        run_in_turn(context, stages)
    elif stages:
        _SideBySide(context, stages).run()


def run_on_threads(
    threads: int, work: Callable[[ItemT], ResultT], items: Sequence[ItemT]
) -> list[ResultT]:
    """Let this thread and others each take the next item, until none is left or one has failed."""
    turns, results = deque(enumerate(items)), dict[int, ResultT]()

    def serve() -> None:
        try:
            while True:
                try:
                    number, item = turns.popleft()
                except IndexError:
                    return
                results[number] = work(item)
        finally:
            turns.clear()

    others = [METHODS.start(serve) for _ in range(min(threads, len(items)) - 1)]
    try:
        serve()
    finally:
        _finish(others)
    return [results[number] for number in range(len(items))]


def _finish(tasks: Sequence[Task]) -> None:
    """Wait for all tasks, and raise the first error. A fault goes before time running out."""
    for task in tasks:
        task.done.wait()
    errors = [task.error for task in tasks if task.error is not None]
    if errors:
        raise min(errors, key=lambda error: not isinstance(error, Exception))


def _run(context: Context[Any], stage: Stage, share: float) -> bool:
    """Run a stage, and say whether it used all of its time."""
    with context.stage(stage.name, share, at_most=stage.at_most) as own:
        stage.work(own)
    return own.seconds_left == 0


class _SideBySide:
    """The calling thread only starts stages, and halts them on a proof or an error."""

    def __init__(self, context: Context[Any], stages: Sequence[Stage]) -> None:
        self._context = context
        self._stages = stages
        self._halt = threading.Event()
        self._waiting = list(stages)
        self._to_copy = [stage for stage in stages if stage.copies]
        self._is_divided = any(stage.divides for stage in stages)
        takes_the_rest = self._to_copy or self._is_divided
        self._threads_each = 1 if takes_the_rest else max(1, context.threads // len(stages))
        self._running: list[Stage] = []
        self._originals: list[Task] = []
        self._copies: list[Task] = []
        self._ended: queue.SimpleQueue[tuple[Stage, bool]] = queue.SimpleQueue()

    def run(self) -> None:
        try:
            while True:
                while len(self._running) < self._context.threads and self._start_next():
                    pass
                if not self._running:
                    break
                with suppress(queue.Empty):
                    stage, is_complete = self._ended.get(timeout=_POLL_SECONDS)
                    self._running.remove(stage)
                    # A stage that ended by itself has nothing left for a copy to do.
                    if is_complete:
                        self._to_copy = [each for each in self._to_copy if each is not stage]
                if self._context.stopped:
                    self._halt.set()
        finally:
            self._halt.set()
        _finish([*self._originals, *self._copies])

    def _threads_to_divide(self) -> int:
        """Count the threads of one dividing stage. Stages that are about to start keep theirs."""
        stages = [*self._waiting, *self._running]
        dividing = sum(stage.divides for stage in stages)
        return max(1, (self._context.threads - len(stages) + dividing) // max(1, dividing))

    def _start_next(self) -> bool:
        if self._halt.is_set() or self._context.stopped:
            return False
        if self._waiting:
            stage, share = self._waiting.pop(0), 1.0
            queues = self._waiting and len(self._stages) > self._context.threads
            if queues or (self._is_divided and not stage.divides):
                total = sum(each.share for each in self._stages) or 1.0
                share = min(1.0, self._context.threads * stage.share / total)
            self._originals.append(self._start(stage, share, 0))
        elif self._to_copy and self._has_room_for_a_copy():
            stage = self._to_copy[len(self._copies) % len(self._to_copy)]
            self._copies.append(self._start(stage, 1.0, len(self._copies) + 1))
        else:
            return False
        return True

    def _has_room_for_a_copy(self) -> bool:
        """Say whether a copy may start.

        It runs only beside a stage proper, and leaves most threads to the stages that divide.
        """
        others = sum(not stage.divides for stage in self._running)
        if others < len(self._running) and 2 * (others + 1) >= self._context.threads:
            return False
        return not all(task.done.is_set() for task in self._originals)

    def _start(self, stage: Stage, share: float, copy: int) -> Task:
        context = self._context
        seed = (context.seed + copy * _SEED_STEP) % 2**31
        halts = (*context._controls.halts, self._halt)
        threads = self._threads_to_divide if stage.divides else self._threads_each
        controls = evolve(context._controls, seed=seed, threads=threads, halts=halts)
        self._running.append(stage)

        def work() -> None:
            is_complete = False
            try:
                is_complete = not _run(evolve(context, controls=controls), stage, share)
            except BaseException:
                self._halt.set()
                raise
            finally:
                self._ended.put((stage, is_complete))

        return METHODS.start(work)
