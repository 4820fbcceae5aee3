"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class ColumnGenerationOptions:
    """The options of the method `column-generation`."""

    literal: Annotated[
        bool, Column("Run the paper's simplex method as printed, from artificial columns.")
    ] = False


@frozen(kw_only=True)
class GenerateOptions:
    """The options of the generator."""

    size: Annotated[
        Literal["tiny", "small", "medium", "large"],
        Column("From 3 products to 300. The other options override its figures."),
    ] = "small"
    shape: Annotated[
        Literal["paper", "plant"],
        Column(
            "The paper's even demand and table of timing costs, or a plant's: many periods, two "
            "rates, sparse and lumpy demand, overload, and costs of very different sizes."
        ),
    ] = "paper"
    paper: Annotated[
        int | None,
        Column("A problem of the paper's Table 8, in place of the size.", minimum=1, maximum=10),
    ] = None
    products: Annotated[int | None, Column("How many products.", positive=True)] = None
    resources: Annotated[int | None, Column("How many resources.", positive=True)] = None
    periods: Annotated[int | None, Column("How many periods.", positive=True)] = None
    designs: Annotated[int | None, Column("Designs of each product.", positive=True)] = None
    features: Annotated[int | None, Column("Features of each design.", positive=True)] = None
    tightness: Annotated[
        float | None,
        Column(
            "From 0, where the cheapest routes just fit, to 1, where only fast ones do.", maximum=1
        ),
    ] = None
