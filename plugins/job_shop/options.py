"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class SearchOptions:
    """The options of the method `search`."""

    moves: Annotated[
        int | None,
        Column(
            "Moves to try, on one thread. Blank means until the time is up, "
            "or fewer in a shop of up to 30 steps.",
            positive=True,
        ),
    ] = None


@frozen(kw_only=True)
class GenerateOptions:
    """The options of the generator."""

    size: Annotated[
        Literal["tiny", "small", "medium", "large"], Column("3, 10, 60 or 2,000 jobs.")
    ] = "small"
    shape: Annotated[
        Literal["usual", "makespan", "lateness", "plant"],
        Column(
            "usual has due times, changeovers and shifts. makespan and lateness have that cost "
            "alone, and no calendar. plant is overloaded, with lumpy orders, assemblies, "
            "deadlines, rejections and costs that span orders of magnitude."
        ),
    ] = "usual"
    jobs: Annotated[int | None, Column("Number of jobs.", positive=True)] = None
    machines: Annotated[int | None, Column("Number of machines.", positive=True)] = None
    steps: Annotated[int | None, Column("The most steps of a product.", positive=True)] = None
    alternatives: Annotated[int, Column("The most machines for a step.", positive=True)] = 3
    families: Annotated[
        int | None, Column("Number of families; 0 for no changeovers. Blank for the shape's own.")
    ] = None
