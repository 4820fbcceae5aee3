"""What a planner reads: the runs, stock and backlog by period, and their pictures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lotwright.core import Bar, Cell, Curves, Gantt, Section, Table, format_number
from lotwright.plugins.mixed_lots.evaluate import TimedRun, lay_out, leeway
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan


def report(problem: MixedLots, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    runs = lay_out(problem, plan.runs)
    yield _runs(problem, runs)
    yield _gantt(problem, runs)
    yield tables["stock"]
    yield _curves(problem, tables["stock"])
    if any(lot.time is None for lot in problem.lots):
        yield _lot_times(problem)


def _runs(problem: MixedLots, runs: Sequence[TimedRun]) -> Table:
    periods, length = problem.planned_periods, problem.settings.period_length
    rows: list[dict[str, Cell]] = []
    for run in runs:
        number = (run.start + leeway(problem, run.start)) / length
        rows.append(
            {
                "lot": run.lot,
                "start": run.start,
                "count": run.count,
                "end": round(run.end, 9),
                "starts_in_period": periods[int(number)] if 0 <= number < len(periods) else None,
                "setup_time": run.setup.time if run.setup else 0.0,
                "setup_cost": run.setup.cost * problem.settings.setup_weight if run.setup else 0.0,
            }
        )
    note = (
        f"A run starts with its set-up. Time starts at 0; a period lasts {format_number(length)}."
    )
    return Table("runs", rows, note=note)


def _gantt(problem: MixedLots, runs: Sequence[TimedRun]) -> Gantt:
    order = {row.lot: number for number, row in enumerate(problem.lots)}
    bars = []
    for run in sorted(runs, key=lambda run: order[run.lot]):
        if run.setup and run.setup.time:
            change = f"Set-up from {run.setup.from_}"
            bars.append(
                Bar(run.lot, run.start, run.making_from, run.lot, kind="setup", detail=change)
            )
        detail = f"{run.count} × {run.lot}"
        bars.append(Bar(run.lot, run.making_from, run.end, run.lot, detail=detail))
    length = problem.settings.period_length
    ends = [(number * length, name) for number, name in enumerate(problem.planned_periods, 1)]
    return Gantt("Runs on the line", bars, marks=ends)


def _curves(problem: MixedLots, stock: Table) -> Curves:
    series = defaultdict(list)
    for row in stock.rows:
        held, owed = row["stock"], row["backlog"]
        if isinstance(held, int | float) and isinstance(owed, int | float):
            series[str(row["part"])].append(held - owed)
    return Curves(
        "Stock at period ends (backlog below zero)", problem.planned_periods, dict(series)
    )


def _lot_times(problem: MixedLots) -> Table:
    times, loads = problem.lot_times(), problem.machine_loads()
    rows: list[dict[str, Cell]] = [
        {
            "lot": row.lot,
            "time": times[row.lot],
            "bottleneck": max(loads[row.lot], key=loads[row.lot].__getitem__),
        }
        for row in problem.lots
        if row.time is None
    ]
    return Table("lot_times", rows, note="Each time is the load of the lot's busiest machine.")
