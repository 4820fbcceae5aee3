"""How much can be worth making, buying and holding: the model's big-M values.

Demand alone is no such limit, since it can pay to turn a dear component into a surplus of its
parent. Of the optimal plans, take one that makes and buys the least. It keeps every limit here.
"""

from math import inf
from typing import Literal

import numpy as np
from attrs import frozen

from lotwright.plugins.lot_sizing.instance import Flags, Floats, Instance


@frozen(eq=False)
class Ceilings:
    """The most that is made on each route, and bought and held of each item, in each period."""

    made: Floats
    bought: Floats
    stock: Floats


def ceilings_of(instance: Instance, by: Literal["time", "need", "both"] = "both") -> Ceilings:
    """Give the limits that follow from the lines' time, from what is needed, or from both.

    Those by time hold for every plan, so they stay true under a plant's own rules. Those by need
    alone are for asking how much time is lacking.
    """
    horizon = instance.horizon
    made = np.array([_fits(instance, r, by != "need") for r in range(len(instance.step))])
    made = made.reshape(-1, horizon)
    bought, stock = instance.most_bought.copy(), instance.most_stock.copy()
    if by == "time":
        return Ceilings(made, bought, stock)
    leftovers, is_divisible = _leftovers(instance)
    made_from = np.zeros_like(bought)
    for item, routes in enumerate(instance.routes_of):
        wanted = _wanted(instance, item, made_from)
        grain = max((instance.least_lot[r] + instance.step[r] for r in routes), default=0.0)
        harmless = _surplus_never_pays(instance, item)
        waste = inf
        if is_divisible[item] or by == "need":
            waste = leftovers[item] + grain * horizon * len(routes)
        for route in routes:
            useful, step = wanted + np.where(harmless, 0.0, waste), instance.step[route]
            rounded = step * np.ceil(useful / step - 1e-9) if step else useful
            rounded = np.where(useful > 0, np.maximum(rounded, instance.least_lot[route]), 0.0)
            made[route] = np.minimum(made[route], rounded)
        from_here_on = np.logical_and.accumulate(harmless[::-1])[::-1]
        total = wanted + np.where(from_here_on, np.where(wanted > 0, grain, 0.0), waste)
        made_from[item] = np.minimum(total, _from_each_period(made[routes].sum(axis=0)))
        bought[item] = np.minimum(
            bought[item], np.ceil(wanted) if instance.purchase_step else wanted
        )
        supplied = np.minimum(np.cumsum(made[routes].sum(axis=0)), made_from[item, 0])
        supplied += np.minimum(np.cumsum(bought[item]), wanted[0] + instance.purchase_step)
        # The margin keeps rounding from cutting off a plan that holds all that it was given.
        most = (np.cumsum(instance.given[item]) + supplied) * (1 + 1e-9)
        stock[item] = np.minimum(stock[item], np.maximum(most, instance.least_stock[item]))
    return Ceilings(made, bought, stock)


def _fits(instance: Instance, route: int, in_time: bool) -> Floats:
    """Give the largest run that `max_lot`, and perhaps each period's time, allow."""
    line, step = instance.route_line[route], instance.step[route]
    most = np.full(instance.horizon, instance.most_lot[route])
    if not in_time:
        return most
    setup = 0.0
    if not instance.carry:
        setup = instance.setups[line].least_time[instance.route_family[route]]
    most = np.clip((instance.capacity[line] - setup) / instance.unit_time[route], 0.0, most)
    if step:
        most = step * np.floor(most / step + 1e-7)
    least = instance.least_lot[route]
    return np.where(most >= least * (1 - 1e-9), np.maximum(most, least), 0.0)


def _from_each_period(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]


def _wanted(instance: Instance, item: int, made_from: Floats) -> Floats:
    """Give the most that customers, parents and safety stock take of what starts from a period."""
    wanted = _from_each_period(instance.due[item])
    wanted = wanted + np.maximum.accumulate(instance.safety[item, ::-1])[::-1]
    wanted[1:] += instance.most_owed[item, :-1]
    for parent, quantity in instance.parents[item]:
        wanted += quantity * made_from[parent]
    lead = instance.lead[item]
    return np.concatenate([wanted[lead:], np.zeros(lead)])


def _surplus_never_pays(instance: Instance, item: int) -> Flags:
    """Say for each period whether making a unit less and keeping its components costs no more."""
    lead = instance.lead[item]
    saved = np.concatenate([_from_each_period(instance.holding_cost[item])[lead:], np.zeros(lead)])
    saved += min((instance.unit_cost[route] for route in instance.routes_of[item]), default=0.0)
    for component, quantity in instance.components[item]:
        held = np.where(instance.most_stock[component] < inf, inf, instance.holding_cost[component])
        saved -= quantity * _from_each_period(held)
    return saved >= 0


def _leftovers(instance: Instance) -> tuple[list[float], list[bool]]:
    """Give how many of each item could hold a component that would be there anyway.

    Such components are initial stock, receipts or safety stock. Any other surplus can be dropped
    together with all that went into it, provided that this comes in any amount; the second list
    says whether it does.
    """
    leftovers, is_divisible = [0.0] * len(instance.items), [True] * len(instance.items)
    anyway = (instance.given + instance.safety).sum(axis=1)
    for item in reversed(range(len(instance.items))):
        for component, quantity in instance.components[item]:
            leftovers[item] += (anyway[component] + leftovers[component]) / quantity
            routes = instance.routes_of[component]
            in_lots = instance.purchase_step or any(instance.least_lot[r] for r in routes)
            is_divisible[item] &= is_divisible[component] and not in_lots
    return leftovers, is_divisible
