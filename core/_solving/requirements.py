"""What a plant's requirements make of a plan, and what they become in a window."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from lotwright.core._contract.constraints import LinearRequirement
from lotwright.core._contract.numbers import exceeds, format_number
from lotwright.core._contract.records import Evaluation, ProblemType, Window
from lotwright.core._contract.sections import Cell, Table
from lotwright.core._solving.constraints import values_of
from lotwright.core._tables.schema import document_schema

TABLE = "requirements"
_MOST_IDLE_PENALTIES_SHOWN = 5


def totals(
    rows: Sequence[LinearRequirement], values: Mapping[str, Mapping[Any, float]]
) -> list[float]:
    """Give the sum of each row's terms."""
    return [
        math.fsum(factor * values[name].get(key, 0.0) for (name, key), factor in row.terms.items())
        for row in rows
    ]


def missed_by(row: LinearRequirement, total: float) -> float:
    """Give how far a total is outside the row's limits, or zero if it is within the tolerance."""
    value, least, most = (each + row.constant for each in (total, row.at_least, row.at_most))
    if exceeds(value, most):
        return value - most
    return least - value if exceeds(-value, -least) else 0.0


def with_requirements(
    plain: Evaluation, rows: Sequence[LinearRequirement], sums: Sequence[float], sign: float
) -> Evaluation:
    """Add broken requirements, penalties and a table of all of them. `sign` is -1 for a profit."""
    violations, shown = list(plain.violations), []
    penalties: dict[str, float] = {}
    for row, total in zip(rows, sums, strict=True):
        missed = missed_by(row, total)
        if row.penalty is not None:
            name = f"penalty: {row.text}"
            penalties[name] = penalties.get(name, 0.0) + sign * row.penalty * missed
        elif missed:
            violations.append(
                f"{titled(row)} is {format_number(total + row.constant)}, "
                f"but must be {limit_in_words(row, above=total > row.at_most)}."
            )
        shown.append(_table_row(row, total, missed))
    if len(penalties) > _MOST_IDLE_PENALTIES_SHOWN:
        penalties = {name: cost for name, cost in penalties.items() if cost}
    parts = plain.breakdown or ({"before penalties": plain.objective} if penalties else {})
    return evolve(
        plain,
        objective=plain.objective + sum(penalties.values()),
        breakdown={**parts, **penalties},
        violations=violations,
        tables=[*plain.tables, Table(TABLE, shown, title="The plant's own rules")],
    )


def titled(row: LinearRequirement) -> str:
    """Name a requirement and its constraint, to begin a sentence."""
    return f"The requirement '{row.text}' ({row.constraint})"


def limit_in_words(row: LinearRequirement, *, above: bool, eased_by: float = 0.0) -> str:
    """Write a requirement's upper or lower limit, as in `at most 6`."""
    if above:
        return f"at most {format_number(row.at_most + row.constant + eased_by)}"
    return f"at least {format_number(row.at_least + row.constant - eased_by)}"


def for_window(
    rows: Sequence[LinearRequirement],
    kind: ProblemType[Any, Any],
    whole: Any,
    window: Window[Any, Any],
    rest: Any,
) -> tuple[LinearRequirement, ...]:
    """Restate rows over a window's own decisions. `rest` is the problem from there to the end.

    What is kept counts as a constant. A limit that later decisions could still meet is left to
    the later windows.
    """
    empty = kind.plan(**dict.fromkeys(document_schema(kind.plan).tables, ()))
    kept, idle = values_of(kind, whole, window.join(empty)), values_of(kind, window.problem, empty)
    used = {name for row in rows for name, _ in row.terms}
    now, later = (
        {(d.name, key) for d in kind.decisions if d.name in used for key in d.combinations(data)}
        for data in (window.problem, rest)
    )
    later -= now
    restated = []
    for row in rows:
        fixed = 0.0
        for (name, key), factor in row.terms.items():
            if (name, key) not in later:
                own = idle[name].get(key, 0.0) if (name, key) in now else 0.0
                fixed += factor * (kept[name].get(key, 0.0) - own)
        to_come = [factor for term, factor in row.terms.items() if term in later]
        restated.append(
            evolve(
                row,
                terms={term: factor for term, factor in row.terms.items() if term in now},
                at_least=-math.inf if max(to_come, default=0) > 0 else row.at_least - fixed,
                at_most=math.inf if min(to_come, default=0) < 0 else row.at_most - fixed,
                constant=row.constant + fixed,
            )
        )
    return tuple(restated)


def _table_row(row: LinearRequirement, total: float, missed: float) -> dict[str, Cell]:
    least, most = (
        limit + row.constant if math.isfinite(limit) else None
        for limit in (row.at_least, row.at_most)
    )
    return {
        "requirement": row.text,
        "constraint": row.constraint,
        "value": total + row.constant,
        "at_least": least,
        "at_most": most,
        "missed_by": missed,
        "penalty": None if row.penalty is None else row.penalty * missed,
    }
