"""A plant's data by number, as the models and searches read it."""

import math
from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from lotwright.core import RowIndex
from lotwright.plugins.family_setups.model.shares import meant
from lotwright.plugins.family_setups.problem import Family, FamilySetups, Plan, ProductType

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Sequences: TypeAlias = Sequence[Sequence[int]]
"""The families that each period runs, in order."""

_WELL_SCALED = (4.0, 4096.0)


@frozen(kw_only=True, eq=False)
class Instance:
    """A plant whose periods, types and families are numbered in the order of their tables.

    Each type's quantities, and whatever is given for one unit of it, count `unit[type]` as one.
    """

    problem: FamilySetups
    periods: range
    types: range
    families: range
    type_terms: list[list[ProductType]]
    """The row in force, by period and type."""
    family_terms: list[list[Family]]
    """The row in force, by period and family."""
    demand: list[list[float]]
    """By period and type."""
    type_of: list[int]
    members: list[list[int]]
    """The families of each type."""
    family_number: dict[str, int]
    initial_family: int | None
    setup_time: Floats
    """Hours from each family to each other, infinite where forbidden."""
    unit: list[float]
    """For each type, the units that count as one, so that models hold moderate numbers."""
    hour: float
    """The hours that SCIP's models count as one, for the same reason."""
    typical_hours: float
    """About what a period takes: its mean hours of making, and one set-up."""

    def by_period(self, column: str, blank: float = 0.0) -> Floats:
        """Give a column of `periods`, with `blank` for its empty cells."""
        return _numbers([self.problem.periods], column, blank)[0]  # type: ignore[no-any-return]

    def by_type(self, column: str, blank: float = 0.0) -> Floats:
        """Give a column of `types` by period and type, with `blank` for its empty cells."""
        return _numbers(self.type_terms, column, blank)

    def by_family(self, column: str) -> Floats:
        """Give a column of `families` by period and family."""
        return _numbers(self.family_terms, column, 0.0)

    def allowed(self, option: str) -> Floats:
        """Give the limit on the option `backorder` or `subcontract`, by period and type."""
        priced = self.by_type(f"{option}_cost", -1.0) >= 0
        return np.where(priced, self.by_type(f"max_{option}", math.inf), 0.0)

    def sequences_of(self, plan: Plan) -> list[list[int]]:
        """Give the families that each period of `plan` runs, in order."""
        sequences: dict[str, list[int]] = {name: [] for name in self.problem.period_names}
        for run in sorted(plan.runs, key=lambda run: run.position):
            sequences[run.period].append(self.family_number[run.family])
        return list(sequences.values())

    def carried(self, sequences: Sequences) -> list[int]:
        """Give the line's set-up before each period and after the last.

        Without an initial family, the line counts as set up for the first that it runs.
        """
        first = next((order[0] for order in sequences if order), 0)
        states = [first if self.initial_family is None else self.initial_family]
        for order in sequences:
            states.append(order[-1] if order else states[-1])
        return states

    def setup_hours(self, sequences: Sequences) -> list[list[float]]:
        """Give the set-up hours of each period and type."""
        hours = [[0.0 for _ in self.types] for _ in sequences]
        for period, (carried, order) in enumerate(
            zip(self.carried(sequences), sequences, strict=False)
        ):
            for before, family in changeovers(carried, order):
                hours[period][self.type_of[family]] += float(self.setup_time[before, family])
        return hours

    def total_setup_hours(self, sequences: Sequences) -> float:
        """Give the set-up hours of all periods, infinite if a changeover is forbidden."""
        return sum(sum(hours) for hours in self.setup_hours(sequences))


def instance_of(problem: FamilySetups) -> Instance:
    """Number the problem's periods, types and families, and give its data by those numbers."""
    periods, types, families = problem.period_names, problem.type_names, problem.family_names
    wanted = {(row.type, row.period): row.quantity for row in problem.demand}
    unit = {name: _unit(problem, [wanted.get((name, t), 0.0) for t in periods]) for name in types}
    type_rows = RowIndex(_type_in_units(row, unit[row.type]) for row in problem.types)
    family_rows = RowIndex(problem.families)
    in_units = cache(lambda row: _family_in_units(row, unit[row.type]))
    type_terms = [[type_rows[name, period] for name in types] for period in periods]
    demand = [[wanted.get((name, t), 0.0) / unit[name] for name in types] for t in periods]
    type_of = [types.index(family_rows[name, periods[0]].type) for name in families]
    number = {name: place for place, name in enumerate(families)}
    times = np.zeros((len(families), len(families)))
    for row in problem.setups:
        times[number[row.from_], number[row.to]] = math.inf if row.forbidden else row.time
    making = float((_numbers(type_terms, "unit_time", 0.0) * demand).sum()) / len(periods)
    setups = times[np.isfinite(times) & (times > 0)]
    typical = making + (float(np.median(setups)) if len(setups) else 0.0)
    typical = typical or problem.settings.initial_hours or 1.0
    initial = problem.settings.initial_family
    return Instance(
        problem=problem,
        periods=range(len(periods)),
        types=range(len(types)),
        families=range(len(families)),
        type_terms=type_terms,
        family_terms=[[in_units(family_rows[name, t]) for name in families] for t in periods],
        demand=demand,
        type_of=type_of,
        members=[[f for f, own in enumerate(type_of) if own == m] for m in range(len(types))],
        family_number=number,
        initial_family=None if initial is None else number[initial],
        setup_time=times,
        unit=list(unit.values()),
        hour=_scale(typical),
        typical_hours=typical,
    )


def changeovers(carried: int, order: Sequence[int]) -> list[tuple[int, int]]:
    """Give the set-ups of a period that starts with the line set up for `carried`."""
    return [pair for pair in zip([carried, *order], order, strict=False) if pair[0] != pair[1]]


def _numbers(rows: Sequence[Sequence[object]], column: str, blank: float) -> Floats:
    cells = np.array([[getattr(row, column) for row in each] for each in rows], dtype=float)
    return np.where(np.isnan(cells), blank, cells)


def _scale(typical: float) -> float:
    """Give the power of two that brings `typical` to a moderate size. Dividing by it is exact."""
    least, most = _WELL_SCALED
    if typical == 0 or least <= typical <= most:
        return 1.0
    return float(2.0 ** round(math.log2(typical / math.sqrt(least * most))))


def _unit(problem: FamilySetups, demand: Sequence[float]) -> float:
    return 1.0 if problem.settings.whole_units else _scale(sum(demand) / len(demand))


def _type_in_units(row: ProductType, unit: float) -> ProductType:
    rates = ("unit_time", "holding_cost", "subcontract_cost", "backorder_cost", "space")
    amounts = ("max_subcontract", "max_backorder", "initial_stock", "final_stock")
    factors = dict.fromkeys(rates, unit) | dict.fromkeys(amounts, 1 / unit)
    given = {name: value for name in factors if (value := getattr(row, name)) is not None}
    return evolve(row, **{name: value * factors[name] for name, value in given.items()})


def _family_in_units(row: Family, unit: float) -> Family:
    least, most = meant(row.min_share), meant(row.max_share)
    return evolve(row, unit_cost=row.unit_cost * unit, min_share=least, max_share=most)
