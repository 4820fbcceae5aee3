"""The options of the methods and of the generator."""

from typing import Annotated, Literal

from attrs import frozen

from lotwright.core import Column


@frozen(kw_only=True)
class AlternatingOptions:
    iterations: Annotated[int, Column("The most iterations.", positive=True)] = 30
    tolerance: Annotated[
        float, Column("Stop once no iteration lowers the cost by more than this share of it.")
    ] = 1e-5


@frozen(kw_only=True)
class GenerateOptions:
    size: Annotated[
        Literal["tiny", "small", "medium", "large"], Column("Sets the counts that are left blank.")
    ] = "small"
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
