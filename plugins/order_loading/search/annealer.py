"""Running the search's kernels: in plain Python on lists, and on arrays once they are compiled."""

import math
import time
from collections import deque
from collections.abc import Iterator
from statistics import fmean, median

import numpy as np

from lotwright.core import Context, KernelSwitch, compiled
from lotwright.plugins.order_loading.decisions import requirements_of
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.acceptance import make_moves
from lotwright.plugins.order_loading.search.arrays import as_arrays
from lotwright.plugins.order_loading.search.loading import loading_of, plan_of
from lotwright.plugins.order_loading.search.records import SearchState, Tally
from lotwright.plugins.order_loading.search.sharing import (
    SharedSearch,
    join_stretch,
    most_threads,
    take_stretch,
)
from lotwright.plugins.order_loading.search.state import best_loading, new_state

MOST_PLAIN_MOVES = 3000
"""So few moves are over sooner than Numba loads."""

_MOST_MOVES = 2**60
_PLAIN_SLICE = 16
_SLICES_FOR_PACE, _SECONDS_FOR_PACE = 14, 0.5
_SEEDS_APART = 7919
_SEARCH_PER_ANNOUNCEMENT = 15.0
# Temperatures, as shares of a typical order's margin.
_HOT = 0.1
_WARM = 0.022
_COLD = 0.003
_MOST_MEDIANS = 6
_SHARE_FOR_SETTLING = 0.12
# With fewer moves, the search would not win back what it loses to heat.
_MOVES_PER_ORDER_FOR_FULL_HEAT = 100
_USUAL_MOVES_PER_SECOND = 20_000


def warm_up() -> None:
    """Call the search's kernels on an empty state."""
    empty = as_arrays(SearchState._make([] for _ in SearchState._fields)._replace(tally=[Tally()]))
    compiled(make_moves, allocates=False)(empty, 0)
    compiled(take_stretch, allocates=False)(empty, empty, np.zeros(0), 0, 0.0)
    compiled(join_stretch, allocates=False)(empty, empty, 0, 1)


# It holds nothing of a run, since the search alone decides when to ask for machine code.
KERNELS = KernelSwitch(warm_up, allocates=False, plain_seconds=0.0)


def usual_moves(instance: Instance) -> int:
    """Return how many moves a search makes if it has the time."""
    return 20 * len(instance.candidates) ** 3


def anneal(instance: Instance, context: Context[Plan], moves: int, attempt: int = 0) -> None:
    """Anneal from the best plan so far, cooling over `moves` or else by the deadline."""
    if can_search(instance, context):
        Search(instance, context, moves > MOST_PLAIN_MOVES, attempt).anneal(context, moves)


def tabu_search(instance: Instance, context: Context[Plan], moves: int) -> None:
    """Try `moves` from the best plan so far, each time taking the best of a few that is allowed."""
    if can_search(instance, context):
        search = Search(instance, context, moves > MOST_PLAIN_MOVES)
        search.tally.is_tabu = True
        search.run(context, moves)


def improve_until_compiled(instance: Instance, context: Context[Plan]) -> None:
    """Keep what plain Python gains while the kernels compile. It is too slow to gain by heat."""
    if can_search(instance, context) and not KERNELS.ready(context):
        search = Search(instance, context, may_compile=False)
        while not context.stopped and not KERNELS.ready(context):
            search.run(context, MOST_PLAIN_MOVES)


def can_search(instance: Instance, context: Context[Plan]) -> bool:
    """Return whether there is anything to search for, and time for it."""
    return bool(instance.candidates) and not instance.hopeless and not context.stopped


