"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class SearchOptions:
    moves: Annotated[
        int | None,
        Column("Moves to try, time allowing. Blank for 20 × orders³.", positive=True),
    ] = None


@frozen(kw_only=True)
class GenerateOptions:
    size: Annotated[
        Literal["tiny", "small", "medium", "large"], Column("4, 10, 50 or 1,000 orders.")
    ] = "small"
    orders: Annotated[int | None, Column("Number of orders.", positive=True)] = None
    products: Annotated[int | None, Column("Number of products.", positive=True)] = None
    workstations: Annotated[int | None, Column("Number of workstations.", positive=True)] = None
    centres: Annotated[int | None, Column("Number of centres; 0 for direct delivery.")] = None
    holding: Annotated[
        bool | None, Column("Whether waiting at a centre costs money. Blank for the size's own.")
    ] = None
