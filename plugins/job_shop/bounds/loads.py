"""Bounds on the makespan from sharing the work among the machines."""

from math import ceil, inf

import numpy as np
from numpy.typing import NDArray
from pyscipopt import quicksum

from lotwright.core import Context
from lotwright.core.scip import ScipModel, new_model, optimise
from lotwright.plugins.job_shop.bounds.alone import Alone, cost_without_makespan, least_makespan
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan

_ROUNDS = 200
_MOST_MODES = 3000
_THRESHOLDS = 4


def machine_prices(instance: Instance) -> tuple[NDArray[np.float64], float]:
    """Return a price up to 1 for each machine's time, and the least that the needed work costs.

    The prices approach the duals of spreading the work evenly, by multiplicative weights.
    """
    needed = [s for s in instance.steps if instance.jobs[s.job].reject_cost == inf and s.modes]
    prices = np.ones(len(instance.machines))
    if not needed:
        return prices, 0.0
    width = max(len(step.modes) for step in needed)
    modes = np.minimum(
        np.array([step.modes.start for step in needed])[:, None] + np.arange(width),
        np.array([step.modes.stop - 1 for step in needed])[:, None],
    )
    pairs = zip(instance.modes, instance.least_change, strict=True)
    lengths = np.array([mode.work + min(change.time, 1e18) for mode, change in pairs])[modes]
    machines, rows = (
        np.array([mode.machine for mode in instance.modes])[modes],
        np.arange(len(modes)),
    )
    best, best_prices = 0.0, prices
    for number in range(_ROUNDS if modes.size < 10**5 else _ROUNDS // 10):
        cheapest = (lengths * prices[machines]).argmin(axis=1)
        loads = np.bincount(machines[rows, cheapest], lengths[rows, cheapest], len(prices))
        mean = float(loads @ prices / prices.sum())
        if mean > best:
            best, best_prices = mean, prices
        prices = prices * np.exp(np.minimum(loads / mean - 1, 3) / (2 + number / 5))
        prices = np.maximum(prices / prices.max(), 1e-9)
    return best_prices, best * float(best_prices.sum())


def makespan_by_prices(instance: Instance) -> float:
    """Return when the machines have first worked for as much as the needed work costs."""
    prices, cost = machine_prices(instance)

    def worth(time: float) -> float:
        return sum(
            price * max(0.0, machine.calendar.worked(time) - machine.calendar.worked(machine.free))
            for price, machine in zip(prices.tolist(), instance.machines, strict=True)
        )

    low, high = 0.0, cost
    while worth(high) < cost:
        low, high = high, 2 * high
    for _ in range(40):
        middle = (low + high) / 2
        # Steps may each be a hair longer than the stretches that hold them.
        is_short = worth(middle) < cost - 1e-6 * len(instance.steps) * instance.has_breaks
        low, high = (middle, high) if is_short else (low, middle)
    return low


def makespan_by_assignment(
    instance: Instance, soonest: Alone, known: float, context: Context[Plan]
) -> float:
    """Return a bound from choosing machines, given that the makespan is at least `known`.

    The steps on a machine that cannot begin before one time, and are followed by at least another,
    need both times and their own work.
    """
    model, unit = new_model(), 1.0 if instance.has_whole_times and known < 1e6 else known / 100
    makespan = model.addVar(
        vtype="I" if unit == 1 and instance.has_whole_times else "C", lb=known / unit, obj=1
    )
    chosen = {}
    for step in (s for s in instance.steps if instance.jobs[s.job].reject_cost == inf):
        own = {m: model.addVar(vtype="B") for m in step.modes if soonest.ends[m] < inf}
        model.addCons(quicksum(own.values()) == 1)
        paths = ((soonest.ends[m] + soonest.tails[m]) / unit * taken for m, taken in own.items())
        model.addCons(makespan >= quicksum(paths))
        chosen.update(own)
    for modes in instance.modes_on:
        context.checkpoint()
        lengths = {
            m: instance.modes[m].work + instance.least_change[m].time for m in modes if m in chosen
        }
        heads = {m: _head(instance, soonest, m, length) for m, length in lengths.items()}
        for head in sorted(set(heads.values()))[:_THRESHOLDS]:
            later = [mode for mode in lengths if heads[mode] >= head]
            for tail in sorted({soonest.tails[mode] for mode in later})[:_THRESHOLDS]:
                if head + tail <= known:
                    work = (
                        lengths[m] / unit * chosen[m] for m in later if soonest.tails[m] >= tail
                    )
                    model.addCons(makespan >= (head + tail) / unit + quicksum(work))
    built: ScipModel[Plan] = ScipModel(model, lambda _: None, name="loads")
    bound = optimise(built, context.apart(instance.problem), proves=False).bound
    return known if bound is None else max(known, bound * unit * (1 - 1e-9))


def _head(instance: Instance, soonest: Alone, mode: int, length: float) -> float:
    calendar = instance.machines[instance.modes[mode].machine].calendar
    return calendar.start_at(max(0.0, calendar.worked(soonest.ends[mode]) - length))


def bound_makespan(instance: Instance, soonest: Alone, context: Context[Plan]) -> None:
    """Announce the bounds of this module, the quicker first."""

    def announce(makespan: float) -> float:
        whole = ceil(makespan * (1 - 1e-7)) if instance.has_whole_times else makespan
        context.announce(
            bound=cost_without_makespan(instance, soonest) + instance.makespan_cost * whole
        )
        return whole

    if instance.makespan_cost and instance.steps:
        known = announce(max(least_makespan(instance, soonest), makespan_by_prices(instance)))
        if (
            known
            and len(instance.steps) < len(instance.modes) <= _MOST_MODES
            and not context.stopped
        ):
            announce(makespan_by_assignment(instance, soonest, known, context))
