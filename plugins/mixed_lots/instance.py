"""The problem as arrays, which every method works on.

Lots and parts are numbers. Tables by last lot have one more row, for a line not yet set up.
"Delivery" number d is the end of the d-th period, and delivery 0 is the beginning.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from lotwright.core import TOLERANCE
from lotwright.plugins.mixed_lots.evaluate import lay_out, leeway
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan, Run

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]

IDLE = -1
"""In place of the number of lots that a run still owes: no run is going on."""
_LONGEST_RUN = 10**12


@frozen(kw_only=True)
class Opening:
    """Where the kept runs leave the line."""

    time: float
    lot: int
    owed: int
    """The lots that the run going on must still make, or `IDLE`."""
    cost: float
    """The kept runs' set-ups, and their lots' wait for the next delivery."""


@frozen(kw_only=True, eq=False)
class Instance:
    """Times are in periods."""

    problem: MixedLots
    periods: int
    lot_time: Floats
    contents: Floats
    setup_time: Floats
    setup_cost: Floats
    """Weighted, and infinite where forbidden."""
    min_count: Integers
    holding_cost: Floats
    backlog_cost: Floats
    """Infinite for a part that may not be late."""
    need: Floats
    """What new runs must have made by each delivery, those past the horizon included."""
    negligible: Floats
    """A shortage that counts as none, at each delivery."""
    opening: Opening

    @property
    def lots(self) -> int:
        return len(self.lot_time)

    @property
    def parts(self) -> int:
        return len(self.holding_cost)

    @property
    def lot_holding_cost(self) -> Floats:
        return self.contents @ self.holding_cost

    @property
    def last_binding_delivery(self) -> int:
        return self.periods - (not self.problem.settings.charge_final_backlog)

    @property
    def shares_parts(self) -> bool:
        """Whether some part is in more than one lot."""
        return bool((np.count_nonzero(self.contents, axis=0) > 1).any())

    @property
    def part_units(self) -> Floats:
        """By part, its largest quantity in a lot, in which models count it to keep numbers even."""
        largest = self.contents.max(axis=0, initial=0.0)
        otherwise = np.maximum(np.abs(self.need).max(axis=0), 1.0)
        units: Floats = np.where(largest > 0, largest, otherwise)
        return units

    def stock_cost(self, delivery: int, made: Floats) -> Floats:
        """Give what the stock or shortage left by a delivery costs. Parts are the last axis."""
        surplus = made - self.need[delivery]
        cost: Floats = np.maximum(surplus, 0.0) * (self.holding_cost * (delivery < self.periods))
        if delivery <= self.last_binding_delivery:
            short = surplus < -self.negligible[delivery]
            np.multiply(surplus, -self.backlog_cost, out=cost, where=short)
        return cost

    def plan(self, runs: Iterable[tuple[int, float, int]], *, keep_all: bool = False) -> Plan:
        """Give the kept runs and then `runs`, each a lot, a start in periods and a count.

        A run that finishes no lot by the horizon is left out, unless `keep_all` is set.
        """
        problem, length = self.problem, self.problem.settings.period_length
        rows = [
            Run(lot=problem.lots[lot].lot, start=float(f"{start * length:.12g}"), count=int(count))
            for lot, start, count in runs
            if count
        ]
        horizon, joined = problem.horizon_time, []
        for run in lay_out(problem, (*problem.past.runs, *rows)):
            count = min(run.count, run.finished_by(horizon - leeway(problem, horizon)) + 1)
            kept = run.start < (
                horizon - leeway(problem, horizon) if keep_all else problem.past.until
            )
            if kept or run.finished_by(horizon + leeway(problem, horizon)):
                joined.append(Run(lot=run.lot, start=run.start, count=count))
        return Plan(tuple(joined))

    def new_runs(self, plan: Plan) -> list[tuple[int, float, int]]:
        """Give what a plan adds to the kept runs, in the form that `plan` takes."""
        problem, length = self.problem, self.problem.settings.period_length
        lots = {row.lot: number for number, row in enumerate(problem.lots)}
        runs, kept = lay_out(problem, plan.runs), problem.past.runs
        new = [(lots[run.lot], run.start / length, run.count) for run in runs[len(kept) :]]
        added = runs[len(kept) - 1].count - kept[-1].count if 0 < len(kept) <= len(runs) else 0
        return [(self.opening.lot, self.opening.time, added), *new] if added > 0 else new

    def least_plan(self) -> Plan:
        """Give the kept runs, with no more than the last of them still owes."""
        opening = self.opening
        return self.plan([(opening.lot, opening.time, opening.owed)] if opening.owed > 0 else [])


def instance_of(problem: MixedLots) -> Instance:
    """Turn a problem into arrays."""
    settings, length = problem.settings, problem.settings.period_length
    lots = {row.lot: number for number, row in enumerate(problem.lots)}
    parts = {row.part: number for number, row in enumerate(problem.parts)}
    contents = np.zeros((len(lots), len(parts)))
    for content in problem.contents:
        contents[lots[content.lot], parts[content.part]] = content.quantity
    setup_time, setup_cost = np.zeros((2, len(lots) + 1, len(lots)))
    for setup in problem.setups:
        pair = lots[setup.from_], lots[setup.to]
        setup_time[pair] = 0.0 if setup.forbidden else setup.time
        setup_cost[pair] = np.inf if setup.forbidden else setup.cost * settings.setup_weight
    lot_time = np.array(list(problem.lot_times().values()), dtype=float)
    making = settings.min_run - leeway(problem, settings.min_run)
    making_time = making - setup_time * settings.min_run_includes_setup
    min_count = np.clip(np.ceil(making_time / lot_time), 1, _LONGEST_RUN).astype(np.int64)
    holding_cost = np.array([part.holding_cost for part in problem.parts], dtype=float)
    late = [np.inf if part.backlog_cost is None else part.backlog_cost for part in problem.parts]
    wanted = _cumulative_demand(problem, parts)
    opening, kept_lots = _opening(problem, lots, min_count, contents @ holding_cost)
    stock = np.array([part.initial_stock for part in problem.parts], dtype=float)
    return Instance(
        problem=problem,
        periods=len(problem.planned_periods),
        lot_time=lot_time / length,
        contents=contents,
        setup_time=setup_time / length,
        setup_cost=setup_cost,
        min_count=min_count,
        holding_cost=holding_cost,
        backlog_cost=np.array(late, dtype=float),
        need=wanted - stock - kept_lots @ contents,
        negligible=TOLERANCE * np.maximum(1.0, wanted / (1 + TOLERANCE)),
        opening=opening,
    )


def _cumulative_demand(problem: MixedLots, parts: dict[str, int]) -> Floats:
    deliveries = {row.period: number + 1 for number, row in enumerate(problem.periods)}
    demand = np.zeros((len(deliveries) + 1, len(parts)))
    for row in problem.demand:
        demand[deliveries[row.period], parts[row.part]] += row.quantity
    return demand.cumsum(axis=0)


def _opening(
    problem: MixedLots, lots: dict[str, int], min_count: Integers, lot_holding_cost: Floats
) -> tuple[Opening, Floats]:
    """Give the opening, and how many kept lots of each kind are finished by each delivery."""
    settings, length = problem.settings, problem.settings.period_length
    ends = np.arange(len(problem.periods) + 1) * length
    planned = len(problem.planned_periods)
    finished = np.zeros((len(ends), len(lots)))
    time, owed, cost = problem.past.until, IDLE, 0.0
    last = len(lots) if settings.initial_lot is None else lots[settings.initial_lot]
    for run in lay_out(problem, problem.past.runs):
        before, last = last, lots[run.lot]
        done = np.array([run.finished_by(end + leeway(problem, end)) for end in ends])
        finished[:, last] += done
        mean_finish = run.making_from + run.lot_time * (done[:-1] + 1 + done[1:]) / 2
        waits = np.diff(done) * np.maximum(ends[1:] - mean_finish, 0.0) / length
        cost += lot_holding_cost[last] * waits[:planned].sum()
        cost += settings.setup_weight * run.setup.cost if run.setup else 0.0
        if run.end >= time - leeway(problem, time):
            time, owed = run.end, max(int(min_count[before, last]) - run.count, 0)
    if time >= ends[planned] - leeway(problem, ends[planned]):
        time, owed = ends[planned], IDLE
    return Opening(time=time / length, lot=last, owed=owed, cost=float(cost)), finished
