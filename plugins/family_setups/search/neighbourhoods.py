"""The integrated model on a few periods of a plan, for the core's fix-and-optimise."""

import random
from collections.abc import Callable

import numpy as np

from lotwright.core import Context
from lotwright.core.scip import Neighbourhood, ScipModel
from lotwright.plugins.family_setups.instance import Floats, Instance, Sequences, changeovers
from lotwright.plugins.family_setups.model.routing import Arc, allowed_arcs
from lotwright.plugins.family_setups.model.whole import Restriction, model_with_cuts
from lotwright.plugins.family_setups.problem import Plan

_NEAREST = 4
_LEAST_PERIODS = 2
_FIRST_RUNS = 30
"""The periods times families that the first models leave free."""


def neighbourhoods(
    instance: Instance, is_needless: Callable[[], bool] = lambda: False
) -> list[Neighbourhood[Plan]]:
    """Give neighbourhoods that sequence some periods anew, and leave all quantities free.

    No more models are made once `is_needless` says so.
    """
    short, periods = _short_arcs(instance), len(instance.periods)

    def build(
        plan: Plan, size: float, draw: random.Random, context: Context[Plan]
    ) -> ScipModel[Plan] | None:
        if is_needless():
            return None
        span = min(periods, max(_LEAST_PERIODS, round(size * periods)))
        start = min(max(draw.randint(1 - span, periods - 1), 0), periods - span)
        sequences = instance.sequences_of(plan)
        arcs = sorted(short | _arcs_in_use(instance, sequences))
        restriction = Restriction(sequences, range(start, start + span), arcs)
        return model_with_cuts(instance, context, restriction)

    return [
        Neighbourhood(
            "periods", build, size=min(1.0, _FIRST_RUNS / max(periods * len(instance.families), 1))
        )
    ]


def _arcs_in_use(instance: Instance, sequences: Sequences) -> set[Arc]:
    periods = zip(instance.carried(sequences), sequences, strict=False)
    return {arc for carried, order in periods for arc in changeovers(carried, order)}


def _short_arcs(instance: Instance) -> set[Arc]:
    """Give the shortest changeovers from and to each family, and from each type to each other."""
    times = instance.setup_time + np.diag(np.full(len(instance.families), np.inf))
    arcs: set[Arc] = set()
    for family in instance.families:
        arcs.update((family, after) for after in _least(times[family]))
        arcs.update((before, family) for before in _least(times[:, family]))
    for sources in instance.members:
        for targets in instance.members:
            pairs = (divmod(at, len(targets)) for at in _least(times[sources][:, targets].ravel()))
            arcs.update((sources[row], targets[column]) for row, column in pairs)
    return arcs.intersection(allowed_arcs(instance))


def _least(times: Floats) -> list[int]:
    return [int(index) for index in np.argsort(times, kind="stable")[:_NEAREST]]
