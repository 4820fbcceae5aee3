"""A period's work valued at shadow prices, so that it can be weighed apart from the others."""

import numpy as np
from attrs import frozen

from lotwright.plugins.crashing.instance import Floats, Integers
from lotwright.plugins.crashing.model.programme import Terms
from lotwright.plugins.crashing.model.variables import Variables


@frozen(kw_only=True, eq=False)
class PeriodPrices:
    """The prices of what one period makes, of its crashing and of its time."""

    quantity: Floats
    """For each product, its unit cost less what a unit is worth."""
    crashing: float
    """For each unit of money spent on crashing, with what it takes from the budget."""
    time: float
    """The overhead, with what a unit of time takes from the deadline."""

    def terms(self, variables: Variables, charged: Integers, period: int) -> Terms:
        return [
            *zip(variables.quantity[:, period], self.quantity, strict=True),
            *zip(charged[:, period], self.crashing * variables.instance.crash_cost, strict=True),
            (variables.span[period], self.time),
        ]


@frozen(eq=False)
class PeriodCut:
    """A cut: in no order of work does the period come to less than `value` at these prices."""

    period: int
    prices: PeriodPrices
    value: float

    def add_to(self, variables: Variables, charged: Integers) -> None:
        terms = self.prices.terms(variables, charged, self.period)
        size = float(np.abs([price for _, price in terms]).max()) or 1.0
        scaled = [(column, price / size) for column, price in terms]
        variables.programme.add_row(scaled, lower=self.value / size)
