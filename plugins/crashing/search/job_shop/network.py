"""One period's steps in the form that the kernels take."""

import numpy as np
from attrs import frozen

from lotwright.plugins.crashing.instance import Floats, Integers

_TICKS_IN_LONGEST_STEP = 1e9


@frozen(kw_only=True, eq=False)
class Network:
    """Steps are numbered route after route. One more number, of length zero, stands for none."""

    length: Integers
    machine: Integers
    route: Integers
    """Each step's neighbour in its route, on either side."""
    tick: float
    """The time that a tick stands for."""
    rounding: float
    """The most by which rounding to ticks has lengthened any path."""

    @property
    def size(self) -> int:
        return len(self.machine)

    def route_work(self) -> Integers:
        """Give the work that its route puts on either side of each step."""
        work = np.zeros((2, self.size + 1), dtype=np.int64)
        for side, steps in enumerate((range(self.size), reversed(range(self.size)))):
            for step in steps:
                neighbour = self.route[side, step]
                work[side, step] = work[side, neighbour] + self.length[neighbour]
        return work

    def simple_bound(self) -> int:
        """Give the longest route, or a machine's load with the least work before and after it."""
        length, work = self.length[:-1], self.route_work()[:, :-1]
        bound = (length + work.sum(axis=0)).max()
        for machine in np.unique(self.machine):
            here = self.machine == machine
            bound = max(bound, length[here].sum() + work[:, here].min(axis=1).sum())
        return int(bound)


def network_of(lengths: Floats, product: Integers, machine: Integers) -> Network:
    """Lay out steps in ticks as coarse as their lengths allow, so that whole data stay whole."""
    scale = 10.0 ** np.ceil(np.log10(_TICKS_IN_LONGEST_STEP / (lengths.max() or 1.0)))
    ticks = np.maximum((lengths * scale).round(), 1).astype(np.int64)
    common = np.gcd.reduce(ticks)
    size = len(lengths)
    route = np.full((2, size + 1), size, dtype=np.int64)
    continuing = np.flatnonzero(product[1:] == product[:-1])
    route[0, continuing + 1], route[1, continuing] = continuing, continuing + 1
    return Network(
        length=np.append(ticks // common, 0),
        machine=machine,
        route=route,
        tick=float(common / scale),
        rounding=float(np.maximum(ticks / scale - lengths, 0.0).sum()),
    )


def sample_network() -> Network:
    """Give two products that cross two machines, for compiling the kernels."""
    return network_of(np.arange(1.0, 5.0), np.array([0, 0, 1, 1]), np.array([0, 1, 1, 0]))
