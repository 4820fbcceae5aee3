"""The search's state.

The kernels read fields by name, so they run unchanged on lists of these records in plain Python,
and on NumPy record arrays of the same fields once compiled.
"""

from typing import NamedTuple

from attrs import define

NONE = -1
ADDED, REMOVED, REROUTED = 0, 1, 2
IGNORE_LIMITS, KEEP_LIMITS, JUST_MEET_LIMITS = 0, 1, 2
"""How far a part's size heeds the plant's requirements, beyond their charge on the profit."""


@define(kw_only=True)
class OrderState:
    """An order's data, and how much of it is loaded."""

    quantity: float
    revenue: float
    required: bool
    least_unit_cost: float
    least_unit_time: float
    margin_rate: float
    """Profit for each unit of time, made alone."""
    first_way: int
    end_way: int
    first_part: int
    most_parts: int
    first_term: int
    """What its acceptance counts for is the stretch of `SearchState.terms` up to `end_term`."""
    end_term: int
    parts: int = 0
    """How many batches serve it now. 0 is rejected."""
    listed_in: int = NONE
    """The last move that put it in the pool."""
    is_elsewhere: bool = False
    """Whether it belongs, wholly or in part, to another thread's stretch. No move touches it."""
    tabu_until: int = NONE
    """The last move in which the tabu search leaves it at its workstations."""


@define(kw_only=True)
class WayState:
    """One way to make and deliver an order."""

    order: int
    station: int
    position: int
    first_slot: int
    """Its family is the stretch of `SearchState.positions` from here to `end_slot`."""
    end_slot: int
    fastest: bool
    release: float
    latest_end: float
    unit_cost: float
    holding_cost: float
    unit_time: float
    setup_time: float
    batch_cost: float
    max_batch: float
    first_term: int
    """What each unit counts for is the stretch of `SearchState.terms` up to `end_term`."""
    end_term: int


@define(kw_only=True)
class Term:
    """A coefficient in one of the plant's requirements."""

    limit: int
    coefficient: float


@define(kw_only=True)
class LimitState:
    """One of the plant's requirements. The profit is charged `weight` for each unit of `breach`."""

    at_least: float
    at_most: float
    tolerance: float
    must_hold: bool
    """If so, the search adjusts the weight, and keeps as best only loadings without a breach."""
    weight: float
    usual_weight: float
    level: float = 0.0
    breach: float = 0.0


@define(kw_only=True)
class StationState:
    """Where a workstation's batches and slots lie in the arrays."""

    head: int
    """Its batches stand in `SearchState.sequence` between two empty ones, at `head` and `tail`."""
    tail: int
    first_slot: int
    """Its slots are the stretch of `SearchState.slot_orders` that begins here."""
    slots: int


@define(kw_only=True)
class BatchState:
    """A batch has no fixed time or slot, only the range of each that its neighbours leave it."""

    way: int = NONE
    """Any way of its family."""
    family: int = NONE
    first_part: int = NONE
    place: int = 0
    """Where it stood in the sequence when last looked for. See `place_of`."""
    units: float = 0.0
    duration: float = 0.0
    release: float = 0.0
    deadline: float = 0.0
    last_position: int = 0
    cost: float = 0.0
    """If it ended at its deadline."""
    holding_rate: float = 0.0
    early_cost: float = 0.0
    """What ending before its deadline adds."""
    earliest_end: float = 0.0
    latest_start: float = 0.0
    earliest_slot: int = NONE
    latest_slot: int = NONE


@define(kw_only=True)
class Part:
    """The units of one order in one batch."""

    way: int = NONE
    units: float = 0.0
    batch: int = NONE
    next: int = NONE


@define(kw_only=True)
class Change:
    """A step to undo; also a part of the best loading so far, or a place on offer."""

    kind: int = ADDED
    part: int = NONE
    way: int = NONE
    units: float = 0.0
    place: int = 0
    alone: bool = False
    """Whether the part has a batch to itself."""
    score: float = 0.0


@define(kw_only=True)
class Waiting:
    """An order that a move will try to load or reroute."""

    order: int = NONE
    priority: float = 0.0
    was_at: int = 0
    """Stands for the workstations that made it before the move."""


@define(kw_only=True)
class Tally:
    """The totals and settings of the search."""

    whole_units: bool = False
    time_value: float = 0.0
    """A typical order's profit for each unit of time."""
    random: int = 1
    missing: int = 0
    """Required orders that are not loaded."""
    broken: int = 0
    """Requirements that must hold and do not."""
    spare_batches: int = 0
    profit: float = 0.0
    best_faults: int = 0
    """The missing orders and broken requirements of the best loading."""
    best_profit: float = 0.0
    best_parts: int = 0
    best_move: int = 0
    changes: int = 0
    waiting: int = 0
    move: int = 0
    last_move: int = 0
    temperature: float = 0.0
    cooling: float = 1.0
    """What the temperature is multiplied by after each move."""
    is_tabu: bool = False
    # The tabu search's best candidate so far, and the random state that makes it again.
    candidate: int = NONE
    candidate_missing: int = 0
    candidate_profit: float = 0.0
    # How the present move chooses among places.
    time_price: float = 0.0
    noise: float = 0.0
    hurry: bool = False
    splits_gladly: bool = False
    heed: int = KEEP_LIMITS


class SearchState(NamedTuple):
    """All that the search's kernels read and change."""

    orders: list[OrderState]
    ways: list[WayState]
    stations: list[StationState]
    positions: list[int]
    slot_orders: list[int]
    sequence: list[int]
    batches: list[BatchState]
    spare_batches: list[int]
    parts: list[Part]
    journal: list[Change]
    offers: list[Change]
    best: list[Change]
    pool: list[Waiting]
    limits: list[LimitState]
    terms: list[Term]
    tally: list[Tally]
