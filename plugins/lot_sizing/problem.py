"""The tables of a lot-sizing problem and of its plan."""

from typing import Annotated

from attrs import frozen

from lotwright.core import Column, Rows


@frozen(kw_only=True)
class Settings:
    """What holds for the whole plant."""

    carry_setups: Annotated[
        bool, Column("Whether a line stays set up from one period to the next.")
    ] = True
    clear_backlog: Annotated[bool, Column("Whether nothing may be owed at the end.")] = False
    whole_units: Annotated[bool, Column("Whether only whole units are made and bought.")] = False


@frozen(kw_only=True)
class Period:
    """The periods, in order of time."""

    period: Annotated[str, Column("Its name.", key=True)]


@frozen(kw_only=True)
class Item:
    """Everything that is made, bought or stocked: products, parts and materials."""

    item: Annotated[str, Column("Its name.", key=True)]
    period: Annotated[str | None, Column("Blank for every period.", key=True, refers="periods")] = (
        None
    )
    family: Annotated[
        str | None,
        Column("The items that share its set-up. Blank: the item itself.", base_only=True),
    ] = None
    initial_stock: Annotated[
        float, Column("Units in stock before the first period.", base_only=True)
    ] = 0.0
    lead_time: Annotated[
        int, Column("Whole periods until what is made or bought arrives.", base_only=True)
    ] = 0
    holding_cost: Annotated[float, Column("Cost of a unit in stock at a period's end.")] = 0.0
    backlog_cost: Annotated[
        float | None, Column("Cost of a unit owed at a period's end. Blank: none may be owed.")
    ] = None
    lost_sale_cost: Annotated[
        float | None, Column("Cost of a unit of demand given up. Blank: none may be lost.")
    ] = None
    safety_stock: Annotated[float, Column("The stock to keep at a period's end.")] = 0.0
    safety_cost: Annotated[
        float | None, Column("Cost of a unit below the safety stock. Blank: it must be kept.")
    ] = None
    max_stock: Annotated[
        float | None, Column("The most stock at a period's end. Blank: no limit.")
    ] = None
    purchase_cost: Annotated[
        float | None, Column("Price of a unit ordered in the period. Blank: it cannot be bought.")
    ] = None
    max_purchase: Annotated[
        float | None, Column("The most units ordered in a period. Blank: no limit.")
    ] = None


@frozen(kw_only=True)
class Component:
    """The bill of materials. A run uses its components in its own period."""

    item: Annotated[str, Column("The item made.", key=True, refers="items")]
    component: Annotated[str, Column("An item that goes into it.", key=True, refers="items")]
    quantity: Annotated[float, Column("Units of the component in one unit of the item.")]


@frozen(kw_only=True)
class Line:
    """The lines or machines, and their time in each period."""

    line: Annotated[str, Column("Its name.", key=True)]
    period: Annotated[str | None, Column("Blank for every period.", key=True, refers="periods")] = (
        None
    )
    time: Annotated[float, Column("Regular time in a period, for runs and changeovers.")]
    overtime: Annotated[float, Column("The most overtime in a period.")] = 0.0
    overtime_cost: Annotated[float, Column("Cost of each unit of overtime.")] = 0.0
    initial_family: Annotated[
        str | None,
        Column(
            "The family that it is set up for at the start. Blank: none.",
            refers=("items.family", "items.item"),
            base_only=True,
        ),
    ] = None


@frozen(kw_only=True)
class Route:
    """Which lines can make each item, and on what terms."""

    item: Annotated[str, Column("The item made.", key=True, refers="items")]
    line: Annotated[str, Column("A line that can make it.", key=True, refers="lines")]
    unit_time: Annotated[float, Column("Time to make one unit.", positive=True)]
    unit_cost: Annotated[float, Column("Cost of making one unit, without its components.")] = 0.0
    min_lot: Annotated[float, Column("The fewest units in a run.")] = 0.0
    max_lot: Annotated[float | None, Column("The most units in a run. Blank: no limit.")] = None
    lot_multiple: Annotated[
        float | None, Column("A run is a whole multiple of this. Blank: any size.", positive=True)
    ] = None


