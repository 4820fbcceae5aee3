"""The Lagrangian dual with every minimum softened, which gives it a gradient and a curvature.

At a temperature, each demand spreads over its lots in proportion to exp(−cost / temperature).
The spread factorises by period, design and feature, so no route is ever listed.
"""

from typing import Any

import numpy as np
from attrs import frozen

from lotwright.plugins.process_plan.bounds.shares import PeriodShares, weights
from lotwright.plugins.process_plan.instance import Cells, Instance
from lotwright.plugins.process_plan.model.arrays import Flags, Floats, Groups, Integers
from lotwright.plugins.process_plan.model.lots import LOST, Flow, Lots, lots_from_flows

_NEGLIGIBLE = 1e-3


@frozen(kw_only=True, eq=False)
class Spread:
    """How the demand spreads at some prices."""

    prices: Floats
    value: float
    overload: Floats
    """The gradient: the use of each limit, less the limit."""
    operation_share: Floats
    design_share: Floats
    period_shares: PeriodShares
    design_units: Floats
    made: Floats


@frozen(kw_only=True, eq=False)
class Curvature:
    """How fast the overload falls as prices rise. It is never held as one matrix."""

    instance: Instance
    spread: Spread
    temperature: float
    within: Floats
    """By period, resource and resource: from changes of resource and design."""
    usage: Floats
    """By period, product and resource: the mean time of a unit."""

    def times(self, step: Floats) -> Floats:
        """Give the fall in the overload that a step in the prices would bring."""
        charges, shares, demand = (
            self.instance.charges(step),
            self.spread.period_shares,
            self.instance.demand,
        )
        dearer = (self.usage @ charges.load[:, :, None])[:, :, 0].T + charges.made
        mean = shares.mean(dearer) + shares.lost * charges.lost
        made = self.spread.made * dearer - shares.gathered(demand * mean)
        load = (charges.load[:, None, :] @ self.within + made.T[:, None, :] @ self.usage)[:, 0, :]
        lost = demand * shares.lost * (charges.lost - mean)
        return self.instance.usage(Cells(load, made, lost)) / self.temperature

    def blocks(self) -> tuple[Floats, Floats]:
        """Give the matrix within each period's capacities, and a rough diagonal for the rules."""
        instance, shares = self.instance, self.spread.period_shares
        made = np.maximum(self.spread.made - shares.gathered(instance.demand, power=2), 0.0)
        blocks = self.within + (self.usage * made.T[:, :, None]).transpose(0, 2, 1) @ self.usage
        lost = instance.demand * shares.lost * (1 - shares.lost)
        diagonal = instance.usage(Cells(blocks.diagonal(axis1=1, axis2=2), made, lost), power=2)
        return blocks / self.temperature, diagonal[instance.capacity.size :] / self.temperature


