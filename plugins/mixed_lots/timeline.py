"""A plan's runs laid out on the clock, and the rules that they break there."""

import math
from collections.abc import Iterable, Iterator

from attrs import evolve, frozen

from lotwright.core import TOLERANCE, RowIndex, format_number
from lotwright.plugins.mixed_lots.problem import MixedLots, Run, Setup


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
