"""How each demand spreads over the periods in which it could be made, at a temperature.

The share of a period is in proportion to exp(−cost / temperature). For a rated product the shares
are never listed: running sums along the periods give all that is asked of them.
"""

import numpy as np

from lotwright.plugins.process_plan.model.arrays import Floats
from lotwright.plugins.process_plan.model.timing import Timing

_LEAST_EXPONENT = -40.0


class PeriodShares:
    """Arrays are by product and period. Each demand needs a finite cost, made or lost."""

    def __init__(self, timing: Timing, unit_cost: Floats, lost: Floats, temperature: float) -> None:
        self._tabled, self._rated = tabled, rated = timing.tabled, ~timing.tabled
        total = np.empty(lost.shape)
        """The logarithm of the sum of each demand's weights."""
        made, lost = -unit_cost / temperature, -lost / temperature

        exponents = made[tabled, None, :] - timing.tables / temperature
        most = np.maximum(exponents.max(axis=2, initial=-np.inf), lost[tabled])
        self.table = weights(exponents - most[:, :, None])
        """The shares of the tabled products, by product, period due and period made."""
        sums = self.table.sum(axis=2) + weights(lost[tabled] - most)
        self.table /= sums[:, :, None]
        total[tabled] = most + np.log(sums)

        # Early supply runs forwards in time. Late supply is the same on a mirrored axis.
        late = timing.late[rated] / temperature
        rates = np.append(timing.holding[rated] / temperature, late)
        own = _both_ways(made[rated], -np.inf)
        own[:, len(late) :] -= late
        running = own.copy()
        for period in range(1, len(running) if len(late) else 0):
            np.logaddexp(running[period - 1] - rates, own[period], out=running[period])
        early, behind = running[:, : len(late)].T, running[::-1, len(late) :].T
        total[rated] = np.logaddexp(np.logaddexp(early, behind), lost[rated])
        reached = np.where(np.isinf(running), np.inf, running)
        self._own = weights(own - reached)
        self._kept = weights(running[:-1] - rates - reached[1:])
        self._reach = weights(running - np.hstack([total[rated].T, total[rated].T[::-1]]))

        self.cost: Floats = -temperature * total
        """The softened least cost of a unit of each demand."""
        self.lost: Floats = weights(lost - total)
        """The share of each demand that is lost."""

    def mean(self, by_made: Floats) -> Floats:
        """Give for each demand the sum over periods made of its share times their value."""
        result = np.empty(by_made.shape)
        result[self._tabled] = (self.table @ by_made[self._tabled, :, None])[:, :, 0]
        if count := int(self._rated.sum()):
            running = self._own * _both_ways(by_made[self._rated], 0.0)
            for kept, before, here in zip(self._kept, running, running[1:], strict=False):
                here += kept * before
            running *= self._reach
            result[self._rated] = (running[:, :count] + running[::-1, count:]).T
        return result

    def gathered(self, by_due: Floats, power: int = 1) -> Floats:
        """Sum for each period made the demands' values, each times its share to `power`."""
        result = np.empty(by_due.shape)
        result[self._tabled] = (by_due[self._tabled, None, :] @ self.table**power)[:, 0, :]
        if count := int(self._rated.sum()):
            values = by_due[self._rated].T
            running = self._reach**power * np.hstack([values, values[::-1]])
            back, factors = running[::-1], self._kept[::-1] ** power
            for kept, after, here in zip(factors, back, back[1:], strict=False):
                here += kept * after
            running *= self._own**power
            running[1:, :count] += running[:0:-1, count:]
            result[self._rated] = running[:, :count].T
        return result


def weights(exponents: Floats) -> Floats:
    """Give the exponential, kept clear of the tiny numbers that processors are slow with."""
    return np.exp(np.maximum(exponents, _LEAST_EXPONENT))


def _both_ways(values: Floats, nothing: float) -> Floats:
    """Give a row for each period: the products' values, then the next period's, mirrored."""
    later = np.full(values.T.shape, nothing)
    later[1:] = values.T[:0:-1]
    return np.hstack([values.T, later])
