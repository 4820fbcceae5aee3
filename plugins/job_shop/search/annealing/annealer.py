"""Running the moves as the temperature falls.

The temperature is not set, but steered so that a given share of the moves that cost more is taken.
That needs no knowledge of the costs' scale. The prices of broken deadlines and limits are steered
too, so that the plan keeps them for about half of the time.
"""

import math
import time
from collections.abc import Iterator
from itertools import count

from lotwright.core import Context, KernelSwitch, compiled, kernel, uniform
from lotwright.plugins.job_shop.decisions import requirements_of
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan
from lotwright.plugins.job_shop.search.annealing.edits import undo
from lotwright.plugins.job_shop.search.annealing.moves import move_jobs, move_steps
from lotwright.plugins.job_shop.search.annealing.pricing import price, take_stock
from lotwright.plugins.job_shop.search.annealing.sharing import (
    SharedSearch,
    keeps_to_its_part,
    most_threads,
)
from lotwright.plugins.job_shop.search.annealing.state import (
    SearchState,
    best_order,
    load,
    state_of,
)
from lotwright.plugins.job_shop.search.arrays import NONE, sample_instance
from lotwright.plugins.job_shop.search.timing import Timeline, like_plan, offer, timed

_OFFERS_TO_END = 3
_TRIES_AT_A_STEP = 100
_LEVELS = 40
_COOLING = 12.0
"""How many times fewer of the worse moves are taken at the end of a cycle than at its start."""
_CYCLES = ((0.35, 1.0), (0.5, 1.0), (1.0, 0.4))
"""Each cycle's share of the time that is left, and its heat. They repeat while time remains."""
_MOST_STEPS_FOR_CYCLES = 600


@kernel
def _any_step(search: SearchState) -> int:
    """Return one of this thread's steps, at random."""
    number = 0
    for _ in range(_TRIES_AT_A_STEP):
        number = int(uniform(search.totals[0]) * len(search.slots))
        if search.steps[number]["side"] == 0:
            break
    return number


@kernel
def anneal(search: SearchState, last_move: int, moves: int) -> bool:
    """Try up to so many moves. Return whether `last_move` has been reached."""
    steps, state = search.steps, search.totals[0]
    for _ in range(min(moves, last_move - state["moves"])):
        state["moves"] += 1
        state["moved"], state["timed"], state["ended"] = 0, 0, 0
        cost, most = 0.0, math.inf
        if state["is_timed"]:
            number = _any_step(search)
            if not steps[number]["flow"] and steps[number]["mode"] != NONE:
                number = _any_step(search)
            if steps[number]["mode"] == NONE or uniform(state) < state["job_share"]:
                cost = move_jobs(search, number)
            else:
                cost = move_steps(search, number)
            if not state["moved"]:
                continue
            if not keeps_to_its_part(search):
                undo(search)
                continue
            most = -state["temperature"] * math.log(1 - uniform(state))
        cost = price(search, cost, most)
        is_taken = cost <= most
        if cost > 1e-6 * state["temperature"] and state["is_timed"]:
            step = state["adaptation"] * (state["acceptance"] - is_taken)
            usual = state["rate"] * state["work"]
            state["temperature"] = min(
                max(state["temperature"] * (1 + step), 1e-9 * usual), 1e9 * usual
            )
        if is_taken:
            state["makespan"], state["last_job"] = state["new_makespan"], state["new_last_job"]
            state["unsorted"] += 300 + 8 * state["timed"]
            state["is_timed"] = 1
            if state["unsorted"] >= len(search.slots):
                take_stock(search)
        else:
            undo(search)
        if not state["moves"] & 127:
            rate = state["overrun_cost"] * (1.01 if state["overruns"] else 0.99)
            state["overrun_cost"] = min(max(rate, 0.1 * state["rate"]), 1e9 * state["rate"])
            usual = state["rate"] * state["work"]
            rate = state["barred_cost"] * (1.01 if state["breaks_limits"] else 0.99)
            state["barred_cost"] = min(max(rate, 0.1 * usual), 1e12 * usual)
    is_done: bool = state["moves"] >= last_move
    return is_done


def warm_up() -> None:
    """Compile the annealer."""
    instance = sample_instance()
    compiled(anneal, allocates=False)(state_of(instance, (), timed(instance, [0]), 0), 1, 1)


