"""The method `auto`: greedy plans, annealing, the Lagrangian bound, and the model if small."""

from collections.abc import Callable
from functools import partial
from itertools import count

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.order_loading.bound import lagrangian
from lotwright.plugins.order_loading.bound.capacity import capacity_bound
from lotwright.plugins.order_loading.dispatch import announce_first_plans
from lotwright.plugins.order_loading.model.build import build
from lotwright.plugins.order_loading.model.windows import Windows, all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.required import settle_required_orders
from lotwright.plugins.order_loading.resplit import resplit
from lotwright.plugins.order_loading.search import annealer
from lotwright.plugins.order_loading.shop import Shop

# Sizes of the model, in possible shipments.
_LIKELY_PROOF = 400
_POSSIBLE_PROOF = 2000
_MOVES_PER_ORDER = 40
_QUICK_MOVES_PER_ORDER = 400


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    shop = Shop(problem)
    if shop.hopeless:
        context.announce_infeasible()
        return
    announce_first_plans(shop, context)
    context.announce(bound=capacity_bound(shop))
    if context.stopped:
        return
    if (windows := all_windows(shop, context, _POSSIBLE_PROOF)) is not None:
        is_tiny = sum(len(w.ways) for each in windows.values() for w in each) <= _LIKELY_PROOF
        if is_tiny or not problem.settings.collapse_setups:
            moves = min(annealer.MOST_PLAIN_MOVES, _MOVES_PER_ORDER * len(shop.candidates))
            _stage(context, 0.1, partial(annealer.search, shop, moves=moves))
            _stage(context, 0.5 if is_tiny else 0.15, partial(_solve_model, shop, windows))
    if not context.stopped:
        _search_and_bound(shop, context)
    if windows is not None:
        _stage(context, 0.3, partial(_anneal_until_stopped, shop))
        _stage(context, 1.0, partial(_solve_model, shop, windows))
    _anneal_until_stopped(shop, context)


def _stage(context: Context[Plan], share: float, work: Callable[[Context[Plan]], None]) -> None:
    """Give a step a share of the time that is left."""
    if not context.stopped:
        with context.within(share * context.seconds_left) as stage:
            work(stage)


def _search_and_bound(shop: Shop, context: Context[Plan]) -> None:
    """A quick search, for an early plan and for the bound to aim at; then the bound."""
    bound_is_ready = lagrangian.is_compiled(context)
    moves = _QUICK_MOVES_PER_ORDER * len(shop.candidates)
    if annealer.is_compiled(context) or not bound_is_ready:
        _stage(context, 0.08, partial(annealer.search, shop, moves=moves))
    if context.plan is None:
        _stage(context, 0.4, partial(settle_required_orders, shop))
    _stage(context, 0.3, partial(_lower_the_bound, shop))


def _lower_the_bound(shop: Shop, context: Context[Plan]) -> None:
    while not lagrangian.is_compiled(context) and not context.stopped:
        _stage(context, 0.1, partial(annealer.search, shop, moves=annealer.MOST_PLAIN_MOVES))
    lagrangian.announce_lagrangian_bounds(shop, context)


def _solve_model(shop: Shop, windows: Windows, context: Context[Plan]) -> None:
    built = build(shop, windows, context)
    optimise(built, context)
    built.model.free()


def _anneal_until_stopped(shop: Shop, context: Context[Plan]) -> None:
    """A large problem has time for one long cooling. A small one gains more from several."""
    moves = max(annealer.usual_moves(shop), annealer.MOST_PLAIN_MOVES)
    for attempt in count(1):
        if context.stopped or not shop.candidates:
            return
        before = context.objective
        _stage(context, 0.94, partial(annealer.search, shop, moves=moves, attempt=attempt))
        if attempt == 1 or context.objective != before:
            _stage(context, 0.9 if context.seconds_left < 5 else 0.2, partial(resplit, shop))
