"""How `auto` shares its time among annealing, the Lagrangian bound and the model."""

import math
from collections.abc import Callable
from functools import partial
from itertools import count

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.order_loading.bounds import lagrangian
from lotwright.plugins.order_loading.bounds.overload import is_overloaded
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.model.required import (
    only,
    required_orders,
    settle_required_orders,
)
from lotwright.plugins.order_loading.model.resplit import resplit
from lotwright.plugins.order_loading.model.whole import build
from lotwright.plugins.order_loading.model.windows import Windows, all_windows
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search import annealer

# Sizes of the model, in possible shipments.
_LIKELY_PROOF = 350
_POSSIBLE_PROOF = 2000
_FIRST_TRY_SECONDS = 3.0
_SECONDS_TO_COMPILE = 10.0
_PLAIN_MOVES_PER_ORDER = 20
_QUICK_MOVES_PER_ORDER = 2000


def improve(instance: Instance, context: Context[Plan]) -> None:
    windows = all_windows(instance, context, _POSSIBLE_PROOF)
    if windows is None:
        _search_and_bound(instance, context, 0.6 if lagrangian.may_branch(instance) else 0.3)
    else:
        solve_model = partial(_solve_model, instance, windows)
        is_likely = sum(len(w.ways) for each in windows.values() for w in each) <= _LIKELY_PROOF
        if is_likely or not instance.problem.settings.collapse_setups:
            moves = min(
                annealer.MOST_PLAIN_MOVES, _PLAIN_MOVES_PER_ORDER * len(instance.candidates)
            )
            _stage(context, 0.05, partial(annealer.search, instance, moves=moves))
            _stage(context, 0.3, solve_model, _FIRST_TRY_SECONDS)
        _search_and_bound(instance, context, 0.15 if is_likely else 0.7)
        _stage(context, 0.1 if is_likely else 0.65, partial(_anneal_until_stopped, instance))
        _stage(context, 1.0, solve_model)
    _anneal_until_stopped(instance, context)


def _stage(
    context: Context[Plan],
    share: float,
    work: Callable[[Context[Plan]], None],
    most: float = math.inf,
) -> None:
    """Give a step a share of the time that is left, up to `most` seconds."""
    if not context.stopped:
        with context.within(min(most, share * context.seconds_left)) as stage:
            work(stage)


def _search_and_bound(instance: Instance, context: Context[Plan], share_for_bound: float) -> None:
    """A quick search, for an early plan and for the bound to aim at; then the bound."""
    if context.stopped:
        return
    if not lagrangian.is_compiled(context):
        # A first run. If it is short, a second compiler would only take time from it.
        if context.seconds_left > _SECONDS_TO_COMPILE:
            annealer.is_compiled(context)
        _stage(context, 0.85, partial(_search_until_bound_is_compiled, instance))
        share_for_bound = max(share_for_bound, 0.45)
    else:
        moves = _QUICK_MOVES_PER_ORDER * len(instance.candidates)
        _stage(context, 0.1, partial(annealer.search, instance, moves=moves), _FIRST_TRY_SECONDS)
    if context.plan is None:
        _stage(context, 0.3, partial(_look_for_overload, instance))
        _stage(context, 0.4, partial(settle_required_orders, instance))
    _stage(context, share_for_bound, partial(lagrangian.announce_lagrangian_bounds, instance))


def _search_until_bound_is_compiled(instance: Instance, context: Context[Plan]) -> None:
    while not lagrangian.is_compiled(context) and not context.stopped:
        _stage(
            context, 1.0, partial(annealer.search, instance, moves=annealer.MOST_PLAIN_MOVES), 2.0
        )


def _look_for_overload(instance: Instance, context: Context[Plan]) -> None:
    orders = required_orders(instance)
    if (
        orders
        and lagrangian.is_compiled(context)
        and is_overloaded(only(instance, orders), context)
    ):
        context.announce_infeasible()


def _solve_model(instance: Instance, windows: Windows, context: Context[Plan]) -> None:
    built = build(instance, windows, context)
    optimise(built, context)
    built.model.free()


def _anneal_until_stopped(instance: Instance, context: Context[Plan]) -> None:
    """A large problem has time for one long cooling. A small one gains more from several."""
    moves = max(annealer.usual_moves(instance), annealer.MOST_PLAIN_MOVES)
    for attempt in count(1):
        if context.stopped or not instance.candidates:
            return
        before = context.objective
        _stage(context, 0.94, partial(annealer.search, instance, moves=moves, attempt=attempt))
        if attempt == 1 or context.objective != before:
            _stage(context, 0.9 if context.seconds_left < 5 else 0.2, partial(resplit, instance))
