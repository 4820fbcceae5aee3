"""A plan as the methods hold it, and the way to and from the plan's tables."""

import numpy as np
from attrs import frozen

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.problem import Plan, Production, ScheduledStep

_NOISE = 1e-9
_TRACE = 1e-7
_DECIMALS = 10


@frozen(kw_only=True, eq=False)
class Draft:
    """Arrays by product or step, then by period, in the instance's units."""

    quantity: Floats
    lost: Floats
    crash: Floats
    """How far each step is crashed, from 0 to 1."""
    priority: Floats
    """Each machine takes its steps in ascending order of this."""

    def lengths(self, instance: Instance) -> Floats:
        unit_time = instance.time[:, None] - instance.saving[:, None] * self.crash
        return unit_time * self.quantity[instance.product]

    def stock(self, instance: Instance) -> Floats:
        """Give each product's stock at the beginning, and then at the end of each period."""
        gained = np.column_stack(
            [instance.initial_stock, self.quantity + self.lost - instance.demand]
        )
        return np.asarray(np.maximum(gained.cumsum(axis=1), 0.0))

    def spending(self, instance: Instance) -> Floats:
        """Give what crashing costs in each period."""
        charged = self.crash * self.quantity[instance.product] if instance.per_batch else self.crash
        return instance.crash_cost @ charged

    def crashing_cost(self, instance: Instance) -> float:
        return float(self.spending(instance).sum())

    def crash_within_budget(self, instance: Instance) -> Floats:
        cost = self.crashing_cost(instance)
        return self.crash * (instance.budget / cost) if cost > instance.budget else self.crash


def cleaned(
    instance: Instance, quantity: Floats, lost: Floats, crashed: Floats, priority: Floats
) -> Draft:
    """Take the noise out of a solver's values.

    `crashed` is each step's crash times its quantity.
    """
    counts = quantity > np.maximum(_NOISE, TOLERANCE / instance.quantity_unit[:, None])
    quantity = np.where(counts, quantity, 0.0)
    batch = quantity[instance.product]
    crash = np.divide(crashed, batch, out=np.zeros(batch.shape), where=batch > 0)
    crash = np.where(crash < _NOISE, 0.0, np.where(crash > 1 - _NOISE, 1.0, crash))
    may_lose = np.isfinite(instance.lost_sale_cost) & (lost > _NOISE)
    lost = np.where(may_lose, np.minimum(lost, instance.demand), 0.0)
    return Draft(quantity=quantity, lost=lost, crash=crash, priority=priority)


def steps_in_order(instance: Instance, priority: Floats) -> list[int]:
    """Give one period's steps by priority, but never against a route."""
    rising = priority.tolist()
    for route in instance.routes:
        for step in route[1:]:
            rising[step] = max(rising[step], rising[step - 1])
    return sorted(range(len(rising)), key=rising.__getitem__)


def earliest_starts(instance: Instance, lengths: Floats, priority: Floats) -> Floats:
    """Give each step's start within its period, if none waits without need."""
    starts = np.zeros(lengths.shape)
    products, machines = instance.product.tolist(), instance.machine.tolist()
    for period in instance.periods:
        batch_free, machine_free = [0.0] * len(instance.demand), [0.0] * len(instance.capacity)
        length = lengths[:, period].tolist()
        for step in steps_in_order(instance, priority[:, period]):
            start = batch_free[products[step]]
            if length[step] > 0:
                start = max(start, machine_free[machines[step]])
                machine_free[machines[step]] = start + length[step]
            batch_free[products[step]] = start + length[step]
            starts[step, period] = start
    return starts


def plan_of(instance: Instance, draft: Draft) -> Plan:
    """Write a draft as a plan's tables, in the planner's units."""
    problem = instance.problem
    quantity, lost = _balanced(instance, draft)
    slowest, fastest = instance.unit_times[:, :1], instance.unit_times[:, 1:]
    unit_time = slowest * (1 - draft.crash) + fastest * draft.crash
    lengths = unit_time * quantity[instance.product]
    starts = earliest_starts(instance, lengths, draft.priority)
    starts[:, 1:] += (starts + lengths).max(axis=0, initial=0.0).cumsum()[:-1]
    periods = problem.period_names
    return Plan(
        production=tuple(
            Production(product=product, period=period, quantity=made, lost=unmet)
            for product, *rows in zip(
                problem.product_names, quantity.tolist(), lost.tolist(), strict=True
            )
            for period, made, unmet in zip(periods, *rows, strict=True)
        ),
        schedule=tuple(
            ScheduledStep(
                product=operation.product,
                period=name,
                step=operation.step,
                start=starts.item(step, period),
                unit_time=unit_time.item(step, period),
            )
            for period, name in enumerate(periods)
            for step, operation in enumerate(instance.operations)
            if quantity.item(instance.product.item(step), period) > 0
        ),
    )


def _balanced(instance: Instance, draft: Draft) -> tuple[Floats, Floats]:
    """Give the units made and lost, in the planner's units.

    A solver's error grows with the quantities. Where it leaves a demand a trace short, the trace is
    lost too, or else added to the latest batch.
    """
    unit = instance.quantity_unit[:, None]
    digits = 0 if instance.problem.settings.whole_units else _DECIMALS
    quantity, lost = (draft.quantity * unit).round(digits), (draft.lost * unit).round(digits)
    demand, stock = instance.demand * unit, instance.initial_stock * unit[:, 0]
    trace = _TRACE * demand.max(axis=1)
    latest, products = np.full(len(stock), -1), np.arange(len(stock))
    for period in instance.periods:
        latest[quantity[:, period] > 0] = period
        stock = stock + quantity[:, period] + lost[:, period] - demand[:, period]
        short = np.where((stock < 0) & (-stock < trace), -stock, 0.0)
        losable = np.isfinite(instance.lost_sale_cost[:, period])
        making = (latest >= 0) & ~(losable & (lost[:, period] > 0))
        quantity[products[making], latest[making]] += short[making]
        lost[:, period] += np.where(losable & ~making, short, 0.0)
        stock = np.maximum(stock, 0.0)
    return quantity, np.minimum(lost, demand) + instance.unshippable


def draft_of(instance: Instance, plan: Plan) -> Draft:
    """Turn a valid plan into a draft. Steps that cost nothing to crash may come out faster."""
    problem = instance.problem
    products = {name: index for index, name in enumerate(problem.product_names)}
    periods = {name: index for index, name in enumerate(problem.period_names)}
    steps = {(row.product, row.step): index for index, row in enumerate(instance.operations)}
    quantity, lost = np.zeros((2, *instance.demand.shape))
    for batch in plan.production:
        at = products[batch.product], periods[batch.period]
        quantity[at], lost[at] = batch.quantity, batch.lost
    crash, middle = np.zeros((2, len(steps), len(periods)))
    for row in plan.schedule:
        step, period = steps[row.product, row.step], periods[row.period]
        slowest, fastest = instance.unit_times[step].tolist()
        if slowest > fastest:
            crash[step, period] = (slowest - row.unit_time) / (slowest - fastest)
        middle[step, period] = (
            row.start + row.unit_time * quantity[instance.product[step], period] / 2
        )
    unit = instance.quantity_unit[:, None]
    quantity, lost = quantity / unit, (lost - instance.unshippable) / unit
    return cleaned(instance, quantity, lost, crash * quantity[instance.product], middle)


def offer(instance: Instance, draft: Draft, context: Context[Plan]) -> None:
    """Announce the draft's plan, if it keeps the rules."""
    plan = plan_of(instance, draft)
    if not context.evaluate(plan).violations:
        context.announce(plan)
