"""What the methods share: estimate the prices, then let the core's kit work on the master."""

import time
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from attrs import evolve, frozen

from lotwright.core import Cell, Context, Table
from lotwright.core.columns import ColumnRun, Master, generate_columns
from lotwright.plugins.process_plan.bounds.estimate import Estimate, estimate_prices
from lotwright.plugins.process_plan.instance import Floats, Instance
from lotwright.plugins.process_plan.model.lots import Lot, Lots, plan_of
from lotwright.plugins.process_plan.model.master import MasterRows
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.search.greedy import complete

Engine: TypeAlias = Callable[[Master[Lot, Plan], Context[Plan]], ColumnRun[Lot]]

_ESTIMATE_SHARE = 0.6
_RELAXATION_SHARE_IN_WHOLE_UNITS = 0.8
_ESTIMATES_UNTIL_A_PLAN = {False: 1.4, True: 7.0}
"""By `whole_units`: the usual time from the estimate to a plan, against the estimate's own."""
_LONGEST_WAIT_FOR_A_PLAN = 5.0
_MARKUPS = (1.5, 3.0)
"""Dearer time makes a greedy plan choose faster routes, so that the last demands still fit."""
_TIME_HELD_BACK = (0.5, 1.5, 4.0)
"""In typical operations, from every resource in every period."""
_NO_PRICE = 1e-9


@frozen
class Relaxed:
    estimate: Estimate
    prices: Floats
    """By period and resource, for each `time_unit`."""
    run: ColumnRun[Lot]


def relax(instance: Instance, context: Context[Plan]) -> Relaxed | None:
    """Solve the linear problem, and announce a plan: in whole units, a rounded one if possible.

    None if that leaves nothing to do, as there is no demand or no plan.
    """
    if _settled_at_once(instance, context):
        return None
    began = time.monotonic()
    estimate = estimate_prices(instance, context, _ESTIMATE_SHARE * context.seconds_left)
    if estimate.infeasible:
        context.announce_infeasible()
        return None
    expected = _ESTIMATES_UNTIL_A_PLAN[instance.whole_units] * (time.monotonic() - began)
    if expected > min(context.seconds_left, _LONGEST_WAIT_FOR_A_PLAN):
        _announce_greedy_plan(instance, estimate.quote.prices, context)
    layout = MasterRows(instance)
    master = layout.master(estimate, whole_units=False)
    run = None
    share = _RELAXATION_SHARE_IN_WHOLE_UNITS if instance.whole_units else 1.0
    with context.within(share * context.seconds_left) as stage:
        run = generate_columns(master, stage)
    if run is None or run.status == "infeasible":
        return None
    prices = layout.time_prices(run) if run.status == "solved" else estimate.quote.prices
    relaxed = Relaxed(estimate, prices, run)
    if instance.whole_units and run.amounts:
        _round(instance, relaxed, context)
    if context.plan is None:
        _announce_greedy_plan(instance, prices, context)
    return relaxed


def solve_by_columns(instance: Instance, context: Context[Plan], engine: Engine) -> None:
    """The relaxation and then, for whole units, `engine`."""
    relaxed = relax(instance, context)
    if relaxed is None:
        return
    show_prices(instance, relaxed, context)
    show_counts(instance, context, relaxed.run)
    if instance.whole_units and not context.stopped:
        master = MasterRows(instance).master(
            relaxed.estimate, whole_units=True, known=relaxed.run.amounts
        )
        run = engine(master, context)
        show_counts(instance, context, evolve(run, rounds=run.rounds + relaxed.run.rounds))


def show_prices(instance: Instance, relaxed: Relaxed, context: Context[Plan]) -> None:
    if relaxed.run.status != "solved":
        context.show("The shadow prices are estimates, as the run ended before they settled.")
    prices = np.where(relaxed.prices > _NO_PRICE * relaxed.prices.max(), relaxed.prices, 0.0)
    rows: list[dict[str, Cell]] = [
        {"resource": resource, "period": period, "shadow_price": price}
        for resource, each in zip(
            instance.factory.limits, (prices / instance.time_unit).T, strict=True
        )
        for period, price in zip(instance.factory.position, each.tolist(), strict=True)
    ]
    note = "What one more unit of a resource's time in a period would gain"
    note += ", if units could be split." if instance.whole_units else "."
    context.show(Table("shadow_prices", rows, note=note, across="period"))


def show_counts(instance: Instance, context: Context[Plan], run: ColumnRun[Lot]) -> None:
    """The counts of the paper's Table 9."""
    sizes = np.diff(instance.by_feature.edges).astype(float)
    with np.errstate(over="ignore"):
        routes = instance.by_product.total(
            np.multiply.reduceat(sizes, instance.by_design.edges[:-1])
        )
        implicit = float(routes @ np.isfinite(instance.timing_cost).sum(axis=(1, 2)))
    row: dict[str, Cell] = {
        "implicit_columns": min(implicit, float(np.finfo(float).max)),
        "columns_generated": run.columns,
        "rounds": run.rounds,
    }
    if run.nodes:
        row |= {"nodes": run.nodes, "columns_below_root": run.columns_below_root}
    note = "A column is a route with the period made and the period due. Few are ever listed."
    context.show(Table("column_generation", [row], note=note))


def stranded_demand(instance: Instance) -> list[list[int]]:
    """In a rolling window: each product and past period whose demand cannot be met or lost."""
    closed = np.isinf(instance.timing_cost).all(axis=2) & np.isinf(instance.lost_sale_cost)[:, None]
    stranded: list[list[int]] = np.argwhere(closed & (instance.demand > 0)).tolist()
    return stranded


def _settled_at_once(instance: Instance, context: Context[Plan]) -> bool:
    if not instance.demand.any():
        context.announce(Plan((), ()), bound=instance.objective(0.0))
    elif stranded_demand(instance):
        context.announce_infeasible()
    else:
        return False
    return True


def _round(instance: Instance, relaxed: Relaxed, context: Context[Plan]) -> None:
    """Where the last units do not fit, solve again with some time held back for them."""
    if _announce_completed(instance, relaxed.run.amounts, relaxed.prices, context):
        return
    for held_back in _TIME_HELD_BACK:
        tighter = evolve(
            instance, capacity=np.maximum(instance.capacity - held_back, 0.9 * instance.capacity)
        )
        apart = context.apart()
        estimate = estimate_prices(tighter, apart, _ESTIMATE_SHARE * context.seconds_left)
        if estimate.infeasible or context.stopped:
            return
        run = generate_columns(MasterRows(tighter).master(estimate, whole_units=False), apart)
        if not run.amounts or _announce_completed(instance, run.amounts, relaxed.prices, context):
            return


def _announce_greedy_plan(instance: Instance, prices: Floats, context: Context[Plan]) -> None:
    for markup in _MARKUPS:
        if _announce_completed(instance, {}, markup * prices, context) or context.stopped:
            return


def _announce_completed(
    instance: Instance, lots: Lots, prices: Floats, context: Context[Plan]
) -> bool:
    completed = complete(instance, lots, prices)
    if completed is not None:
        context.announce(plan_of(instance, completed))
    return completed is not None
