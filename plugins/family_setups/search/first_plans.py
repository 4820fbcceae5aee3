"""First plans: a simple rule says which families run when, and the quantities follow."""

from collections.abc import Iterator

import numpy as np

from lotwright.core import Context
from lotwright.plugins.family_setups.bounds.relaxation import SetupCost
from lotwright.plugins.family_setups.instance import Floats, Instance, Sequences
from lotwright.plugins.family_setups.model.fixed import SequencePlanner
from lotwright.plugins.family_setups.problem import Plan
from lotwright.plugins.family_setups.search.economic import economic_runs
from lotwright.plugins.family_setups.search.reordering import reordered
from lotwright.plugins.family_setups.search.sequencing import (
    NARROW,
    affordable_width,
    best_sequences,
    has_long_period,
)

_MOST_RUNS_IN_A_BEAM = 400
_EXACT_ROUNDS = 5
_INEXACT_ROUNDS = 2


def first_plans(planner: SequencePlanner, context: Context[Plan]) -> None:
    """Announce the plans of simple rules, and the best around the sequences of a start plan."""
    instance = planner.instance
    prices = _regular_prices(instance)[:, instance.type_of]
    if context.plan is not None:
        planner.announce(instance.sequences_of(context.plan), context)
    for chosen in _choices(planner):
        if context.stopped:
            break
        sequences = _nearest_first(instance, chosen)
        is_forbidden = not np.isfinite(instance.total_setup_hours(sequences))
        if is_forbidden or sum(map(len, chosen)) <= _MOST_RUNS_IN_A_BEAM:
            found = best_sequences(instance, chosen, NARROW, context.checkpoint, prices=prices)
            sequences = found.sequences if found else sequences
        planner.announce(sequences, context)


def rough_sequences(planner: SequencePlanner) -> Sequences:
    """Give sequences to search from where no plan is known. They may break rules."""
    return _nearest_first(planner.instance, next(_choices(planner)))


def order_every_family(
    planner: SequencePlanner, setup_costs: list[SetupCost], context: Context[Plan]
) -> None:
    """Order and plan in turn, each order at the prices that the plan before puts on an hour.

    This is for `all_families_each_period`. Each order that is proven the cheapest at its prices
    is added to `setup_costs`, for the bound.
    """
    instance = planner.instance
    tried: list[Sequences] = []
    prices = _regular_prices(instance)
    while not context.stopped:
        sequences, least = _order(instance, prices[:, instance.type_of], context)
        if least is not None:
            setup_costs.append((prices, least))
        if sequences is None or sequences in tried:
            return
        tried.append(sequences)
        rounds = _INEXACT_ROUNDS if least is None else _EXACT_ROUNDS
        if not planner.announce(sequences, context) or len(tried) >= rounds:
            return
        prices, before = _above_zero(planner.hour_prices()), prices
        if np.allclose(prices, before, 1e-9, 0):
            return


def _choices(planner: SequencePlanner) -> Iterator[Sequences]:
    """Yield the families that each period runs: in economic lots, lot for lot, and all of them."""
    instance, linear = planner.instance, planner.linear
    everyone = np.ones(linear.output.shape, dtype=bool)
    rules = [everyone]
    if instance.families and not instance.problem.settings.all_families_each_period:
        rules = [*economic_runs(linear, _regular_prices(instance)), linear.needs.net > 0, everyone]
    for number, makes in enumerate(rules):
        if not any((makes == other).all() for other in rules[:number]):
            yield [np.flatnonzero(each).tolist() for each in makes[:, linear.type_of]]


def _nearest_first(instance: Instance, chosen: Sequences) -> Sequences:
    """Order the runs so that each has the shortest changeover from the run before."""
    times, last, sequences = instance.setup_time.tolist(), instance.initial_family, []
    for families in chosen:
        left, order = list(families), []
        while left:
            last = left[0] if last is None else min(left, key=times[last].__getitem__)
            left.remove(last)
            order.append(last)
        sequences.append(order)
    return sequences


def _order(
    instance: Instance, prices: Floats, context: Context[Plan]
) -> tuple[Sequences | None, float | None]:
    """Give a cheap order of every family in every period, and its cost if it is proven least."""
    chosen = [instance.families for _ in instance.periods]
    width = NARROW if has_long_period(chosen) else affordable_width(chosen)
    found = best_sequences(instance, chosen, width, context.checkpoint, prices=prices)
    if found is not None and found.exact:
        return found.sequences, found.cost
    start = chosen if found is None else found.sequences
    return reordered(instance, start, prices, context.seed, lambda: context.stopped), None


def _regular_prices(instance: Instance) -> Floats:
    """Give what a set-up hour costs by period and type, if regular hours are not scarce."""
    labour = instance.by_period("wage")[:, None] + instance.by_type("regular_cost")
    return _above_zero(labour + instance.problem.settings.setup_cost)


def _above_zero(prices: Floats) -> Floats:
    """Give hours that cost nothing a small price, as they still take capacity."""
    return np.maximum(prices, 1e-3 * prices.max(initial=0.0) or 1.0)
