"""The ways from the period in which a unit is made to the demand that it meets.

A tabled product has a *link* from each period made to each demand. A rated one has links only to
the nearest demand on either side, and *carries* pass units on from one demand to the next. These
are the stock balances of the textbook model, less the periods without demand.
"""

import numpy as np
from attrs import frozen

from lotwright.plugins.process_plan.model.arrays import Flags, Floats, Integers
from lotwright.plugins.process_plan.model.timing import Timing


@frozen(eq=False)
class Arcs:
    """Parallel arrays: a unit of a product goes from one period to a demand, at a cost."""

    product: Integers
    source: Integers
    due: Integers
    cost: Floats

    def __len__(self) -> int:
        return len(self.cost)

    def rows(self, chosen: Integers | Flags | slice) -> list[tuple[int, int, int, float]]:
        fields = self.product, self.source, self.due, self.cost
        return list(zip(*(each[chosen].tolist() for each in fields), strict=True))


@frozen(kw_only=True, eq=False)
class Network:
    """The links from periods made to demands, and the carries between demands."""

    links: Arcs
    """Their `source` is the period made."""
    carries: Arcs
    """Their `source` is another demand's period: an earlier one for stock, a later for backlog."""
    next_due: Integers
    """By product and period: the first period from there on that has demand, or -1."""
    previous_due: Integers
    """Likewise, the last one up to there."""


def network_of(timing: Timing, wanted: Flags) -> Network:
    """Build the links and carries for the demands that are `wanted`."""
    periods, last = np.arange(timing.periods), timing.periods - 1
    previous_due = np.maximum.accumulate(np.where(wanted, periods, -1), axis=1)
    mirrored = np.maximum.accumulate(np.where(wanted[:, ::-1], periods, -1), axis=1)[:, ::-1]
    next_due = np.where(mirrored < 0, -1, last - mirrored)
    rated, may_be_late = ~timing.tabled[:, None], np.isfinite(timing.late)[:, None]
    making = rated & (periods >= timing.past)

    def arcs(permitted: Flags, due: Integers, rates: Floats) -> Arcs:
        product, source = np.nonzero(permitted & (due >= 0))
        reached = due[product, source]
        return Arcs(product, source, reached, rates[product] * np.abs(reached - source))

    table, due, made = np.nonzero(np.isfinite(timing.tables) & wanted[timing.tabled, :, None])
    none = np.full((len(wanted), 1), -1)
    following, preceding = (
        np.hstack([next_due[:, 1:], none]),
        np.hstack([none, previous_due[:, :-1]]),
    )
    return Network(
        links=_joined(
            Arcs(np.flatnonzero(timing.tabled)[table], made, due, timing.tables[table, due, made]),
            arcs(making, next_due, timing.holding),
            arcs(making & may_be_late & ~wanted, previous_due, timing.late),
        ),
        carries=_joined(
            arcs(rated & wanted, following, timing.holding),
            arcs(rated & wanted & may_be_late, preceding, timing.late),
        ),
        next_due=next_due,
        previous_due=previous_due,
    )


def _joined(*parts: Arcs) -> Arcs:
    return Arcs(
        np.concatenate([each.product for each in parts]),
        np.concatenate([each.source for each in parts]),
        np.concatenate([each.due for each in parts]),
        np.concatenate([each.cost for each in parts]),
    )
