"""Estimating the prices of time, by maximising the softened dual as it is cooled.

Nothing rests on the estimate but speed: the bounds announced here are true at any prices.
"""

import numpy as np
from attrs import evolve, frozen

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.process_plan.newton import climb
from lotwright.plugins.process_plan.pricing import Quote
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.shop import Floats, Shop
from lotwright.plugins.process_plan.smoothing import SoftDual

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
    shop: Shop, context: Context[Plan], seconds: float, ceiling: Floats | float = np.inf
) -> Estimate:
    """No price goes above `ceiling`, which is by resource."""
    quote = Quote(shop, np.zeros(shop.capacity.shape))
    context.announce(bound=shop.objective(quote.bound))
    unlimited = bool(np.isinf(ceiling).all())
    if unlimited and _mostly_tied(shop):
        shop = _untied(shop)
        quote = Quote(shop, quote.prices)
    temperature = _COOLING[0] * _at_stake(quote)
    levels, reheats = list(_COOLING) if shop.limited.any() else [], 0
    with context.within(seconds) as stage:
        open_periods = len(shop.capacity) - shop.factory.periods_past
        if levels and open_periods > 1 and quote.operation.size > _WORTH_A_SHORT_CUT:
            quote, alike = _short_cut(shop, ceiling, stage)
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
            quote = Quote(shop, climb(dual, quote.prices, ceiling, stage).prices)
            context.announce(bound=shop.objective(quote.bound))
            grew = _at_stake(quote) > 4 * at_stake
            if grew and unlimited and _overloaded(quote):
                return Estimate(quote, temperature, infeasible=True)
            if grew and reheats < _MOST_REHEATS:
                levels, reheats = list(_COOLING), reheats + 1
            else:
                levels.pop(0)
    return Estimate(quote, temperature)


def _short_cut(shop: Shop, ceiling: Floats | float, context: Context[Plan]) -> tuple[Quote, bool]:
    """The hottest stage weighs every choice, so it is the slowest. This tries it on one average
    period, and the next on all. Also says whether the periods were alike enough for that."""
    past = shop.factory.periods_past
    average = evolve(
        shop,
        capacity=shop.capacity[past:].mean(axis=0, keepdims=True),
        demand=shop.demand.sum(axis=1, keepdims=True) / len(shop.capacity[past:]),
        timing_cost=np.zeros((len(shop.products), 1, 1)),
    )
    quote = Quote(average, np.zeros(average.capacity.shape))
    dual = SoftDual(quote, _COOLING[0] * _at_stake(quote), _EVERYTHING)
    prices = np.zeros(shop.capacity.shape)
    prices[past:] = climb(dual, quote.prices, ceiling, context).prices
    first = Quote(shop, prices)
    temperature = _COOLING[1] * _at_stake(first)
    dual = SoftDual(first, temperature, _MARGIN * temperature)
    if dual.is_empty:
        return first, False
    spread = climb(dual, prices, ceiling, context)
    second = Quote(shop, spread.prices)
    # Softening only lowers the dual, unless a choice that was left out has become a good one.
    return (second, True) if second.bound >= spread.value else (first, False)


def _at_stake(quote: Quote) -> float:
    """How much a feature's operations typically differ in cost, with their time paid for."""
    shop = quote.shop
    least = shop.by_feature.least(shop.cost)
    designs = shop.by_design.total(least) + shop.design_cost
    dearer = designs - shop.by_product.least(designs)[shop.by_product.owner]
    spread = 2 * (shop.cost - least[shop.by_feature.owner]).mean() + dearer.sum() / len(least)
    return max(float(spread + quote.prices.mean()), _SLIGHT * _least_other_cost(shop)) or 1.0


def _least_other_cost(shop: Shop) -> float:
    costs = np.concatenate([shop.timing_cost.ravel(), shop.lost_sale_cost, -shop.design_cost])
    costs = costs[np.isfinite(costs) & (costs > 0)]
    return float(costs.min()) if len(costs) else 0.0


def _mostly_tied(shop: Shop) -> bool:
    least = shop.by_feature.least(shop.cost)
    ties = int((shop.cost == least[shop.by_feature.owner]).sum()) - len(least)
    return 2 * ties > len(shop.cost) - len(least)


def _untied(shop: Shop) -> Shop:
    """Among equal costs the demand never settles, however cold it gets. These are lowered a little
    at random, which keeps every bound true."""
    size = _SLIGHT * (_least_other_cost(shop) or float(shop.cost.mean()) or 1.0)
    return evolve(shop, cost=shop.cost - size * np.random.default_rng(0).random(len(shop.cost)))


def _overloaded(quote: Quote) -> bool:
    doubt = TOLERANCE * (quote.worth_of_time + float(quote.prices.sum()))
    return Quote(quote.shop, quote.prices, with_costs=False).bound > doubt
