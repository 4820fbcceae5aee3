"""Estimating the prices of time, by maximising the softened dual as it is cooled.

Nothing rests on the estimate but speed: the bounds announced here are true at any prices.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from attrs import evolve, frozen

from lotwright.core import Context
from lotwright.plugins.process_plan.bounds.newton import climb
from lotwright.plugins.process_plan.bounds.smoothing import SoftDual
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.lots import Lots
from lotwright.plugins.process_plan.model.pricing import Quote, proves_overload
from lotwright.plugins.process_plan.model.rules import NO_RULES
from lotwright.plugins.process_plan.problem import Plan

_COOLING = (0.12, 0.035, 0.01, 0.003, 0.001)
"""Temperatures, as shares of what is typically at stake in choosing an operation."""
_MOST_REHEATS = 8
_MARGIN = 14.0
"""In temperatures: the choices within this of the best are weighed."""
_FALL = 0.4
"""The most that a price may fall in one try, as a share of that margin."""
_MOST_TRIES = 4
_OVERLOOKED = 0.002
_EVERYTHING = float(np.finfo(float).max)
_WORTH_A_SHORT_CUT = 50_000
"""Operations times periods."""
_SLIGHT = 0.01


@frozen
class Estimate:
    quote: Quote
    """Its costs may be a little below the true ones. See `_untied`."""
    temperature: float
    is_close: bool = True
    """False if no estimate was made, and the prices are zero."""
    infeasible: bool = False
    """Proven: at these prices, the least time that the demand needs is worth more than there is."""
    lots: Callable[[], Lots] = dict
    """Gives lots that nearly meet the demand within the limits, or none."""


def estimate_prices(instance: Instance, context: Context[Plan], share: float) -> Estimate:
    """Estimate the price of each limit, within a share of the time that is left."""
    quote = Quote(instance, instance.no_prices())
    context.announce(bound=instance.objective(quote.bound))
    if _has_no_choices(instance):
        return Estimate(quote, 1.0, is_close=False)
    if np.isinf(instance.overtime_cost).all() and _mostly_tied(instance):
        instance = _untied(instance)
        quote = Quote(instance, quote.prices)
    temperature = _COOLING[0] * _at_stake(quote)
    levels, reheats = list(_COOLING) if instance.limited.any() else [], 0
    estimate = Estimate(quote, temperature)
    with context.stage("estimate prices", share) as stage:
        open_periods = len(instance.capacity) - instance.timing.past
        if levels and open_periods > 1 and quote.operation.size > _WORTH_A_SHORT_CUT:
            estimate, alike = _short_cut(instance, stage)
            quote = estimate.quote
            levels = levels[2:] if alike else levels
            if proves_overload(instance, quote.prices):
                return Estimate(quote, temperature, infeasible=True)
        while levels:
            at_stake = _at_stake(quote)
            temperature = levels[0] * at_stake
            margin = _MARGIN * temperature if len(levels) < len(_COOLING) else _EVERYTHING
            estimate, _ = _settle(quote, temperature, margin, stage)
            quote = estimate.quote
            context.announce(bound=instance.objective(quote.bound))
            grew = _at_stake(quote) > 4 * at_stake
            if grew and proves_overload(instance, quote.prices):
                return Estimate(quote, temperature, infeasible=True)
            if grew and reheats < _MOST_REHEATS:
                levels, reheats = list(_COOLING), reheats + 1
            else:
                levels.pop(0)
    return estimate


def _settle(
    quote: Quote,
    temperature: float,
    margin: float,
    context: Context[Plan],
    tries: int = _MOST_TRIES,
) -> tuple[Estimate, bool]:
    """Find the prices at one temperature, weighing only the choices within `margin` of the best.

    If many that were left out have then become good, they join and it tries again. Also says
    whether the last try had all that it needed.
    """
    instance, chosen = quote.instance, quote.operation_excess <= margin
    estimate = Estimate(quote, temperature)
    for _ in range(tries if chosen.any() else 0):
        # A price that fell far would make good choices of those that are left out.
        floor = np.maximum(quote.prices - _FALL * margin, 0.0)
        dual = SoftDual(instance, temperature, chosen)
        spread = climb(dual, quote.prices, floor, context)
        quote = Quote(instance, spread.prices)
        estimate = Estimate(quote, temperature, lots=partial(dual.lots, spread))
        good = quote.operation_excess <= temperature
        if (good & ~chosen).sum() <= _OVERLOOKED * good.sum():
            return estimate, True
        chosen |= quote.operation_excess <= margin
    return estimate, False


def _has_no_choices(instance: Instance) -> bool:
    """Whether each product is rated and has one route, so that the master can list all its lots."""
    one_route = len(instance.only_routes) == len(instance.design_cost) == len(instance.products)
    return one_route and not instance.timing.tabled.any()


def _short_cut(instance: Instance, context: Context[Plan]) -> tuple[Estimate, bool]:
    """Do the hottest stage, which is the slowest, on one average period, and the next on all.

    Also says whether the periods were alike enough for that.
    """
    timing, past = instance.timing, instance.timing.past
    average = evolve(
        instance,
        capacity=instance.capacity[past:].mean(axis=0, keepdims=True),
        demand=instance.demand.sum(axis=1, keepdims=True) / len(instance.capacity[past:]),
        timing=evolve(timing, tables=np.zeros((len(timing.tables), 1, 1)), past=0),
        rules=NO_RULES,
    )
    quote = Quote(average, average.no_prices())
    time_prices = np.zeros(instance.capacity.shape)
    hot, _ = _settle(quote, _COOLING[0] * _at_stake(quote), _EVERYTHING, context)
    time_prices[past:] = hot.quote.prices
    first = Quote(instance, np.append(time_prices, np.zeros(len(instance.rules))))
    temperature = _COOLING[1] * _at_stake(first)
    second, alike = _settle(first, temperature, _MARGIN * temperature, context, tries=1)
    return second if alike else Estimate(first, temperature), alike


def _at_stake(quote: Quote) -> float:
    """How much a feature's operations typically differ in cost, with their time paid for."""
    instance = quote.instance
    least = instance.by_feature.least(instance.cost)
    designs = instance.by_design.total(least) + instance.design_cost
    dearer = designs - instance.by_product.least(designs)[instance.by_product.owner]
    spread = 2 * (instance.cost - least[instance.by_feature.owner]).mean() + dearer.sum() / len(
        least
    )
    charged = sum(float(np.abs(each).mean()) for each in quote.charges)
    return max(float(spread + charged), _SLIGHT * _least_other_cost(instance)) or 1.0


def _least_other_cost(instance: Instance) -> float:
    costs = np.concatenate(
        [instance.timing.all_costs(), instance.lost_sale_cost, -instance.design_cost]
    )
    costs = costs[np.isfinite(costs) & (costs > 0)]
    return float(costs.min()) if len(costs) else 0.0


def _mostly_tied(instance: Instance) -> bool:
    least = instance.by_feature.least(instance.cost)
    ties = int((instance.cost == least[instance.by_feature.owner]).sum()) - len(least)
    return 2 * ties > len(instance.cost) - len(least)


def _untied(instance: Instance) -> Instance:
    """The instance with its costs lowered a little at random, which keeps every bound true.

    Among equal costs the demand never settles, however cold it gets.
    """
    size = _SLIGHT * (_least_other_cost(instance) or float(instance.cost.mean()) or 1.0)
    return evolve(
        instance, cost=instance.cost - size * np.random.default_rng(0).random(len(instance.cost))
    )
