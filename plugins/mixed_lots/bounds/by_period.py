"""A bound from lot sizing by periods. It suits short lots, long horizons and many parts."""

import math
from itertools import pairwise

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.period_cuts import add_cuts
from lotwright.plugins.mixed_lots.bounds.period_model import PeriodModel
from lotwright.plugins.mixed_lots.instance import Instance
from lotwright.plugins.mixed_lots.model.rules import rules_of
from lotwright.plugins.mixed_lots.problem import Plan

_STRETCH_SIZE = 1000
"""Periods × (lots + contents) in one programme, whose work grows faster than its size."""
_SHORTEST_STRETCH = 13
_MOST_ROUNDS, _LEAST_GAIN = 20, 2e-3
_SAFETY = 1e-7


def announce_period_bound(instance: Instance, context: Context[Plan]) -> None:
    """Add up the bounds of the horizon's stretches, and then raise each by cuts.

    A stretch that has no solution proves that there is no plan.
    """
    context.announce(bound=instance.opening.cost)
    if not instance.lots or not instance.parts:
        return
    rules = rules_of(instance, context)
    length = max(
        _STRETCH_SIZE / (instance.lots + np.count_nonzero(instance.contents)), _SHORTEST_STRETCH
    )
    edges = np.linspace(0, instance.periods, math.ceil(instance.periods / length) + 1).astype(int)
    stretches = list(pairwise(edges.tolist()))
    bounds, models = np.zeros(len(stretches)), {}
    unfinished = list(range(len(stretches)))
    for rounds in range(_MOST_ROUNDS):
        for number in unfinished[:]:
            context.checkpoint()
            if number not in models:
                models[number] = PeriodModel(instance, rules, *stretches[number])
            model, before = models[number], bounds[number]
            status = "cut short"
            try:
                status = model.lp.solve(context)
            finally:
                if status in ("solved", "cut short"):
                    bounds[number] = max(model.lp.bound() + model.constant, before)
                    context.announce(bound=(instance.opening.cost + bounds.sum()) * (1 - _SAFETY))
            if status == "infeasible" and context.plan is None:
                context.announce_infeasible()
            if context.stopped:
                return
            stalled = rounds > 0 and bounds[number] - before <= _LEAST_GAIN * before
            if status != "solved" or stalled or not add_cuts(instance, model):
                unfinished.remove(number)
                del models[number]
