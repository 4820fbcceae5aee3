"""Planning on a rolling horizon."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import Any

from attrs import Factory, define

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.result import Progress, Result
from lotwright.core._contract.sections import Cell, Table
from lotwright.core._registry.constraint_choice import ConstraintChoice
from lotwright.core._registry.loading import Source, load
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import RuleChoice
from lotwright.core._solving.job import SolveJob
from lotwright.core._solving.ledger import Ledger
from lotwright.core._solving.request import prepare
from lotwright.core._solving.results import status_of
from lotwright.core._solving.runner import ctrl_c_sets
from lotwright.core._solving.windows import Horizon, horizon_of

_MOST_WINDOWS = 10_000


def roll(
    problem: Source,
    method: str = "auto",
    *,
    window: float,
    step: float | None = None,
    settings: Mapping[str, object] | None = None,
    options: Mapping[str, object] | None = None,
    rule: RuleChoice | None = None,
    time_limit: float = 60.0,
    gap: float = 1e-6,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    registry: Registry | None = None,
    constraints: ConstraintChoice = (),
    rule_options: Mapping[str, object] | None = None,
    threads: int | None = None,
    memory_limit: float | None = None,
    scip: Mapping[str, object] | None = None,
) -> Result:
    """Solve `window` periods (or units of time), keep the first `step`, move on, and repeat.

    `step` is by default one period, or half the window where time has no periods. The windows share
    `time_limit`. The result is one plan for the whole problem, with no bound unless the window
    spans the horizon.

    `problem`, `method`, `settings`, `options`, `rule`, `rule_options`, `constraints`, `gap`,
    `seed`, `threads`, `memory_limit`, `scip`, `progress`, `stop` and `registry` are as in `solve`.
    """
    began = time.monotonic()
    loaded, job = prepare(
        load(problem, settings=settings, registry=registry),
        method,
        options=options,
        rule=rule,
        time_limit=time_limit,
        gap=gap,
        seed=seed,
        progress=progress,
        stop=stop,
        began=began,
        constraints=constraints,
        rule_options=rule_options,
        threads=threads,
        memory_limit=memory_limit,
        scip=scip,
    )
    horizon = horizon_of(loaded, job)
    if step is None:
        step = window / 2 if horizon.periods is None else 1
    _check_sizes(horizon, window, step)
    with ctrl_c_sets(job.controls.stop):
        ledger = None if window >= horizon.length else _Roller(horizon, job, window, step).run()
        if ledger is None:
            ledger = job.run(loaded.data)
            if window < horizon.length:
                note = "Short windows led to no plan, so the horizon was solved whole."
                ledger.notes.append(note)
        return job.result(loaded, ledger)


@define
class _Roller:
    horizon: Horizon
    job: SolveJob
    window: float
    step: float
    plans_before: list[Any] = Factory(lambda: [None])
    """The plan so far as each window began."""
    rows: list[dict[str, Cell]] = Factory(list)
    warnings: dict[str, None] = Factory(dict)

    def run(self) -> Ledger | None:
        """Plan every window.

        Give None if that leads nowhere and there is time to solve the whole.
        """
        count = math.ceil((self.horizon.length - self.window) / self.step - 1e-9) + 1
        for number in range(count):
            last = number == count - 1
            end = self.horizon.length if last else number * self.step + self.window
            plan = self._plan_up_to(end, number, count - number)
            if plan is None:
                break
            self.plans_before.append(plan)
        complete = len(self.plans_before) > count
        ledger = self._ledger(complete)
        stranded = not complete or ledger.best is None
        return None if stranded and self.job.seconds_left > 0 else ledger

    def _plan_up_to(self, end: float, number: int, windows_left: int) -> Any:
        """Plan a window. Where what was kept leaves no plan, take back more and more of it."""
        first, taken_back = number, 1
        while self.job.seconds_left > 0:
            start, began = first * self.step, time.monotonic()
            # The last window leaves a share too, in case it must be solved again.
            job = self.job.within(self.job.seconds_left / (windows_left + 0.15))
            plan, ledger = self.horizon.solve(job, self.plans_before[first], start, end)
            self.warnings.update(dict.fromkeys(ledger.warnings))
            self.rows.append(
                {
                    "window": self.horizon.stretch(start, end),
                    "status": status_of(ledger),
                    "seconds": round(time.monotonic() - began, 2),
                }
            )
            if plan is not None:
                self.plans_before[first + 1 :] = [plan] * (number - first)
                return plan
            if first == 0:
                break
            first, taken_back = max(0, first - taken_back), 2 * taken_back
        return None

    def _ledger(self, complete: bool) -> Ledger:
        ledger = self.job.new_ledger(self.horizon.problem.data)
        ledger.warnings += self.warnings
        plan = self.plans_before[-1]
        if complete:
            ledger.add_plan(plan)
        elif plan is not None:
            ledger.offer(plan)
        if not complete:
            ledger.warnings.append("The run ended before the last window was planned.")
        note = "Each status is of that window alone, given what was kept before it."
        ledger.tables["windows"] = Table("windows", self.rows, note=note, technical=True)
        return ledger


def _check_sizes(horizon: Horizon, window: float, step: float) -> None:
    mistakes = []
    for name, size in (("window", window), ("step", step)):
        if not 0 < size < math.inf:
            mistakes.append(f"The {name} {size:g} is not a length. Give a number above 0.")
        elif horizon.periods is not None and size != int(size):
            mistakes.append(f"The {name} {size:g} counts periods. Give a whole number.")
    if not mistakes and step > window:
        mistakes.append(f"The step {step:g} is longer than the window. Give {window:g} or less.")
    if not mistakes and (horizon.length - window) / step > _MOST_WINDOWS:
        mistakes.append(f"The step {step:g} makes over {_MOST_WINDOWS:,} windows. Lengthen it.")
    if mistakes:
        raise InputError(*mistakes)
