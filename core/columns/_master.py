"""What a plugin writes to describe a problem with too many columns to list."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from lotwright.core._contract.records import PlanT

KeyT = TypeVar("KeyT", bound=Hashable)


@frozen(kw_only=True)
class Row:
    """The limits on one row of the master.

    Attributes:
        lower: The least that the row's sum may be.
        upper: The most that it may be.
    """

    lower: float = -math.inf
    upper: float = math.inf


@frozen
class Proposal(Generic[KeyT]):
    """One column of the master, of which any amount from zero to its `limit` may be used.

    Attributes:
        key: What it stands for, such as a cutting pattern. Equal keys are the same column.
        objective: What one unit adds to the problem's objective, be that a cost or a profit.
        entries: Its coefficient in each row that it touches, by the row's index.
        subproblem: Its index in `Master.most`.
        limit: The most that may be used. A column with a limit must be alone in its subproblem, and
            the limit must be that subproblem's `most`.
    """

    key: KeyT
    objective: float
    entries: Mapping[int, float]
    subproblem: int = field(default=0, kw_only=True)
    limit: float = field(default=math.inf, kw_only=True)


@frozen(kw_only=True)
class Prices:
    """What `Master.price` is given. Pricing always minimises the reduced cost,

    weight × objective − Σ rows[i] × entries[i] − Σ sums[name] × the column's part in that sum.

    Attributes:
        weight: 1 for a cost, −1 for a profit, and 0 while the master is infeasible.
        rows: The price of each row: positive where its lower limit binds, negative at its upper
            one.
        sums: The price of each sum that has been branched on. It may have either sign.
    """

    weight: float
    rows: NDArray[np.float64]
    sums: Mapping[Any, float] = field(factory=dict)


@frozen(kw_only=True)
class Master(Generic[KeyT, PlanT]):
    """The whole problem, as a linear or integer programme over columns.

    Attributes:
        rows: The limits on each row. A column names a row by its index here.
        price: Gives each subproblem's column of least reduced cost, if that is negative, and any
            others. Bounds and proofs rest on it, so it must be exact, and weigh known columns too.
        most: For each subproblem, a finite limit on the units that a best plan takes from it. It is
            no constraint: it turns reduced costs into a bound.
        decode: The plan that uses these amounts, or None to pass it over. With `sums`, every sum is
            whole, though the amounts themselves may not be.
        sums: Asks for whole units, and says what to branch on: the whole number that one unit of a
            column adds to each named sum. Amounts whose sums are all whole must decode to a plan as
            good.
        repair: A heuristic from fractional amounts to a valid whole-unit plan, or to None.
        start: Columns to begin with, the likeliest first. They need not make the master feasible.
        guess: Estimates of some rows' prices, in the signs of `Prices`. The search begins close to
            them.
        constant: Added to the objective.
        whole_objective: Whether every plan's objective is `constant` plus a whole number, so bounds
            round.
    """

    rows: Sequence[Row]
    price: Callable[[Prices], Iterable[Proposal[KeyT]]]
    most: Sequence[float]
    decode: Callable[[Mapping[KeyT, float]], PlanT | None]
    sums: Callable[[KeyT], Mapping[Any, float]] | None = None
    repair: Callable[[Mapping[KeyT, float]], PlanT | None] | None = None
    start: Sequence[Proposal[KeyT]] = ()
    guess: Mapping[int, float] = field(factory=dict)
    constant: float = 0.0
    whole_objective: bool = False


@frozen(kw_only=True)
class ColumnRun(Generic[KeyT]):
    """What was learnt besides the plans and bounds, which have been announced.

    Attributes:
        status: Of the linear relaxation.
        amounts: The relaxation's best solution, or nothing if none was found.
        shadow_prices: What the relaxation's objective gains for each unit that a row's limit rises.
            Unless it was solved, they are the prices that gave the best bound.
        columns: How many columns were generated, those of `Master.start` included.
        rounds: Calls of `Master.price`.
        nodes: How many nodes the search for whole units visited.
        columns_below_root: How many columns were found after branching.
    """

    status: Literal["solved", "stopped", "infeasible"]
    amounts: Mapping[KeyT, float]
    shadow_prices: Sequence[float]
    columns: int
    rounds: int
    nodes: int = 0
    columns_below_root: int = 0
