"""A plant's own rules, and the decisions of a problem over which they are written."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from attrs import field, frozen

Decisions: TypeAlias = Mapping[str, Mapping[Any, Any]]
"""What a constraint reads, as `decisions[name][key]`.

A value is a number when a plan is checked, and a linear expression when a model is built.
"""


@frozen(kw_only=True)
class Decision:
    """A family of numbers that a plan settles, over which a plant can write its own rules."""

    name: str
    """What a constraint calls it, such as `made`."""
    keys: tuple[str, ...]
    """What the parts of a key name, such as `("product", "period")`."""
    description: str
    """A sentence on what the number means. The number is never negative."""
    combinations: Callable[[Any], Iterable[Any]]
    """`combinations(problem)` gives every key that could occur: a name, or a tuple of names."""
    values: Callable[[Any, Any], Mapping[Any, float]]
    """`values(problem, plan)` gives the number for each key, and may leave out zeros. The plan
    may be empty, or break rules."""


@frozen
class Requirement:
    """A limit on a sum of decisions. A constraint yields these."""

    text: str
    """What is limited, in a planner's words, such as `orders accepted`."""
    value: Any
    """A sum of decisions, each perhaps multiplied by a number."""
    at_most: Any = None
    """The upper limit: a number, or another sum of decisions."""
    at_least: Any = None
    """The lower limit: a number, or another sum of decisions."""
    penalty: float | None = None
    """The cost of each unit by which a limit is missed. Without it, the limits must be kept."""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise TypeError("a Requirement begins with its text, and its value comes second")
        if self.at_most is None and self.at_least is None:
            raise ValueError(f"the requirement '{self.text}' needs at_most or at_least")
        if self.penalty is not None and not 0 <= self.penalty < math.inf:
            raise ValueError(f"the penalty of '{self.text}' must be a finite number, 0 or more")


@frozen(kw_only=True)
class Constraint:
    """A plant's own rule with a name, from `lotwright_constraints`. It applies only on request."""

    name: str
    """What `--constraint` calls it."""
    problem: str
    """The name of the problem that it is for."""
    requirements: Callable[[Any, Decisions], Iterable[Requirement]]
    """`requirements(problem, decisions)` yields the rule's requirements."""
    description: str = field()
    """By default, the first line of the function's docstring."""

    @description.default
    def _first_line_of_docstring(self) -> str:
        return (inspect.getdoc(self.requirements) or "").partition("\n")[0]


@frozen(kw_only=True)
class LinearRequirement:
    """A requirement as one row of a model. `Context.requirements` gives these to a method."""

    text: str
    """What is limited."""
    constraint: str
    """The name of the constraint that asked for it."""
    terms: Mapping[tuple[str, Any], float]
    """The coefficient of each `(decision, key)`."""
    at_least: float = -math.inf
    """The lower limit of the terms' sum."""
    at_most: float = math.inf
    """The upper limit of the terms' sum."""
    penalty: float | None = None
    """The cost of each unit by which a limit is missed, or None if the limits must be kept."""
    constant: float = 0.0
    """What was taken off both limits, as it does not depend on the plan. Reports add it back."""
