"""Pricing a plan, by plain arithmetic."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from attrs import define, evolve, frozen

from lotwright.core import TOLERANCE, Evaluation, RowIndex, Table, exceeds, format_number
from lotwright.plugins.mixed_lots.problem import MixedLots, Part, Plan, Run, Setup


@frozen(kw_only=True)
class TimedRun:
    """A run with the time of its lot and its set-up, which is None if the lot does not change."""

    lot: str
    start: float
    count: int
    lot_time: float
    setup: Setup | None

    @property
    def making_from(self) -> float:
        return self.start + (self.setup.time if self.setup else 0.0)

    @property
    def end(self) -> float:
        return self.making_from + self.count * self.lot_time

    def finished_by(self, time: float) -> int:
        return math.floor(min(max((time - self.making_from) / self.lot_time, 0), self.count))


def leeway(problem: MixedLots, time: float) -> float:
    """Give the distance within which times are one instant. Periods shorter than 1 narrow it."""
    return TOLERANCE * max(min(1.0, problem.settings.period_length), abs(time))


def period_of(problem: MixedLots, start: float) -> int:
    """Give the number, from 0, of the period in which something that starts then begins."""
    periods = (start + leeway(problem, start)) / problem.settings.period_length
    return math.floor(min(max(periods, -1), len(problem.periods)))


def lay_out(problem: MixedLots, runs: Iterable[Run]) -> list[TimedRun]:
    """Give the runs that make something, in order of time. Touching runs of one lot become one."""
    times, setups = problem.lot_times(), RowIndex(problem.setups)
    timed: list[TimedRun] = []
    for run in sorted((run for run in runs if run.count > 0), key=lambda run: run.start):
        last_lot = timed[-1].lot if timed else problem.settings.initial_lot
        same = last_lot == run.lot
        if timed and same and abs(run.start - timed[-1].end) <= leeway(problem, run.start):
            timed[-1] = evolve(timed[-1], count=timed[-1].count + run.count)
            continue
        setup = None if same else setups.get(last_lot, run.lot)
        timed.append(
            TimedRun(
                lot=run.lot, start=run.start, count=run.count, lot_time=times[run.lot], setup=setup
            )
        )
    return timed


def broken_rules(problem: MixedLots, runs: Iterable[TimedRun]) -> Iterator[str]:
    """Yield a sentence for each rule on runs that is broken. Shortages are not among them."""
    horizon = problem.horizon_time
    latest: TimedRun | None = None
    for run in runs:
        name = f"The run of {run.lot} at {format_number(run.start)}"
        if run.start < -leeway(problem, 0):
            yield f"{name} starts before time 0."
        if run.start >= horizon:
            yield f"{name} does not start before the horizon, at {format_number(horizon)}."
        if latest is not None and latest.end > run.start + leeway(problem, run.start):
            yield (
                f"{name} starts before the run of {latest.lot} "
                f"ends, at {format_number(latest.end)}."
            )
        if run.setup is not None and run.setup.forbidden:
            yield f"{name} follows {run.setup.from_}, and that set-up is forbidden."
        if run.end < horizon - leeway(problem, horizon):
            yield from _too_short(problem, run, name)
        if latest is None or run.end > latest.end:
            latest = run


def _too_short(problem: MixedLots, run: TimedRun, name: str) -> Iterator[str]:
    least, with_setup = problem.settings.min_run, problem.settings.min_run_includes_setup
    length = run.count * run.lot_time + (run.setup.time if run.setup and with_setup else 0.0)
    if length < least - leeway(problem, least):
        yield (
            f"{name} {'lasts' if with_setup else 'makes lots for'} {format_number(length)}, "
            f"less than the minimum run of {format_number(least)}."
        )


@define
class _Output:
    """What is finished of one part in one period."""

    units: float = 0.0
    unit_periods: float = 0.0
    """Their wait until the period's end."""


