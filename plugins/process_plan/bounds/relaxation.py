"""What the methods share: estimate the prices, then let the core's kit work on the master."""

import time
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve, frozen

from lotwright.core import Cell, Context, Table
from lotwright.core.columns import ColumnRun, Master, generate_columns
from lotwright.plugins.process_plan.bounds.estimate import Estimate, estimate_prices
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.arrays import Floats
from lotwright.plugins.process_plan.model.lots import Lots, plan_of
from lotwright.plugins.process_plan.model.master import Key, MasterRows
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.search.early import spread_lots
from lotwright.plugins.process_plan.search.greedy import complete

Engine: TypeAlias = Callable[[Master[Key, Plan], Context[Plan]], ColumnRun[Key]]

# Shares of the time that is left when a stage begins.
_ESTIMATE_SHARE = 0.5
_EARLY_PLAN_SHARE = 0.4
_MASTER_SHARE_IN_WHOLE_UNITS = 0.8

_ESTIMATES_UNTIL_A_PLAN = {False: 1.4, True: 7.0}
"""By `whole_units`: the usual time from the estimate to a plan, against the estimate's own."""
_LONGEST_WAIT_FOR_A_PLAN = 5.0
_DEMANDS_SOLVED_SOON = 8_000
_LIMITS_SOLVED_SOON = 800
_MARKUPS = (1.5, 3.0)
"""Dearer time makes a greedy plan choose faster routes, so that the last demands still fit."""
_HELD_BACK = (0.5, 1.5, 4.0)
"""In typical operations or units, from every limit."""
_NO_PRICE = 1e-9
_PERIODS_WORTH_READING = 60


@frozen
class Relaxed:
    """The linear problem, as far as it was solved."""

    estimate: Estimate
    prices: Floats
    run: ColumnRun[Key]
    rounded: Plan | None = None
    """A plan in whole units that keeps every rule but, perhaps, the plant's own."""


def relax(instance: Instance, context: Context[Plan]) -> Relaxed | None:
    """Solve the linear problem, and announce a plan: in whole units, a rounded one if possible.

    None if that leaves nothing to do, as there is no demand or no plan.
    """
    if settled_at_once(instance, context):
        return None
    began = time.monotonic()
    estimate = estimate_prices(instance, context, _ESTIMATE_SHARE)
    if estimate.infeasible:
        context.announce_infeasible()
        return None
    expected = _ESTIMATES_UNTIL_A_PLAN[instance.whole_units] * (time.monotonic() - began)
    slow = expected > min(context.seconds_left, _LONGEST_WAIT_FOR_A_PLAN)
    many_limits = estimate.is_close and instance.limited.sum() > _LIMITS_SOLVED_SOON
    if slow or many_limits or instance.wanted.sum() > _DEMANDS_SOLVED_SOON:
        _announce_early_plan(instance, estimate, context)
    rows, run = MasterRows(instance, context), None
    share = _MASTER_SHARE_IN_WHOLE_UNITS if instance.whole_units else 1.0
    with context.stage("generate columns", share) as stage:
        run = generate_columns(rows.master(estimate, whole_units=False), stage)
    if run is None or run.status == "infeasible":
        return None
    prices = rows.prices_of(run) if run.status == "solved" else estimate.quote.prices
    rounded = None
    if instance.whole_units and run.amounts:
        rounded = _round(instance, rows.lots_of(run.amounts), prices, context)
    if context.plan is None:
        rounded = _announce_greedy_plan(instance, prices, context) if rounded is None else rounded
    return Relaxed(estimate, prices, run, rounded)


def solve_by_columns(instance: Instance, context: Context[Plan], engine: Engine) -> None:
    """Solve the relaxation and then, for whole units, run `engine`."""
    relaxed = relax(instance, context)
    if relaxed is None:
        return
    show_prices(instance, relaxed.prices, context, settled=relaxed.run.status == "solved")
    show_counts(instance, context, relaxed.run)
    if instance.whole_units and not context.stopped:
        master = MasterRows(instance, context).master(
            relaxed.estimate, whole_units=True, known=relaxed.run.amounts
        )
        run = engine(master, context)
        show_counts(instance, context, evolve(run, rounds=run.rounds + relaxed.run.rounds))


