"""Running the annealing: one cooling, and then the best quantities for its set-ups."""

from collections.abc import Callable, Iterator
from math import inf

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.lot_sizing.evaluate import evaluate
from lotwright.plugins.lot_sizing.instance import Floats, Instance, Schedule
from lotwright.plugins.lot_sizing.model.scope import Baseline
from lotwright.plugins.lot_sizing.problem import Plan
from lotwright.plugins.lot_sizing.search.annealing import (
    STRICT_FROM,
    anneal,
    begin_cooling,
    take_prices,
)
from lotwright.plugins.lot_sizing.search.construction import relieve_lines
from lotwright.plugins.lot_sizing.search.neighbourhoods import Restrictions
from lotwright.plugins.lot_sizing.search.sharing import SharedSearch, most_threads
from lotwright.plugins.lot_sizing.search.state import (
    BEST,
    CURRENT,
    SearchState,
    load_schedule,
    schedule_in,
    state_of,
)

_MOVES_PER_LOT = 16_000
_LARGEST_POLISHED = 4000
_HEAT, _REHEAT = 0.7, 0.08
_PRICES_TAKEN_UNTIL = 0.3
_DIVIDED_UNTIL = 0.97
"""One thread ends a cooling, as only it sees all changeovers at the cuts."""
_FIRMNESS = (3.0, 1.5, 3.0, 6.0)
_SECONDS_TO_CHECK_A_LOT, _SECONDS_TO_POLISH = 2e-5, 2.0


def is_polished(instance: Instance) -> bool:
    """Say whether the problem is small enough for one model to settle its quantities quickly."""
    return instance.demand.size <= _LARGEST_POLISHED


def cool(
    restrictions: Restrictions,
    start: Schedule,
    switch: KernelSwitch,
    context: Context[Plan],
    number: int,
    *,
    reheats: bool = False,
    prices: Callable[[], Floats | None] = lambda: None,
) -> None:
    """Anneal from `start` within the context's time, and announce what comes of it.

    Each `number` gives another cooling. One that only `reheats` keeps most of `start`. `prices`
    gives what the relaxation pays for each line's time in each period, as far as it has got.
    """
    instance = restrictions.instance
    cost = Baseline(instance, start).cost + float(instance.holding_cost.max(axis=1) @ instance.unit)
    state = state_of(instance, cost if 0 < cost < inf else 1.0, context.seed + 7919 * number)
    polishes, search, overloaded = is_polished(instance), state.search[0], None
    # Time is kept for checking the plan, or for the quantities' models. With lot sizes, those
    # are integer programmes, which improve a plan less than the cooling would.
    kept = _SECONDS_TO_CHECK_A_LOT * state.lots.size
    if polishes and (context.plan is None or not instance.has_lot_sizes):
        kept = min(0.2 * context.seconds_left, _SECONDS_TO_POLISH)
    if (seconds := context.seconds_left - kept) <= 0 or not len(state.sources):
        return
    load_schedule(state, start)
    heat, firmness = _REHEAT if reheats else _HEAT, _FIRMNESS[number % len(_FIRMNESS)]
    begin_cooling(state, _MOVES_PER_LOT * state.lots.size, heat, firmness)
    taken = None
    for has_ended in _slices(instance, state, switch, context):
        if has_ended:
            break
        latest = prices() if search.progress < _PRICES_TAKEN_UNTIL else None
        if latest is not None and latest is not taken:
            take_prices(state, taken := latest)
        # A cooling that is too long for its time skips ahead.
        spent = min(1.0, 1 - (context.seconds_left - kept) / seconds)
        search.done = max(search.done, int(spent * search.moves))
        if polishes and overloaded is None and search.done >= STRICT_FROM * search.moves:
            overloaded = schedule_in(state, instance, CURRENT)
    if search.best < inf:
        _offer(instance, schedule_in(state, instance, BEST), context)
    if context.stopped:
        return
    last = schedule_in(state, instance, CURRENT)
    if search.overloaded:
        _offer(instance, relieve_lines(instance, last, context.checkpoint), context)
    for share, schedule in ((0.6, last), (1.0, overloaded)) if polishes else ():
        with context.within(share * min(context.seconds_left, _SECONDS_TO_POLISH)) as stage:
            if schedule is not None and not stage.stopped:
                restrictions.settle_quantities(schedule, stage)


def _slices(
    instance: Instance, state: SearchState, switch: KernelSwitch, context: Context[Plan]
) -> Iterator[bool]:
    """Anneal on the threads that are free, and yield now and then whether the cooling has ended."""
    shared, search = SharedSearch(state, switch), state.search[0]
    for has_ended in switch.slices(context, anneal, state):
        yield has_ended
        while (threads := min(context.threads, most_threads(instance))) > 1:
            if context.stopped or search.done >= _DIVIDED_UNTIL * search.moves:
                break
            shared.search(context, threads)
            yield False


def _offer(instance: Instance, schedule: Schedule, context: Context[Plan]) -> None:
    if context.objective is None or Baseline(instance, schedule).cost < context.objective:
        plan = instance.plan_of(schedule)
        if not evaluate(instance.problem, plan).violations:
            context.announce(plan)
