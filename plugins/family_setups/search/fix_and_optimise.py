"""Improving a plan by solving the integrated model on a few periods at a time."""

from collections.abc import Iterator

import numpy as np

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.family_setups.instance import Instance, Sequences, changeovers
from lotwright.plugins.family_setups.model.routing import Arc, allowed_arcs
from lotwright.plugins.family_setups.model.whole import Neighbourhood, model_with_cuts
from lotwright.plugins.family_setups.problem import Plan

_NEAREST = 4
_NODES = 50
_LEAST_GAIN = 1e-7
_LONGEST_SHARE = 0.25


def improvements(instance: Instance, span: int, context: Context[Plan]) -> Iterator[Plan]:
    """Better plans, until no `span` periods in a row can be improved.

    Outside those periods the sequence is fixed; quantities and workforce are free everywhere.
    """
    short = _short_arcs(instance)
    last = len(instance.periods) - span
    starts = [*range(0, last, max(1, span // 2)), last]
    waiting = list(starts)
    while waiting and context.plan is not None and not context.stopped:
        start, before = waiting.pop(0), context.objective or 0.0
        sequences = instance.sequences_of(context.plan)
        arcs = sorted(short | _arcs_in_use(instance, sequences))
        _improve(instance, Neighbourhood(sequences, range(start, start + span), arcs), context)
        if (context.objective or 0.0) < before * (1 - _LEAST_GAIN):
            yield context.plan
            touched = (other for other in starts if 0 < abs(other - start) <= span)
            waiting += [other for other in touched if other not in waiting]


def _improve(instance: Instance, near: Neighbourhood, context: Context[Plan]) -> None:
    built = model_with_cuts(instance, context.checkpoint, near)
    built.model.setParam("limits/nodes", _NODES)
    built.model.setParam("limits/time", max(1.0, _LONGEST_SHARE * context.seconds_left))
    optimise(built, context, proves=False)
    built.model.free()


def _arcs_in_use(instance: Instance, sequences: Sequences) -> set[Arc]:
    periods = zip(instance.carried(sequences), sequences, strict=False)
    return {arc for carried, order in periods for arc in changeovers(carried, order)}


def _short_arcs(instance: Instance) -> set[Arc]:
    """The shortest changeovers from and to each family, and from each type to each other."""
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


def _least(times: np.typing.NDArray[np.float64]) -> list[int]:
    return [int(index) for index in np.argsort(times, kind="stable")[:_NEAREST]]
