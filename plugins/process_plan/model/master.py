"""The paper's model P0 or P1 as a master problem, with a row for each demand and each limit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from lotwright.core import TOLERANCE, Context
from lotwright.core.columns import ColumnRun, Master, Prices, Proposal, Row
from lotwright.plugins.process_plan.bounds.estimate import Estimate
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.arrays import Flags, Floats, Integers
from lotwright.plugins.process_plan.model.first_columns import (
    likely_lots,
    lots_in_every_period,
    near_lots,
)
from lotwright.plugins.process_plan.model.lots import (
    LOST,
    Flow,
    Lot,
    Lots,
    delivered,
    flows_of,
    lots_from_flows,
    plan_of,
)
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.search.greedy import complete

_NEAR = 5.0
"""In temperatures: the lots within this of the best begin the master."""
_LOTS_FOR_EACH_LIMIT = 10
_NOISE = 1e-12


class Carry(NamedTuple):
    """Units that pass from one demand to the next, by the index of their arc in the network."""

    arc: int


class Excess(NamedTuple):
    """Units above a limit, which pay its penalty."""

    limit: int
    row: int


Key: TypeAlias = Lot | Carry | Excess


class MasterRows:
    """The demand rows (2) come first, then the capacity rows (3), then the plant's own rules.

    Each demand has two subproblems, its lots and its lost sale. Each limit has one, its excess.
    The carries are all known from the start, so the master's prices never make one pay.
    """

    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self.instance, self._context = instance, context
        self._demands: list[list[int]] = np.argwhere(instance.wanted).tolist()
        self._row_of_demand = instance.wanted.cumsum().reshape(instance.demand.shape) - 1
        self._demand_row = self._row_of_demand.tolist()
        self._first_limit = len(self._demands)
        self._row_count = self._first_limit + int(instance.limited.sum())
        self._limit_rows = np.where(
            instance.limited, self._first_limit + instance.limited.cumsum() - 1, LOST
        )
        self._operations = list(
            zip(
                instance.resource.tolist(),
                instance.time.tolist(),
                instance.cost.tolist(),
                strict=True,
            )
        )
        loads, rules = instance.capacity.size, instance.rules
        self._entries: dict[int, list[tuple[int, float]]] = defaultdict(list)
        """By cell of the decisions: the rows that it counts in, and by how much."""
        for cell, row in enumerate(self._limit_rows[:loads].tolist()):
            if row != LOST:
                self._entries[cell].append((row, 1.0))
        rows = self._limit_rows[loads + rules.row].tolist()
        for cell, *entry in zip(rules.cell.tolist(), rows, rules.value.tolist(), strict=True):
            self._entries[cell].append((entry[0], entry[1]))

    def master(
        self, estimate: Estimate, *, whole_units: bool, known: Iterable[Key] = ()
    ) -> Master[Key, Plan]:
        instance, quote = self.instance, estimate.quote
        quantities = instance.demand[instance.wanted].tolist()
        limits = instance.limits[instance.limited].tolist()
        likely = likely_lots(quote, estimate.temperature)
        most = len(likely) + _LOTS_FOR_EACH_LIMIT * len(limits)
        margin = _NEAR * estimate.temperature
        near = near_lots(quote, margin, most) if estimate.is_close else lots_in_every_period(quote)
        may_lose = np.isfinite(instance.lost_sale_cost)
        lost = (Lot(product, due) for product, due in self._demands if may_lose[product])
        lots: Iterable[Lot] = dict.fromkeys(
            chain(
                _lots_among(dict.fromkeys(known, 1.0)),
                likely,
                near,
                lost,
            )
        )
        barred = _too_long(instance) if whole_units else None
        if barred is not None:
            lots = (lot for lot in lots if not barred[lot.made].take(lot.route).any())
        # With carries, one link can serve all of a rated product's demand.
        totals = instance.demand.sum(axis=1, keepdims=True)
        through = np.where(instance.timing.tabled[:, None], instance.demand, totals)
        guess = (-quote.prices[instance.limited]).tolist() if estimate.is_close else []
        return Master(
            rows=[Row(lower=q, upper=q) for q in quantities] + [Row(upper=t) for t in limits],
            price=partial(self.price, barred=barred),
            most=[
                *through[instance.wanted].tolist(),
                *(self._most_excess(limit) for limit in np.flatnonzero(instance.limited).tolist()),
                *quantities,
            ],
            decode=self._decode_whole if whole_units else self._decode,
            sums=self._sums if whole_units else None,
            repair=partial(self._repair, quote.prices),
            start=[*map(self.proposal, lots), *self._carries(), *self._excesses()],
            guess=dict(enumerate(guess, self._first_limit)),
            constant=instance.objective(0.0),
            whole_objective=instance.whole_units and _costs_are_whole(instance),
        )

    def price(self, prices: Prices, barred: Flags | None = None) -> Iterator[Proposal[Key]]:
        """Yield the columns that pass the paper's test (5), for every demand."""
        instance, with_costs = self.instance, prices.weight != 0
        by_limit = self._by_limit(-prices.rows[self._first_limit :])
        quote = Quote(instance, by_limit, with_costs=with_costs, rebates=prices.sums, barred=barred)
        if with_costs and not prices.sums and (by_limit <= instance.penalties).all():
            self._context.announce(bound=instance.objective(quote.bound))
        worth = prices.rows[: self._first_limit]
        worth = worth - _NOISE * np.abs(worth)
        for row in np.flatnonzero(quote.lost[instance.wanted] < worth).tolist():
            product, due = self._demands[row]
            yield self.proposal(Lot(product, due))
        for product, made, due, _ in instance.network.links.rows(
            self._paying_links(quote, prices, worth)
        ):
            yield self.proposal(quote.best_lot_in(product, due, made))
        yield from self._excesses()

    def proposal(self, lot: Lot) -> Proposal[Key]:
        instance, (product, due, made, design, route) = self.instance, lot
        demand_row, (periods, resources) = self._demand_row[product][due], instance.capacity.shape
        entries, first_cell = {demand_row: 1.0}, periods * (resources + product)
        if made == LOST:
            entries.update(self._entries.get(first_cell + instance.demand.size + due, ()))
            return Proposal(
                lot,
                instance.sign * instance.lost_sale_cost.item(product),
                entries,
                subproblem=demand_row + self._row_count,
                limit=instance.demand.item(product, due),
            )
        entries.update(self._entries.get(first_cell + made, ()))
        total = instance.timing.cost(product, due, made) + instance.design_cost.item(design)
        for operation in route:
            resource, time, cost = self._operations[operation]
            total += cost
            for row, value in self._entries.get(made * resources + resource, ()) if time else ():
                entries[row] = entries.get(row, 0.0) + value * time
        return Proposal(lot, instance.sign * total, entries, subproblem=demand_row)

    def prices_of(self, run: ColumnRun[Key]) -> Floats:
        """Give what one more unit of each limit would save."""
        savings = -self.instance.sign * np.array(run.shadow_prices[self._first_limit :])
        return np.clip(self._by_limit(savings), 0.0, self.instance.penalties)

    def lots_of(self, amounts: Mapping[Key, float]) -> Lots:
        """Give the lots that are made, each with the demand that it meets in the end."""
        return delivered(self.instance, _lots_among(amounts))

    def _paying_links(self, quote: Quote, prices: Prices, worth: Floats) -> Integers:
        """Give the links whose best lot is worth adding: each demand's best, if it is tabled."""
        links = self.instance.network.links
        rows = self._row_of_demand[links.product, links.due]
        reduced = links.cost * abs(prices.weight) + quote.product[links.product, links.source]
        reduced -= worth[rows]
        for (kind, item, made, due), rebate in prices.sums.items():
            if kind == "supply":
                own = (links.product == item) & (links.source == made)
                reduced[own if due == LOST else own & (links.due == due)] -= rebate
        paying = np.flatnonzero(reduced < 0)
        paying = paying[np.lexsort((reduced[paying], rows[paying]))]
        first = np.diff(rows[paying], prepend=LOST) != 0
        return np.extract(first | ~self.instance.timing.tabled[links.product[paying]], paying)

    def _carries(self) -> Iterator[Proposal[Key]]:
        rows = self._demand_row
        arcs = self.instance.network.carries.rows(slice(None))
        for arc, (product, source, due, cost) in enumerate(arcs):
            entries = {rows[product][source]: -1.0, rows[product][due]: 1.0}
            yield Proposal(
                Carry(arc), self.instance.sign * cost, entries, subproblem=rows[product][due]
            )

    def _excesses(self) -> Iterator[Proposal[Key]]:
        instance = self.instance
        for limit in np.flatnonzero(instance.limited & np.isfinite(instance.penalties)).tolist():
            row, cost = self._limit_rows.item(limit), instance.penalties.item(limit)
            yield Proposal(Excess(limit, row), instance.sign * cost, {row: -1.0}, subproblem=row)

    def _most_excess(self, limit: int) -> float:
        """Bound a limit's excess: no row's entries are above 1, and no unit is made and lost."""
        return 2 * self.instance.most_time + abs(self.instance.limits.item(limit))

    def _sums(self, key: Key) -> Counter[Flow]:
        """Give the sums to branch on.

        Flows settle a plan, and counts by resource shorten the search.
        """
        if not isinstance(key, Lot):
            return Counter()
        # A rated product's links differ only in the carries that follow, so they count as one.
        tabled = self.instance.timing.tabled[key.product]
        sums = Counter(
            flow if tabled or flow.kind != "supply" else flow._replace(due=LOST)
            for flow in flows_of(self.instance, key)
        )
        sums.update(Flow("resource", self._operations[step][0], key.made) for step in key.route)
        return sums

    def _by_limit(self, by_row: Floats) -> Floats:
        prices = self.instance.no_prices()
        prices[self.instance.limited] = by_row
        return prices

    def _decode(self, amounts: Mapping[Key, float]) -> Plan | None:
        """Give the plan of these amounts, or None for a relaxation of whole units."""
        return None if self.instance.whole_units else plan_of(self.instance, self.lots_of(amounts))

    def _decode_whole(self, amounts: Mapping[Key, float]) -> Plan:
        flows: dict[Flow, float] = defaultdict(float)
        for key, units in amounts.items():
            for flow, part in self._sums(key).items():
                flows[flow] += part * units
        return plan_of(self.instance, lots_from_flows(self.instance, flows, whole=True))

    def _repair(self, prices: Floats, amounts: Mapping[Key, float]) -> Plan | None:
        whole = complete(self.instance, self.lots_of(amounts), prices, self._context)
        return None if whole is None else plan_of(self.instance, whole)


def _lots_among(amounts: Mapping[Key, float]) -> Lots:
    return {key: units for key, units in amounts.items() if isinstance(key, Lot)}


def _costs_are_whole(instance: Instance) -> bool:
    costs = instance.cost, instance.design_cost, instance.lost_sale_cost
    whole = all(np.array_equal(c, np.round(c)) for c in (*costs, instance.timing.all_costs()))
    return whole and bool(np.isinf(instance.penalties).all())


def _too_long(instance: Instance) -> Flags:
    """Mark by period and operation where not even one unit fits, though a fraction of one would."""
    room = instance.capacity * (1 + TOLERANCE) + TOLERANCE / instance.time_unit
    return instance.time > room.take(instance.resource, axis=1)