@frozen(kw_only=True)
class Balance:
    """One part in one period. Stock and backlog are as the period ends, after its deliveries."""

    part: Part
    period: str
    made: float
    demand: float
    stock: float
    backlog: float
    unit_periods_held: float
    backlog_counts: bool


def evaluate(problem: MixedLots, plan: Plan) -> Evaluation:
    """Price a plan, and list the rules that it breaks."""
    runs = lay_out(problem, plan.runs)
    rows = list(balances(problem, runs))
    late = [row for row in rows if row.backlog and row.backlog_counts]
    setups = sum(run.setup.cost for run in runs if run.setup)
    costs = {
        "holding": sum((row.part.holding_cost * row.unit_periods_held for row in rows), 0.0),
        "backlog": sum(((row.part.backlog_cost or 0.0) * row.backlog for row in late), 0.0),
        "setup": problem.settings.setup_weight * setups,
    }
    violations = [
        f"The run of {run.lot} at {format_number(run.start)} has a count of {run.count}, "
        "and must make at least one lot."
        for run in plan.runs
        if run.count < 1
    ]
    violations += broken_rules(problem, runs)
    violations += [
        f"{row.part.part} is {format_number(row.backlog)} short at the end of period "
        f"{row.period}, and may not be late."
        for row in late
        if row.part.backlog_cost is None
    ]
    return Evaluation(
        objective=sum(costs.values()),
        breakdown=costs,
        violations=violations,
        tables=[_stock_table(rows)],
    )


def balances(problem: MixedLots, runs: Sequence[TimedRun]) -> Iterator[Balance]:
    """Yield each part's balance in each period, part by part."""
    periods, output = problem.planned_periods, _output(problem, runs)
    demand = {(row.part, row.period): row.quantity for row in problem.demand}
    for part in problem.parts:
        stock, supplied, wanted = part.initial_stock, part.initial_stock, 0.0
        for number, period in enumerate(periods):
            made, due = output[part.part, number], demand.get((part.part, period), 0.0)
            held = stock + made.unit_periods
            supplied, wanted = supplied + made.units, wanted + due
            stock = max(supplied - wanted, 0.0)
            yield Balance(
                part=part,
                period=period,
                made=made.units,
                demand=due,
                stock=stock,
                backlog=wanted - supplied if exceeds(wanted, supplied) else 0.0,
                unit_periods_held=held,
                backlog_counts=number < len(periods) - 1 or problem.settings.charge_final_backlog,
            )


def finished_lots(
    problem: MixedLots, run: TimedRun, periods: int
) -> Iterator[tuple[int, int, float]]:
    """Yield each period in which a run finishes lots: its number, their count and mean wait."""
    length, before = problem.settings.period_length, 0
    for number in range(int(min(max(run.making_from / length - 1, 0), periods)), periods):
        end = (number + 1) * length
        finished = run.finished_by(end + leeway(problem, end))
        if finished > before:
            mean_finish = run.making_from + run.lot_time * (before + 1 + finished) / 2
            yield number, finished - before, min(max(end - mean_finish, 0.0) / length, 1.0)
        if (before := finished) == run.count:
            break


def _output(problem: MixedLots, runs: Sequence[TimedRun]) -> dict[tuple[str, int], _Output]:
    periods, contents = len(problem.planned_periods), defaultdict(list)
    for content in problem.contents:
        contents[content.lot].append(content)
    output: dict[tuple[str, int], _Output] = defaultdict(_Output)
    for run in runs:
        for number, count, wait in finished_lots(problem, run, periods):
            for content in contents[run.lot]:
                made = output[content.part, number]
                made.units += content.quantity * count
                made.unit_periods += content.quantity * count * wait
    return output


def _stock_table(rows: Sequence[Balance]) -> Table:
    return Table(
        "stock",
        [
            {
                "part": row.part.part,
                "period": row.period,
                "demand": row.demand,
                "made": row.made,
                "stock": row.stock,
                "backlog": row.backlog,
            }
            for row in rows
        ],
        title="Stock and backlog",
        note="Stock and backlog are at the end of each period, after its deliveries.",
        across="period",
    )
