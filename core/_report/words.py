"""A result in a planner's words, for every report that people read."""

import math
from datetime import date, datetime, timedelta
from functools import lru_cache

from lotwright.core._contract.numbers import TOLERANCE, format_number
from lotwright.core._contract.result import Result
from lotwright.core._contract.sections import Cell
from lotwright.core._contract.words import listed

_WHY_IT_STOPPED = {
    "time_limit": "Time ran out; a longer --time-limit may do better.",
    "memory_limit": "Memory ran out; a larger --memory-limit may do better.",
    "interrupt": "The search was interrupted.",
    "gap": "The search stopped at the gap asked for.",
}
# A bound says next to nothing once it differs from the plan by this factor.
_FEEBLE = 100
_WHOLE_FROM = 10_000
_TO_THE_DAY, _TO_THE_MINUTE = len("2027-03-01"), len("2027-03-01 06:00")


def verdict(result: Result) -> tuple[str, str]:
    """Return a headline for `result`, and sentences on what is proven and why the search stopped.

    Both name what limits a proof: the problem type's `scope`, and the plant's own constraints.
    A plan that was only checked has no such sentences.
    """
    kind, count = result.problem.kind, len(result.constraints)
    constraints = f"with the constraint{'s' * (count > 1)} {listed(result.constraints)}"
    if result.method is None:
        broken = len(result.violations)
        state = f"breaks {broken:,} rule{'s' * (broken != 1)}" if broken else "is valid"
        return f"The plan {state}" + f", {constraints}" * bool(count), ""
    scope = kind.scope(result.problem.data) if kind.scope else ""
    limits = " and ".join(filter(None, [scope, constraints * bool(count)]))
    limits = f" {limits}" * bool(limits)
    beats = "earns more" if result.problem.maximise else "costs less"
    if result.status == "optimal":
        return f"Optimal plan{limits}", f"It is proven that no plan{limits} {beats}."
    if result.status == "infeasible":
        proven = f"It is proven that the rules cannot all be kept{limits}."
        return f"Infeasible: no plan exists{limits}", proven
    if result.status == "unbounded":
        endless = "Any plan can be bettered without end. Look for a missing limit."
        return "Unbounded: no plan is best", endless
    if result.bound is not None and math.isfinite(result.bound):
        proven = f"No plan{limits} {beats} than {format_number(result.bound)}"
        proven += _what_is_left(result, result.bound)
    elif result.objective is not None:
        proven = "It keeps every rule, but nothing is proven about how far from the best it is"
    else:
        proven = "That does not prove that there is none"
    headline = "Feasible plan" if result.status == "feasible" else "No plan found"
    return (
        headline + limits,
        f"{proven}. {_WHY_IT_STOPPED.get(result.stopped_by or '', '')}".strip(),
    )


def format_cell(cell: Cell) -> str:
    """Return a table's `cell` as text, rounded for the eye.

    A time is rounded to the minute. A number keeps four digits below 1, two decimals below 10,000,
    and none from there on. None is blank, and a flag is `yes` or `no`.
    """
    if type(cell) is str:
        return cell
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, datetime):
        if cell.date() == date.max:
            return date.max.isoformat()
        if cell.second >= 30:
            cell += timedelta(seconds=30)
        return cell.isoformat(" ")[: _TO_THE_MINUTE if cell.hour or cell.minute else _TO_THE_DAY]
    return _rounded(cell) if isinstance(cell, int | float) else str(cell)


@lru_cache(maxsize=4096)
def _rounded(number: float) -> str:
    """Format a number. It is cached, as a long table repeats its numbers."""
    if abs(number) >= _WHOLE_FROM or number % 1 == 0:
        return f"{number + 0:,.0f}"
    if abs(number) < TOLERANCE:
        return "0"
    return format_number(round(number, 2) if abs(number) >= 1 else number)


def _what_is_left(result: Result, bound: float) -> str:
    """End the sentence on the bound with the most that a better plan could gain."""
    if result.objective is None:
        return ""
    objective, left = result.objective, abs(result.objective - bound)
    name, gained = ("profit", "gained") if result.problem.maximise else ("cost", "saved")
    if result.problem.maximise:
        is_feeble = bound >= _FEEBLE * objective > 0
    else:
        is_feeble = objective > 0 and objective >= _FEEBLE * bound
    if is_feeble:
        return f", which says next to nothing about how much could still be {gained}"
    share = ""
    if objective > TOLERANCE:
        # Rounded up, so that "at most" stays true.
        share = f" ({math.ceil(1e4 * left / objective - 1e-6) / 100:,g}% of this plan's {name})"
    return f", so at most {format_number(left)}{share} could still be {gained}"
