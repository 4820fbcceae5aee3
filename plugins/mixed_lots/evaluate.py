"""Pricing a plan, by plain arithmetic."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from attrs import define, frozen

from lotwright.core import Evaluation, Table, exceeds, format_number
from lotwright.plugins.mixed_lots.problem import MixedLots, Part, Plan
from lotwright.plugins.mixed_lots.timeline import TimedRun, broken_rules, lay_out, leeway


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
    late = [line for line in lines if line.backlog and line.backlog_counts]
    setups = sum(run.setup.cost for run in runs if run.setup)
    costs = {
        "holding": sum((line.part.holding_cost * line.unit_periods_held for line in lines), 0.0),
        "backlog": sum(((line.part.backlog_cost or 0.0) * line.backlog for line in late), 0.0),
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
        f"{line.part.part} is {format_number(line.backlog)} short at the end of period "
        f"{line.period}, and may not be late."
        for line in late
        if line.part.backlog_cost is None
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
                "part": line.part.part,
                "period": line.period,
                "demand": line.demand,
                "made": line.made,
                "stock": line.stock,
                "backlog": line.backlog,
            }
            for line in lines
        ],
        title="Stock and backlog",
        note="Stock and backlog are at the end of each period, after its deliveries.",
        across="period",
    )
