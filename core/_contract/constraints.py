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
    """A family of numbers that a plan settles, over which a plant can write its own rules.

    Attributes:
        name: What a constraint calls it, such as `made`.
        keys: What the parts of a key name, such as `("product", "period")`.
        description: A sentence on what the number means. The number is never negative.
        combinations: `combinations(problem)` gives every key that could occur: a name, or a tuple
            of names.
        values: `values(problem, plan)` gives the number for each key, and may leave out zeros. The
            plan may be empty, or break rules.
    """

    name: str
    keys: tuple[str, ...]
    description: str
    combinations: Callable[[Any], Iterable[Any]]
    values: Callable[[Any, Any], Mapping[Any, float]]


@frozen
class Requirement:
    """A limit on a sum of decisions. A constraint yields these.

    Attributes:
        text: What is limited, in a planner's words, such as `orders accepted`.
        value: A sum of decisions, each perhaps multiplied by a number.
        at_most: The upper limit: a number, or another sum of decisions.
        at_least: The lower limit: a number, or another sum of decisions.
        penalty: The cost of each unit by which a limit is missed. Without it, the limits must be
            kept.
    """

    text: str
    value: Any
    at_most: Any = None
    at_least: Any = None
    penalty: float | None = None

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise TypeError("a Requirement begins with its text, and its value comes second")
        if self.at_most is None and self.at_least is None:
            raise ValueError(f"the requirement '{self.text}' needs at_most or at_least")
        if self.penalty is not None and not 0 <= self.penalty < math.inf:
            raise ValueError(f"the penalty of '{self.text}' must be a finite number, 0 or more")


@frozen(kw_only=True)
class Constraint:
    """A plant's own rule with a name, from `lotwright_constraints`. It applies only on request.

    Attributes:
        name: What `--constraint` calls it.
        problem: The name of the problem that it is for.
        requirements: `requirements(problem, decisions)` yields the rule's requirements.
        description: By default, the first line of the function's docstring.
    """

    name: str
    problem: str
    requirements: Callable[[Any, Decisions], Iterable[Requirement]]
    description: str = field()

    @description.default
    def _first_line_of_docstring(self) -> str:
        return (inspect.getdoc(self.requirements) or "").partition("\n")[0]


@frozen(kw_only=True)
class LinearRequirement:
    """A requirement as one row of a model. `Context.requirements` gives these to a method.

    Attributes:
        text: What is limited.
        constraint: The name of the constraint that asked for it.
        terms: The coefficient of each `(decision, key)`.
        at_least: The lower limit of the terms' sum.
        at_most: The upper limit of the terms' sum.
        penalty: The cost of each unit by which a limit is missed, or None if the limits must be
            kept.
        constant: What was taken off both limits, as it does not depend on the plan. Reports add it
            back.
    """

    text: str
    constraint: str
    terms: Mapping[tuple[str, Any], float]
    at_least: float = -math.inf
    at_most: float = math.inf
    penalty: float | None = None
    constant: float = 0.0
