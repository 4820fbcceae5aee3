"""Each product's steps, the machines that can do them, and which steps wait for which."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import TypeAlias

from attrs import frozen

from lotwright.plugins.job_shop.problem import JobShop, Operation


@frozen
class RouteStep:
    """One step of a product: its row for each machine, and the steps that it waits for."""

    rows: Mapping[str, Operation]
    before: Sequence[int]


Route: TypeAlias = Mapping[int, RouteStep]
"""A product's steps by number. Each comes after those that it waits for."""


def routes_of(problem: JobShop) -> dict[str, Route]:
    """Return each product's route. The precedences must have been validated."""
    rows: dict[str, dict[int, dict[str, Operation]]] = defaultdict(lambda: defaultdict(dict))
    for row in problem.operations:
        rows[row.product][row.step][row.machine] = row
    given = defaultdict(list)
    for link in problem.precedences:
        given[link.product].append((link.before, link.after))
    routes: dict[str, Route] = {}
    for product, steps in rows.items():
        before: dict[int, list[int]] = {number: [] for number in sorted(steps)}
        for first, second in given.get(product) or pairwise(before):
            before[second].append(first)
        order = TopologicalSorter(before).static_order() if product in given else before
        routes[product] = {number: RouteStep(steps[number], before[number]) for number in order}
    return routes
