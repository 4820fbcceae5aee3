"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class IntegratedOptions:
    """The options of `integrated`."""

    always_solve: Annotated[
        bool, Column("Build and solve the model even if its start plan is already proven best.")
    ] = False


@frozen(kw_only=True)
class TwoStageOptions:
    """The options of `two-stage`."""

    sequence: Annotated[
        Literal["horizon", "month-by-month"],
        Column("Seek the least set-up time over the whole horizon, or in each period in turn."),
    ] = "horizon"


@frozen(kw_only=True)
class HierarchicalOptions(TwoStageOptions):
    """The options of the two hierarchical rules."""

    split: Annotated[
        Literal["cost", "lot-size"],
        Column("Split a type into families by unit cost, or by the paper's equations 11 to 13."),
    ] = "cost"


@frozen(kw_only=True)
class GenerateOptions:
    """The options of the generator."""

    size: Annotated[
        Literal["tiny", "small", "medium", "large"], Column("Sets the counts left blank.")
    ] = "small"
    periods: Annotated[int | None, Column("How many periods.", positive=True)] = None
    types: Annotated[int | None, Column("How many product types.", positive=True)] = None
    families_per_type: Annotated[
        int | None, Column("How many families each type has.", positive=True)
    ] = None
    seasonality: Annotated[
        Literal["none", "moderate", "high"], Column("How far demand swings over the horizon.")
    ] = "moderate"
    shape: Annotated[
        Literal["aggregate", "weekly", "grouped", "overloaded"],
        Column(
            "Months of types with several families; or weeks of lumpy demand on a fixed workforce, "
            "with even changeovers, with two groups of short ones, or with too much work."
        ),
    ] = "aggregate"
