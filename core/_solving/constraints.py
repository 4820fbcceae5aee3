"""Calling a plant's constraints: with a plan's numbers, or with sums that give a model's rows."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NoReturn

from lotwright.core._contract.constraints import Constraint, LinearRequirement, Requirement
from lotwright.core._contract.errors import PluginError, blaming, place_of, suggest, summarise
from lotwright.core._contract.lazy_mapping import LazyMapping
from lotwright.core._contract.records import ProblemType
from lotwright.core._solving.linear import NotLinearError, SumOfDecisions, number

_SCIP_INFINITY = 1e20


def rows_of(
    constraints: Sequence[Constraint], kind: ProblemType[Any, Any], data: Any
) -> tuple[LinearRequirement, ...]:
    """Give the rows that the constraints add to a model."""
    return _rows(constraints, kind, data, lambda name, key: SumOfDecisions(decision=(name, key)))


def rows_at(
    constraints: Sequence[Constraint], kind: ProblemType[Any, Any], data: Any, plan: Any
) -> tuple[LinearRequirement, ...]:
    """Call the constraints with a plan's numbers. The rows then have a constant and no terms."""
    values = values_of(kind, data, plan)
    return _rows(constraints, kind, data, lambda name, key: values[name].get(key, 0.0))


def values_of(
    kind: ProblemType[Any, Any], data: Any, plan: Any
) -> Mapping[str, Mapping[Any, float]]:
    """Give a plan's decisions by name, each worked out when it is first read."""

    def values(function: Callable[[Any, Any], Mapping[Any, float]]) -> Mapping[Any, float]:
        with blaming(f"Reading the decisions of a {kind.name} plan"):
            return function(data, plan)

    return LazyMapping({each.name: partial(values, each.values) for each in kind.decisions})


def every_decision(
    kind: ProblemType[Any, Any], data: Any, value: Callable[[str, Any], Any]
) -> Mapping[str, Mapping[Any, Any]]:
    """Give `value(name, key)` for all that could occur, with advice for a wrong name or key."""

    def family(index: int) -> Mapping[Any, Any]:
        decision = kind.decisions[index]
        with blaming(f"Listing the {kind.name} decision {decision.name}"):
            keys = list(decision.combinations(data))
        values = _Family((key, value(decision.name, key)) for key in keys)
        values.title = f"{decision.name}[{', '.join(decision.keys)}]"
        return values

    return _Families({each.name: partial(family, at) for at, each in enumerate(kind.decisions)})


class _UnknownError(KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class _Families(LazyMapping[Mapping[Any, Any]]):
    def __getitem__(self, name: str) -> Mapping[Any, Any]:
        if name not in self:
            raise _UnknownError(f"There is no decision {name!r}. {suggest(str(name), self)}")
        return super().__getitem__(name)


class _Family(dict[Any, Any]):
    title: str

    def __missing__(self, key: Any) -> NoReturn:
        def words(each: Any) -> str:
            return ", ".join(map(str, each)) if isinstance(each, tuple) else str(each)

        known = {words(each): each for each in self}
        if words(key) in known:
            fix = f"Names are text, even if they look like numbers: write {known[words(key)]!r}."
        else:
            fix = suggest(words(key), known)
        raise _UnknownError(f"The decision {self.title} has no key {key!r}. {fix}")


def _rows(
    constraints: Sequence[Constraint],
    kind: ProblemType[Any, Any],
    data: Any,
    value: Callable[[str, Any], Any],
) -> tuple[LinearRequirement, ...]:
    rows: list[LinearRequirement] = []
    for constraint in constraints:
        # Each has its own, in case one changes what it is given.
        decisions = every_decision(kind, data, value)
        given: Any = None
        try:
            given = constraint.requirements(data, decisions)
            if given is None:
                raise TypeError("it gave nothing. Yield each Requirement")
            for requirement in [given] if isinstance(given, Requirement) else given:
                rows += _linear(requirement, constraint.name)
        except PluginError:
            raise
        except (Exception, SystemExit) as error:
            raise PluginError(_fault(constraint, given, error)) from error
    return tuple(rows)


def _linear(requirement: object, constraint: str) -> Iterator[LinearRequirement]:
    if not isinstance(requirement, Requirement):
        raise TypeError(f"it gave a {type(requirement).__name__}. Yield Requirement records")

    def row(value: Any, **limits: float) -> LinearRequirement:
        terms, constant = (SumOfDecisions() + value).expand()
        if any(abs(each) >= _SCIP_INFINITY for each in (constant, *terms.values())):
            raise ValueError(f"'{requirement.text}' holds a number of 1e20 or more. Scale it down")
        return LinearRequirement(
            text=requirement.text,
            constraint=constraint,
            terms=terms,
            at_least=limits.get("at_least", -math.inf) - constant,
            at_most=limits.get("at_most", math.inf) - constant,
            penalty=requirement.penalty,
            constant=constant,
        )

    fixed = {}
    for side, limit in (("at_least", requirement.at_least), ("at_most", requirement.at_most)):
        if isinstance(limit, SumOfDecisions):
            yield row(requirement.value - limit, **{side: 0.0})
        elif limit is not None:
            fixed[side] = number(limit)
    if fixed.get("at_least") == math.inf or fixed.get("at_most") == -math.inf:
        raise ValueError(f"no number keeps the infinite limit of '{requirement.text}'")
    if fixed.get("at_least", -math.inf) > fixed.get("at_most", math.inf):
        yield from (row(requirement.value, **{side: limit}) for side, limit in fixed.items())
    elif fixed:
        yield row(requirement.value, **fixed)


def _fault(constraint: Constraint, given: Any, error: BaseException) -> str:
    """Describe a constraint's error. One in a yielded value is placed at the waiting `yield`."""
    frame = getattr(given, "gi_frame", None)
    code = getattr(constraint.requirements, "__code__", None)
    place = place_of(error, outside_only=True)
    if place is None and frame is not None:
        place = f"{frame.f_code.co_filename}, line {frame.f_lineno}"
    elif place is None and code is not None:
        place = f"{code.co_filename}, line {code.co_firstlineno}"
    named = f"The constraint {constraint.name}" + (f" ({place})" if place else "")
    if isinstance(error, NotLinearError):
        return (
            f"{named} is not linear: it {error}. Only add decisions up, and multiply them by "
            "numbers; yield a requirement for each case."
        )
    if isinstance(error, _UnknownError):
        return f"{named} names what the problem does not have. {error}"
    return f"{named} failed: {summarise(error, placed=False)}"
