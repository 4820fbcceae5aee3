"""Running a kernel in slices: as plain Python at first, and compiled once that is worth it."""

from collections.abc import Callable
from typing import Generic, TypeVar

from attrs import define

from lotwright.core import Context, compile_kernels, compiled
from lotwright.plugins.crashing.problem import Plan

StateT = TypeVar("StateT")

_PLAIN_SLICE = 1_000
_COMPILED_SLICE = 400_000
_WORK_WORTH_COMPILING = 80_000
_STEPS_WORTH_COMPILING = 40


@define
class Engine(Generic[StateT]):
    """Results depend on neither the slices nor the moment of compiling, so a seed repeats."""

    kernel: Callable[[StateT, int], bool]
    """Does up to so many rounds of work on a state, and says whether it has finished."""
    warm_up: Callable[[], object]
    steps: int
    context: Context[Plan]
    _plain_work: int = 0

    def is_compiled(self) -> bool:
        """Asking starts the compilation, if it is worth it."""
        worth = self.steps >= _STEPS_WORTH_COMPILING or self._plain_work > _WORK_WORTH_COMPILING
        return worth and compile_kernels(self.warm_up, self.context, wait=False)

    def run(self, state: StateT, work_done: Callable[[], int]) -> None:
        """Carry on until the kernel has finished or the run has stopped."""
        finished = False
        while not finished and not self.context.stopped:
            if self.is_compiled():
                finished = compiled(self.kernel)(state, 1 + _COMPILED_SLICE // self.steps)
            else:
                before = work_done()
                finished = self.kernel(state, 1 + _PLAIN_SLICE // self.steps)
                self._plain_work += (work_done() - before) * self.steps
