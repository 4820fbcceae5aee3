"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class SearchOptions:
    """The options of the method `search`."""

    moves: Annotated[
        int | None,
        Column("Moves to try, time allowing. Blank for 20 × orders³.", positive=True),
    ] = None
    strategy: Annotated[
        Literal["annealing", "tabu"], Column("What decides which moves are kept.")
    ] = "annealing"


@frozen(kw_only=True)
class GenerateOptions:
    """The options of the generator."""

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
    shape: Annotated[
        Literal["even", "lumpy", "overload", "backlog", "plant"],
        Column(
            "Like orders at a steady pace; orders of unlike sizes in a few peaks; four times the "
            "work; all released at once; or lumpy, with unlike prices and rush orders."
        ),
    ] = "even"
