"""The method `auto`.

The rules give a plan at once, and the search over states proves a small shop. Otherwise the
compiled search takes every thread that the bounds leave. Where a proof stands a chance, a short
search goes before it, and it then runs beside the search.
"""

from functools import partial
from math import inf

from lotwright.core import Context, Stage
from lotwright.plugins.job_shop.bounds.branching import is_worth_branching, prove_makespan
from lotwright.plugins.job_shop.bounds.loads import bound_makespan
from lotwright.plugins.job_shop.bounds.prices import bound_by_prices
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.methods.mip import solve_model
from lotwright.plugins.job_shop.methods.search import search_for, search_stage
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.opening import Opening
from lotwright.plugins.job_shop.search.states import is_small, search_states
from lotwright.plugins.job_shop.search.tabu.population import suits

# Each stage's share of the time that is left when it begins, and the most seconds that it gets.
_STATES = 0.4
_LOADS, _SECONDS_FOR_LOADS = 0.05, 3.0
_PRICES = 0.1
_FIRST_SEARCH, _SECONDS_FOR_FIRST_SEARCH = 0.1, 1.5
_PROOF = 0.6

_LARGEST_MODEL = 600
"""In binary variables. SCIP seldom proves a larger shop."""
_LARGEST_MODEL_WITHOUT_A_PLAN = 20_000


def solve(problem: JobShop, options: object, context: Context[Plan]) -> None:
    """Find a good plan and a bound, and prove small shops."""
    opening = Opening(problem, context)
    instance = opening.instance
    opening.try_rules(context)
    if is_small(instance) and not context.stopped:
        with context.stage("states", _STATES) as stage:
            search_states(instance, stage)
    if not context.stopped:
        with context.stage("loads", _LOADS, at_most=_SECONDS_FOR_LOADS) as stage:
            bound_makespan(instance, opening.soonest, stage)
    if context.stopped or not instance.modes:
        return
    search = search_for(opening, context)
    search.switch.ready(context)
    if is_worth_branching(instance) or context.plan is None:
        searching = search_stage(search, 1 - _PROOF, context)
        with context.stage("prices", _PRICES) as stage:
            _bound_by_prices(opening, stage)
        with context.stage(
            "first search", _FIRST_SEARCH, at_most=_SECONDS_FOR_FIRST_SEARCH
        ) as stage:
            stage.side_by_side(searching)
        seconds = _PROOF * context.seconds_left
        context.side_by_side(
            Stage("proof", partial(_prove, instance), _PROOF, at_most=seconds), searching
        )
    else:
        seconds = context.threads * _PRICES * context.seconds_left
        context.side_by_side(
            Stage("prices", partial(_bound_by_prices, opening), _PRICES, at_most=seconds),
            search_stage(search, 1 - _PRICES, context),
        )


def _bound_by_prices(opening: Opening, context: Context[Plan]) -> None:
    if any(job.late_cost or job.reject_cost < inf for job in opening.instance.jobs):
        bound_by_prices(opening.instance, opening.soonest, opening.start, context)


def _prove(instance: Instance, context: Context[Plan]) -> None:
    if suits(instance, context):
        prove_makespan(instance, context)
    if not context.stopped:
        largest = _LARGEST_MODEL_WITHOUT_A_PLAN if context.plan is None else _LARGEST_MODEL
        solve_model(instance, largest, context)
