"""Running the annealing kernels in slices: in plain Python until they are compiled."""

import math
import time
from statistics import median

from lotwright.core import Context, compile_kernels, compiled
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.arrays import as_arrays
from lotwright.plugins.order_loading.search.loading import loading_of, plan_of
from lotwright.plugins.order_loading.search.moves import anneal
from lotwright.plugins.order_loading.search.records import SearchState, Tally
from lotwright.plugins.order_loading.search.state import best_loading, new_floor

MOST_PLAIN_MOVES = 3000
"""So few moves are over sooner than Numba loads."""

_SEEDS_APART = 7919
_SLICE_SECONDS = 0.04
_SEARCH_PER_ANNOUNCEMENT = 15.0
# Temperatures, as shares of a typical order's margin.
_HOT = 0.1
_WARM = 0.022
_COLD = 0.003
_SHARE_FOR_SETTLING = 0.12
_FEWEST_HOT_MOVES_PER_ORDER = 20


def search(instance: Instance, context: Context[Plan], moves: int, attempt: int = 0) -> None:
    """Anneal from the best plan so far, cooling over `moves` or else by the deadline."""
    if instance.candidates and not instance.hopeless and not context.stopped:
        annealer, settling = (
            _Annealer(instance, context, moves, attempt),
            int(_SHARE_FOR_SETTLING * moves),
        )
        with context.within((1 - _SHARE_FOR_SETTLING) * context.seconds_left) as stage:
            annealer.cool(stage, moves - settling, _WARM)
        annealer.cool(context, settling, _COLD)


def usual_moves(instance: Instance) -> int:
    return 20 * len(instance.candidates) ** 3


def is_compiled(context: Context[Plan]) -> bool:
    """Whether the kernels are ready. If not, they are on their way."""
    return compile_kernels(warm_up, context, wait=False)


def warm_up() -> None:
    empty = SearchState._make([] for _ in SearchState._fields)._replace(tally=[Tally()])
    compiled(anneal, allocates=False)(as_arrays(empty), 0, 1.0)


class _Annealer:
    def __init__(
        self, instance: Instance, context: Context[Plan], moves: int, attempt: int
    ) -> None:
        self.instance, self.context = instance, context
        loading = () if context.plan is None else loading_of(instance, context.plan)
        self.state = new_floor(instance, loading, context.seed + _SEEDS_APART * attempt)
        self.wants_compiling = moves > MOST_PLAIN_MOVES
        self.anneal = anneal
        self.margin = _typical_margin(self.state)
        can_recover = moves >= _FEWEST_HOT_MOVES_PER_ORDER * len(instance.candidates)
        self.state.tally[0].temperature = (_HOT if can_recover else _COLD) * self.margin
        self.slice = 4
        self.seconds_per_move = 0.0
        self.announced = (math.inf, 0.0)
        self.announcing_takes = 0.0

    def cool(self, stage: Context[Plan], moves: int, temperature: float) -> None:
        next_announcement = 0.0
        while moves > 0 and not stage.stopped:
            if self.wants_compiling and is_compiled(self.context):
                self.state, self.anneal = as_arrays(self.state), compiled(anneal, allocates=False)
                self.wants_compiling, self.seconds_per_move = False, 0.0
            moves -= self._anneal_a_slice(moves, stage.seconds_left, temperature * self.margin)
            if time.monotonic() >= next_announcement:
                self._announce()
                pause = _SEARCH_PER_ANNOUNCEMENT * self.announcing_takes
                next_announcement = time.monotonic() + pause
        self._announce()

    def _anneal_a_slice(self, moves_left: int, seconds_left: float, temperature: float) -> int:
        moves, share = min(self.slice, moves_left), 1 / moves_left
        if self.seconds_per_move * moves_left > seconds_left > 0:
            share = min(1 / moves, self.seconds_per_move / seconds_left)
        cooling = min(1.0, temperature / float(self.state.tally[0].temperature)) ** share
        began = time.monotonic()
        self.anneal(self.state, moves, cooling)
        pace = max(time.monotonic() - began, 1e-6) / moves
        self.seconds_per_move += (pace - self.seconds_per_move) * (
            0.3 if self.seconds_per_move else 1
        )
        self.slice = max(1, min(4 * moves, int(_SLICE_SECONDS / pace)))
        return moves

    def _announce(self) -> None:
        tally, began = self.state.tally[0], time.monotonic()
        best = (tally.best_missing, tally.best_profit)
        if (
            best != self.announced
            and (loading := best_loading(self.instance, self.state)) is not None
        ):
            self.announced = best
            self.context.announce(plan_of(self.instance, loading))
            self.announcing_takes = time.monotonic() - began


def _typical_margin(state: SearchState) -> float:
    """What is at stake in an order: its margin, or if it is required, its cost."""
    stakes = []
    for order in state.orders:
        if order.most_parts:
            cost = order.quantity * order.least_unit_cost
            setup = state.ways[order.first_way].batch_cost
            stakes.append(setup + cost / 5 if order.required else abs(order.revenue - cost))
    return median([stake for stake in stakes if stake] or [1.0])
