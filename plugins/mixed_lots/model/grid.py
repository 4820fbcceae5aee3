"""Time in whole ticks, grouped into cells.

A tick divides every time, so some best plan starts its runs on ticks (the paper's Result 1). Ticks
may be far too many to visit, so methods step through cells: cell c holds the times after c − 1
cells and up to c cells. A period is a whole number of cells, and no lot is shorter than a cell.
"""

import math
from typing import Any

import numpy as np
from attrs import frozen

from lotwright.plugins.mixed_lots.instance import Floats, Instance, Integers
from lotwright.plugins.mixed_lots.model.divisors import FINEST, steps_in_one

CELLS_PER_PERIOD = 6
"""What the beam asks for. Fewer would mix labels that are far apart, and more take longer."""


@frozen(kw_only=True, eq=False)
class Grid:
    """The problem's times in ticks."""

    period_ticks: int
    cell_ticks: int
    last_cell: int
    """It ends at the horizon. The next stands for all later time."""
    lot_ticks: Integers
    setup_ticks: Integers
    opening_tick: int

    @property
    def cells_per_period(self) -> int:
        return self.period_ticks // self.cell_ticks

    @property
    def first_cell(self) -> int:
        return -(-self.opening_tick // self.cell_ticks)

    def cell_of(self, tick: Any) -> Any:
        cell = np.minimum(np.ceil(tick / self.cell_ticks), self.last_cell + 1)
        return cell.astype(np.int64)

    def deliveries_before(self, cell: Any) -> Any:
        """Count the deliveries before a cell.

        One at the very end of a cell is still to come in it.
        """
        return np.maximum(cell - 1, 0) // self.cells_per_period


def grid_of(instance: Instance, cells_per_period: int = FINEST) -> Grid:
    """Make a grid with about so many cells in a period, or one for each tick if that is near."""
    # Whatever outlasts the horizon need not be told apart.
    lot_time = np.minimum(instance.lot_time, instance.periods + 1)
    setup_time = np.minimum(instance.setup_time, instance.periods + 1)
    ticks = steps_in_one([*lot_time, *setup_time.ravel(), instance.opening.time])
    shortest = max(1, round(lot_time.min(initial=1.0) * ticks))
    cells = max(cells_per_period, -(-ticks // shortest))
    if ticks <= 1.5 * cells:
        cells = ticks
    finer = cells // math.gcd(cells, ticks)

    def in_ticks(time: Floats) -> Integers:
        return np.rint(time * ticks).astype(np.int64) * finer

    return Grid(
        period_ticks=ticks * finer,
        cell_ticks=ticks * finer // cells,
        last_cell=instance.periods * cells,
        lot_ticks=np.maximum(in_ticks(lot_time), finer),
        setup_ticks=in_ticks(setup_time),
        opening_tick=round(instance.opening.time * ticks) * finer,
    )
