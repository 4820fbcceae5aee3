"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class AutoOptions:
    """The options of `auto`."""

    max_width: Annotated[
        int | None,
        Column("The most partial plans kept at a time. Blank: all that fit.", positive=True),
    ] = None


@frozen(kw_only=True)
class PaperOptions:
    """The options of `hschedule` and `branch-and-bound`."""

    literal: Annotated[bool, Column("Whether to run the paper's algorithm as printed.")] = False


@frozen(kw_only=True)
class GenerateOptions:
    """The options of the generator."""

    size: Annotated[
        Literal["tiny", "small", "medium", "large"], Column("Sets the counts left blank.")
    ] = "small"
    parts: Annotated[int | None, Column("How many parts.", positive=True)] = None
    lots: Annotated[int | None, Column("How many lots.", positive=True)] = None
    periods: Annotated[int | None, Column("How many periods.", positive=True)] = None
    kind: Annotated[
        Literal["mixed", "minutes", "pigment"],
        Column(
            "mixed: times in fifths of a period. minutes: times with no useful divisor. "
            "pigment: one unit a period, never late."
        ),
    ] = "mixed"
    shape: Annotated[
        Literal["even", "long", "lumpy", "overload", "wide-costs", "plant"],
        Column(
            "even: steady demand. long: ten times the periods. lumpy: demand is sparse and comes "
            "in lumps. overload: more demand than the line can make. wide-costs: costs that span "
            "four orders of magnitude. plant: a nearly full packing line with one part in each "
            "lot and dozens of lots in a period, whatever the kind."
        ),
    ] = "even"
