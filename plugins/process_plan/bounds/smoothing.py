"""The Lagrangian dual with every minimum softened, which gives it a gradient and a curvature.

At a temperature, each demand spreads over its lots in proportion to exp(−cost / temperature).
The spread factorises by period, design and feature, so no route is ever listed.
"""

import numpy as np
from attrs import frozen

from lotwright.plugins.process_plan.instance import Floats, Groups, Indices
from lotwright.plugins.process_plan.model.pricing import Quote

_NEGLIGIBLE = 1e-3
_LEAST_EXPONENT = -40.0


@frozen(kw_only=True, eq=False)
class Spread:
    """How the demand spreads at some prices."""

    prices: Floats
    value: float
    overload: Floats
    """The gradient: time used beyond capacity, by period and resource."""
    operation_share: Floats
    design_share: Floats
    period_share: Floats
    design_units: Floats


@frozen(kw_only=True, eq=False)
class Curvature:
    """How fast the overload falls as prices rise. It is never held as one matrix."""

    within: Floats
    """By period, resource and resource: from changes of resource and design."""
    between: Floats
    """By product, period and period: from changes of period, and lost sales."""
    usage: Floats
    """By period, product and resource: the mean time of a unit."""

    def times(self, step: Floats) -> Floats:
        dearer = (self.usage @ step[:, :, None]).transpose(1, 0, 2)
        moved = (self.between @ dearer).transpose(1, 2, 0)
        result: Floats = (step[:, None, :] @ self.within + moved @ self.usage)[:, 0, :]
        return result

    def blocks(self) -> Floats:
        """The part of the matrix that stays within each period."""
        own = self.between.diagonal(axis1=1, axis2=2).T[:, :, None]
        result: Floats = self.within + (self.usage * own).transpose(0, 2, 1) @ self.usage
        return result


class SoftDual:
    """It keeps only the choices within `margin` of the best in `quote`, in order of period."""

    def __init__(self, quote: Quote, temperature: float, margin: float) -> None:
        self.instance = instance = quote.instance
        self.temperature = temperature
        self._periods, self._resources = instance.capacity.shape
        made, operation = np.nonzero(quote.operation_excess <= margin)
        self._cost, self._time = instance.cost[operation], instance.time[operation]
        self._resource = instance.resource[operation]
        self._slot = made * self._resources + self._resource
        self._by_feature, made, feature = _regroup(made, instance.by_feature.owner[operation])
        self._feature_edges = np.searchsorted(made, np.arange(self._periods + 1))
        self._by_design, made, design = _regroup(made, instance.by_design.owner[feature])
        self._design_edges = np.searchsorted(made, np.arange(self._periods + 1))
        self._design_cost = instance.design_cost[design]
        self._by_product, *self._cells = _regroup(made, instance.by_product.owner[design])
        self._design_of = self._by_design.owner[self._by_feature.owner]
        self._lost = np.where(instance.demand > 0, instance.lost_sale_cost[:, None], 0.0)
        self._capacity = np.where(instance.limited, instance.capacity, 0.0)

    @property
    def is_empty(self) -> bool:
        return not len(self._cost)

    def at(self, prices: Floats) -> Spread:
        instance, (made, product) = self.instance, self._cells
        operation = self._cost + self._time * prices.ravel()[self._slot]
        feature, operation_share = self._soft_least(operation, self._by_feature)
        design = self._design_cost + self._by_design.total(feature)
        unit_cost = np.full(instance.demand.shape, np.inf)
        unit_cost[product, made], design_share = self._soft_least(design, self._by_product)

        supply = instance.timing_cost + unit_cost[:, None, :]
        least = np.minimum(supply.min(axis=2), self._lost)
        period_share = self._weights(supply - least[:, :, None])
        total = period_share.sum(axis=2) + self._weights(self._lost - least)
        period_share /= total[:, :, None]
        value = (instance.demand * (least - self.temperature * np.log(total))).sum()

        units = (instance.demand[:, None, :] @ period_share)[product, 0, made]
        design_units = units[self._by_product.owner] * design_share
        time = design_units[self._design_of] * operation_share * self._time
        load = np.bincount(self._slot, time, prices.size).reshape(prices.shape)
        return Spread(
            prices=prices,
            value=float(value - (prices * self._capacity).sum()),
            overload=np.where(instance.limited, load - self._capacity, 0.0),
            operation_share=operation_share,
            design_share=design_share,
            period_share=period_share,
            design_units=design_units,
        )

    def curvature(self, spread: Spread) -> Curvature:
        """The covariance of the time that each demand uses, split by where the choice is made."""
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
        units = spread.period_share * instance.demand[:, :, None]
        between = np.eye(self._periods) * units.sum(axis=1)[:, None, :]
        between -= units.transpose(0, 2, 1) @ spread.period_share
        return Curvature(
            within=within / self.temperature, between=between / self.temperature, usage=usage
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
        weights = self._weights(costs - least[groups.owner])
        total = np.bincount(groups.owner, weights)
        weights /= total[groups.owner]
        return least - self.temperature * np.log(total), weights

    def _weights(self, excess: Floats) -> Floats:
        return np.exp(np.maximum(excess * (-1 / self.temperature), _LEAST_EXPONENT))


def _regroup(made: Indices, owner: Indices) -> tuple[Groups, Indices, Indices]:
    """Group neighbours of the same period and owner. Also gives each group's period and owner."""
    starts = np.flatnonzero(np.diff(made, prepend=-1) | np.diff(owner, prepend=-1))
    return Groups.of_sizes(np.diff(starts, append=len(made))), made[starts], owner[starts]
