"""One batch on a machine at a time (equations 5 and 6), with a binary column for each pair."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from attrs import frozen

from lotwright.plugins.crashing.instance import Floats, Instance, Integers
from lotwright.plugins.crashing.model import constraints
from lotwright.plugins.crashing.model.programme import Terms
from lotwright.plugins.crashing.model.variables import Variables


@frozen(kw_only=True, eq=False)
class Sequencing:
    """The columns that say when steps start, and which of two goes first."""

    start: Integers
    pairs: list[tuple[int, int]]
    """The steps of different products that share a machine."""
    in_order: Integers
    """For each pair and period, whether its first step goes first."""
    vanishing: list[int]
    """The steps that can be crashed to nothing, and then need no machine."""
    vanished: Integers


def add_sequencing(variables: Variables, checkpoint: Callable[[], None]) -> Sequencing:
    """Add the columns and rows that keep the steps of each machine apart."""
    instance, programme = variables.instance, variables.programme
    pairs = [
        (first, second)
        for steps in instance.machine_steps
        for first, second in combinations(steps, 2)
        if instance.product[first] != instance.product[second]
    ]
    vanishing = [
        step for step in instance.crashable if instance.saving[step] == instance.time[step]
    ]
    sequencing = Sequencing(
        start=constraints.follow_routes(variables),
        pairs=pairs,
        in_order=programme.add_columns("order", np.ones((len(pairs), len(instance.periods)))),
        vanishing=vanishing,
        vanished=programme.add_columns(
            "vanished", np.ones((len(vanishing), len(instance.periods)))
        ),
    )
    _tie_vanished_steps(variables, sequencing)
    _keep_pairs_apart(variables, sequencing, checkpoint)
    _queue_on_machines(variables, sequencing, checkpoint)
    return sequencing


def _tie_vanished_steps(variables: Variables, sequencing: Sequencing) -> None:
    instance = variables.instance
    for step, columns in zip(sequencing.vanishing, sequencing.vanished, strict=True):
        for period, vanished in enumerate(columns):
            most = instance.most[instance.product[step], period]
            uncrashed = constraints.crashed_beyond(variables, step, period, 1.0)
            left = [(column, -value) for column, value in uncrashed]
            variables.programme.add_excusable_row(left, most, [(vanished, -1.0)], 1.0)


def _keep_pairs_apart(
    variables: Variables, sequencing: Sequencing, checkpoint: Callable[[], None]
) -> None:
    instance = variables.instance
    head, tail = _least_heads_and_tails(instance)
    vanished = dict(zip(sequencing.vanishing, sequencing.vanished, strict=True))
    for pair, columns in zip(sequencing.pairs, sequencing.in_order, strict=True):
        checkpoint()
        for period, in_order in enumerate(columns):
            if not instance.most[instance.product[list(pair)], period].all():
                continue
            for (first, second), sign in ((pair, 1.0), (pair[::-1], -1.0)):
                widest = max(
                    0.0, instance.longest[period] - tail[first, period] - head[second, period]
                )
                terms = constraints.overlap(variables, sequencing.start, first, second, period)
                excuses = [(vanished[step][period], 1.0) for step in pair if step in vanished]
                excuses.append((in_order, -sign))
                variables.programme.add_excusable_row(terms, widest, excuses, float(sign > 0))


def _queue_on_machines(
    variables: Variables, sequencing: Sequencing, checkpoint: Callable[[], None]
) -> None:
    """Add cuts by which earlier steps fit before a step's start, and later ones after its end."""
    instance, shortest = variables.instance, _shortest(variables.instance)
    rivals: dict[int, list[tuple[int, int]]] = {}
    for pair, (first, second) in enumerate(sequencing.pairs):
        rivals.setdefault(first, []).append((second, pair))
        rivals.setdefault(second, []).append((first, pair))
    for step in sorted(rivals.keys() - set(sequencing.vanishing)):
        checkpoint()
        for period in instance.periods:
            earlier: Terms = []
            work_of_lower, work_of_higher = 0.0, 0.0
            for other, pair in rivals[step]:
                work = shortest[other, period]
                earlier.append((sequencing.in_order[pair, period], work if other < step else -work))
                work_of_lower += work * (other < step)
                work_of_higher += work * (other > step)
            if work_of_lower or work_of_higher:
                start = sequencing.start[step, period]
                variables.programme.add_row([*earlier, (start, -1.0)], upper=-work_of_higher)
                end = [(start, 1.0), *variables.length([step], period)]
                later = [(column, -work) for column, work in earlier]
                terms = [*end, *later, (variables.span[period], -1.0)]
                variables.programme.add_row(terms, upper=-work_of_lower)


def _shortest(instance: Instance) -> Floats:
    return (instance.time - instance.saving)[:, None] * instance.least[instance.product]


def _least_heads_and_tails(instance: Instance) -> tuple[Floats, Floats]:
    """Give the least work that its own route puts before and after each step."""
    shortest = _shortest(instance)
    head, tail = np.zeros((2, *shortest.shape))
    for route in instance.routes:
        done = shortest[route].cumsum(axis=0)
        head[route], tail[route] = done - shortest[route], shortest[route].sum(axis=0) - done
    return head, tail