class SoftDual:
    """The softened dual over the `chosen` operations, which are by period and operation."""

    def __init__(self, instance: Instance, temperature: float, chosen: Flags) -> None:
        self.instance = instance
        self.temperature = temperature
        self._periods, self._resources = instance.capacity.shape
        made, operation = np.nonzero(chosen)
        self._made, self._operation = made, operation
        self._cost, self._time = instance.cost[operation], instance.time[operation]
        self._resource = instance.resource[operation]
        self._slot = made * self._resources + self._resource
        self._by_feature, made, feature = _regroup(made, instance.by_feature.owner[operation])
        self._feature_edges = np.searchsorted(made, np.arange(self._periods + 1))
        self._by_design, made, design = _regroup(made, instance.by_design.owner[feature])
        self._design_edges = np.searchsorted(made, np.arange(self._periods + 1))
        self._design = design
        self._design_cost = instance.design_cost[design]
        self._by_product, *self._cells = _regroup(made, instance.by_product.owner[design])
        self._design_of = self._by_design.owner[self._by_feature.owner]
        self._limits = np.where(instance.limited, instance.limits, 0.0)

    def at(self, prices: Floats) -> Spread:
        instance, (made, product) = self.instance, self._cells
        charges = instance.charges(prices)
        operation = self._cost + self._time * charges.load.ravel()[self._slot]
        feature, operation_share = self._soft_least(operation, self._by_feature)
        design = self._design_cost + self._by_design.total(feature)
        unit_cost = np.full(instance.demand.shape, np.inf)
        unit_cost[product, made], design_share = self._soft_least(design, self._by_product)
        lost = np.where(instance.wanted, instance.lost_sale_cost[:, None] + charges.lost, 0.0)
        shares = PeriodShares(instance.timing, unit_cost + charges.made, lost, self.temperature)

        units = shares.gathered(instance.demand)
        design_units = units[product, made][self._by_product.owner] * design_share
        time = design_units[self._design_of] * operation_share * self._time
        load = np.bincount(self._slot, time, instance.capacity.size).astype(float)
        used = instance.usage(Cells(load, units, instance.demand * shares.lost))
        return Spread(
            prices=prices,
            value=float((instance.demand * shares.cost).sum() - prices @ self._limits),
            overload=np.where(instance.limited, used - self._limits, 0.0),
            operation_share=operation_share,
            design_share=design_share,
            period_shares=shares,
            design_units=design_units,
            made=units,
        )

    def lots(self, spread: Spread) -> Lots:
        """Give the spread as lots, without its negligible shares. They may overload a little."""
        instance, (made, product), shares = self.instance, self._cells, spread.period_shares
        designs = spread.made[product, made][self._by_product.owner]
        designs *= _without_traces(spread.design_share, self._by_product)
        operations = designs[self._design_of]
        operations *= _without_traces(spread.operation_share, self._by_feature)
        links, timing = instance.network.links, instance.timing
        tabled = timing.tabled[links.product]
        supplies = spread.made[links.product, links.source]
        # All that a rated product makes in a period may take one link, as `delivered` sorts it out.
        next_due = instance.network.next_due[links.product, links.source]
        supplies[~tabled & (links.due < links.source) & (next_due >= 0)] = 0.0
        own, due = links.product[tabled], links.due[tabled]
        share = shares.table[timing.table_of[own], due, links.source[tabled]]
        supplies[tabled] = instance.demand[own, due] * share * (share > _NEGLIGIBLE)
        flows = {
            Flow("supply", *row[:3]): units
            for row, units in zip(links.rows(supplies > 0), supplies[supplies > 0], strict=True)
        }
        design_made = made[self._by_product.owner]
        parts: list[tuple[Any, Integers, Integers, Floats]] = [
            ("design", self._design, design_made, designs),
            ("operation", self._operation, self._made, operations),
        ]
        for kind, items, periods, amounts in parts:
            rows = zip(items.tolist(), periods.tolist(), amounts.tolist(), strict=True)
            flows |= {Flow(kind, item, at): units for item, at, units in rows if units > 0}
        lost = instance.demand * shares.lost
        for item, at in np.argwhere(lost > 0).tolist():
            flows[Flow("lost", item, LOST, at)] = lost.item(item, at)
        return lots_from_flows(instance, flows, whole=False)

    def curvature(self, spread: Spread) -> Curvature:
        """Give the covariance of each demand's time, split by where the choice is made."""
        instance, (made, product), width = self.instance, self._cells, self._resources
        mean_time = spread.operation_share * self._time
        cells = self._design_of * width + self._resource
        totals = np.bincount(cells, mean_time, len(self._design_cost) * width)
        designs = np.asarray(totals, dtype=float).reshape(-1, width)
        means = self._by_product.total((designs * spread.design_share[:, None]).T).T
        usage = np.zeros((self._periods, len(instance.products), width))
        usage[made, product] = means
        designs -= means[self._by_product.owner]
        designs *= np.sqrt(spread.design_units)[:, None]
        within = self._resource_covariance(spread, mean_time)
        for period, block in enumerate(within):
            rows = designs[slice(*self._design_edges[period : period + 2])]
            block += rows.T @ rows
        return Curvature(
            instance=instance,
            spread=spread,
            temperature=self.temperature,
            within=within,
            usage=usage,
        )

    def _resource_covariance(self, spread: Spread, mean_time: Floats) -> Floats:
        groups, width = self._by_feature, self._resources
        units = spread.design_units[self._by_design.owner]
        undecided = 1 - groups.total(spread.operation_share**2)
        in_play = units * undecided > _NEGLIGIBLE * spread.design_units.mean()
        chosen = np.flatnonzero(in_play[groups.owner])
        feature, row_of = groups.owner[chosen], np.append(0, in_play.cumsum())
        root_units, time = np.sqrt(units[feature]), mean_time[chosen]
        squares = root_units**2 * time * self._time[chosen]
        diagonal = np.bincount(self._slot[chosen], squares, self._periods * width)
        covariance: Floats = np.eye(width) * diagonal.reshape(-1, 1, width)
        cells, entries = row_of[feature] * width + self._resource[chosen], root_units * time
        edges, row_edges = (
            np.searchsorted(feature, self._feature_edges),
            row_of[self._feature_edges],
        )
        for period, block in enumerate(covariance):
            part, (first, last) = slice(*edges[period : period + 2]), row_edges[period : period + 2]
            rows = np.zeros((last - first, width), dtype=np.float32)
            rows.ravel()[cells[part] - first * width] = entries[part]
            block -= rows.T @ rows
        return covariance

    def _soft_least(self, costs: Floats, groups: Groups) -> tuple[Floats, Floats]:
        least = groups.least(costs)
        shares = weights((costs - least[groups.owner]) * (-1 / self.temperature))
        total = np.bincount(groups.owner, shares)
        shares /= total[groups.owner]
        return least - self.temperature * np.log(total), shares


def _without_traces(shares: Floats, groups: Groups) -> Floats:
    kept = shares * (shares >= -groups.least(-shares)[groups.owner] * _NEGLIGIBLE)
    result: Floats = kept / groups.total(kept)[groups.owner]
    return result


def _regroup(made: Integers, owner: Integers) -> tuple[Groups, Integers, Integers]:
    """Group neighbours of the same period and owner. Also gives each group's period and owner."""
    starts = np.flatnonzero(np.diff(made, prepend=-1) | np.diff(owner, prepend=-1))
    return Groups.of_sizes(np.diff(starts, append=len(made))), made[starts], owner[starts]
