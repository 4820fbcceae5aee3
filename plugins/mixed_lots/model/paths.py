"""Between plans and paths through the network, with the exact time of every step."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lotwright.plugins.mixed_lots.evaluate import lay_out
from lotwright.plugins.mixed_lots.instance import IDLE
from lotwright.plugins.mixed_lots.model.network import Network
from lotwright.plugins.mixed_lots.problem import Plan


class Paths:
    def __init__(self, network: Network) -> None:
        self.network, self.arcs = network, network.arcs()
        self.horizon = network.nodes - 1
        self._first_arc = np.searchsorted(self.arcs.tail, np.arange(network.nodes + 1))
        self.makes = (self.arcs.tail > 0) & ~self.is_idle(self.arcs.tail)
        """By arc, whether it makes a lot, in time or not."""
        ends_idle = self.is_idle(self.arcs.head) | (self.arcs.head == self.horizon)
        self.waits = self.is_idle(self.arcs.tail) & ends_idle

    def is_idle(self, node: Any) -> Any:
        return (node > 0) & (self.network.mode(node) <= self.network.instance.lots)

    def leaving(self, node: int) -> range:
        return range(self._first_arc[node], self._first_arc[node + 1])

    def follow(self, flow: Callable[[int], float]) -> list[int]:
        """The arcs from the opening on, for as long as one carries more than half the flow."""
        path, node = [], 0
        while heavy := [arc for arc in self.leaving(node) if flow(arc) > 0.5]:
            path.append(heavy[0])
            node = self.arcs.head[heavy[0]]
        return path

    def plan(self, path: list[int]) -> Plan:
        """Each run as late as its cells and the next run allow, which is cheapest."""
        network, arcs, clock = self.network, self.arcs, self.network.clock
        runs, tick, count, lot = [], np.inf, 0, 0
        for arc in reversed(path):
            if self.makes[arc]:
                lot, count = int(network.modes.lot_made(network.mode(arcs.tail[arc]))), count + 1
            if not self.waits[arc]:
                tick = min(tick - arcs.ticks[arc], network.cell(arcs.tail[arc]) * clock.cell_ticks)
                if arcs.head[arc] != self.horizon:
                    arrival = network.cell(arcs.head[arc]) * clock.cell_ticks
                    tick = min(tick, arrival - arcs.ticks[arc])
            if count and not self.makes[arc]:
                start = max(tick, clock.opening_tick) / clock.period_ticks
                runs.append(
                    (lot, start if arcs.tail[arc] else network.instance.opening.time, count)
                )
                count = 0
        return network.instance.plan(runs[::-1])

    def path(self, plan: Plan) -> list[tuple[int, int]] | None:
        """Each arc, with the tick at which it ends. None if the plan is no path."""
        path, node = [], 0
        for tick, mode in self._stops(plan):
            head = self.network.node(self.network.clock.cell_of(tick), mode)
            found = [arc for arc in self.leaving(node) if self.arcs.head[arc] == head]
            if not found:
                return None
            path.append((found[0], tick))
            if (node := head) == self.horizon:
                break
        return path

    def _stops(self, plan: Plan) -> Iterator[tuple[int, Any]]:
        """The tick and the mode on reaching each node. Once the runs are over, the line waits."""
        instance, clock, modes = self.network.instance, self.network.clock, self.network.modes
        tick, last = clock.opening_tick, instance.opening.lot

        def make(lot: int, count: int, owed: int) -> Iterator[tuple[int, Any]]:
            nonlocal tick
            for made in range(max(count, owed)):
                yield tick, modes.of(lot, max(min(owed - 1, modes.most_owed[lot]) - made, 0))
                tick += int(clock.lot_ticks[lot])
            yield tick, modes.of(lot, IDLE)

        def wait(until: int) -> Iterator[tuple[int, Any]]:
            for cell in range(clock.cell_of(tick), clock.cell_of(until)):
                yield cell * clock.cell_ticks + 1, modes.of(last, IDLE)

        added, runs = self._new_runs(plan)
        yield from make(last, added, max(instance.opening.owed, 0))
        for lot, start, count in runs:
            yield from wait(start)
            tick = max(start, tick) + int(clock.setup_ticks[last, lot])
            yield from make(lot, count, int(instance.min_count[last, lot]))
            last = lot
        yield from wait((clock.last_cell + 1) * clock.cell_ticks)

    def _new_runs(self, plan: Plan) -> tuple[int, list[tuple[int, int, int]]]:
        """The lots added to the last kept run; then each new run's lot, first tick and count."""
        problem = self.network.instance.problem
        lots = {row.lot: number for number, row in enumerate(problem.lots)}
        ticks = self.network.clock.period_ticks / problem.settings.period_length
        runs, kept = lay_out(problem, plan.runs), problem.past.runs
        added = runs[len(kept) - 1].count - kept[-1].count if 0 < len(kept) <= len(runs) else 0
        return added, [(lots[r.lot], round(r.start * ticks), r.count) for r in runs[len(kept) :]]
