"""Lowering the Lagrangian bound: by finer grids of time, and by branching on accepting an order."""

import time
from statistics import median

import numpy as np
from attrs import evolve

from lotwright.core import Context, compile_kernels
from lotwright.plugins.order_loading.bounds.relaxation import Node, Relaxation, warm_up
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.problem import Plan

# Grids, as cells in the time that a typical order takes, and as slots × cells at a workstation.
_FIRST_CELLS, _BRANCHING_CELLS, _LAST_CELLS = 4, 30, 500
_FIRST_STATES, _MOST_STATES = 60_000, 4_000_000
_STEPS_ON_A_GRID, _STEPS_IN_A_BRANCH, _FEWEST_STEPS = 50, 25, 12
_FINER_GRID_COSTS = 3.3
_LONGEST_CALL_SECONDS = 0.3
_MOST_ORDERS_TO_BRANCH_ON = 30
_MOST_NODES = 20_000


def is_compiled(context: Context[Plan]) -> bool:
    """Whether the kernels are ready. If not, they are on their way."""
    return compile_kernels(warm_up, context, wait=False)


def may_branch(instance: Instance) -> bool:
    return len(instance.candidates) <= _MOST_ORDERS_TO_BRANCH_ON


def announce_lagrangian_bounds(instance: Instance, context: Context[Plan]) -> None:
    """Until the bound no longer falls, or the context stops."""
    if instance.candidates and compile_kernels(warm_up, context, wait=True):
        Tree(instance, context).grow()


class Tree:
    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self.context = context
        self.relaxation = Relaxation(instance)
        self.may_branch = may_branch(instance)
        self.least_profit = _least_profit(instance)
        self.job_time = median(
            way.family.setup_time + way.family.unit_time * instance.quantities[way.order]
            for ways in instance.ways
            for way in ways
        )
        area = max(len(each.slot_groups) * span for each, span in self.relaxation.stations)
        self.finest = max(self.job_time / _LAST_CELLS, area / _MOST_STATES) or 1.0
        self.coarsest = max(self.job_time / _FIRST_CELLS, area / _FIRST_STATES) or 1.0
        self.step_seconds = 0.0
        self.has_branched = False

    @property
    def floor(self) -> float:
        """A node whose bound is no higher than this holds no better plan."""
        return self.least_profit if self.context.objective is None else self.context.objective

    def grow(self) -> None:
        nodes = [self._descend(self.relaxation.root(self.coarsest), _STEPS_ON_A_GRID)]
        while nodes := [node for node in nodes if node.bound > self.floor]:
            worst = max(nodes, key=lambda node: node.bound)
            self.context.announce(bound=worst.bound)
            if self.context.stopped or len(nodes) > _MOST_NODES:
                return
            if not (successors := self._successors(worst)):
                return
            nodes.remove(worst)
            nodes += successors
        if self.context.objective is None:
            self.context.announce_infeasible()
        else:
            self.context.announce(bound=self.context.objective)

    def _successors(self, node: Node) -> list[Node]:
        can_refine = (
            node.width / 2 >= self.finest
            and _FINER_GRID_COSTS * self.relaxation.longest_call < _LONGEST_CALL_SECONDS
            and _FINER_GRID_COSTS * self.step_seconds * _FEWEST_STEPS < self.context.seconds_left
        )
        fine_enough = node.width <= self.job_time / _BRANCHING_CELLS or not can_refine
        if self.may_branch and fine_enough and (order := self._most_doubtful(node)) is not None:
            self.has_branched = True
            chosen = np.arange(len(node.values)) == order
            return [
                self._descend(evolve(node, accepted=node.accepted | chosen), _STEPS_IN_A_BRANCH),
                self._descend(evolve(node, rejected=node.rejected | chosen), _STEPS_IN_A_BRANCH),
            ]
        if can_refine:
            return [self._descend(evolve(node, width=node.width / 2), _STEPS_ON_A_GRID)]
        again = self._descend(node, _STEPS_ON_A_GRID)
        return [again] if node.bound - again.bound > 1e-4 * abs(node.bound) else []

    def _most_doubtful(self, node: Node) -> int | None:
        """The order with the most at stake among those that the relaxation accepts in part."""
        doubt = np.minimum(node.shares, 1 - node.shares)
        doubt[node.accepted | node.rejected | (doubt < 0.08)] = 0
        at_stake = doubt * np.abs(self.relaxation.revenues - self.relaxation.costs)
        return int(at_stake.argmax()) if at_stake.any() else None

    def _descend(self, node: Node, steps: int) -> Node:
        began = time.monotonic()
        for step, better in enumerate(
            self.relaxation.descend(node, steps, self.floor, self.context), 1
        ):
            self.step_seconds = (time.monotonic() - began) / step
            if not self.has_branched and better.bound > self.floor:
                self.context.announce(bound=better.bound)
        return better


def _least_profit(instance: Instance) -> float:
    """Safely below what any plan for the required orders alone would earn."""
    cost = sum(family.batch_cost * len(family.positions) for family in instance.family_ways)
    for order in instance.candidates:
        if instance.orders[order].required:
            cost += instance.quantities[order] * max(
                way.unit_cost + way.holding_cost * (way.latest_end - way.release)
                for way in instance.ways[order]
            )
    return -1.001 * cost - 1.0
