"""The plant's own rules in the beam: each label carries the sums that the rules limit.

Labels with different sums cannot stand in for each other. So a sum is forgotten after the rule's
last period, and is cut back to its limit once more of it can change nothing but a penalty.
"""

from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.model.rules import Rules
from lotwright.plugins.mixed_lots.search.labels import COST, TALLY, whole

_MOST_COEFFICIENTS = 4e6
_MOST_RULES = 256


def followed_rules(instance: Instance, rules: Rules) -> Any:
    """Number the rules that the beam follows. It leaves out the others, which keeps its bound true.

    A label does not settle when its set-ups start, and has none that serve no lot. So of the rules
    on set-ups, only upper limits on their total can be followed.
    """
    is_setup = rules.lot == instance.lots
    followed = np.ones(len(rules), bool)
    for rule in np.unique(rules.rule[is_setup]):
        own = rules.coefficient[is_setup & (rules.rule == rule)]
        other_limit = rules.at_least[rule] if own[0] > 0 else rules.at_most[rule]
        followed[rule] = len(own) == instance.periods and not np.ptp(own) and np.isinf(other_limit)
    room = _MOST_COEFFICIENTS / ((instance.lots + 1) * (instance.periods + 2))
    return np.flatnonzero(followed)[: int(min(room, _MOST_RULES))]


class Tallies:
    """Numbers each distinct row of sums. Its last column says how many rules are over."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        followed = followed_rules(instance, rules)
        self._rules = len(followed)
        terms = np.isin(rules.rule, followed)
        column = np.searchsorted(followed, rules.rule[terms])
        # No rule counts at delivery 0 or past the horizon.
        self._adds = np.zeros((instance.lots + 1, instance.periods + 2, self._rules))
        self._adds[rules.lot[terms], rules.delivery[terms], column] = rules.coefficient[terms]
        self._ends = np.zeros(self._rules, np.int64)
        np.maximum.at(self._ends, column, rules.delivery[terms])
        self._over_by = (self._ends <= np.arange(instance.periods + 1)[:, None]).sum(axis=1)
        self._rises = (self._adds >= 0).all(axis=(0, 1))
        self._at_least, self._at_most = rules.at_least[followed], rules.at_most[followed]
        self._tolerance, self._penalty = rules.tolerance[followed], rules.penalty[followed]
        self._sums = np.zeros((1024, self._rules + 1))
        self._numbers = {self._sums[0].tobytes(): 0}

    def count(self, labels: Floats, lot: Any, delivery: Any) -> None:
        """Count for each label a lot that is finished by a delivery, or a set-up."""
        if not self._rules or not len(labels):
            return
        _, deliveries, _ = self._adds.shape
        cell = lot * deliveries + np.minimum(delivery, deliveries - 1)
        numbers, cells, which = self._distinct(labels, cell)
        sums = self._sums[numbers]
        sums[:, :-1] += (added := self._adds.reshape(-1, self._rules)[cells])
        over = np.maximum(sums[:, :-1] - self._at_most, 0.0) * self._rises
        over[(over <= self._tolerance) | (added == 0)] = 0.0
        sums[:, :-1] -= over
        met = self._rises & np.isinf(self._at_most)
        np.minimum(sums[:, :-1], np.maximum(self._at_least, 0.0), out=sums[:, :-1], where=met)
        self._assign(labels, sums, over, which)

    def close(self, labels: Floats, deliveries_passed: Any) -> None:
        """Charge each label for the rules whose last period is over, and forget their sums."""
        if not self._rules or not len(labels):
            return
        numbers, passed, which = self._distinct(labels, deliveries_passed)
        sums = self._sums[numbers]
        rank = self._over_by[self._ends]
        closing = (self._ends <= passed[:, None]) & (rank > sums[:, -1:])
        missed = np.maximum(sums[:, :-1] - self._at_most, self._at_least - sums[:, :-1])
        missed = np.where(closing & (missed > self._tolerance), missed, 0.0)
        sums[:, :-1][closing] = 0.0
        sums[:, -1] = self._over_by[passed]
        self._assign(labels, sums, missed, which)

    def _distinct(self, labels: Floats, event: Any) -> tuple[Any, Any, Any]:
        pairs, which = np.unique(whole(labels, TALLY) << 32 | event, return_inverse=True)
        return pairs >> 32, pairs & 0xFFFFFFFF, which

    def _assign(self, labels: Floats, sums: Floats, missed: Floats, which: Any) -> None:
        cost = np.multiply(missed, self._penalty, out=np.zeros(missed.shape), where=missed > 0)
        numbers = np.array(
            [self._numbers.setdefault(row.tobytes(), len(self._numbers)) for row in sums]
        )
        if len(self._numbers) > len(self._sums):
            self._sums = np.resize(self._sums, (2 * len(self._numbers), self._rules + 1))
        self._sums[numbers] = sums
        labels[:, TALLY] = numbers[which]
        labels[:, COST] += cost.sum(axis=1)[which]
