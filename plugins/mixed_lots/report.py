"""What a planner reads: key figures, what is late, the list of work, stock, and pictures."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from lotwright.core import Bar, Cell, Curves, Figure, Gantt, Loads, Section, Table, format_number
from lotwright.plugins.mixed_lots.evaluate import Balance, TimedRun, balances, lay_out, period_of
from lotwright.plugins.mixed_lots.model.calendar import Calendar, calendar_of
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan

_LINE = "Line"


def figures(problem: MixedLots, plan: Plan) -> Iterator[Figure]:
    """Yield how much demand is met on time, and how the line spends its time."""
    runs = lay_out(problem, plan.runs)
    counted = [row for row in balances(problem, runs) if row.backlog_counts]
    demand, late = sum(row.demand for row in counted), sum(map(_late_units, counted))
    yield Figure("demand on time", 1 - late / demand if demand else 1.0, unit="%")
    yield Figure("units late", late, unit="units")
    short = {row.part.part: row.backlog for row in counted}
    yield Figure("short at the end", sum(short.values()), unit="units")
    making, setting_up = (sum(each) / problem.horizon_time for each in _time_used(problem, runs))
    yield Figure("line busy", making + setting_up, unit="%")
    setups = sum(run.setup is not None for run in runs)
    detail = f"{setups:,} set-up{'' if setups == 1 else 's'}" if problem.setups else ""
    yield Figure("time on set-ups", setting_up, unit="%", detail=detail)


def report(problem: MixedLots, plan: Plan, tables: Mapping[str, Table]) -> Iterator[Section]:
    """Yield the report's sections, with what a manager needs first."""
    runs, calendar = lay_out(problem, plan.runs), calendar_of(problem)
    if (late := _late(problem, runs)).rows:
        yield late
    yield _runs(problem, runs, calendar)
    yield _gantt(problem, runs, calendar)
    yield _load(problem, runs)
    yield _curves(problem, tables["stock"])
    yield tables["stock"]
    if any(lot.time is None for lot in problem.lots):
        yield _lot_times(problem)
    yield _work(problem, runs, calendar)


def _late_units(row: Balance) -> float:
    """Give the part of a period's own demand that is late. Older backlog is delivered first."""
    return min(row.demand, row.backlog)


def _late(problem: MixedLots, runs: Sequence[TimedRun]) -> Table:
    found: list[tuple[float, dict[str, Cell]]] = []
    short = (row for row in balances(problem, runs) if row.backlog and row.backlog_counts)
    for part, group in groupby(short, key=lambda row: row.part):
        rows = list(group)
        worst = max(rows, key=lambda row: row.backlog)
        cost = (part.backlog_cost or 0.0) * sum(row.backlog for row in rows)
        cells: dict[str, Cell] = {
            "part": part.part,
            "units_late": sum(map(_late_units, rows)),
            "periods_short": len(rows),
            "largest_backlog": worst.backlog,
            "in_period": worst.period,
            "backlog_cost": cost,
        }
        found.append((cost, cells))
    found.sort(key=lambda each: -each[0])
    return Table("late", [cells for _, cells in found], title="What is late")


def _period_name(periods: Sequence[str], number: int) -> str | None:
    return periods[number] if 0 <= number < len(periods) else None


def _runs(problem: MixedLots, runs: Sequence[TimedRun], calendar: Calendar | None) -> Table:
    periods, length = problem.planned_periods, problem.settings.period_length
    rows: list[dict[str, Cell]] = []
    for run in runs:
        row: dict[str, Cell] = {
            "lot": run.lot,
            "start": run.start,
            "count": run.count,
            "end": round(run.end, 9),
            "starts_in_period": _period_name(periods, period_of(problem, run.start)),
            "setup_time": run.setup.time if run.setup else 0.0,
            "setup_cost": run.setup.cost * problem.settings.setup_weight if run.setup else 0.0,
        }
        if calendar:
            row["starts_at"] = calendar.moment(run.start)
            row["ends_at"] = calendar.moment(run.end, is_end=True)
        rows.append(row)
    note = (
        f"A run starts with its set-up. Time starts at 0; a period lasts {format_number(length)}."
    )
    columns = ("lot", "start", "count", "end", "starts_in_period", "setup_time", "setup_cost")
    dates = ("starts_at", "ends_at") if calendar else ()
    return Table("runs", rows, note=note, columns=columns + dates)


