"""The named steps of a method, and how they share time and threads."""

from __future__ import annotations

import math
import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from lotwright.core._solving.threads import METHODS, Task

if TYPE_CHECKING:
    from lotwright.core._solving.context import Context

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
    """

    name: str
    work: Callable[[Context[Any]], object]
    share: float = 1.0
    at_most: float = field(default=math.inf, kw_only=True)
    copies: bool = field(default=False, kw_only=True)


def run_in_turn(context: Context[Any], stages: Sequence[Stage]) -> None:
    for index, stage in enumerate(stages):
        if context.stopped:
            return
        _run(context, stage, stage.share / (sum(each.share for each in stages[index:]) or 1.0))


def run_side_by_side(context: Context[Any], stages: Sequence[Stage]) -> None:
    if context.threads == 1:
        run_in_turn(context, stages)
    elif stages:
        _SideBySide(context, stages).run()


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
        self._threads_each = 1 if self._to_copy else max(1, context.threads // len(stages))
        self._originals: list[Task] = []
        self._copies: list[Task] = []
        self._ended: queue.SimpleQueue[Stage | None] = queue.SimpleQueue()

    def run(self) -> None:
        running = 0
        try:
            while True:
                while running < self._context.threads and self._start_next():
                    running += 1
                if not running:
                    break
                with suppress(queue.Empty):
                    complete = self._ended.get(timeout=_POLL_SECONDS)
                    running -= 1
                    # A stage that ended by itself has nothing left for a copy to do.
                    self._to_copy = [each for each in self._to_copy if each is not complete]
                if self._context.stopped:
                    self._halt.set()
        finally:
            self._halt.set()
        for task in (*self._originals, *self._copies):
            task.done.wait()
            if task.error is not None:
                raise task.error

    def _start_next(self) -> bool:
        if self._halt.is_set() or self._context.stopped:
            return False
        if self._waiting:
            stage, share = self._waiting.pop(0), 1.0
            if len(self._originals) + len(self._waiting) >= self._context.threads and self._waiting:
                total = sum(each.share for each in self._stages) or 1.0
                share = min(1.0, self._context.threads * stage.share / total)
            self._originals.append(self._start(stage, share, 0))
        elif self._to_copy and not all(task.done.is_set() for task in self._originals):
            stage = self._to_copy[len(self._copies) % len(self._to_copy)]
            self._copies.append(self._start(stage, 1.0, len(self._copies) + 1))
        else:
            return False
        return True

    def _start(self, stage: Stage, share: float, copy: int) -> Task:
        context = self._context
        seed = (context.seed + copy * _SEED_STEP) % 2**31
        halts = (*context._controls.halts, self._halt)
        controls = evolve(context._controls, seed=seed, threads=self._threads_each, halts=halts)

        def work() -> None:
            complete = None
            try:
                complete = None if _run(evolve(context, controls=controls), stage, share) else stage
            except BaseException:
                self._halt.set()
                raise
            finally:
                self._ended.put(complete)

        return METHODS.start(work)
