"""A Lagrangian decomposition by part.

Each part finds its own best path through the network, knowing only its own stock, and pays a share
of each arc's cost. However the costs are shared, the parts' least costs from a node add up to a
bound. Sweeps move the shares towards where the best path through an arc costs all parts the same.
"""

from typing import Any

import numpy as np

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.mixed_lots.bounds.levels import Levels, levels_of
from lotwright.plugins.mixed_lots.bounds.sweeps import (
    PartTables,
    Sweep,
    sweep_arrays,
    sweep_loops,
    warm_up,
)
from lotwright.plugins.mixed_lots.instance import Floats, Instance, Integers
from lotwright.plugins.mixed_lots.model.grid import Grid
from lotwright.plugins.mixed_lots.model.network import Network, network_of
from lotwright.plugins.mixed_lots.problem import Plan

_MOST_MOMENTUM = 0.8
_ROUNDS_TO_HALF_MOMENTUM = 5
_MOST_OWED = 15
_MOST_LEVELS, _FEWEST_LEVELS = 400, 24
_MOST_VALUES = 50e6
_MOST_SHARES, _FEW_SHARES = 15e6, 40e3
# Work is counted in arcs × parts × levels.
_MOST_WORK = 400e6
_WORK_IN_A_SLICE = 20e6
_MOST_PLAIN_WORK = 60e6
_LEAST_WORK_FOR_A_THREAD = 0.2e6
"""In one stage of a sweep. Less is done sooner than it is handed over."""
_PLAIN_SECONDS = 1.0
_WORK_PER_ROW = 60


class PartBound:
    """Gives the least that a partial plan must still cost, once it is prepared.

    With `opens_anywhere`, the line may begin in the middle of anything, and with any stock.
    """

    def __init__(
        self, instance: Instance, grid: Grid, levels: Levels, *, opens_anywhere: bool = False
    ) -> None:
        self._network, self._levels = network_of(instance, grid, _MOST_OWED), levels
        self._tables = tables = _tables(self._network, levels, opens_anywhere)
        self.work_done = self._good_rounds = 0
        self._switch = KernelSwitch(warm_up, plain_seconds=_PLAIN_SECONDS)
        by_head = np.argsort(-tables.head, kind="stable")
        self._orders = {False: np.arange(len(by_head)), True: by_head}

    @property
    def from_opening(self) -> float:
        """The bound on all that follows the opening."""
        tables = self._tables
        return float((tables.so_far[0] + tables.to_go[0]).min(axis=1).sum(dtype=float))

    def __call__(self, cell: Any, lot: Any, owed: Any, made: Floats) -> Floats:
        network, (_, parts, levels) = self._network, self._tables.to_go.shape
        first = network.node(cell, network.modes.of(lot, owed)) * (parts * levels)
        places = self._levels.of(made) + np.arange(parts) * levels
        to_go, total = self._tables.to_go.reshape(-1), np.zeros(first.shape)
        for part in range(parts):
            total += to_go.take(first + places[..., part])
        return total

    def prepare(self, context: Context[Plan]) -> None:
        """Find the costs to go under the first shares."""
        self._sweep(context, Sweep(backward=True, balance=False, momentum=0.0, cutoff=np.inf))

    def tighten(self, context: Context[Plan], cutoff: float) -> None:
        """Raise the bound, which then holds only for plans whose rest costs less than `cutoff`."""
        before, rounds = self.from_opening, self._good_rounds
        momentum = min(rounds / (rounds + _ROUNDS_TO_HALF_MOMENTUM), _MOST_MOMENTUM)
        for backward in (False, True):
            self._sweep(context, Sweep(backward, True, momentum, float(cutoff)))
        # Momentum speeds the climb, but too much overshoots.
        self._good_rounds = rounds + 1 if self.from_opening > before else rounds // 2

    def _sweep(self, context: Context[Plan], sweep: Sweep) -> None:
        tables, order = self._tables, self._orders[sweep.backward]
        if sweep.backward:
            tables.to_go[:-1] = np.inf
        else:
            tables.so_far[1:] = np.inf
        order = order[np.isfinite(tables.share[order, 0])]
        work = len(order) * tables.share.shape[1] * (self._levels.count + _WORK_PER_ROW)
        self.work_done += work
        if work > _MOST_PLAIN_WORK:
            self._switch.ready(context, wait=True)
        ends = tables.head if sweep.backward else tables.tail

        def in_stages(tables: PartTables, arcs: Integers, sweep: Sweep) -> None:
            for stage in self._stages(arcs, ends):
                context.checkpoint()
                sweep_arrays(tables, stage, sweep)

        def extend(arcs: Integers) -> None:
            context.checkpoint()
            self._switch.call(context, sweep_loops, tables, arcs, sweep, plain=in_stages)

        stages = self._stages(order, ends) if context.threads > 1 else [order]
        threads = min(context.threads, int(work / len(stages) / _LEAST_WORK_FOR_A_THREAD))
        if threads > 1 and work > _MOST_PLAIN_WORK:
            # No two threads write to one node, so the result is the same as on one.
            thread_of = (tables.tail if sweep.backward else tables.head) % threads
            for stage in stages:
                context.map(extend, [stage[thread_of[stage] == each] for each in range(threads)])
        else:
            for arcs in np.array_split(order, int(work / _WORK_IN_A_SLICE) + 1):
                extend(arcs)

    def _stages(self, order: Integers, ends: Integers) -> list[Integers]:
        """Split the arcs by the cell of their ends, and by whether the line is idle there."""
        network, nodes = self._network, ends[order]
        stage = 2 * network.cell(nodes) + (network.mode(nodes) > network.instance.lots)
        return np.split(order, np.flatnonzero(np.diff(np.where(nodes, stage, -1))) + 1)