class Search:
    """A state that begins at the best plan so far, and announces better plans."""

    def __init__(
        self, instance: Instance, context: Context[Plan], may_compile: bool, attempt: int = 0
    ) -> None:
        self.instance, self.context, self.may_compile = instance, context, may_compile
        plan = context.plan or context.unconstrained().plan
        loading = () if plan is None else loading_of(instance, plan)
        seed = context.seed + _SEEDS_APART * attempt
        self.state = new_state(instance, loading, seed, requirements_of(instance, context))
        self.margin = _typical_margin(self.state)
        self.tally.temperature = _COLD * self.margin
        self.announced_profit = -math.inf
        self.next_announcement = 0.0
        self._shared: SharedSearch | None = None

    @property
    def tally(self) -> Tally:
        return self.state.tally[0]

    def anneal(self, stage: Context[Plan], moves: int) -> None:
        """Heat up, cool down and settle."""
        expected = min(moves, self._threads(stage) * stage.seconds_left * _USUAL_MOVES_PER_SECOND)
        enough = _MOVES_PER_ORDER_FOR_FULL_HEAT * len(self.instance.candidates)
        heat = max(_COLD, _HOT * min(1.0, math.sqrt(expected / enough)))
        self.tally.temperature = heat * self.margin
        settling = int(_SHARE_FOR_SETTLING * moves)
        with stage.within((1 - _SHARE_FOR_SETTLING) * stage.seconds_left) as cooling:
            self.run(cooling, moves - settling, min(_WARM, heat / 3))
        self.run(stage, settling)

    def run(self, stage: Context[Plan], moves: int, temperature: float = _COLD) -> None:
        """Make `moves`, or as many as there is time for, and cool to `temperature` by the last."""
        self.tally.last_move = last = int(self.tally.move) + min(moves, _MOST_MOVES)
        # The moves made at the last few slices' ends, from which the pace is judged.
        marks: deque[tuple[int, float]] = deque(maxlen=_SLICES_FOR_PACE)
        coldest = min(temperature * self.margin, float(self.tally.temperature))
        for _ in self._slices(stage):
            # A slice with more moves than were expected cools too far, even down to zero.
            self.tally.temperature = max(coldest, float(self.tally.temperature))
            made, now = int(self.tally.move), time.monotonic()
            if made == last:
                break
            marks.append((made, now))
            left, (made_then, then) = float(last - made), marks[0]
            if now - then > (0.0 if len(marks) == marks.maxlen else _SECONDS_FOR_PACE):
                left = min(left, stage.seconds_left * (made - made_then) / (now - then))
            fall = coldest / float(self.tally.temperature)
            self.tally.cooling = fall ** (1 / max(1.0, left))
            if now >= self.next_announcement:
                self._announce()
        self._announce()

    def _slices(self, stage: Context[Plan]) -> Iterator[None]:
        """Yield once before the first move, and then after every few."""
        yield
        while isinstance(self.state.tally, list):
            if stage.stopped:
                return
            if self.may_compile and KERNELS.ready(stage):
                self.state = as_arrays(self.state)
            else:
                yield make_moves(self.state, _PLAIN_SLICE)
        for _ in KERNELS.slices(stage, make_moves, self.state):
            yield
            while self._threads(stage) > 1 and not stage.stopped:
                self._shared = self._shared or SharedSearch(self.instance, self.state, KERNELS)
                yield self._shared.search(stage, self._threads(stage))

    def _threads(self, stage: Context[Plan]) -> int:
        """Count the threads that can share the search now."""
        return 1 if self.tally.is_tabu else min(stage.threads, most_threads(self.instance, stage))

    def _announce(self) -> None:
        began, profit = time.monotonic(), float(self.tally.best_profit)
        if self.tally.best_faults or profit == self.announced_profit:
            return
        self.announced_profit, best = profit, self.context.objective
        if best is None or profit + self.instance.free_revenue > best + 1e-9 * abs(best):
            loading = best_loading(self.instance, self.state)
            self.context.announce(None if loading is None else plan_of(self.instance, loading))
            now = time.monotonic()
            self.next_announcement = now + _SEARCH_PER_ANNOUNCEMENT * (now - began)


def _typical_margin(state: SearchState) -> float:
    """Return what is at stake in an order: its margin, or if it is required, its cost."""
    stakes = []
    for order in state.orders:
        if order.most_parts:
            cost = order.quantity * order.least_unit_cost
            setup = state.ways[order.first_way].batch_cost
            stakes.append(setup + cost / 5 if order.required else abs(order.revenue - cost))
    stakes = [stake for stake in stakes if stake] or [1.0]
    # Where a few orders hold most of the money, they need more heat than the median one.
    return min(fmean(stakes), _MOST_MEDIANS * median(stakes))
