"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class RelaxAndFixOptions:
    """How relax-and-fix moves through the periods."""

    window: Annotated[int, Column("Periods whose set-ups are decided at once.", positive=True)] = 2
    step: Annotated[int, Column("Periods that are then fixed.", positive=True)] = 1


@frozen(kw_only=True)
class FixAndOptimiseOptions:
    """How large fix-and-optimise lets its models grow."""

    seconds: Annotated[float, Column("The most time for each model.", positive=True)] = 1.5


@frozen(kw_only=True)
class GenerateOptions:
    """The size and the kind of a random plant."""

    size: Annotated[
        Literal["tiny", "small", "medium", "large"], Column("Sets the counts left blank.")
    ] = "small"
    shape: Annotated[
        Literal["steady", "lumpy", "overloaded", "batch", "plant"],
        Column("The kind of demand, load, lots and costs."),
    ] = "steady"
    items: Annotated[int | None, Column("How many items, on all levels.", positive=True)] = None
    periods: Annotated[int | None, Column("How many periods.", positive=True)] = None
    levels: Annotated[int | None, Column("How many levels the bill has.", positive=True)] = None
    lines: Annotated[int | None, Column("How many lines each level has.", positive=True)] = None
    family_size: Annotated[int, Column("How many items share a set-up.", positive=True)] = 2
    changeovers: Annotated[
        Literal["sequence", "family"],
        Column("Whether a changeover depends on the sequence, or only on the family set up."),
    ] = "sequence"
    load: Annotated[
        float | None,
        Column("Run time as a share of regular time. Blank: as suits the shape.", positive=True),
    ] = None
