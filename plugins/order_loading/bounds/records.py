"""What the pricing kernels read and write."""

from typing import NamedTuple

from attrs import define
from numpy import float64, int32
from numpy.typing import NDArray


@define(kw_only=True)
class Offer:
    """An order at this workstation."""

    share: int
    """Its number among all orders at all workstations, by which it is priced."""
    position: int
    quantity: float
    release: float
    first_path: int
    end_path: int
    release_cell: int = 0
    gain: float = 0.0
    """For each unit, if the batch ends in the cell at hand."""


@define(kw_only=True)
class Path:
    """One way of an offer."""

    latest_end: float
    unit_cost: float
    holding_cost: float


@define(kw_only=True)
class Group:
    """A family, whose offers are a stretch of `Station.offers`, in the order of their release.

    Those that a batch could serve in the cell at hand stand in `Station.ranking` from
    `first_offer` to `end_of_open`, the best first.
    """

    first_offer: int
    end_offer: int
    unit_time: float
    setup_time: float
    batch_cost: float
    max_batch: float
    next_offer: int = 0
    end_of_open: int = 0
    end_of_gainful: int = 0
    last_gainful_slot: int = 0


class Station(NamedTuple):
    """Times count from the workstation's first release."""

    offers: list[Offer]
    paths: list[Path]
    groups: list[Group]
    ranking: list[int]
    slot_groups: list[int]


class Grid(NamedTuple):
    """The tables of the dynamic programme, by slot and cell."""

    width: float
    rent: float
    best: NDArray[float64]
    """The most that the earlier slots earn for a batch that starts here."""
    last: NDArray[int32]
    """The slot and end of the last batch behind `best`, as slot × cells + end."""
    starts: NDArray[int32]
    """Where the best batch that ends here starts."""
    ends: NDArray[int32]
    """For each slot, the cell in which its batch ends in the best schedule."""


class Timeline(NamedTuple):
    """The tables of the dynamic programme that leaves out the slots, by cell."""

    width: float
    rent: float
    best: NDArray[float64]
    """The most that earlier batches earn for a batch that starts here."""
    last: NDArray[int32]
    """The cell in which the last batch behind `best` ends."""
    groups: NDArray[int32]
    """The family of the best batch that ends here and starts in an earlier cell."""
    starts: NDArray[int32]
    """Where that batch starts."""
    before: NDArray[int32]
    """The cell in which the last batch before those that end here ends."""
