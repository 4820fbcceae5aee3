"""A SCIP model together with the way between its variables and a plan."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeAlias

from attrs import field, frozen
from pyscipopt import Constraint, Model, Variable

from lotwright.core._contract.lazy_mapping import LazyMapping
from lotwright.core._contract.records import PlanT

Values: TypeAlias = Callable[[Variable], float]
"""The value of each variable in one solution."""


@frozen
class Limit:
    """A linear constraint that could give, if the problem is infeasible.

    Attributes:
        constraint: The constraint, as `addCons` gave it.
        name: What is limited, such as `"time on R4"`. Limits with one name add up.
        weight: What giving one unit counts for, against the other limits.
    """

    constraint: Constraint
    name: Hashable
    weight: float = field(default=1.0, kw_only=True)


def _lazily(
    decisions: Mapping[str, Mapping[Any, Any] | Callable[[], Mapping[Any, Any]]],
) -> Mapping[str, Mapping[Any, Any]]:
    return decisions if isinstance(decisions, LazyMapping) else LazyMapping(decisions)


@frozen
class ScipModel(Generic[PlanT]):
    """A model whose objective is the problem's, constants included.

    Attributes:
        model: The PySCIPOpt model, best made by `new_model`.
        decode: The plan in a solution, or None to pass it over.
        encode: A plan's variable values, zeros included, or None if the model cannot express it.
            SCIP completes the variables that are left out.
        name: The name by which a `ScipPlugin` chooses it.
        limits: The constraints that may give, to explain an infeasible problem.
        variables: Whatever a `ScipPlugin` needs to find its way in the model.
        decisions: Each of the problem's decisions, as `decisions[name][key]`: a linear expression
            or a number, in the user's units, which equals the decoded plan's in every solution. A
            key left out is 0. In place of a mapping may stand a function that makes it, which is
            called only if it is needed, before the solve. `optimise` adds the plant's own rules to
            a model that has decisions.
        groups: Ways to cut the integer variables into groups, such as `{"period": [first, second,
            ...]}`, for `relax_and_fix` and `neighbourhoods_of`. Groups that are neighbours belong
            together.
    """

    model: Model
    decode: Callable[[Values], PlanT | None]
    encode: Callable[[PlanT], Iterable[tuple[Variable, float]] | None] | None = field(
        default=None, kw_only=True
    )
    name: str = field(default="mip", kw_only=True)
    limits: Sequence[Limit] = field(default=(), kw_only=True)
    variables: Any = field(default=None, kw_only=True)
    decisions: Mapping[str, Mapping[Any, Any]] = field(
        factory=dict, converter=_lazily, kw_only=True
    )
    groups: Mapping[str, Sequence[Sequence[Variable]]] = field(factory=dict, kw_only=True)
