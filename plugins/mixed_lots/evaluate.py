"""Pricing a plan, by plain arithmetic."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from attrs import define, evolve, frozen

from lotwright.core import TOLERANCE, Evaluation, RowIndex, Table, exceeds, format_number
from lotwright.plugins.mixed_lots.problem import MixedLots, Part, Plan, Run, Setup


@frozen(kw_only=True)
class TimedRun:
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
    """Times this close are one instant. Periods shorter than 1 narrow it in proportion."""
    return TOLERANCE * max(min(1.0, problem.settings.period_length), abs(time))


def lay_out(problem: MixedLots, runs: Iterable[Run]) -> list[TimedRun]:
    """The runs that make something, in order of time. Touching runs of one lot become one."""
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
    runs = lay_out(problem, plan.runs)
    lines = list(balances(problem, runs))
    late = [instance for instance in lines if instance.backlog and instance.backlog_counts]
    setups = sum(run.setup.cost for run in runs if run.setup)
    costs = {
        "holding": sum(
            (instance.part.holding_cost * instance.unit_periods_held for instance in lines), 0.0
        ),
        "backlog": sum(
            ((instance.part.backlog_cost or 0.0) * instance.backlog for instance in late), 0.0
        ),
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
        f"{instance.part.part} is {format_number(instance.backlog)} short at the end of period "
        f"{instance.period}, and may not be late."
        for instance in late
        if instance.part.backlog_cost is None
    ]
    return Evaluation(
        objective=sum(costs.values()),
        breakdown=costs,
        violations=violations,
        tables=[_stock_table(lines)],
    )


def balances(problem: MixedLots, runs: Sequence[TimedRun]) -> Iterator[Balance]:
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


def _output(problem: MixedLots, runs: Sequence[TimedRun]) -> dict[tuple[str, int], _Output]:
    length, periods = problem.settings.period_length, len(problem.planned_periods)
    contents = defaultdict(list)
    for content in problem.contents:
        contents[content.lot].append(content)
    output: dict[tuple[str, int], _Output] = defaultdict(_Output)
    for run in runs:
        before = 0
        for number in range(int(min(max(run.making_from / length - 1, 0), periods)), periods):
            end = (number + 1) * length
            finished = run.finished_by(end + leeway(problem, end))
            if finished > before:
                mean_finish = run.making_from + run.lot_time * (before + 1 + finished) / 2
                wait = min(max(end - mean_finish, 0.0) / length, 1.0)
                for content in contents[run.lot]:
                    units = content.quantity * (finished - before)
                    output[content.part, number].units += units
                    output[content.part, number].unit_periods += units * wait
            if (before := finished) == run.count:
                break
    return output


def _stock_table(lines: Sequence[Balance]) -> Table:
    return Table(
        "stock",
        [
            {
                "part": instance.part.part,
                "period": instance.period,
                "demand": instance.demand,
                "made": instance.made,
                "stock": instance.stock,
                "backlog": instance.backlog,
            }
            for instance in lines
        ],
        title="Stock and backlog",
        note="Stock and backlog are at the end of each period, after its deliveries.",
        across="period",
    )
