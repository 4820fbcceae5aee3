"""What rolling and replanning share: points on the horizon, and solving one window."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from attrs import evolve, frozen

from lotwright.core._contract.errors import InputError, blaming, suggest
from lotwright.core._contract.names import fold_item
from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.records import Rolling
from lotwright.core._contract.result import Progress
from lotwright.core._registry.rule_choice import BEST
from lotwright.core._solving.context import CURRENT, Context, Stopped
from lotwright.core._solving.job import SolveJob
from lotwright.core._solving.ledger import Ledger
from lotwright.core._solving.requirements import for_window
from lotwright.core._tables.cells import CellError, parse_text, quote


@frozen
class Horizon:
    """A problem's periods or length of time, with the means to solve a stretch of it."""

    problem: Problem
    rolling: Rolling[Any, Any]
    length: float
    periods: Sequence[str] | None
    """None where time has no periods."""

    def point_after(self, until: object) -> float:
        """Give the point at which the period `until` ends, or the time that it names."""
        try:
            text = parse_text(until).strip()
        except CellError as error:
            raise InputError(f"--until: {error}") from None
        if self.periods is None:
            return min(self._time(text), self.length)
        alike = [name for name in self.periods if fold_item(name) == fold_item(text)]
        if text not in self.periods and len(alike) != 1:
            fix = suggest(text, self.periods)
            raise InputError(f"--until: {quote(text)} is not a period of the horizon. {fix}")
        return self.periods.index(text if text in self.periods else alike[0]) + 1

    def stretch(self, start: float, end: float) -> str:
        if self.periods is None:
            return f"time {format_number(start)} to {format_number(end)}"
        first, last = self.periods[int(start)], self.periods[int(end) - 1]
        return f"period {first}" if end - start == 1 else f"periods {first} to {last}"

    def solve(self, job: SolveJob, plan: Any, start: float, end: float) -> tuple[Any, Ledger]:
        """Solve a window.

        Give the plan so far with it joined on, or None, and the window's ledger.
        """
        data, rows = self.problem.data, job.requirements
        nothing = job.new_ledger(data)
        token = CURRENT.set(Context(Ledger(job.kind, data, "Rolling"), job.controls, job.deadline))
        try:
            window = self._call(self.rolling.window, data, plan, start, end)
            if rows:
                rest = window
                if end < self.length:
                    rest = self._call(self.rolling.window, data, plan, start, self.length)
                rows = self._call(for_window, rows, job.kind, data, window, rest.problem)
            own = evolve(job, progress=_gap_only(job.progress), requirements=rows)
            ledger = own.run(window.problem)
            return None if ledger.best is None else self._call(window.join, ledger.best[0]), ledger
        except Stopped:
            return None, nothing
        finally:
            CURRENT.reset(token)

    def _time(self, text: str) -> float:
        try:
            time = float(text)
        except ValueError:
            time = self._time_of_date(text)
        if not time >= 0:
            raise InputError(f"--until: {quote(text)} is before the beginning. Give a later time.")
        return time

    def _time_of_date(self, text: str) -> float:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
        if moment is None or moment.tzinfo is not None or self.rolling.moment is None:
            dates = "" if self.rolling.moment is None else ", or a date as 2027-01-18 06:00"
            raise InputError(f"--until: {quote(text)} is not a time. Give a number{dates}.")
        return float(self._call(self.rolling.moment, self.problem.data, moment))

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with blaming(f"Making a {self.problem.name} window"):
            return function(*arguments)


def horizon_of(problem: Problem, job: SolveJob) -> Horizon:
    """Give a problem's horizon, or say why it cannot be planned in windows."""
    rolling = problem.kind.rolling
    if rolling is None:
        raise InputError(
            f"{problem.name} cannot be planned in windows: its plugin does not say how to carry "
            "a plan forward (ProblemType.rolling). Solve it whole, perhaps with --start."
        )
    if job.controls.rule is not None and job.controls.rule.name == BEST:
        raise InputError("The rule best needs the whole horizon at once. Name one rule instead.")
    extent = rolling.horizon(problem.data)
    if isinstance(extent, int | float):
        return Horizon(problem, rolling, extent, None)
    return Horizon(problem, rolling, len(extent), list(extent))


def _gap_only(progress: Callable[[Progress], None] | None) -> Callable[[Progress], None] | None:
    """Hide a window's objective and bound from `progress`, as they are not the problem's."""
    if progress is None:
        return None
    return lambda now: progress(evolve(now, objective=None, bound=None))
