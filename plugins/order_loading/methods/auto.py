"""The method `auto`: greedy plans, then search, bounds and the exact model as size allows."""

import time
from itertools import count

from attrs import frozen

from lotwright.core import Context, Stage
from lotwright.plugins.order_loading.bounds import lagrangian
from lotwright.plugins.order_loading.bounds.capacity import capacity_bound
from lotwright.plugins.order_loading.bounds.overload import is_overloaded
from lotwright.plugins.order_loading.bounds.time_prices import announce_time_price_bounds
from lotwright.plugins.order_loading.decisions import requirements_of
from lotwright.plugins.order_loading.instance import Instance, instance_of
from lotwright.plugins.order_loading.model import required
from lotwright.plugins.order_loading.model.resplit import can_resplit, resplit
from lotwright.plugins.order_loading.model.whole import solve_model
from lotwright.plugins.order_loading.model.windows import TimeWindows, all_windows
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search import annealer
from lotwright.plugins.order_loading.search.greedy import announce_first_plans
from lotwright.plugins.order_loading.search.sharing import most_threads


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
_THOUSANDS_OF_ORDERS = _Shares(bound=0.5, search=0.5)
_ANNEALING, _RESPLITTING, _SECONDS_FOR_RESPLITTING = 0.94, 0.9, 5.0
"""Of what is left of the search's time."""
_REPORT = 0.09
"""The most that is kept back for it."""

# Sizes of the model, in possible shipments.
_MOST_FOR_A_LIKELY_PROOF = 350
_MOST_FOR_A_POSSIBLE_PROOF = 2000
_PLAIN_MOVES_PER_ORDER = 20
_QUICK_MOVES_PER_ORDER = 2000
_MOST_ORDERS_TO_RESTART = 3000
"""With more, setting a search up takes so long that there is only one."""
_REPORT_PER_SETTING_UP = 3.0


def solve(problem: OrderLoading, options: object, context: Context[Plan]) -> None:
    """Find the best plan that there is time for, with a bound."""
    began, instance = time.monotonic(), instance_of(problem)
    is_ruled_out = any(
        row.penalty is None and row.least_breach(instance)
        for row in requirements_of(instance, context)
    )
    if instance.hopeless or is_ruled_out or (bound := capacity_bound(instance)) is None:
        context.announce_infeasible()
        return
    context.announce(bound=bound)
    # The report of a large problem takes seconds, in step with the time that setting up took.
    for_report = min(
        _REPORT_PER_SETTING_UP * (time.monotonic() - began),
        _REPORT * context.seconds_left,
    )
    announce_first_plans(instance, context)
    with context.within(context.seconds_left - for_report) as rest:
        _attack(_Run(instance, rest), rest)


def _attack(run: "_Run", context: Context[Plan]) -> None:
    # Each of these gets its share of the time that is left. One that does not apply ends at once.
    for stage in (
        Stage("short search", run.search_before_proof, 0.05),
        Stage("first try at a proof", run.try_proof, 0.3, at_most=3.0),
        Stage("time prices", run.bound_while_compiling, 0.15, at_most=5.0),
        Stage("plain search", run.search_until_compiled, 0.9),
        Stage("quick search", run.search_quickly, 0.1, at_most=3.0),
        Stage("overload", run.look_for_overload, 0.3),
        Stage("any plan", run.find_any_plan, 0.4),
    ):
        if not context.stopped:
            with context.stage(stage.name, stage.share, at_most=stage.at_most) as own:
                stage.work(own)
    shares, divides = run.shares, run.divides
    copies = run.may_restart and not divides
    context.side_by_side(
        Stage("Lagrangian bound", run.bound, shares.bound),
        *([Stage("exact model", run.prove, shares.model)] if shares.model else []),
        Stage("search", run.search, shares.search, copies=copies, divides=divides),
    )


class _Run:
    """The work of each stage."""

    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self._instance, self._orders = instance, len(instance.candidates)
        self._windows = all_windows(instance, context, _MOST_FOR_A_POSSIBLE_PROOF)
        self.shares = _shares_for(instance, self._windows)
        self.may_restart = self._orders <= _MOST_ORDERS_TO_RESTART
        self.divides = most_threads(instance, context) > 1
        """Whether threads share one search. Otherwise each has its own."""
        self._opens_with_proof = self.shares is _LIKELY_PROOF or (
            self.shares is _POSSIBLE_PROOF and not instance.problem.settings.collapse_setups
        )

    def search_before_proof(self, context: Context[Plan]) -> None:
        if self._opens_with_proof:
            moves = min(annealer.MOST_PLAIN_MOVES, _PLAIN_MOVES_PER_ORDER * self._orders)
            annealer.anneal(self._instance, context, moves)

    def try_proof(self, context: Context[Plan]) -> None:
        if self._opens_with_proof:
            self.prove(context)

    def prove(self, context: Context[Plan]) -> None:
        solve_model(self._instance, self._windows or {}, context)

    def bound_while_compiling(self, context: Context[Plan]) -> None:
        """Ask for the kernels, the search's first, and meanwhile find the bound that needs none."""
        annealer.KERNELS.ready(context)
        lagrangian.KERNELS.ready(context)
        announce_time_price_bounds(self._instance, context)

    def search_until_compiled(self, context: Context[Plan]) -> None:
        annealer.improve_until_compiled(self._instance, context)

    def search_quickly(self, context: Context[Plan]) -> None:
        if self.may_restart or context.plan is None:
            annealer.anneal(self._instance, context, _QUICK_MOVES_PER_ORDER * self._orders)

    def look_for_overload(self, context: Context[Plan]) -> None:
        """Try to show that the required orders alone are too many, while there is no plan."""
        orders = required.required_orders(self._instance) if context.plan is None else None
        is_ready = orders and lagrangian.KERNELS.ready(context)
        if orders and is_ready and is_overloaded(required.only(self._instance, orders), context):
            context.unconstrained().announce_infeasible()

    def find_any_plan(self, context: Context[Plan]) -> None:
        if context.unconstrained().plan is None and required.required_orders(self._instance):
            required.settle_required_orders(self._instance, context.unconstrained())
        if context.requirements and context.plan is None and not context.stopped:
            required.settle_requirements(self._instance, context)

    def bound(self, context: Context[Plan]) -> None:
        lagrangian.announce_lagrangian_bounds(self._instance, context)

    def search(self, context: Context[Plan]) -> None:
        """Anneal and resplit. A large problem has time for one cooling, a small one for many."""
        instance = self._instance
        moves = max(annealer.usual_moves(instance), annealer.MOST_PLAIN_MOVES)
        for attempt in count(1):
            if context.stopped or not instance.candidates:
                return
            before, share = context.objective, _ANNEALING if can_resplit(context.plan) else 1.0
            with context.stage("annealing", share) as stage:
                annealer.anneal(instance, stage, moves, attempt)
            if attempt == 1 or context.objective != before:
                with context.stage(
                    "resplitting", _RESPLITTING, at_most=_SECONDS_FOR_RESPLITTING
                ) as stage:
                    resplit(instance, stage)


def _shares_for(instance: Instance, windows: TimeWindows | None) -> _Shares:
    if len(instance.candidates) > _MOST_ORDERS_TO_RESTART:
        return _THOUSANDS_OF_ORDERS
    if windows is None:
        return _FEW_ORDERS if lagrangian.may_branch(instance) else _MANY_ORDERS
    shipments = sum(len(window.ways) for own in windows.values() for window in own)
    return _LIKELY_PROOF if shipments <= _MOST_FOR_A_LIKELY_PROOF else _POSSIBLE_PROOF
