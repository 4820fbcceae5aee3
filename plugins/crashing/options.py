"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class AlternatingOptions:
    """The options of the method `alternating`."""

    iterations: Annotated[int, Column("The most iterations.", positive=True)] = 30
    tolerance: Annotated[
        float, Column("Stop once no iteration lowers the cost by more than this share of it.")
    ] = 1e-5
    literal: Annotated[
        bool, Column("Alternate strictly as the paper prints it, with SCIP solving each step.")
    ] = False


@frozen(kw_only=True)
class GenerateOptions:
    """The options of the generator."""

    size: Annotated[
        Literal["tiny", "small", "medium", "large"], Column("Sets the counts that are left blank.")
    ] = "small"
    shape: Annotated[
        Literal["paper", "plant"],
        Column(
            "The paper's even demand, or a plant's: many periods, sparse and lumpy demand, "
            "overload, and costs of very different sizes."
        ),
    ] = "paper"
    products: Annotated[int | None, Column("The number of products.", positive=True)] = None
    machines: Annotated[int | None, Column("The number of machines.", positive=True)] = None
    periods: Annotated[int | None, Column("The number of periods.", positive=True)] = None
    crash_cost_per: Annotated[
        Literal["unit_time", "batch_time"] | None,
        Column("How crashing is charged; if blank, on unit time, or either way at size tiny."),
    ] = None
    job_shop: Annotated[
        bool, Column("A pure job shop: one unit of each product, and only completion time counts.")
    ] = False
