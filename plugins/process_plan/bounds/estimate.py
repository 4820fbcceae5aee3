"""Estimating the prices of time, by maximising the softened dual as it is cooled.

Nothing rests on the estimate but speed: the bounds announced here are true at any prices.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from lotwright.core import Context
from lotwright.plugins.process_plan.bounds.newton import climb
from lotwright.plugins.process_plan.bounds.smoothing import SoftDual
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.arrays import Floats
from lotwright.plugins.process_plan.model.lots import Lots
from lotwright.plugins.process_plan.model.pricing import Quote, proves_overload
from lotwright.plugins.process_plan.model.rules import NO_RULES
from lotwright.plugins.process_plan.problem import Plan

_COOLING = (0.12, 0.035, 0.01, 0.003, 0.001)
"""Temperatures, as shares of what is typically at stake in choosing an operation."""
_MOST_REHEATS = 8
_MARGIN = 14.0
"""In temperatures: the choices within this of the best are weighed."""
_MOVE = 0.4
"""The most that a price may move in one try, as a share of that margin."""
_MOST_TRIES = 4
_UNSETTLED = 2e-3
_WORTH_A_SHORT_CUT = 50_000
"""Operations times periods."""
_SLIGHT = 0.01


@frozen
class Estimate:
    """The estimated prices, and how far they can be trusted."""

    quote: Quote
    """Its costs may be a little below the true ones. See `_untied`."""
    temperature: float
    is_close: bool = True
    """False if no estimate was made, and the prices are zero."""
    infeasible: bool = False
    """Proven: at these prices, the least time that the demand needs is worth more than there is."""


class Settled(NamedTuple):
    """What `settle` reached."""

    quote: Quote
    fully: bool
    lots: Callable[[], Lots]
    """Gives the lots over which the demand spreads at those prices."""


def estimate_prices(instance: Instance, context: Context[Plan], share: float) -> Estimate:
    """Estimate the price of each limit, within a share of the time that is left."""
    quote = Quote(instance, instance.no_prices())
    context.announce(bound=instance.objective(quote.bound))
    if _has_no_choices(instance):
        return Estimate(quote, 1.0, is_close=False)
    if np.isinf(instance.overtime_cost).all() and _mostly_tied(instance):
        instance = _untied(instance)
        quote = Quote(instance, quote.prices)
    temperature = _COOLING[0] * at_stake(quote)
    levels, reheats = list(_COOLING) if instance.limited.any() else [], 0
    with context.stage("estimate prices", share) as stage:
        open_periods = len(instance.capacity) - instance.timing.past
        if levels and open_periods > 1 and quote.operation.size > _WORTH_A_SHORT_CUT:
            quote, alike = _short_cut(instance, stage)
            context.announce(bound=instance.objective(quote.bound))
            levels = levels[2:] if alike else levels
            if proves_overload(instance, quote.prices):
                return Estimate(quote, temperature, infeasible=True)
        while levels and stage.seconds_left > 0:
            before, hottest = at_stake(quote), len(levels) == len(_COOLING)
            temperature = levels[0] * before
            margin, tries = (np.inf, 1) if hottest else (_MARGIN, _MOST_TRIES)
            quote, settled, _ = settle(quote, temperature, stage, margin=margin, tries=tries)
            context.announce(bound=instance.objective(quote.bound))
            unfinished = at_stake(quote) > 4 * before or (hottest and not settled)
            if unfinished and proves_overload(instance, quote.prices):
                return Estimate(quote, temperature, infeasible=True)
            if unfinished and reheats < _MOST_REHEATS:
                levels, reheats = list(_COOLING), reheats + 1
            else:
                levels.pop(0)
    return Estimate(quote, temperature)


def settle(
    quote: Quote,
    temperature: float,
    context: Context[Plan],
    *,
    margin: float = _MARGIN,
    tries: int = _MOST_TRIES,
    room: Floats | float = np.inf,
) -> Settled:
    """Find the prices at one temperature, weighing the choices within `margin` temperatures.

    A price that moved far would make good choices of those that are left out. So each try moves
    the prices only so far, and the next weighs the choices again. `room` is as in `climb`.
    """
    instance, limit = quote.instance, _MOVE * margin * temperature
    for _ in range(tries):
        chosen = quote.operation_excess < margin * temperature
        if not chosen.any():
            return Settled(quote, True, dict)
        dual = SoftDual(instance, temperature, chosen)
        spread, settled = climb(dual, quote.prices, limit, context, room)
        # A price that ran into its limit may still be far from right.
        held = np.abs(spread.prices - quote.prices) > 0.99 * limit
        still_to_gain = np.abs(spread.overload[held]).sum()
        settled &= bool(still_to_gain <= _UNSETTLED * instance.demand.sum())
        quote = Quote(instance, spread.prices)
        if settled or context.seconds_left == 0:
            break
    return Settled(quote, settled, partial(dual.lots, spread))


def _has_no_choices(instance: Instance) -> bool:
    """Say whether each product is rated and has one route, so the master can list its lots."""
    one_route = len(instance.only_routes) == len(instance.design_cost) == len(instance.products)
    return one_route and not instance.timing.tabled.any()


def _short_cut(instance: Instance, context: Context[Plan]) -> tuple[Quote, bool]:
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
    hot = settle(quote, _COOLING[0] * at_stake(quote), context, margin=np.inf, tries=1)
    time_prices[past:] = hot.quote.prices
    first = Quote(instance, np.append(time_prices, np.zeros(len(instance.rules))))
    temperature = _COOLING[1] * at_stake(first)
    second, alike, _ = settle(first, temperature, context, tries=1)
    return second if alike else first, alike


def at_stake(quote: Quote) -> float:
    """Give how much a feature's operations typically differ in cost, with their time paid for."""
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
    """Give the instance with its costs lowered a little at random, which keeps every bound true.

    Among equal costs the demand never settles, however cold it gets.
    """
    size = _SLIGHT * (_least_other_cost(instance) or float(instance.cost.mean()) or 1.0)
    return evolve(
        instance, cost=instance.cost - size * np.random.default_rng(0).random(len(instance.cost))
    )