class Annealer:
    """Anneals one shop. Threads share the annealing of a large one, or else their best plans."""

    def __init__(self, instance: Instance, start: Timeline) -> None:
        self.instance, self.start = instance, start
        self.switch = KernelSwitch(warm_up, allocates=False, plain_seconds=1.0)
        self._bests: dict[int, float] = {}

    def divides(self, context: Context[Plan]) -> bool:
        """Return whether threads share one annealing."""
        return most_threads(self.instance, context) > 1

    def run(self, context: Context[Plan], moves: int | None = None) -> None:
        """Anneal once for so many `moves`, or without them, again and again until time is up."""
        instance, size = self.instance, len(self.instance.steps)
        began, limits = time.monotonic(), requirements_of(instance, context)
        search = state_of(instance, limits, self.start, context.seed)
        offers = _Offers(instance, search, context, self._bests)
        # Until there has been an offer, setting up is the best measure of the shop's size.
        offers.seconds_to_end = _OFFERS_TO_END * (time.monotonic() - began)
        for number in count() if moves is None else (0,):
            share, heat = _CYCLES[number % len(_CYCLES)]
            if moves is not None or size > _MOST_STEPS_FOR_CYCLES:
                share = 1.0
            if context.stopped or context.seconds_left < offers.seconds_to_end:
                return
            if context.plan is not None:
                load(search, instance, limits, like_plan(instance, context.plan).order)
            most = moves or 150 * size**2 * (1 + number // len(_CYCLES))
            self._cycle(offers, most, share * context.seconds_left, heat, context)

    def _cycle(
        self, offers: "_Offers", moves: int, seconds: float, heat: float, context: Context[Plan]
    ) -> None:
        """Cool in levels, each of which ends with its share of the moves or of the time."""
        search = offers.search
        state, size = search.totals[0], len(search.slots)
        # A plan of many steps cannot afford to melt: there would be no time to mend it.
        affordable = min(moves, self._threads(context) * seconds / (2e-6 + 1.2e-8 * size))
        hottest = heat * min(0.1, max(0.01, 0.002 * math.sqrt(affordable / size)))
        began, first = time.monotonic(), int(state["moves"])
        shared = SharedSearch(self.instance, search)
        for level in range(_LEVELS):
            state["acceptance"] = hottest * _COOLING ** (-level / (_LEVELS - 1))
            state["adaptation"] = 0.01 if level else 0.05
            share = (level + 1) / _LEVELS
            for is_done in self._slices(search, shared, first + int(share * moves), context):
                offers.make(is_urgent=False)
                if is_done or time.monotonic() > began + share * seconds - offers.seconds_to_end:
                    break
        offers.make(is_urgent=True)

    def _slices(
        self, search: SearchState, shared: SharedSearch, last_move: int, context: Context[Plan]
    ) -> Iterator[bool]:
        """Anneal on the threads that are free, and yield now and then whether it is done."""
        state = search.totals[0]

        def anneal_part(own: SearchState, brief: Context[Plan]) -> None:
            any(self.switch.slices(brief, anneal, own, last_of_each))

        for is_done in self.switch.slices(context, anneal, search, last_move):
            yield is_done
            while (threads := self._threads(context)) > 1 and not context.stopped:
                last_of_each = int(state["moves"] + (last_move - state["moves"]) // threads)
                shared.search(anneal_part, threads, context)
                # This move times the joined plan.
                self.switch.call(context, anneal, search, int(state["moves"]) + 1, 1)
                yield state["moves"] >= last_move

    def _threads(self, context: Context[Plan]) -> int:
        """Count the threads that can share the annealing now. Plain Python can use only one."""
        threads = min(context.threads, most_threads(self.instance, context))
        return threads if threads == 1 or self.switch.ready(context) else 1


class _Offers:
    """Announces the search's best plan, but spends only a small share of the time on that."""

    def __init__(
        self,
        instance: Instance,
        search: SearchState,
        context: Context[Plan],
        bests: dict[int, float],
    ) -> None:
        self.instance, self.search, self.context = instance, search, context
        self.bests = bests
        """The best cost of each thread's search, by its seed."""
        self.offered, self.next_time = math.inf, 0.0
        self.seconds_to_end = 0.0
        """About how long the last offers and the report will take, judging by the latest offer."""

    def make(self, *, is_urgent: bool) -> None:
        best, began = float(self.search.totals[0]["best"]), time.monotonic()
        self.bests[self.context.seed] = best
        # After Ctrl-C there is time for one offer, so it is left to the thread with the best plan.
        if self.context.stopped and best > min(self.bests.copy().values()):
            return
        known = math.inf if self.context.objective is None else self.context.objective
        if best < min(self.offered, known * (1 - 1e-10)) and (is_urgent or began > self.next_time):
            offer(timed(self.instance, best_order(self.search)), self.context)
            self.offered, seconds = best, time.monotonic() - began
            self.next_time, self.seconds_to_end = began + 25 * seconds, _OFFERS_TO_END * seconds
