"""Between plans and paths through the network, with the exact time of every step."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.instance import IDLE
from lotwright.plugins.mixed_lots.model.network import Network
from lotwright.plugins.mixed_lots.problem import Plan


class Paths:
    """A network's arcs, and what each of them does."""

    def __init__(self, network: Network, *, every_setup: bool = False) -> None:
        self.network, self.arcs = network, network.arcs(every_setup=every_setup)
        self.horizon = network.nodes - 1
        self._first_arc = np.searchsorted(self.arcs.tail, np.arange(network.nodes + 1))
        self.makes = (self.arcs.tail > 0) & ~self.is_idle(self.arcs.tail)
        """By arc, whether it makes a lot, in time or not."""
        self.starts = self.arcs.next_lot < network.instance.lots
        """By arc, whether it starts a run, with a set-up if the lot changes."""
        self.waits = self.is_idle(self.arcs.tail) & ~self.starts

    def is_idle(self, node: Any) -> Any:
        return (node > 0) & (self.network.mode(node) <= self.network.instance.lots)

    def leaving(self, node: int) -> range:
        return range(self._first_arc[node], self._first_arc[node + 1])

    def follow(self, flow: Callable[[int], float]) -> list[int]:
        """Give the arcs from the opening on, for as long as one carries more than half the flow."""
        path, node = [], 0
        while heavy := [arc for arc in self.leaving(node) if flow(arc) > 0.5]:
            path.append(heavy[0])
            node = self.arcs.head[heavy[0]]
        return path

    def plan(self, path: list[int]) -> Plan:
        """Give the plan, with each run as late, and so as cheap, as cells and later runs allow."""
        network, arcs, grid = self.network, self.arcs, self.network.grid
        runs, tick, count, lot = [], np.inf, 0, 0
        for arc in reversed(path):
            if self.makes[arc]:
                lot, count = int(network.modes.lot_made(network.mode(arcs.tail[arc]))), count + 1
            if not self.waits[arc]:
                tick = min(tick - arcs.ticks[arc], network.cell(arcs.tail[arc]) * grid.cell_ticks)
                if arcs.head[arc] != self.horizon:
                    arrival = network.cell(arcs.head[arc]) * grid.cell_ticks
                    tick = min(tick, arrival - arcs.ticks[arc])
            if count and not self.makes[arc]:
                start = max(tick, grid.opening_tick) / grid.period_ticks
                runs.append(
                    (lot, start if arcs.tail[arc] else network.instance.opening.time, count)
                )
                count = 0
        return network.instance.plan(runs[::-1])

    def timed_plan(self, path: list[int], early: Mapping[int, float]) -> Plan:
        """Start each run `early[arc]` cells before the end of its arc's cell, and drop none."""
        network, arcs, opening = self.network, self.arcs, self.network.instance.opening
        lots, starts, counts = [opening.lot], [opening.time], [0]
        for arc in path:
            if self.starts[arc]:
                cells = network.cell(arcs.tail[arc]) - early.get(arc, 0.0)
                lots.append(int(arcs.next_lot[arc]))
                starts.append(cells / network.grid.cells_per_period)
                counts.append(int(arcs.head[arc] == self.horizon))
            counts[-1] += int(self.makes[arc])
        return network.instance.plan(zip(lots, starts, counts, strict=True), keep_all=True)

    def path(self, plan: Plan) -> list[tuple[int, int]] | None:
        """Give each arc, with the tick at which it ends, or None if the plan is no path."""
        path, node = [], 0
        for tick, mode in self._stops(plan):
            head = self.network.node(self.network.grid.cell_of(tick), mode)
            found = [arc for arc in self.leaving(node) if self.arcs.head[arc] == head]
            if head == self.horizon and self.is_idle(node):
                lot = self.network.modes.lot_made(mode) % (self.network.instance.lots + 1)
                found = [arc for arc in found if self.arcs.next_lot[arc] == lot]
            if not found:
                return None
            path.append((found[0], tick))
            if (node := head) == self.horizon:
                break
        return path

    def _stops(self, plan: Plan) -> Iterator[tuple[int, Any]]:
        """Yield the tick and the mode on reaching each node.

        Once the runs are over, the line waits.
        """
        instance, grid, modes = self.network.instance, self.network.grid, self.network.modes
        tick, last = grid.opening_tick, instance.opening.lot

        def make(lot: int, count: int, owed: int) -> Iterator[tuple[int, Any]]:
            nonlocal tick
            for made in range(max(count, owed)):
                yield tick, modes.of(lot, max(min(owed - 1, modes.most_owed[lot]) - made, 0))
                tick += int(grid.lot_ticks[lot])
            yield tick, modes.of(lot, IDLE)

        def wait(until: int) -> Iterator[tuple[int, Any]]:
            for cell in range(grid.cell_of(tick), grid.cell_of(until)):
                yield cell * grid.cell_ticks + 1, modes.of(last, IDLE)

        runs = [(lot, round(at * grid.period_ticks), n) for lot, at, n in instance.new_runs(plan)]
        goes_on = instance.opening.owed != IDLE and runs and runs[0][:2] == (last, tick)
        added = runs.pop(0)[2] if goes_on else 0
        yield from make(last, added, max(instance.opening.owed, 0))
        for lot, start, count in runs:
            yield from wait(start)
            tick = max(start, tick) + int(grid.setup_ticks[last, lot])
            yield from make(lot, count, int(instance.min_count[last, lot]))
            last = lot
        yield from wait((grid.last_cell + 1) * grid.cell_ticks)
