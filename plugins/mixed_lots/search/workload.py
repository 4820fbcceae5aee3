"""Whether the line still has time for the parts that may not be late, taken together."""

from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.instance import Floats, Instance


class Workload:
    """The time on the line that the parts which may not be late still need."""

    def __init__(self, instance: Instance) -> None:
        self._parts = np.flatnonzero(
            np.isinf(instance.backlog_cost) & instance.contents.any(axis=0)
        )
        contents = instance.contents[:, self._parts]
        unit_time = 1 / (contents / instance.lot_time[:, None]).max(axis=0, initial=0.0)
        # Shrink the unit times until no lot does more work than it takes time.
        self._unit_time = unit_time / (contents @ unit_time / instance.lot_time).max(initial=1.0)
        need = (instance.need - instance.negligible)[
            : instance.last_binding_delivery + 1, self._parts
        ]
        self._work = need * self._unit_time

    def fits(self, made: Floats, time: Floats, deliveries_passed: int) -> Any:
        """Say for each label whether its work fits, given what it has made by that time."""
        work = self._work[deliveries_passed + 1 :]
        if len(self._parts) < 2 or not len(work) or not len(made):
            return np.ones(len(made), bool)
        done = made[:, self._parts] * self._unit_time
        due = deliveries_passed + 1 + np.arange(len(work))
        # Where every label still lacks every part, the work left is a plain difference.
        plain = (work >= done.max(axis=0)).all(axis=1)
        spare = (due - work.sum(axis=1))[plain].min(initial=np.inf) + done.sum(axis=1)
        slack = np.repeat(due[~plain, None].astype(float), len(made), axis=1)
        for needed, finished in zip(work[~plain].T, done.T.copy(), strict=True):
            lacking = np.flatnonzero(needed > finished.min())
            slack[lacking] -= np.maximum(needed[lacking, None] - finished, 0.0)
        return np.minimum(spare, slack.min(axis=0, initial=np.inf)) >= time * (1 - 1e-6) - 1e-6
