"""The paper's model P0 or P1 as a master problem, with a row for each demand and each limit."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from lotwright.core import TOLERANCE
from lotwright.core.columns import ColumnRun, Master, Prices, Proposal, Row
from lotwright.plugins.process_plan.estimate import Estimate
from lotwright.plugins.process_plan.greedy import complete
from lotwright.plugins.process_plan.lots import (
    LOST,
    Flow,
    Lot,
    Lots,
    flows_of,
    lots_from_flows,
    plan_of,
    total_flows,
)
from lotwright.plugins.process_plan.pricing import Quote
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.shop import Floats, Mask, Shop

_NEAR = 5.0
"""In temperatures: the lots within this of the best begin the master."""
_LOTS_FOR_EACH_LIMIT = 10
_NOISE = 1e-12


class Layout:
    """The demand rows (2) come first, and each is a subproblem. Then come the capacity rows (3)."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self._wanted = shop.demand > 0
        self._demands: list[list[int]] = np.argwhere(self._wanted).tolist()
        self._demand_row = (self._wanted.cumsum().reshape(shop.demand.shape) - 1).tolist()
        self.first_limit = len(self._demands)
        rows = self.first_limit + shop.limited.cumsum().reshape(shop.capacity.shape) - 1
        self._limit_row = np.where(shop.limited, rows, LOST).tolist()
        self._operations = list(
            zip(shop.resource.tolist(), shop.time.tolist(), shop.cost.tolist(), strict=True)
        )

    def master(
        self, estimate: Estimate, *, whole_units: bool, known: Iterable[Lot] = ()
    ) -> Master[Lot, Plan]:
        shop, quote = self.shop, estimate.quote
        quantities = shop.demand[self._wanted].tolist()
        limits = shop.capacity[shop.limited].tolist()
        likely = quote.likely_lots(estimate.temperature)
        most = len(likely) + _LOTS_FOR_EACH_LIMIT * len(limits)
        near = quote.near_lots(_NEAR * estimate.temperature, most)
        may_lose = np.isfinite(shop.lost_sale_cost)
        lost = (Lot(product, due) for product, due in self._demands if may_lose[product])
        start: Iterable[Lot] = dict.fromkeys(chain(known, likely, near, lost))
        barred = _too_long(shop) if whole_units else None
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
            guess=dict(enumerate((-quote.prices[shop.limited]).tolist(), self.first_limit)),
            constant=shop.objective(0.0),
            whole_objective=shop.whole_units and _costs_are_whole(shop),
        )

    def price(self, prices: Prices, barred: Mask | None = None) -> Iterator[Proposal[Lot]]:
        """The paper's test (5), for every demand."""
        time_prices = self._by_period(-prices.rows[self.first_limit :])
        quote = Quote(
            self.shop,
            time_prices,
            with_costs=prices.weight != 0,
            rebates=prices.sums,
            barred=barred,
        )
        worth = prices.rows[: self.first_limit]
        for row in np.flatnonzero(quote.best[self._wanted] < worth - _NOISE * np.abs(worth)):
            yield self.proposal(quote.best_lot(*self._demands[row]))

    def proposal(self, lot: Lot) -> Proposal[Lot]:
        shop, demand_row = self.shop, self._demand_row[lot.product][lot.due]
        entries = {demand_row: 1.0}
        if lot.made == LOST:
            total = shop.lost_sale_cost.item(lot.product)
        else:
            total = shop.timing_cost.item(lot.product, lot.due, lot.made)
            total += shop.design_cost.item(lot.design)
            rows = self._limit_row[lot.made]
            for operation in lot.route:
                resource, time, cost = self._operations[operation]
                total += cost
                if time and (row := rows[resource]) != LOST:
                    entries[row] = entries.get(row, 0.0) + time
        return Proposal(lot, shop.sign * total, entries, subproblem=demand_row)

    def time_prices(self, run: ColumnRun[Lot]) -> Floats:
        """What a `time_unit` more would save, by period and resource."""
        savings = -self.shop.sign * np.array(run.shadow_prices[self.first_limit :])
        return self._by_period(np.maximum(savings, 0.0))

    def _sums(self, lot: Lot) -> Counter[Flow]:
        """Flows settle a plan. Counting each resource's operations too makes the search shorter."""
        sums = Counter(flows_of(lot))
        sums.update(Flow("resource", self._operations[step][0], lot.made) for step in lot.route)
        return sums

    def _by_period(self, by_limit: Floats) -> Floats:
        prices = np.zeros(self.shop.capacity.shape)
        prices[self.shop.limited] = by_limit
        return prices

    def _decode(self, lots: Lots) -> Plan | None:
        """The relaxation of a problem in whole units has no plan to give."""
        return None if self.shop.whole_units else plan_of(self.shop, lots)

    def _decode_whole(self, lots: Lots) -> Plan:
        return plan_of(self.shop, lots_from_flows(self.shop, total_flows(lots)))

    def _repair(self, prices: Floats, lots: Lots) -> Plan | None:
        whole = complete(self.shop, lots, prices)
        return None if whole is None else plan_of(self.shop, whole)


def _costs_are_whole(shop: Shop) -> bool:
    costs = (shop.cost, shop.design_cost, shop.timing_cost, shop.lost_sale_cost)
    return all(np.array_equal(each, np.round(each)) for each in costs)


def _too_long(shop: Shop) -> Mask:
    """By period and operation: not even one unit fits, though a fraction of one would."""
    room = shop.capacity * (1 + TOLERANCE) + TOLERANCE / shop.time_unit
    return shop.time > room.take(shop.resource, axis=1)
