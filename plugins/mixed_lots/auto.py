"""The default method: tighten the bound, search with a wider beam, and repeat until proof."""

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.bounds.by_part import part_bound
from lotwright.plugins.mixed_lots.clock import clock_of
from lotwright.plugins.mixed_lots.line import open_line
from lotwright.plugins.mixed_lots.options import AutoOptions
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan
from lotwright.plugins.mixed_lots.search.beam import Beam


def solve(problem: MixedLots, options: AutoOptions, context: Context[Plan]) -> None:
    line = open_line(problem, context)
    clock = clock_of(line, 6)
    bound = part_bound(line, clock)
    bound.prepare(context)
    w = 64
    while not context.stopped:
        b = Beam(line, clock, bound, w, context)
        b.run()
        b.announce_bound()
        w *= 4
        bound.tighten(context, np.inf)
