"""A SCIP model together with the way between its variables and a plan."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Generic, TypeAlias

from attrs import field, frozen
from pyscipopt import Constraint, Model, Variable

from lotwright.core._contract.records import PlanT

Values: TypeAlias = Callable[[Variable], float]
"""The value of each variable in one solution."""


@frozen
class Limit:
    """A linear constraint that could give, if the problem is infeasible."""

    constraint: Constraint
    name: Hashable
    """What is limited, such as `"time on R4"`. Limits with one name add up."""
    weight: float = field(default=1.0, kw_only=True)
    """What giving one unit counts for, against the other limits."""


@frozen
class ScipModel(Generic[PlanT]):
    """A model whose objective is the problem's, constants included."""

    model: Model
    decode: Callable[[Values], PlanT | None]
    """The plan in a solution, or None to pass it over."""
    encode: Callable[[PlanT], Iterable[tuple[Variable, float]] | None] | None = field(
        default=None, kw_only=True
    )
    """A plan's variable values, zeros included, or None if the model cannot express it. SCIP
    completes the variables that are left out."""
    name: str = field(default="mip", kw_only=True)
    limits: Sequence[Limit] = field(default=(), kw_only=True)
    variables: Any = field(default=None, kw_only=True)
    """Whatever a `ScipPlugin` needs to find its way in the model."""