def show_prices(
    instance: Instance, prices: Floats, context: Context[Plan], *, settled: bool
) -> None:
    """Add the table of shadow prices to the report."""
    if not settled:
        context.show("The shadow prices are estimates, as the run ended before they settled.")
    prices = prices[: instance.capacity.size].reshape(instance.capacity.shape)
    prices = np.where(prices > _NO_PRICE * prices.max(), prices, 0.0)
    rows: list[dict[str, Cell]] = [
        {"resource": resource, "period": period, "shadow_price": price}
        for resource, each in zip(
            instance.problem.limits, (prices / instance.time_unit).T, strict=True
        )
        for period, price in zip(instance.problem.position, each.tolist(), strict=True)
    ]
    note = "What one more unit of a resource's time in a period would gain"
    note += ", if units could be split." if instance.whole_units else "."
    long = len(prices) > _PERIODS_WORTH_READING
    context.show(Table("shadow_prices", rows, note=note, across="period", technical=long))


def show_counts(
    instance: Instance, context: Context[Plan], run: ColumnRun[Any], **more: int
) -> None:
    """Show the counts of the paper's Table 9."""
    sizes = np.diff(instance.by_feature.edges).astype(float)
    with np.errstate(over="ignore"):
        routes = instance.by_product.total(
            np.multiply.reduceat(sizes, instance.by_design.edges[:-1])
        )
        implicit = float(routes @ instance.timing.pair_counts())
    row: dict[str, Cell] = {
        "implicit_columns": min(implicit, float(np.finfo(float).max)),
        "columns_generated": run.columns,
        "rounds": run.rounds,
        **more,
    }
    if run.nodes:
        row |= {"nodes": run.nodes, "columns_below_root": run.columns_below_root}
    note = "A column is a route with the period made and the period due. Few are ever listed."
    context.show(Table("column_generation", [row], note=note, technical=True))


def stranded_demand(instance: Instance) -> list[list[int]]:
    """Give each product and past period of a rolling window whose demand cannot be met or lost."""
    cheapest, _ = instance.timing.best_made(np.zeros(instance.demand.shape))
    closed = np.isinf(cheapest) & np.isinf(instance.lost_sale_cost)[:, None]
    stranded: list[list[int]] = np.argwhere(closed & instance.wanted).tolist()
    return stranded


def settled_at_once(instance: Instance, context: Context[Plan]) -> bool:
    """Announce the answer if there is no demand, or some that nothing can meet, and say so."""
    if not instance.demand.any():
        nothing = Plan((), ())
        evaluation = context.evaluate(nothing)
        if evaluation.violations:
            context.announce_infeasible()
        else:
            context.announce(nothing, bound=evaluation.objective)
    elif stranded_demand(instance):
        context.announce_infeasible()
    else:
        return False
    return True


def _round(instance: Instance, lots: Lots, prices: Floats, context: Context[Plan]) -> Plan | None:
    """Round to whole units. Where the last do not fit, solve again with a little time held back."""
    plan = _announce_completed(instance, lots, prices, context)
    for held_back in _HELD_BACK:
        if plan is not None and not (len(instance.rules) and context.evaluate(plan).violations):
            break
        limit = instance.rules.limit
        tighter = evolve(
            instance,
            capacity=np.maximum(instance.capacity - held_back, 0.9 * instance.capacity),
            rules=evolve(instance.rules, limit=limit - np.minimum(held_back, 0.1 * np.abs(limit))),
        )
        apart = context.apart()
        estimate = estimate_prices(tighter, apart, _ESTIMATE_SHARE)
        if estimate.infeasible or context.stopped:
            break
        rows = MasterRows(tighter, apart)
        run = generate_columns(rows.master(estimate, whole_units=False), apart)
        if not run.amounts:
            break
        plan = _announce_completed(instance, rows.lots_of(run.amounts), prices, context) or plan
    return plan


def _announce_early_plan(instance: Instance, estimate: Estimate, context: Context[Plan]) -> None:
    """Offer a plan without waiting for the master: the estimate's lots, made to fit."""
    prices, lots = estimate.quote.prices, {}
    with context.stage("spread the demand", _EARLY_PLAN_SHARE) as stage:
        lots = dict(spread_lots(estimate, stage)) if estimate.is_close else {}
    if not lots or _announce_completed(instance, lots, prices, context) is None:
        _announce_greedy_plan(instance, prices, context)


def _announce_greedy_plan(
    instance: Instance, prices: Floats, context: Context[Plan]
) -> Plan | None:
    plans = (_announce_completed(instance, {}, markup * prices, context) for markup in _MARKUPS)
    return next(filter(None, plans), None)


def _announce_completed(
    instance: Instance, lots: Lots, prices: Floats, context: Context[Plan]
) -> Plan | None:
    completed = complete(instance, lots, prices, context)
    plan = None if completed is None else plan_of(instance, completed)
    context.announce(plan)
    return plan