def is_quick(instance: Instance, grid: Grid) -> bool:
    """Say whether the bound is ready at once, and without compiled code."""
    return 0 < network_of(instance, grid, _MOST_OWED).most_arcs * instance.parts <= _FEW_SHARES


def part_levels(instance: Instance, grid: Grid, most: int = _MOST_LEVELS) -> Levels | None:
    """Choose the finest levels of stock whose tables fit, or give None if no useful ones do."""
    network = network_of(instance, grid, _MOST_OWED)
    shares = network.most_arcs * instance.parts
    if not 0 < shares <= _MOST_SHARES:
        return None
    levels = min(most, _MOST_VALUES / (network.nodes * instance.parts), _MOST_WORK / shares)
    if levels < min(levels_of(instance, _MOST_LEVELS).count, _FEWEST_LEVELS):
        return None
    return levels_of(instance, int(levels))


def _tables(network: Network, levels: Levels, opens_anywhere: bool) -> PartTables:
    instance, grid, arcs = (
        network.instance,
        network.grid,
        network.arcs(opens_anywhere=opens_anywhere),
    )
    arrival = network.cell(arcs.head)
    passed = grid.deliveries_before(np.array([network.cell(arcs.tail), arrival]))
    passed[0, arcs.tail == 0] = passed[1, arcs.tail == 0]
    spans, row = np.unique(passed[0] * (instance.periods + 1) + passed[1], return_inverse=True)
    costs = levels.stock_costs(instance)
    stock_cost = [
        costs[first + 1 : last + 1].sum(axis=0)
        for first, last in zip(*np.divmod(spans, instance.periods + 1), strict=True)
    ]
    wait = (-arrival % grid.cells_per_period) / grid.cells_per_period
    holding = np.vstack([instance.contents * instance.holding_cost, np.zeros(instance.parts)])
    share = holding[arcs.lot] * wait[:, None] + arcs.setup_cost[:, None] / instance.parts
    so_far, to_go = np.zeros((2, network.nodes, instance.parts, levels.count), np.float32)
    so_far[0, :, 1:] = 0.0 if opens_anywhere else np.inf
    fewest, most = levels.rises(instance.contents)
    return PartTables(
        arcs.tail,
        arcs.head,
        arcs.lot,
        row,
        share,
        np.array(stock_cost),
        fewest,
        most,
        so_far,
        to_go,
        np.zeros(share.shape),
    )
