"""Running a kernel in slices: as plain Python at first, and compiled once that is worth it."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from attrs import define

from lotwright.core import Context, compile_kernels, compiled
from lotwright.plugins.crashing.problem import Plan

StateT = TypeVar("StateT")

_PLAIN_SLICE = 1_000
_COMPILED_SLICE = 400_000
_WORK_WORTH_COMPILING = 60_000
_WORK_WORTH_WAITING = 150_000
_SECONDS_TO_SPARE = 5.0


@define
class Engine(Generic[StateT]):
    """Results do not depend on the slices, so once the kernels are cached a seed repeats."""

    kernel: Callable[[StateT, int], bool]
    """Does up to so many rounds of work on a state, and says whether it has finished."""
    warm_up: Callable[[], object]
    round_work: int
    """What a round costs, in steps visited."""
    context: Context[Plan]
    after: "Engine[Any] | None" = None
    """An engine that matters more. If it is busy, it has the compiler first, and this one gives up
    its work until it is compiled too."""
    _plain_work: int = 0

    def run(self, state: StateT, work_done: Callable[[], int]) -> None:
        """Carry on until the kernel has finished or the run has stopped."""
        finished = False
        while not finished and not self.context.stopped:
            if self._is_compiled():
                twin = compiled(self.kernel, allocates=False)
                finished = twin(state, 1 + _COMPILED_SLICE // self.round_work)
            elif self._is_busy and self.after and self.after._is_busy:
                return
            else:
                before = work_done()
                finished = self.kernel(state, 1 + _PLAIN_SLICE // self.round_work)
                self._plain_work += (work_done() - before) * self.round_work
                self._give_way_to_compiler()

    @property
    def _is_busy(self) -> bool:
        return self._plain_work > _WORK_WORTH_COMPILING

    def _is_compiled(self) -> bool:
        """Asking starts the compilation, if it is worth it."""
        queueing = self.after and self.after._is_busy and not self.after._is_compiled()
        if queueing or not self._is_busy:
            return False
        return compile_kernels(self.warm_up, self.context, wait=False)

    def _give_way_to_compiler(self) -> None:
        """Given time, plain Python adds little, and may be taking half of the only core."""
        spare = self.context.seconds_left - _SECONDS_TO_SPARE
        if self._plain_work > _WORK_WORTH_WAITING and spare > 0 and self.after is None:
            with self.context.within(spare) as stage:
                compile_kernels(self.warm_up, stage, wait=True)
