"""The paper's model P0 or P1 as a master problem, with a row for each demand and each limit."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from lotwright.core import TOLERANCE
from lotwright.core.columns import ColumnRun, Master, Prices, Proposal, Row
from lotwright.plugins.process_plan.bounds.estimate import Estimate
from lotwright.plugins.process_plan.instance import Floats, Instance, Mask
from lotwright.plugins.process_plan.model.lots import (
    LOST,
    Flow,
    Lot,
    Lots,
    flows_of,
    lots_from_flows,
    plan_of,
    total_flows,
)
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.search.greedy import complete

_NEAR = 5.0
"""In temperatures: the lots within this of the best begin the master."""
_LOTS_FOR_EACH_LIMIT = 10
_NOISE = 1e-12


class MasterRows:
    """The demand rows (2) come first, and each is a subproblem. Then come the capacity rows (3)."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._wanted = instance.demand > 0
        self._demands: list[list[int]] = np.argwhere(self._wanted).tolist()
        self._demand_row = (self._wanted.cumsum().reshape(instance.demand.shape) - 1).tolist()
        self.first_limit = len(self._demands)
        rows = self.first_limit + instance.limited.cumsum().reshape(instance.capacity.shape) - 1
        self._limit_row = np.where(instance.limited, rows, LOST).tolist()
        self._operations = list(
            zip(
                instance.resource.tolist(),
                instance.time.tolist(),
                instance.cost.tolist(),
                strict=True,
            )
        )

    def master(
        self, estimate: Estimate, *, whole_units: bool, known: Iterable[Lot] = ()
    ) -> Master[Lot, Plan]:
        instance, quote = self.instance, estimate.quote
        quantities = instance.demand[self._wanted].tolist()
        limits = instance.capacity[instance.limited].tolist()
        likely = quote.likely_lots(estimate.temperature)
        most = len(likely) + _LOTS_FOR_EACH_LIMIT * len(limits)
        near = quote.near_lots(_NEAR * estimate.temperature, most)
        may_lose = np.isfinite(instance.lost_sale_cost)
        lost = (Lot(product, due) for product, due in self._demands if may_lose[product])
        start: Iterable[Lot] = dict.fromkeys(chain(known, likely, near, lost))
        barred = _too_long(instance) if whole_units else None
        if barred is not None:
            start = (lot for lot in start if not barred[lot.made].take(lot.route).any())
        return Master(
            rows=[Row(lower=q, upper=q) for q in quantities] + [Row(upper=t) for t in limits],
            price=partial(self.price, barred=barred),
            most=quantities,
            decode=self._decode_whole if whole_units else self._decode,
            sums=self._sums if whole_units else None,
            repair=partial(self._repair, quote.prices),
            start=[self.proposal(lot) for lot in start],
            guess=dict(enumerate((-quote.prices[instance.limited]).tolist(), self.first_limit)),
            constant=instance.objective(0.0),
            whole_objective=instance.whole_units and _costs_are_whole(instance),
        )

    def price(self, prices: Prices, barred: Mask | None = None) -> Iterator[Proposal[Lot]]:
        """The paper's test (5), for every demand."""
        time_prices = self._by_period(-prices.rows[self.first_limit :])
        quote = Quote(
            self.instance,
            time_prices,
            with_costs=prices.weight != 0,
            rebates=prices.sums,
            barred=barred,
        )
        worth = prices.rows[: self.first_limit]
        for row in np.flatnonzero(quote.best[self._wanted] < worth - _NOISE * np.abs(worth)):
            yield self.proposal(quote.best_lot(*self._demands[row]))

    def proposal(self, lot: Lot) -> Proposal[Lot]:
        instance, demand_row = self.instance, self._demand_row[lot.product][lot.due]
        entries = {demand_row: 1.0}
        if lot.made == LOST:
            total = instance.lost_sale_cost.item(lot.product)
        else:
            total = instance.timing_cost.item(lot.product, lot.due, lot.made)
            total += instance.design_cost.item(lot.design)
            rows = self._limit_row[lot.made]
            for operation in lot.route:
                resource, time, cost = self._operations[operation]
                total += cost
                if time and (row := rows[resource]) != LOST:
                    entries[row] = entries.get(row, 0.0) + time
        return Proposal(lot, instance.sign * total, entries, subproblem=demand_row)

    def time_prices(self, run: ColumnRun[Lot]) -> Floats:
        """What a `time_unit` more would save, by period and resource."""
        savings = -self.instance.sign * np.array(run.shadow_prices[self.first_limit :])
        return self._by_period(np.maximum(savings, 0.0))

    def _sums(self, lot: Lot) -> Counter[Flow]:
        """Flows settle a plan. Counting each resource's operations too makes the search shorter."""
        sums = Counter(flows_of(lot))
        sums.update(Flow("resource", self._operations[step][0], lot.made) for step in lot.route)
        return sums

    def _by_period(self, by_limit: Floats) -> Floats:
        prices = np.zeros(self.instance.capacity.shape)
        prices[self.instance.limited] = by_limit
        return prices

    def _decode(self, lots: Lots) -> Plan | None:
        """The relaxation of a problem in whole units has no plan to give."""
        return None if self.instance.whole_units else plan_of(self.instance, lots)

    def _decode_whole(self, lots: Lots) -> Plan:
        return plan_of(self.instance, lots_from_flows(self.instance, total_flows(lots)))

    def _repair(self, prices: Floats, lots: Lots) -> Plan | None:
        whole = complete(self.instance, lots, prices)
        return None if whole is None else plan_of(self.instance, whole)


def _costs_are_whole(instance: Instance) -> bool:
    costs = (instance.cost, instance.design_cost, instance.timing_cost, instance.lost_sale_cost)
    return all(np.array_equal(each, np.round(each)) for each in costs)


def _too_long(instance: Instance) -> Mask:
    """By period and operation: not even one unit fits, though a fraction of one would."""
    room = instance.capacity * (1 + TOLERANCE) + TOLERANCE / instance.time_unit
    return instance.time > room.take(instance.resource, axis=1)
