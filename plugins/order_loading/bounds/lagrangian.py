"""Lowering the Lagrangian bound: by finer grids of time, and by branching on accepting an order."""

import math
import time
from statistics import median

import numpy as np
from attrs import evolve

from lotwright.core import Context, KernelSwitch
from lotwright.plugins.order_loading.bounds.relaxation import Node, Relaxation, warm_up
from lotwright.plugins.order_loading.decisions import requirements_of
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.problem import Plan

# Grids, as cells in the time that a typical order takes, and as slots × cells at a workstation.
_FIRST_CELLS, _BRANCHING_CELLS, _LAST_CELLS = 4, 30, 500
_FIRST_STATES, _MOST_STATES = 60_000, 4_000_000
_MOST_AREA_WITH_SLOTS = 5000
"""Past so many slots × orders' times, finer cells gain more than keeping to the slots does."""
_SLOTS_THAT_COST_AS_MUCH = 20
_STEPS_ON_A_GRID, _STEPS_IN_A_BRANCH, _FEWEST_STEPS = 50, 25, 12
_STEPS_IN_A_TRIAL, _COARSEST_TRIAL, _CLEAR_GAIN = 5, 3, 0.025
_FINER_GRID_COSTS = 3.3
_LONGEST_CALL_SECONDS = 0.3
_MOST_ORDERS_TO_BRANCH_ON = 30
_MOST_NODES = 20_000

KERNELS = KernelSwitch(warm_up, allocates=False, plain_seconds=0.0)


def may_branch(instance: Instance) -> bool:
    """Return whether there are so few orders that branching on them pays."""
    return len(instance.candidates) <= _MOST_ORDERS_TO_BRANCH_ON


def announce_lagrangian_bounds(instance: Instance, context: Context[Plan]) -> None:
    """Announce ever lower bounds, until they no longer fall or the context stops."""
    if instance.candidates and KERNELS.ready(context, wait=True):
        Tree(instance, context).grow()


class Tree:
    """Nodes that between them hold every plan that could be better than the best so far."""

    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self.context = context
        self.relaxation = Relaxation(instance, requirements_of(instance, context))
        self.may_branch = may_branch(instance)
        self.job_time = median(
            way.family.setup_time + way.family.unit_time * instance.quantities[way.order]
            for ways in instance.ways
            for way in ways
        )
        self.area = max(len(each.slot_groups) * span for each, span in self.relaxation.stations)
        """The most slots × time at a workstation."""
        self.step_seconds = 0.0
        self.has_branched = False

    @property
    def goal(self) -> float:
        """A node whose bound is no higher than this holds no better plan."""
        objective = self.context.objective
        return self.relaxation.shares.least_profit if objective is None else objective

    def first_node(self, keeps_slots: bool | None = None) -> Node:
        """Return the root on its coarsest grid. By default, only small problems keep the slots."""
        if keeps_slots is None:
            keeps_slots = self.area <= _MOST_AREA_WITH_SLOTS * self.job_time
        width = max(self.job_time / _FIRST_CELLS, self._area(keeps_slots) / _FIRST_STATES)
        return self.relaxation.root(width or 1.0, keeps_slots)

    def finest(self, node: Node) -> float:
        """Return the least width of a cell that the node may be refined to."""
        return max(self.job_time / _LAST_CELLS, self._area(node.keeps_slots) / _MOST_STATES) or 1.0

    def grow(self) -> None:
        """Refine or branch the node with the highest bound, and announce it, again and again."""
        nodes = [self._descend(self.first_node(), _STEPS_ON_A_GRID)]
        if not nodes[0].keeps_slots:
            nodes = [self._with_slots_if_they_matter(nodes[0])]
        while nodes := [node for node in nodes if node.bound > self.goal]:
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

    def _area(self, keeps_slots: bool) -> float:
        longest = float(self.relaxation.spans.max())
        return self.area if keeps_slots else _SLOTS_THAT_COST_AS_MUCH * longest

    def _with_slots_if_they_matter(self, node: Node) -> Node:
        """Try a few steps with slots. Under a rule far from due dates, they cost much profit."""
        width = max(node.width, self.first_node(keeps_slots=True).width)
        if width > _COARSEST_TRIAL * self.job_time:
            return node
        trial = evolve(node, keeps_slots=True, width=width, bound=math.inf)
        trial = self._descend(trial, _STEPS_IN_A_TRIAL)
        if node.bound - trial.bound > _CLEAR_GAIN * abs(node.bound):
            return self._descend(trial, _STEPS_ON_A_GRID)
        self.step_seconds = self.relaxation.longest_call = 0.0
        return evolve(node, bound=min(node.bound, trial.bound))

    def _successors(self, node: Node) -> list[Node]:
        can_refine = (
            node.width / 2 >= self.finest(node)
            and _FINER_GRID_COSTS * self.relaxation.longest_call < _LONGEST_CALL_SECONDS
            and _FINER_GRID_COSTS * self.step_seconds * _FEWEST_STEPS < self.context.seconds_left
        )
        fine_enough = node.width <= self.job_time / _BRANCHING_CELLS or not can_refine
        if self.may_branch and fine_enough and (order := self._most_doubtful(node)) is not None:
            self.has_branched = True
            chosen = np.arange(len(node.made)) == order
            return [
                self._descend(evolve(node, accepted=node.accepted | chosen), _STEPS_IN_A_BRANCH),
                self._descend(evolve(node, rejected=node.rejected | chosen), _STEPS_IN_A_BRANCH),
            ]
        if can_refine:
            return [self._descend(evolve(node, width=node.width / 2), _STEPS_ON_A_GRID)]
        again = self._descend(node, _STEPS_ON_A_GRID)
        return [again] if node.bound - again.bound > 1e-4 * abs(node.bound) else []

    def _most_doubtful(self, node: Node) -> int | None:
        """Return the order with the most at stake of those that the relaxation accepts in part."""
        doubt = np.minimum(node.made, 1 - node.made)
        doubt[node.accepted | node.rejected | (doubt < 0.08)] = 0
        at_stake = doubt * np.abs(self.relaxation.margins)
        return int(at_stake.argmax()) if at_stake.any() else None

    def _descend(self, node: Node, steps: int) -> Node:
        began = time.monotonic()
        for step, better in enumerate(
            self.relaxation.descend(node, steps, self.goal, self.context), 1
        ):
            self.step_seconds = (time.monotonic() - began) / step
            if not self.has_branched and better.bound > self.goal:
                self.context.announce(bound=better.bound)
        return better
