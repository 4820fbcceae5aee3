"""The plant's own rules as arrays, over the runs that are still to be planned."""

import numpy as np
from attrs import frozen

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.mixed_lots.decisions import lots_finished, setups_started
from lotwright.plugins.mixed_lots.instance import Floats, Instance, Integers
from lotwright.plugins.mixed_lots.problem import Plan


@frozen(kw_only=True, eq=False)
class Rules:
    """The first four arrays list the terms of all rules. The others have an entry for each rule."""

    rule: Integers
    lot: Integers
    """The lot that the term counts, or the number of lots if it counts set-ups."""
    delivery: Integers
    """The delivery that ends the term's period."""
    coefficient: Floats
    at_least: Floats
    at_most: Floats
    tolerance: Floats
    """By how much a limit may be missed without being broken."""
    penalty: Floats
    """Infinite where the limits must be kept."""

    def __len__(self) -> int:
        return len(self.penalty)


def rules_of(instance: Instance, context: Context[Plan]) -> Rules:
    """Read the context's requirements, and take what the kept runs do off their limits."""
    problem, rows = instance.problem, context.requirements
    lots = {row.lot: number for number, row in enumerate(problem.lots)}
    deliveries = {name: number for number, name in enumerate(problem.planned_periods, 1)}
    kept = Plan(problem.past.runs if rows else ())
    kept_lots, kept_setups = lots_finished(problem, kept), setups_started(problem, kept)
    terms, done = [], np.zeros(len(rows))
    for number, row in enumerate(rows):
        for (name, key), coefficient in row.terms.items():
            lot, period = (lots[key[0]], key[1]) if name == "lots" else (instance.lots, key)
            done[number] += coefficient * (kept_lots if name == "lots" else kept_setups).get(key, 0)
            if coefficient:
                terms.append((number, lot, deliveries[period], coefficient))
    table = np.array(terms, dtype=float).reshape(-1, 4)
    limits = np.array([(row.at_least, row.at_most) for row in rows], dtype=float).reshape(-1, 2)
    stated = limits + np.array([row.constant for row in rows])[:, None]
    rule, lot_numbers, delivery = table[:, :3].astype(np.int64).T
    return Rules(
        rule=rule,
        lot=lot_numbers,
        delivery=delivery,
        coefficient=table[:, 3],
        at_least=limits[:, 0] - done,
        at_most=limits[:, 1] - done,
        tolerance=TOLERANCE * np.abs(np.where(np.isfinite(stated), stated, 0)).max(1, initial=1.0),
        penalty=np.array([np.inf if row.penalty is None else row.penalty for row in rows], float),
    )
