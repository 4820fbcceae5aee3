"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class AutoOptions:
    max_width: Annotated[
        int | None,
        Column("The most partial plans kept at a time. Blank: all that fit.", positive=True),
    ] = None


@frozen(kw_only=True)
class GenerateOptions:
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
