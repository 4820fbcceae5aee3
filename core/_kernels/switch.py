"""Running a kernel as plain Python at first, and as machine code once that is worth it."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from lotwright.core._kernels.background import _ready, compile_kernels
from lotwright.core._kernels.compiling import compiled
from lotwright.core._solving.context import Context

ResultT = TypeVar("ResultT")

_SLICE_SECONDS, _SHORTEST_SLICE_SECONDS = 0.04, 0.002
_MOST_GROWTH = 4.0


class KernelSwitch:
    """Spares small problems the start of Numba, and large ones the wait for its compiler.

    Make one for each run. Several threads may share it.

    Args:
        warm_up: The function that compiles the kernels, as for `compile_kernels`.
        allocates: What `warm_up` tells `compiled`.
        plain_seconds: How long plain Python may work in all before machine code is asked for.
    """

    def __init__(
        self, warm_up: Callable[[], object], *, allocates: bool = True, plain_seconds: float = 0.3
    ) -> None:
        self._warm_up, self._allocates = warm_up, allocates
        self._plain_seconds_left = plain_seconds

    def ready(self, context: Context[Any], *, wait: bool = False) -> bool:
        """Ask for machine code now, and say whether it is at hand.

        With `wait`, False comes only when the `context` has stopped.
        """
        self._plain_seconds_left = 0.0
        return compile_kernels(self._warm_up, context, wait=wait)

    def call(
        self,
        context: Context[Any],
        kernel: Callable[..., ResultT],
        *arguments: Any,
        plain: Callable[..., ResultT] | None = None,
    ) -> ResultT:
        """Give `kernel(*arguments)`, from machine code if that is at hand in this `context`.

        Until then `plain` is called, if given: a stand-in that does the same with NumPy.
        """
        if self._is_compiled(context):
            return compiled(kernel, allocates=self._allocates)(*arguments)
        began = time.monotonic()
        result = (plain or kernel)(*arguments)
        self._plain_seconds_left -= time.monotonic() - began
        return result

    def slices(
        self, context: Context[Any], kernel: Callable[..., ResultT], *arguments: Any
    ) -> Iterator[ResultT]:
        """Yield `kernel(*arguments, rounds)` again and again, until the `context` has stopped.

        `rounds` is fitted so that a call takes a few hundredths of a second, and the last one ends
        at the deadline. For a seed to repeat, what the kernel finds must not depend on how its
        rounds are cut into calls.
        """
        rounds = 1.0
        while not context.stopped:
            self._is_compiled(context)
            began = time.perf_counter()
            result = self.call(context, kernel, *arguments, int(rounds))
            spent = max(time.perf_counter() - began, 1e-6)
            wanted = min(_SLICE_SECONDS, max(_SHORTEST_SLICE_SECONDS, context.seconds_left))
            rounds = min(max(1.0, rounds * min(_MOST_GROWTH, wanted / spent)), 2.0**40)
            yield result

    def _is_compiled(self, context: Context[Any]) -> bool:
        return self._warm_up in _ready or (self._plain_seconds_left <= 0 and self.ready(context))
