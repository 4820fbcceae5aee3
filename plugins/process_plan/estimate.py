"""Estimating the prices of time, by Newton's method on the softened dual as it is cooled.

Nothing rests on the estimate but speed: the bounds announced here are exact at any prices.
"""

import numpy as np
from attrs import evolve, frozen

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.process_plan.pricing import Quote
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.shop import Floats, Mask, Shop
from lotwright.plugins.process_plan.smoothing import Curvature, SoftDual, Spread

# Temperatures, as shares of what a typical operation costs with its time.
_COOLING = (0.1, 0.025, 0.006, 0.0015, 0.0004)
_MOST_REHEATS = 8
_WORTH_A_SHORT_CUT = 50_000
"""Operations times periods."""
_EVERYTHING = float(np.finfo(float).max)
# These are in temperatures.
_MARGIN = 14.0
_FIRST_REACH = 5.0
_SETTLED = 2e-3
_MOST_STEPS = 15
_MOST_HALVINGS = 8
_MOST_CONJUGATE_STEPS = 50
_RESIDUAL_LEFT = 1e-3


@frozen
class Estimate:
    quote: Quote
    temperature: float
    infeasible: bool = False
    """Proven: at these prices, the least time that the demand needs is worth more than there is."""


def estimate_prices(
    shop: Shop, context: Context[Plan], seconds: float, ceiling: Floats | float = np.inf
) -> Estimate:
    """No price goes above `ceiling`, which is by resource."""
    quote = Quote(shop, np.zeros(shop.capacity.shape))
    context.announce(bound=shop.objective(quote.bound))
    temperature = _COOLING[0] * _typical_cost(quote)
    levels, reheats = list(_COOLING), 0
    with context.within(seconds) as stage:
        if len(shop.operations) * len(shop.capacity) > _WORTH_A_SHORT_CUT:
            quote, alike = _short_cut(shop, ceiling, stage)
            levels = levels[2:] if alike else levels
        while levels and shop.limited.any():
            typical = _typical_cost(quote)
            temperature = levels[0] * typical
            margin = _MARGIN * temperature if len(levels) < len(_COOLING) else _EVERYTHING
            dual = SoftDual(quote, temperature, margin)
            if dual.is_empty:
                break
            quote = Quote(shop, _climb(dual, quote.prices, ceiling, stage).prices)
            context.announce(bound=shop.objective(quote.bound))
            grew = _typical_cost(quote) > 4 * typical
            if grew and np.isinf(ceiling).all() and _overloaded(quote):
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
    dual = SoftDual(quote, _COOLING[0] * _typical_cost(quote), _EVERYTHING)
    prices = np.zeros(shop.capacity.shape)
    prices[past:] = _climb(dual, quote.prices, ceiling, context).prices
    first = Quote(shop, prices)
    temperature = _COOLING[1] * _typical_cost(first)
    dual = SoftDual(first, temperature, _MARGIN * temperature)
    if dual.is_empty:
        return first, False
    spread = _climb(dual, prices, ceiling, context)
    second = Quote(shop, spread.prices)
    # Softening only lowers the dual, unless a choice that was left out has become a good one.
    return (second, True) if second.bound >= spread.value else (first, False)


def _typical_cost(quote: Quote) -> float:
    shop = quote.shop
    others = np.concatenate([shop.timing_cost.ravel(), shop.lost_sale_cost, -shop.design_cost])
    others = others[np.isfinite(others) & (others > 0)]
    floor = 0.01 * float(others.min()) if len(others) else 0.0
    return max(float(shop.cost.mean() + quote.prices.mean()), floor) or 1.0


def _overloaded(quote: Quote) -> bool:
    doubt = TOLERANCE * (quote.worth_of_time + float(quote.prices.sum()))
    return Quote(quote.shop, quote.prices, with_costs=False).bound > doubt


def _climb(
    dual: SoftDual, prices: Floats, ceiling: Floats | float, context: Context[Plan]
) -> Spread:
    """Damped, projected Newton steps. `reach` is how far a price may move where all is flat."""
    spread, reach = dual.at(prices), _FIRST_REACH * dual.temperature
    settled = _SETTLED * dual.temperature * dual.shop.demand.sum()
    for _ in range(_MOST_STEPS):
        free = np.where(spread.overload > 0, spread.prices < ceiling, spread.prices > 0)
        slope = spread.overload * free
        if not slope.any():
            break
        context.checkpoint()
        step = _newton_step(dual.curvature(spread), slope, free, np.abs(slope).max() / reach)
        better, length = _line_search(dual, spread, step, ceiling, context)
        gain, spread = better.value - spread.value, better
        reach *= 3.0 if length == 1 else length
        if gain < settled * length or not length:
            break
    return spread


def _line_search(
    dual: SoftDual, spread: Spread, step: Floats, ceiling: Floats | float, context: Context[Plan]
) -> tuple[Spread, float]:
    for halvings in range(_MOST_HALVINGS):
        context.checkpoint()
        length = 0.5**halvings
        trial = dual.at(np.clip(spread.prices + length * step, 0.0, ceiling))
        promised = (spread.overload * (trial.prices - spread.prices)).sum()
        if trial.value - spread.value > max(0.1 * promised, 0.0):
            return trial, length
    return spread, 0.0


def _newton_step(curvature: Curvature, slope: Floats, free: Mask, damping: float) -> Floats:
    """Conjugate gradients over the free prices, preconditioned by each period's own block."""
    blocks = curvature.blocks() * (free[:, :, None] & free[:, None, :])
    damping = max(damping, 1e-6 * float(blocks.max()))
    inverses = np.linalg.inv(blocks + damping * np.eye(slope.shape[1]))
    step, direction, residual = np.zeros_like(slope), np.zeros_like(slope), slope.copy()
    first = previous = None
    for _ in range(_MOST_CONJUGATE_STEPS):
        scaled = (inverses @ residual[:, :, None])[:, :, 0]
        size = float((residual * scaled).sum())
        first = first or size
        if size <= _RESIDUAL_LEFT * first:
            break
        direction = scaled + (size / previous if previous else 0.0) * direction
        bent = curvature.times(direction) * free + damping * direction
        length = size / float((direction * bent).sum())
        step += length * direction
        residual -= length * bent
        previous = size
    return step
