"""Estimating the prices of time, by maximising the softened dual as it is cooled.

Nothing rests on the estimate but speed: the bounds announced here are true at any prices.
"""

import numpy as np
from attrs import evolve, frozen

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.process_plan.bounds.newton import climb
from lotwright.plugins.process_plan.bounds.smoothing import SoftDual
from lotwright.plugins.process_plan.instance import Floats, Instance
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.problem import Plan

_COOLING = (0.12, 0.035, 0.01, 0.003, 0.001)
"""Temperatures, as shares of what is typically at stake in choosing an operation."""
_MOST_REHEATS = 8
_MARGIN = 14.0
"""In temperatures: the choices within this of the best are weighed."""
_EVERYTHING = float(np.finfo(float).max)
_WORTH_A_SHORT_CUT = 50_000
"""Operations times periods."""
_SLIGHT = 0.01


@frozen
class Estimate:
    quote: Quote
    """Its costs may be a little below the true ones. See `_untied`."""
    temperature: float
    infeasible: bool = False
    """Proven: at these prices, the least time that the demand needs is worth more than there is."""


def estimate_prices(
    instance: Instance, context: Context[Plan], seconds: float, ceiling: Floats | float = np.inf
) -> Estimate:
    """No price goes above `ceiling`, which is by resource."""
    quote = Quote(instance, np.zeros(instance.capacity.shape))
    context.announce(bound=instance.objective(quote.bound))
    unlimited = bool(np.isinf(ceiling).all())
    if unlimited and _mostly_tied(instance):
        instance = _untied(instance)
        quote = Quote(instance, quote.prices)
    temperature = _COOLING[0] * _at_stake(quote)
    levels, reheats = list(_COOLING) if instance.limited.any() else [], 0
    with context.within(seconds) as stage:
        open_periods = len(instance.capacity) - instance.factory.periods_past
        if levels and open_periods > 1 and quote.operation.size > _WORTH_A_SHORT_CUT:
            quote, alike = _short_cut(instance, ceiling, stage)
            levels = levels[2:] if alike else levels
            if unlimited and _overloaded(quote):
                return Estimate(quote, temperature, infeasible=True)
        while levels:
            at_stake = _at_stake(quote)
            temperature = levels[0] * at_stake
            margin = _MARGIN * temperature if len(levels) < len(_COOLING) else _EVERYTHING
            dual = SoftDual(quote, temperature, margin)
            if dual.is_empty:
                break
            quote = Quote(instance, climb(dual, quote.prices, ceiling, stage).prices)
            context.announce(bound=instance.objective(quote.bound))
            grew = _at_stake(quote) > 4 * at_stake
            if grew and unlimited and _overloaded(quote):
                return Estimate(quote, temperature, infeasible=True)
            if grew and reheats < _MOST_REHEATS:
                levels, reheats = list(_COOLING), reheats + 1
            else:
                levels.pop(0)
    return Estimate(quote, temperature)


def _short_cut(
    instance: Instance, ceiling: Floats | float, context: Context[Plan]
) -> tuple[Quote, bool]:
    """The hottest stage weighs every choice, so it is the slowest. This tries it on one average
    period, and the next on all. Also says whether the periods were alike enough for that."""
    past = instance.factory.periods_past
    average = evolve(
        instance,
        capacity=instance.capacity[past:].mean(axis=0, keepdims=True),
        demand=instance.demand.sum(axis=1, keepdims=True) / len(instance.capacity[past:]),
        timing_cost=np.zeros((len(instance.products), 1, 1)),
    )
    quote = Quote(average, np.zeros(average.capacity.shape))
    dual = SoftDual(quote, _COOLING[0] * _at_stake(quote), _EVERYTHING)
    prices = np.zeros(instance.capacity.shape)
    prices[past:] = climb(dual, quote.prices, ceiling, context).prices
    first = Quote(instance, prices)
    temperature = _COOLING[1] * _at_stake(first)
    dual = SoftDual(first, temperature, _MARGIN * temperature)
    if dual.is_empty:
        return first, False
    spread = climb(dual, prices, ceiling, context)
    second = Quote(instance, spread.prices)
    # Softening only lowers the dual, unless a choice that was left out has become a good one.
    return (second, True) if second.bound >= spread.value else (first, False)


def _at_stake(quote: Quote) -> float:
    """How much a feature's operations typically differ in cost, with their time paid for."""
    instance = quote.instance
    least = instance.by_feature.least(instance.cost)
    designs = instance.by_design.total(least) + instance.design_cost
    dearer = designs - instance.by_product.least(designs)[instance.by_product.owner]
    spread = 2 * (instance.cost - least[instance.by_feature.owner]).mean() + dearer.sum() / len(
        least
    )
    return max(float(spread + quote.prices.mean()), _SLIGHT * _least_other_cost(instance)) or 1.0


def _least_other_cost(instance: Instance) -> float:
    costs = np.concatenate(
        [instance.timing_cost.ravel(), instance.lost_sale_cost, -instance.design_cost]
    )
    costs = costs[np.isfinite(costs) & (costs > 0)]
    return float(costs.min()) if len(costs) else 0.0


def _mostly_tied(instance: Instance) -> bool:
    least = instance.by_feature.least(instance.cost)
    ties = int((instance.cost == least[instance.by_feature.owner]).sum()) - len(least)
    return 2 * ties > len(instance.cost) - len(least)


def _untied(instance: Instance) -> Instance:
    """Among equal costs the demand never settles, however cold it gets. These are lowered a little
    at random, which keeps every bound true."""
    size = _SLIGHT * (_least_other_cost(instance) or float(instance.cost.mean()) or 1.0)
    return evolve(
        instance, cost=instance.cost - size * np.random.default_rng(0).random(len(instance.cost))
    )


def _overloaded(quote: Quote) -> bool:
    doubt = TOLERANCE * (quote.worth_of_time + float(quote.prices.sum()))
    return Quote(quote.instance, quote.prices, with_costs=False).bound > doubt