def _work(problem: MixedLots, runs: Sequence[TimedRun], calendar: Calendar | None) -> Table:
    def when(time: float, *, is_end: bool = False) -> Cell:
        return calendar.moment(time, is_end=is_end) if calendar else round(time, 9)

    periods, contents = problem.planned_periods, defaultdict(list)
    for content in problem.contents:
        if content.quantity:
            contents[content.lot].append(content)
    rows: list[dict[str, Cell]] = [
        {
            "line": _LINE,
            "period": _period_name(periods, period_of(problem, run.start)),
            "start": when(run.start),
            "change_from": run.setup.from_ if run.setup else None,
            "lot": run.lot,
            "count": run.count,
            "end": when(run.end, is_end=True),
            "makes": ", ".join(
                f"{format_number(run.count * each.quantity)} {each.part}"
                for each in contents[run.lot]
            ),
        }
        for run in runs
    ]
    note = "Each period's time is spread evenly from its date to the next." if calendar else ""
    columns = ("line", "period", "start", "change_from", "lot", "count", "end", "makes")
    return Table("work", rows, title="List of work", note=note, per="line", columns=columns)


def _gantt(problem: MixedLots, runs: Sequence[TimedRun], calendar: Calendar | None) -> Gantt:
    def span(start: float, end: float) -> tuple[float, float]:
        return (calendar.days(start), calendar.days(end, is_end=True)) if calendar else (start, end)

    order = {row.lot: number for number, row in enumerate(problem.lots)}
    bars = []
    for run in sorted(runs, key=lambda run: order[run.lot]):
        lot = run.lot
        if run.setup and run.setup.time:
            times, change = span(run.start, run.making_from), f"Set-up from {run.setup.from_}"
            bars.append(Bar(lot, *times, lot, kind="setup", detail=change, job=lot))
        detail = f"{run.count} × {lot}"
        bars.append(Bar(lot, *span(run.making_from, run.end), lot, detail=detail, job=lot))
    length, periods = problem.settings.period_length, problem.planned_periods
    if calendar is None:
        ends = [(number * length, name) for number, name in enumerate(periods, 1)]
        return Gantt("Runs on the line", bars, marks=ends)
    edges = [number * length for number in range(1, len(periods))]
    gaps = [(calendar.days(edge, is_end=True), calendar.days(edge)) for edge in edges]
    pauses = tuple(gap for gap in gaps if gap[0] < gap[1])
    breaks = {bar.lane: pauses for bar in bars if pauses}
    return Gantt("Runs on the line", bars, unit="days", origin=calendar.starts[0], breaks=breaks)


def _time_used(problem: MixedLots, runs: Sequence[TimedRun]) -> tuple[list[float], list[float]]:
    """Give the time that each period spends on making lots, and on set-ups."""
    length, periods = problem.settings.period_length, len(problem.planned_periods)
    making, setting_up = [0.0] * periods, [0.0] * periods
    for run in runs:
        first, last = max(period_of(problem, run.start), 0), period_of(problem, run.end)
        for number in range(first, min(last + 1, periods)):
            opens, closes = number * length, (number + 1) * length
            making[number] += max(min(run.end, closes) - max(run.making_from, opens), 0.0)
            setting_up[number] += max(min(run.making_from, closes) - max(run.start, opens), 0.0)
    return making, setting_up


def _load(problem: MixedLots, runs: Sequence[TimedRun]) -> Loads:
    used = [round(sum(each), 9) for each in zip(*_time_used(problem, runs), strict=True)]
    capacity = [problem.settings.period_length] * len(used)
    title = "Time on lots and set-ups"
    return Loads(title, problem.planned_periods, {_LINE: used}, {_LINE: capacity})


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
