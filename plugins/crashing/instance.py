"""The problem as arrays, in units that suit a solver, with bounds on what is worth doing.

Arrays are by product, step or machine, then by period. Steps are numbered route after route.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from lotwright.core import TOLERANCE, LinearRequirement, RowIndex
from lotwright.plugins.crashing.problem import Crashing, Operation, Product

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

_USUAL_QUANTITY = 64.0
_USUAL_LOAD = 512.0


@frozen(kw_only=True, eq=False)
class Instance:
    """Times are in `time_unit`s, and each product's quantities in its `quantity_unit`."""

    problem: Crashing
    requirements: Sequence[LinearRequirement]
    """The plant's own rules, in the planner's units."""
    operations: list[Operation]
    unit_times: Floats
    """For each step, the slowest and fastest unit time worth weighing, in the planner's units."""
    time_unit: float
    quantity_unit: Floats
    """What one unit of each product here is in the planner's units."""

    demand: Floats
    unshippable: Floats
    """With whole units, the fraction of each demand, in the planner's units. It is always lost."""
    initial_stock: Floats
    closing_stock: Floats | None = None
    """What must be left at the end, if these periods are a stretch of a longer problem."""
    unit_cost: Floats
    holding_cost: Floats
    lost_sale_cost: Floats
    """Infinite where demand must be met."""
    fixed_cost: float

    product: Integers
    machine: Integers
    time: Floats
    saving: Floats
    """The time for one unit that crashing in full saves."""
    crash_cost: Floats
    """Of crashing in full: once, or with `per_batch` for each unit."""
    capacity: Floats
    deadline: float
    budget: float

    pushed_up: NDArray[np.bool_]
    """Whether a plant's rule may want more of each product than its demand."""
    least: Floats
    most: Floats
    """Some best plan has every quantity between `least` and `most`, which may be infinite."""
    longest: Floats
    """And no period longer than this."""

    @property
    def periods(self) -> range:
        return range(self.demand.shape[1])

    @property
    def per_batch(self) -> bool:
        return self.problem.settings.crash_cost_per == "batch_time"

    @property
    def overhead_cost(self) -> float:
        return self.problem.settings.overhead_cost * self.time_unit

    @property
    def crashing_weight(self) -> float:
        return 0.0 if self.problem.crashing_prepaid else 1.0

    @cached_property
    def crashable(self) -> list[int]:
        return np.flatnonzero(self.saving > 0).tolist()

    @cached_property
    def routes(self) -> list[list[int]]:
        """The steps of each product."""
        edges = np.searchsorted(self.product, np.arange(len(self.demand) + 1)).tolist()
        return [list(range(first, end)) for first, end in pairwise(edges)]

    @cached_property
    def route_table(self) -> Integers:
        """The routes as rows of one length. The gaps hold a number one past the last step's."""
        width, gap = max(map(len, self.routes)), len(self.operations)
        return np.array([[*each, *[gap] * (width - len(each))] for each in self.routes], np.int64)

    @cached_property
    def held(self) -> Floats:
        """The cost of holding a unit from the beginning until each period, and until the end."""
        return np.column_stack([np.zeros(len(self.demand)), self.holding_cost.cumsum(axis=1)])

    @cached_property
    def machine_steps(self) -> list[list[int]]:
        """The steps that take time on each machine."""
        return [
            np.flatnonzero((self.machine == each) & (self.time > 0)).tolist()
            for each in range(len(self.capacity))
        ]

    @cached_property
    def pair_count(self) -> int:
        """How many pairs of steps compete for a machine, over all periods."""
        return len(self.periods) * sum(math.comb(len(steps), 2) for steps in self.machine_steps)

    def total_by_machine(self, lengths: Floats) -> Floats:
        loads = np.zeros(self.capacity.shape)
        np.add.at(loads, self.machine, lengths)
        return loads


def instance_of(problem: Crashing, requirements: Sequence[LinearRequirement] = ()) -> Instance:
    """Turn a problem and the plant's own rules into arrays."""
    products, machines = problem.product_names, problem.machine_names
    operations = [operation for route in problem.routes.values() for operation in route]
    product = _numbered([row.product for row in operations], products)
    machine = _numbered([row.machine for row in operations], machines)
    made_up, loaded_up = _pushed_up(requirements)
    made_up |= {row.product for row in operations if row.machine in loaded_up}
    ranges = [_time_range(problem, row, row.machine in loaded_up) for row in operations]
    unit_times = np.reshape(ranges, (-1, 2)).astype(float)
    slowest, fastest = unit_times.T
    crash_cost = np.array([row.crash_cost for row in operations]) * (slowest - fastest)

    wanted = np.reshape(list(problem.wanted.values()), (len(products), len(problem.periods)))
    held = np.array(list(problem.initial_stock.values()), dtype=float)
    if problem.settings.whole_units:
        demand, stock = np.floor(wanted + TOLERANCE), np.floor(held + TOLERANCE)
        unit = np.ones(len(products))
    else:
        demand, stock = wanted, held
        unit = np.array([_power_of_two(row.max() / _USUAL_QUANTITY) for row in demand])
    work = np.bincount(machine, slowest * demand.max(axis=1)[product]).astype(float)
    time_unit = _power_of_two(work.max(initial=0.0) / _USUAL_LOAD)

    holding_cost = _prices(problem, lambda row: row.holding_cost)
    lost_sale_cost = _prices(problem, lambda row: _limit(row.lost_sale_cost))
    losable = np.isfinite(lost_sale_cost)
    unshippable = np.where(losable, np.maximum(wanted - demand, 0.0), 0.0)
    per_batch = problem.settings.crash_cost_per == "batch_time"
    instance = Instance(
        problem=problem,
        requirements=requirements,
        operations=operations,
        unit_times=unit_times,
        time_unit=time_unit,
        quantity_unit=unit,
        demand=demand / unit[:, None],
        unshippable=unshippable,
        initial_stock=stock / unit,
        unit_cost=_prices(problem, lambda row: row.unit_cost) * unit[:, None],
        holding_cost=holding_cost * unit[:, None],
        lost_sale_cost=lost_sale_cost * unit[:, None],
        fixed_cost=float(
            unshippable[losable] @ lost_sale_cost[losable] + (held - stock) @ holding_cost.sum(1)
        ),
        product=product,
        machine=machine,
        time=slowest * unit[product] / time_unit,
        saving=(slowest - fastest) * unit[product] / time_unit,
        crash_cost=crash_cost * unit[product] if per_batch else crash_cost,
        capacity=_capacities(problem) / time_unit,
        deadline=_limit(problem.settings.deadline) / time_unit,
        budget=_limit(problem.settings.crash_budget),
        pushed_up=np.array([name in made_up for name in products], dtype=bool),
        least=np.zeros(demand.shape),
        most=np.full(demand.shape, math.inf),
        longest=np.full(len(problem.periods), math.inf),
    )
    return _bounded(instance)


