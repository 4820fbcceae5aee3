"""The network in which every plan is a path from the opening to the horizon.

In each cell the line is in one mode: idle after some lot, or about to make a lot of a run that then
owes some more. A time that is no whole number of cells gives two arcs, one for each cell in which
it may end, so the network alone is a relaxation.
"""

from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, frozen

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import IDLE, Floats, Instance, Integers
from lotwright.plugins.mixed_lots.model.grid import Grid, grid_of
from lotwright.plugins.mixed_lots.problem import Plan

_MOST_CELLS_FOR_TICKS = 8


@frozen(eq=False)
class Modes:
    """Numbers the modes. Idle ones come first, since a set-up may take no time."""

    first: Integers
    """By lot, the mode that makes it and owes nothing more."""
    most_owed: Integers
    count: int

    def of(self, lot: Any, owed: Any) -> Any:
        making = self.first[lot] + np.minimum(owed, self.most_owed[lot])
        return np.where(owed == IDLE, lot, making)

    def lot_made(self, mode: Any) -> Any:
        return np.searchsorted(self.first, mode, side="right") - 1


class Arcs(NamedTuple):
    """Arcs in the order of their tails. Node 0 is the opening, and the last node the horizon."""

    tail: Integers
    head: Integers
    lot: Integers
    """The lot finished on arriving, or the number of lots if none is."""
    setup_cost: Floats
    ticks: Integers
    next_lot: Integers
    """The lot whose run it starts, or the number of lots if it starts none."""


@frozen(eq=False)
class Network:
    """Numbers the nodes, each a cell and a mode, and lists the arcs between them."""

    instance: Instance
    grid: Grid
    modes: Modes

    @property
    def nodes(self) -> int:
        return (self.grid.last_cell + 1 - self.grid.first_cell) * self.modes.count + 2

    @property
    def most_arcs(self) -> int:
        each_cell = self.modes.count + (self.instance.lots + 1) ** 2
        return self.nodes // self.modes.count * each_cell * min(self.grid.cell_ticks, 2)

    def node(self, cell: Any, mode: Any) -> Any:
        number = 1 + (cell - self.grid.first_cell) * self.modes.count + mode
        return np.minimum(number, self.nodes - 1)

    def cell(self, node: Any) -> Any:
        return self.grid.first_cell + np.maximum(node - 1, 0) // self.modes.count

    def mode(self, node: Any) -> Any:
        return (node - 1) % self.modes.count

    def arcs(self, *, every_setup: bool = False, opens_anywhere: bool = False) -> Arcs:
        """List the arcs. Only with `every_setup` may a set-up end after the horizon.

        With `opens_anywhere`, the opening leads to each node at which an earlier arc could end.
        """
        instance, grid = self.instance, self.grid
        moves = np.array(sorted(self._moves()), dtype=float)
        tail, head, span, lot, ticks = moves[:, :5].astype(np.int64).T
        cells = np.arange(grid.first_cell, grid.last_cell + 1)[:, None]
        in_time = cells + span <= grid.last_cell
        useful = in_time | (lot < instance.lots) | (tail == head)
        useful |= every_setup & (cells < grid.last_cell + (grid.cell_ticks > 1))
        columns = (
            self.node(cells, tail),
            self.node(cells + span, head),
            np.where(in_time, lot, instance.lots),
            moves[:, 5],
            ticks,
            np.where(
                (tail <= instance.lots) & (tail != head), self.modes.lot_made(head), instance.lots
            ),
        )
        opening = self.node(grid.first_cell, self._opening_modes())
        if opens_anywhere:
            last = self.node(grid.first_cell + span.max() + 1, 0)
            opening = np.arange(self.node(grid.first_cell + 1, 0), last + (last == self.nodes - 1))
        first = (0, opening, instance.lots, 0.0, 0, instance.lots)
        joined: list[Any] = [
            np.r_[
                np.broadcast_to(start, opening.shape), np.broadcast_to(rest, useful.shape)[useful]
            ]
            for start, rest in zip(first, columns, strict=True)
        ]
        return Arcs(*joined)

    def _opening_modes(self) -> Any:
        opening = self.instance.opening
        owed = [IDLE] if opening.owed == IDLE else _after_a_lot(opening.owed)
        return self.modes.of(opening.lot, np.array(owed))

    def _moves(self) -> list[tuple[int, int, int, int, int, float]]:
        """List the moves of any cell: (mode, next mode, cells later, lot, ticks, set-up cost)."""
        instance, grid, modes = self.instance, self.grid, self.modes
        moves = []

        def add(mode: int, then: int, ticks: int, lot: int, cost: float) -> None:
            for span in {ticks // grid.cell_ticks, -(-ticks // grid.cell_ticks)}:
                moves.append((int(mode), int(then), int(span), lot, int(ticks), cost))

        for last in range(instance.lots + (instance.opening.lot == instance.lots)):
            add(last, last, grid.cell_ticks, instance.lots, 0.0)
            for lot in np.flatnonzero(np.isfinite(instance.setup_cost[last])):
                then = modes.of(lot, instance.min_count[last, lot] - 1)
                add(
                    last,
                    then,
                    grid.setup_ticks[last, lot],
                    instance.lots,
                    instance.setup_cost[last, lot],
                )
        for made in range(instance.lots):
            for owed in range(modes.most_owed[made] + 1):
                for left in _after_a_lot(owed):
                    add(modes.of(made, owed), modes.of(made, left), grid.lot_ticks[made], made, 0.0)
        return moves


def _after_a_lot(owed: int) -> list[int]:
    """Give what may follow a lot: the next if the run owes any, and else another or the end."""
    return [owed - 1] if owed else [0, IDLE]


def network_of(instance: Instance, grid: Grid, most_owed: int | None = None) -> Network:
    """Build the network.

    With `most_owed`, longer minimum runs are cut to that many lots and one, which relaxes it.
    """
    fit = grid.last_cell * grid.cell_ticks // grid.lot_ticks
    owed = np.minimum(instance.min_count.max(axis=0) - 1, fit)
    if most_owed is not None:
        owed = np.minimum(owed, most_owed)
    first = instance.lots + 1 + np.r_[0, np.cumsum(owed + 1)]
    return Network(instance, grid, Modes(first, np.r_[owed, 0], int(first[-1])))


def model_network(instance: Instance, context: Context[Plan]) -> Network:
    """Make a network with a cell for each tick if those are few, or else with the longest cells."""
    grid = grid_of(instance, _MOST_CELLS_FOR_TICKS)
    if grid.cell_ticks > 1:
        grid = grid_of(instance, 1)
    elif any(name == "setups" for row in context.requirements for name, _ in row.terms):
        # A set-up may best start just before a period's end, which is on no tick.
        ticks = ("period_ticks", "cell_ticks", "lot_ticks", "setup_ticks", "opening_tick")
        grid = evolve(grid, **{name: 2 * getattr(grid, name) for name in ticks})
    return network_of(instance, grid)
