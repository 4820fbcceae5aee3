"""Moving one step past others on its machine, and what that does to the longest path."""

from typing import NamedTuple

from lotwright.core import kernel
from lotwright.plugins.crashing.instance import Integers


class Graph(NamedTuple):
    """A schedule as a graph. Arrays of two rows are by side, then by step."""

    length: Integers
    route: Integers
    queue: Integers
    """Each step's neighbours on its machine."""
    reach: Integers
    """The longest path from each step to the beginning and to the end, its own length included."""
    order: Integers
    """The steps in an order that agrees with all routes and queues."""
    place: Integers
    """Where each step stands in `order`."""
    marked: Integers
    scratch: Integers


@kernel
def refresh_reach(graph: Graph, side: int, first: int) -> None:
    """Work out the longest paths again, from the place `first` in the order, away from `side`."""
    length, order = graph.length, graph.order
    route, queue, reach = graph.route[side], graph.queue[side], graph.reach[side]
    for place in range(first, -1 if side else len(order), 1 - 2 * side):
        step = order[place]
        reach[step] = max(reach[route[step]], reach[queue[step]]) + length[step]


@kernel
def estimate_move(
    length: Integers,
    route: Integers,
    queue: Integers,
    reach: Integers,
    path: Integers,
    waits: Integers,
    origin: int,
    target: int,
) -> int:
    """Give the longest path through the steps affected if `path[origin]` moves past `path[target]`.

    It is -1 if the move could close a cycle. Both the test and the estimate are those of Balas and
    Vazacopoulos.
    """
    ahead = 1 if target > origin else 0
    behind, stride = 1 - ahead, 2 * ahead - 1
    moved, passed = path[origin], path[target]
    follower = route[ahead, moved]
    if follower == passed or (
        reach[ahead, follower] - length[follower] >= reach[ahead, passed]
        and reach[behind, follower] <= reach[behind, passed] - length[passed]
    ):
        return -1
    clock = reach[behind, queue[behind, moved]]
    at = origin
    while at != target:
        at += stride
        waits[at] = max(clock, reach[behind, route[behind, path[at]]])
        clock = waits[at] + length[path[at]]
    rest = max(reach[ahead, follower], reach[ahead, queue[ahead, passed]]) + length[moved]
    longest: int = max(clock, reach[behind, route[behind, moved]]) + rest
    while at != origin:
        rest = max(rest, reach[ahead, route[ahead, path[at]]]) + length[path[at]]
        longest = max(longest, waits[at] + rest)
        at -= stride
    return longest


@kernel
def make_move(graph: Graph, moved: int, passed: int, ahead: int) -> None:
    """Put `moved` next to `passed`, on its side `ahead`."""
    queue, behind = graph.queue, 1 - ahead
    queue[ahead, queue[behind, moved]] = queue[ahead, moved]
    queue[behind, queue[ahead, moved]] = queue[behind, moved]
    queue[ahead, moved], queue[behind, moved] = queue[ahead, passed], passed
    queue[behind, queue[ahead, passed]] = moved
    queue[ahead, passed] = moved
    first, last = graph.place[moved], graph.place[passed]
    _mend_order(graph, first, last, behind)
    refresh_reach(graph, behind, first)
    refresh_reach(graph, ahead, last)


@kernel
def _mend_order(graph: Graph, first: int, last: int, behind: int) -> None:
    """Mend the order between two places: what depends on the step at `first` moves with it."""
    order, place, marked, carried = graph.order, graph.place, graph.marked, graph.scratch
    route, queue, stride = graph.route[behind], graph.queue[behind], 1 - 2 * behind
    count, free = 0, first
    for at in range(first, last + stride, stride):
        step = order[at]
        if at == first or marked[route[step]] or marked[queue[step]]:
            marked[step], carried[count] = 1, step
            count += 1
        else:
            order[free], place[step] = step, free
            free += stride
    for index in range(count):
        step = carried[index]
        order[free], place[step], marked[step] = step, free, 0
        free += stride