def _pushed_up(requirements: Sequence[LinearRequirement]) -> tuple[set[str], set[str]]:
    """Give the products that a plant's rule may want more of, and machines it may want busier."""
    names: dict[str, set[str]] = {"made": set(), "lost": set(), "load": set()}
    for each in requirements:
        for (decision, (name, _)), value in each.terms.items():
            if math.isfinite(each.at_least if value > 0 else each.at_most):
                names[decision].add(name)
    return names["made"], names["load"]


def _time_range(problem: Crashing, operation: Operation, keep_busy: bool) -> tuple[float, float]:
    """Give the range of unit times. What is free is crashed, unless a rule may want more load."""
    if operation.crash_cost == 0:
        return operation.time if keep_busy else operation.least_time, operation.least_time
    if problem.settings.crash_budget == 0:
        return operation.time, operation.time
    return operation.time, operation.least_time


def _bounded(instance: Instance) -> Instance:
    worth = np.where(instance.pushed_up[:, None], math.inf, _worth_making(instance))
    most = np.minimum(worth, _room_to_make(instance))
    if instance.problem.settings.whole_units:
        most = np.floor(most + TOLERANCE)
    least = np.zeros(most.shape)
    required = np.where(np.isfinite(instance.lost_sale_cost[:, 0]), 0.0, instance.demand[:, 0])
    least[:, 0] = np.clip(required - instance.initial_stock, 0.0, most[:, 0])
    time = instance.time[:, None]
    loads = instance.total_by_machine(time * np.where(time > 0, most[instance.product], 0.0))
    longest = np.minimum(np.minimum(loads, instance.capacity).sum(axis=0), instance.deadline)
    return evolve(instance, least=least, most=most, longest=longest)


def _worth_making(instance: Instance) -> Floats:
    """Give the most that is worth making.

    That is no more than later demand that is cheaper to meet than to lose, or than stock leaves
    open.

    Under a plant's own rules, even demand that is cheaper to lose may have to be met.
    """
    worth = np.zeros(instance.demand.shape)
    for period in instance.periods:
        holding, later = instance.holding_cost[:, period:], instance.demand[:, period:]
        delivered_cost = instance.unit_cost[:, [period]] + holding.cumsum(axis=1) - holding
        pays = (delivered_cost < instance.lost_sale_cost[:, period:]) | bool(instance.requirements)
        paying = (later * pays).sum(axis=1)
        left = np.maximum(instance.initial_stock - instance.demand[:, :period].sum(axis=1), 0.0)
        worth[:, period] = np.clip(later.sum(axis=1) - left, 0.0, paying)
    return worth


def _room_to_make(instance: Instance) -> Floats:
    """Give what capacity and the deadline allow of a product that has the machines to itself."""
    room = np.full(instance.demand.shape, math.inf)
    for product, route in enumerate(instance.routes):
        fastest = (instance.time - instance.saving)[route]
        if fastest.any():
            need = np.bincount(instance.machine[route], fastest, minlength=len(instance.capacity))
            fits = (instance.capacity[need > 0] / need[need > 0, None]).min(axis=0)
            room[product] = np.minimum(fits, instance.deadline / fastest.sum())
    return room


def _prices(problem: Crashing, price: Callable[[Product], float]) -> Floats:
    rows = RowIndex(problem.products)
    return np.reshape([price(rows[key]) for key in problem.wanted], (-1, len(problem.periods)))


def _capacities(problem: Crashing) -> Floats:
    index, periods = RowIndex(problem.capacity), problem.period_names
    rows = [index.get(machine, period) for machine in problem.machine_names for period in periods]
    return np.reshape([_limit(row.time if row else None) for row in rows], (-1, len(periods)))


def _numbered(names: list[str], known: list[str]) -> Integers:
    number = {name: index for index, name in enumerate(known)}
    return np.array([number[name] for name in names], dtype=np.int64)


def _limit(given: float | None) -> float:
    return math.inf if given is None else given


def _power_of_two(size: float) -> float:
    """Round to a power of two, as scaling by one loses no digits."""
    return 2.0 ** round(math.log2(size)) if size > 0 else 1.0
