"""The tables of a family-setups problem and of its plan."""

from typing import Annotated

from attrs import frozen

from lotwright.core import Column, Rows


@frozen(kw_only=True)
class Settings:
    """What holds for the whole plant."""

    initial_hours: Annotated[
        float, Column("The workforce before the first period, in regular hours a period.")
    ]
    setup_cost: Annotated[float, Column("Cost of each set-up hour, on top of its labour.")] = 0.0
    initial_family: Annotated[
        str | None,
        Column("The line's set-up at the start. Blank: the first is free.", refers="families"),
    ] = None
    storage: Annotated[float | None, Column("Space for stock. Blank: no limit.")] = None
    all_families_each_period: Annotated[
        bool, Column("Whether every family is set up in every period.")
    ] = False
    clear_backorders: Annotated[bool, Column("Whether nothing may be owed at the end.")] = True
    whole_units: Annotated[bool, Column("Whether only whole units are made and bought.")] = False


@frozen(kw_only=True)
class Period:
    """The periods in order of time, with the terms of their workforce."""

    period: Annotated[str, Column("Its name.", key=True)]
    hire_cost: Annotated[
        float | None, Column("Cost of adding a regular hour to the workforce. Blank: no hiring.")
    ] = None
    fire_cost: Annotated[
        float | None, Column("Cost of taking a regular hour off the workforce. Blank: no firing.")
    ] = None
    wage: Annotated[float, Column("Paid for each regular hour of workforce, busy or not.")] = 0.0
    allowance: Annotated[float, Column("The part of the workforce's hours that can be used.")] = 1.0
    overtime_share: Annotated[
        float, Column("The most overtime, as a part of the usable regular hours.")
    ] = 0.0


@frozen(kw_only=True)
class ProductType:
    """The product types, by which demand, stock and hours are planned."""

    type: Annotated[str, Column("Its name.", key=True)]
    period: Annotated[str | None, Column("Blank for every period.", key=True, refers="periods")] = (
        None
    )
    unit_time: Annotated[float, Column("Hours to make one unit.")]
    holding_cost: Annotated[float, Column("Cost of a unit in stock at a period's end.")] = 0.0
    regular_cost: Annotated[float, Column("Cost of each regular hour used.")] = 0.0
    overtime_cost: Annotated[float, Column("Cost of each overtime hour used.")] = 0.0
    subcontract_cost: Annotated[
        float | None, Column("Price of a unit bought in. Blank: no subcontracting.")
    ] = None
    max_subcontract: Annotated[
        float | None, Column("The most units bought in a period. Blank: no limit.")
    ] = None
    backorder_cost: Annotated[
        float | None, Column("Cost of a unit owed at a period's end. Blank: no backorders.")
    ] = None
    max_backorder: Annotated[
        float | None, Column("The most units owed at a period's end. Blank: no limit.")
    ] = None
    space: Annotated[float, Column("Storage taken by a unit in stock.")] = 0.0
    initial_stock: Annotated[
        float, Column("Units in stock before the first period.", base_only=True)
    ] = 0.0
    final_stock: Annotated[
        float, Column("The least stock after the last period.", base_only=True)
    ] = 0.0


@frozen(kw_only=True)
class Family:
    """The families of each type. The line is set up for one family at a time."""

    family: Annotated[str, Column("Its name.", key=True)]
    period: Annotated[str | None, Column("Blank for every period.", key=True, refers="periods")] = (
        None
    )
    type: Annotated[str, Column("The type that it belongs to.", refers="types")]
    unit_cost: Annotated[float, Column("Cost of making one unit, without labour.")] = 0.0
    min_share: Annotated[
        float, Column("Its least part of its type's own production in a period.", maximum=1)
    ] = 0.0
    max_share: Annotated[
        float, Column("Its greatest part of its type's own production in a period.", maximum=1)
    ] = 1.0


@frozen(kw_only=True)
class Setup:
    """The changeover from each family to each other. Without rows, set-ups are free."""

    from_: Annotated[str, Column("The family before.", key=True, refers="families")]
    to: Annotated[str, Column("The family after.", key=True, refers="families")]
    time: Annotated[float, Column("Hours that the changeover takes.")] = 0.0
    forbidden: Annotated[bool, Column("Whether this changeover is ruled out.")] = False


@frozen(kw_only=True)
class Demand:
    """What customers want of each type by the end of each period."""

    type: Annotated[str, Column("The type wanted.", key=True, refers="types")]
    period: Annotated[str, Column("When it is due.", key=True, refers="periods")]
    quantity: Annotated[float, Column("Units wanted.")]


@frozen(kw_only=True)
class FamilySetups:
    """A line, its workforce and the demand on it.

    Attributes:
        settings: What holds for the whole plant.
        periods: In order of time.
        types: A base row for each type, and rows for single periods. `RowIndex` finds the one in
            force.
        families: Likewise for each family.
        setups: A row for each ordered pair of families, or no rows.
        demand: At most one row for each type and period.
        least_final_hours: The workforce that a window of a longer horizon must hand on. No file
            sets it.
    """

    settings: Settings
    periods: Annotated[tuple[Period, ...], Rows(at_least_one=True)]
    types: tuple[ProductType, ...]
    families: tuple[Family, ...]
    setups: Annotated[tuple[Setup, ...], Rows(all_pairs=True, across="to")] = ()
    demand: Annotated[tuple[Demand, ...], Rows(adds_up=True, across="period")]
    least_final_hours: float = 0.0

    @property
    def period_names(self) -> list[str]:
        """The periods' names, in order of time."""
        return [row.period for row in self.periods]

    @property
    def type_names(self) -> list[str]:
        """Each type's name once, in the order of the table."""
        return list(dict.fromkeys(row.type for row in self.types))

    @property
    def family_names(self) -> list[str]:
        """Each family's name once, in the order of the table."""
        return list(dict.fromkeys(row.family for row in self.families))


@frozen(kw_only=True)
class Run:
    """The families that each period runs, in order."""

    period: Annotated[str, Column("When it runs.", refers="periods")]
    position: Annotated[int, Column("Its place in the period, least first.")]
    family: Annotated[str, Column("The family set up and made.", refers="families")]
    quantity: Annotated[float, Column("Units made, perhaps none.")] = 0.0


@frozen(kw_only=True)
class Supply:
    """What each type buys in, and its overtime. A missing row means neither."""

    type: Annotated[str, Column("The type supplied.", refers="types")]
    period: Annotated[str, Column("When.", refers="periods")]
    subcontracted: Annotated[float, Column("Units bought in.")] = 0.0
    overtime_hours: Annotated[float, Column("Those of the type's hours that are overtime.")] = 0.0


@frozen(kw_only=True)
class Workforce:
    """The workforce in each period. Without a row, it stays as it was."""

    period: Annotated[str, Column("When.", refers="periods")]
    hours: Annotated[float, Column("Its size, in regular hours.")]


@frozen(kw_only=True)
class Plan:
    """The decisions. Stock, backorders, set-ups and regular hours follow from them.

    Attributes:
        runs: What the line makes, and in which order.
        supply: What is bought in, and which hours are overtime.
        workforce: The size of the workforce.
    """

    runs: tuple[Run, ...]
    supply: tuple[Supply, ...] = ()
    workforce: tuple[Workforce, ...] = ()