@frozen(kw_only=True)
class Changeover:
    """What it takes to change a line to another family. Without a row, the change is free."""

    from_: Annotated[
        str | None,
        Column(
            "The family before. Blank: any, or none.",
            key=True,
            refers=("items.family", "items.item"),
        ),
    ] = None
    to: Annotated[str, Column("The family after.", key=True, refers=("items.family", "items.item"))]
    line: Annotated[str | None, Column("Blank for every line.", key=True, refers="lines")] = None
    time: Annotated[float, Column("Time that the changeover takes.")] = 0.0
    cost: Annotated[float, Column("What the changeover costs.")] = 0.0
    forbidden: Annotated[bool, Column("Whether this changeover is ruled out.")] = False


@frozen(kw_only=True)
class Receipt:
    """What is already on order or under way, and arrives at no further cost."""

    item: Annotated[str, Column("The item that arrives.", key=True, refers="items")]
    period: Annotated[str, Column("When it can first be used.", key=True, refers="periods")]
    quantity: Annotated[float, Column("Units that arrive.")]


@frozen(kw_only=True)
class Demand:
    """What customers want of each item in each period."""

    item: Annotated[str, Column("The item wanted.", key=True, refers="items")]
    period: Annotated[str, Column("When it is due.", key=True, refers="periods")]
    quantity: Annotated[float, Column("Units wanted.")]


@frozen(kw_only=True)
class LotSizing:
    """A lot-sizing problem: its settings, and a tuple of rows for each of its tables.

    Attributes:
        settings: The settings.
        periods: The periods, in order of time.
        items: What is sold, made or bought, with its prices and limits.
        components: The bill of materials.
        lines: The time that each line has.
        routes: Which line can make which item, and in what lots.
        changeovers: The time and cost of going from one family to another.
        receipts: What has been ordered already, and when it arrives.
        demand: What customers ask for.
        opening_backlog: For a window of a longer horizon, items and what is owed of them at its
            start.
    """

    settings: Settings
    periods: Annotated[tuple[Period, ...], Rows(at_least_one=True)]
    items: Annotated[tuple[Item, ...], Rows(at_least_one=True)]
    components: tuple[Component, ...] = ()
    lines: tuple[Line, ...]
    routes: tuple[Route, ...]
    changeovers: Annotated[tuple[Changeover, ...], Rows(inherits=False, across="to")] = ()
    receipts: Annotated[tuple[Receipt, ...], Rows(adds_up=True)] = ()
    demand: Annotated[tuple[Demand, ...], Rows(adds_up=True, across="period")]
    opening_backlog: frozenset[tuple[str, float]] = frozenset()

    @property
    def period_names(self) -> list[str]:
        """The names of the periods, in order of time."""
        return [row.period for row in self.periods]

    @property
    def item_names(self) -> list[str]:
        """The name of each item, once, in the order of the table."""
        return list(dict.fromkeys(row.item for row in self.items))

    @property
    def line_names(self) -> list[str]:
        """The name of each line, once, in the order of the table."""
        return list(dict.fromkeys(row.line for row in self.lines))

    @property
    def family_of(self) -> dict[str, str]:
        """Each item's family, which is the item itself where none is given."""
        return {row.item: row.family or row.item for row in self.items}


@frozen(kw_only=True)
class Run:
    """What each line makes in each period, in order."""

    line: Annotated[str, Column("Where it runs.", refers="lines")]
    period: Annotated[str, Column("When it runs.", refers="periods")]
    position: Annotated[int, Column("Its place in the period, least first.")]
    item: Annotated[str, Column("The item made.", refers="items")]
    quantity: Annotated[float, Column("Units made. A run of 0 only sets the line up.")]


@frozen(kw_only=True)
class Supply:
    """What is bought, given up and owed. A missing row is one with every cell blank."""

    item: Annotated[str, Column("The item.", key=True, refers="items")]
    period: Annotated[str, Column("When.", key=True, refers="periods")]
    purchased: Annotated[float, Column("Units ordered in this period.")] = 0.0
    lost: Annotated[float, Column("Units of this period's demand that are given up.")] = 0.0
    backlog: Annotated[
        float | None, Column("Units owed at the period's end. Blank: as few as stock allows.")
    ] = None


@frozen(kw_only=True)
class Plan:
    """What is made and bought. Stock, changeovers and overtime follow from it.

    Attributes:
        runs: What each line makes in each period, and in what order.
        supply: What is bought, lost and owed of each item in each period.
    """

    runs: tuple[Run, ...]
    supply: tuple[Supply, ...] = ()
