"""The method `auto`: greedy plans, then search, bounds and the exact model as size allows."""

import math
import time
from collections.abc import Callable
from functools import partial
from itertools import count

from attrs import frozen

from lotwright.core import Context, Stage
from lotwright.plugins.order_loading.bounds import lagrangian
from lotwright.plugins.order_loading.bounds.capacity import capacity_bound
from lotwright.plugins.order_loading.bounds.overload import is_overloaded
from lotwright.plugins.order_loading.bounds.time_prices import announce_time_price_bounds
from lotwright.plugins.order_loading.decisions import rows_of
from lotwright.plugins.order_loading.instance import Instance, instance_of
from lotwright.plugins.order_loading.model import required
from lotwright.plugins.order_loading.model.resplit import can_resplit, resplit
from lotwright.plugins.order_loading.model.whole import solve_model
from lotwright.plugins.order_loading.model.windows import Windows, all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search import annealer
from lotwright.plugins.order_loading.search.greedy import announce_first_plans
from lotwright.plugins.order_loading.search.stretches import Stretches, stretches_for


@frozen(kw_only=True)
class _Shares:
    """How the three main stages divide the time, where they must share threads."""

    bound: float
    search: float
    model: float = 0.0


_LIKELY_PROOF = _Shares(bound=0.15, search=0.1, model=0.75)
_POSSIBLE_PROOF = _Shares(bound=0.7, search=0.2, model=0.1)
_FEW_ORDERS = _Shares(bound=0.6, search=0.4)
_MANY_ORDERS = _Shares(bound=0.3, search=0.7)

# Sizes of the model, in possible shipments.
_MOST_FOR_A_LIKELY_PROOF = 350
_MOST_FOR_A_POSSIBLE_PROOF = 2000
_PLAIN_MOVES_PER_ORDER = 20
_QUICK_MOVES_PER_ORDER = 2000
_MOST_ORDERS_TO_RESTART = 3000
"""With more, setting a search up takes so long that there is only one."""
_REPORT_PER_SETTING_UP = 3.0
_MOST_SHARE_FOR_THE_REPORT = 0.09


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    """Find the best plan that there is time for, with a bound."""
    began, instance = time.monotonic(), instance_of(problem)
    is_ruled_out = any(
        row.penalty is None and row.least_breach(instance) for row in rows_of(instance, context)
    )
    if instance.hopeless or is_ruled_out or (bound := capacity_bound(instance)) is None:
        context.announce_infeasible()
        return
    context.announce(bound=bound)
    # The report of a large problem takes seconds, in step with the time that setting up took.
    for_report = min(
        _REPORT_PER_SETTING_UP * (time.monotonic() - began),
        _MOST_SHARE_FOR_THE_REPORT * context.seconds_left,
    )
    announce_first_plans(instance, context)
    with context.within(context.seconds_left - for_report) as rest:
        _attack(instance, rest)


def _attack(instance: Instance, context: Context[Plan]) -> None:
    windows = all_windows(instance, context, _MOST_FOR_A_POSSIBLE_PROOF)
    shares, orders = _shares_for(instance, windows), len(instance.candidates)
    model = partial(solve_model, instance, windows or {})

    def step(name: str, work: Callable[[Context[Plan]], None], share: float, most: float) -> None:
        if not context.stopped:
            with context.stage(name, share, at_most=most) as stage:
                work(stage)

    # The opening. Each step has a share of the time that is left, up to so many seconds.
    if shares is _LIKELY_PROOF or (shares.model and not instance.problem.settings.collapse_setups):
        moves = min(annealer.MOST_PLAIN_MOVES, _PLAIN_MOVES_PER_ORDER * orders)
        step("short search", partial(annealer.anneal, instance, moves=moves), 0.05, math.inf)
        step("first try at a proof", model, 0.3, 3.0)
    step("time prices", partial(_bound_while_compiling, instance), 0.15, 5.0)
    step("plain search", partial(annealer.improve_until_compiled, instance), 0.9, math.inf)
    if orders <= _MOST_ORDERS_TO_RESTART or context.plan is None:
        moves = _QUICK_MOVES_PER_ORDER * orders
        step("quick search", partial(annealer.anneal, instance, moves=moves), 0.1, 3.0)
    if context.plan is None:
        step("overload", partial(_look_for_overload, instance), 0.3, math.inf)
        step("any plan", partial(_find_any_plan, instance), 0.4, math.inf)

    bound = partial(lagrangian.announce_lagrangian_bounds, instance)
    parts = 1 if context.requirements else stretches_for(instance, context.threads - 1)
    if parts > 1 and context.plan is not None and annealer.KERNELS.ready(context):
        stretches = Stretches(instance, context, parts)
        with context.stage("stretches", 0.85) as stage:
            stage.side_by_side(Stage("Lagrangian bound", bound), *stretches.stages())
        step("joining the stretches", stretches.join, 1.0, math.inf)
        return
    search = partial(_search_again_and_again, instance)
    context.side_by_side(
        Stage("Lagrangian bound", bound, shares.bound),
        *([Stage("exact model", model, shares.model)] if shares.model else []),
        Stage("search", search, shares.search, copies=orders <= _MOST_ORDERS_TO_RESTART),
    )


def _shares_for(instance: Instance, windows: Windows | None) -> _Shares:
    if windows is None:
        return _FEW_ORDERS if lagrangian.may_branch(instance) else _MANY_ORDERS
    shipments = sum(len(window.ways) for own in windows.values() for window in own)
    return _LIKELY_PROOF if shipments <= _MOST_FOR_A_LIKELY_PROOF else _POSSIBLE_PROOF


def _bound_while_compiling(instance: Instance, context: Context[Plan]) -> None:
    """Ask for the kernels, the search's first, and meanwhile find the bound that needs none."""
    annealer.KERNELS.ready(context)
    lagrangian.KERNELS.ready(context)
    announce_time_price_bounds(instance, context)


def _look_for_overload(instance: Instance, context: Context[Plan]) -> None:
    orders = required.required_orders(instance)
    is_ready = orders and lagrangian.KERNELS.ready(context)
    if is_ready and is_overloaded(required.only(instance, orders), context):
        context.unconstrained().announce_infeasible()


def _find_any_plan(instance: Instance, context: Context[Plan]) -> None:
    if required.required_orders(instance) and context.unconstrained().plan is None:
        required.settle_required_orders(instance, context.unconstrained())
    if context.requirements and context.plan is None and not context.stopped:
        required.settle_requirements(instance, context)


def _search_again_and_again(instance: Instance, context: Context[Plan]) -> None:
    """Anneal and resplit. A large problem has time for one cooling, and a small one for many."""
    moves = max(annealer.usual_moves(instance), annealer.MOST_PLAIN_MOVES)
    for attempt in count(1):
        if context.stopped or not instance.candidates:
            return
        before = context.objective
        with context.stage("annealing", 0.94 if can_resplit(context.plan) else 1.0) as stage:
            annealer.anneal(instance, stage, moves, attempt)
        if attempt == 1 or context.objective != before:
            with context.stage("resplitting", 0.9, at_most=5.0) as stage:
                resplit(instance, stage)
