"""Checks on the input that the declarations cannot express."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import asdict

from lotwright.core import Mistake, RowIndex, format_number
from lotwright.plugins.family_setups.model.shares import ROUNDING, meant
from lotwright.plugins.family_setups.problem import Family, FamilySetups

_LARGEST = 1e19
"""Of any cost or amount that a plan could come to. SCIP takes 1e20 for infinity."""
_PER_UNIT = (
    "unit_time",
    "holding_cost",
    "backorder_cost",
    "subcontract_cost",
    "unit_cost",
    "space",
)
_PER_HOUR = ("regular_cost", "overtime_cost", "hire_cost", "fire_cost", "wage", "setup_cost")


def validate(problem: FamilySetups) -> Iterator[Mistake]:
    """Yield the mistakes and doubtful entries in a plant whose tables are well formed."""
    yield from _family_rows(problem)
    yield from _share_sums(problem)
    yield from _unpriced_limits(problem)
    yield from _types_without_families(problem)
    yield from _huge_numbers(problem)


def _family_rows(problem: FamilySetups) -> Iterator[Mistake]:
    first_type: dict[str, str] = {}
    for index, row in enumerate(problem.families):
        if first_type.setdefault(row.family, row.type) != row.type:
            yield Mistake(
                f"{row.family} belongs to {first_type[row.family]} in another row, and a family "
                "cannot change its type. Give it one type.",
                table="families",
                row=index,
                column="type",
            )
        if meant(row.min_share) > meant(row.max_share):
            yield Mistake(
                f"{format_number(row.min_share)} is above the max_share of "
                f"{format_number(row.max_share)}. Lower the one or raise the other.",
                table="families",
                row=index,
                column="min_share",
            )


def _share_sums(problem: FamilySetups) -> Iterator[Mistake]:
    """Refuse shares that cannot add up to one, as equations 15 and 16 would allow no output."""
    families, seen = RowIndex(problem.families), set()
    for period in problem.period_names:
        by_type: dict[str, list[Family]] = defaultdict(list)
        for name in problem.family_names:
            by_type[families[name, period].type].append(families[name, period])
        for rows in by_type.values():
            if tuple(rows) not in seen:
                seen.add(tuple(rows))
                yield from _share_sum(problem, rows)


def _share_sum(problem: FamilySetups, rows: list[Family]) -> Iterator[Mistake]:
    least = sum(meant(row.min_share) for row in rows)
    most = sum(meant(row.max_share) for row in rows)
    if least > 1 + ROUNDING:
        column, total, cure = "min_share", least, "Lower them to 1 or less"
    elif most < 1 - ROUNDING:
        column, total, cure = "max_share", most, "Raise them to 1 or more"
    else:
        return
    blamed = next((row for row in rows if row.period is not None), rows[0])
    when = "" if blamed.period is None else f" in {blamed.period}"
    yield Mistake(
        f"The shares of {blamed.type} cannot sum to one{when}: its families' {column} values add "
        f"up to {total:.12g}. {cure} in all.",
        table="families",
        row=problem.families.index(blamed),
        column=column,
    )


def _unpriced_limits(problem: FamilySetups) -> Iterator[Mistake]:
    for option in ("subcontract", "backorder"):
        priced = {row.type for row in problem.types if getattr(row, f"{option}_cost") is not None}
        for index, row in enumerate(problem.types):
            if row.period is None and getattr(row, f"max_{option}") and row.type not in priced:
                yield Mistake(
                    f"This limit has no effect, as {option}_cost is blank and so {row.type} has "
                    "no such option. Give a cost, even 0, to allow it.",
                    table="types",
                    row=index,
                    column=f"max_{option}",
                    warning=True,
                )


def _types_without_families(problem: FamilySetups) -> Iterator[Mistake]:
    made = {row.type for row in problem.families}
    for index, row in enumerate(problem.types):
        if row.period is None and row.type not in made:
            yield Mistake(
                f"{row.type} has no family, so the line cannot make it. Add one to families, "
                "unless it is only stocked or bought in.",
                table="types",
                row=index,
                column="type",
                warning=True,
            )


def _huge_numbers(problem: FamilySetups) -> Iterator[Mistake]:
    """Refuse a rate that is too large once multiplied by all the horizon's units or hours."""
    units: dict[str, float] = defaultdict(float)
    for wanted in problem.demand:
        units[wanted.type] += wanted.quantity
    for row in problem.types:
        units[row.type] += row.initial_stock + row.final_stock
    hours = problem.settings.initial_hours + sum(
        row.time for row in problem.setups if not row.forbidden
    )
    hours += max((row.unit_time * units[row.type] for row in problem.types), default=0.0)
    tables: dict[str, Sequence[Any]] = {
        "types": problem.types,
        "families": problem.families,
        "periods": problem.periods,
    }
    for table, rows in (*tables.items(), (None, [problem.settings])):
        for index, terms in enumerate(asdict(row) for row in rows):
            for column, rate in terms.items():
                if rate is None or column not in _PER_UNIT + _PER_HOUR:
                    continue
                amount = units[terms["type"]] if column in _PER_UNIT else hours
                if max(rate, 1.0) * max(amount, 1.0) * len(problem.periods) > _LARGEST:
                    what = "units" if column in _PER_UNIT else "hours"
                    yield Mistake(
                        f"{column} of {rate:.3g} on {amount:.3g} {what} comes to more than the "
                        "solver can count. State quantities, hours or money in larger units.",
                        table=table or "settings",
                        row=index if table else None,
                        column=column,
                    )
                    return
