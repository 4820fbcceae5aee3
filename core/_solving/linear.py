"""Sums of decisions, which stand in for numbers while a constraint is turned into rows."""

from __future__ import annotations

import math
from typing import Any, NoReturn


class NotLinearError(TypeError):
    """A constraint did something to a decision that no row of a model can express."""


class SumOfDecisions:
    """A decision, or a weighted sum of other sums. Adding copies nothing, so `sum` stays quick."""

    __slots__ = ("constant", "decision", "parts")

    def __init__(
        self,
        parts: tuple[tuple[float, SumOfDecisions], ...] = (),
        constant: float = 0.0,
        decision: tuple[str, Any] | None = None,
    ) -> None:
        self.parts, self.constant, self.decision = parts, constant, decision

    def expand(self) -> tuple[dict[tuple[str, Any], float], float]:
        """Give the coefficient of each decision, and the constant."""
        terms: dict[tuple[str, Any], float] = {}
        constant, waiting = 0.0, [(1.0, self)]
        while waiting:
            factor, each = waiting.pop()
            constant += factor * each.constant
            if each.decision is not None:
                terms[each.decision] = terms.get(each.decision, 0.0) + factor
            waiting += [(factor * weight, part) for weight, part in reversed(each.parts)]
        return {decision: factor for decision, factor in terms.items() if factor}, constant

    def __add__(self, other: Any) -> SumOfDecisions:
        if isinstance(other, SumOfDecisions):
            return SumOfDecisions(((1.0, self), (1.0, other)))
        return SumOfDecisions(((1.0, self),), _finite(other))

    def __mul__(self, other: Any) -> SumOfDecisions:
        if isinstance(other, SumOfDecisions):
            raise NotLinearError("multiplies one decision by another")
        return SumOfDecisions(((_finite(other), self),))

    def __truediv__(self, other: Any) -> SumOfDecisions:
        if isinstance(other, SumOfDecisions):
            self.__rtruediv__(other)
        return self * (1 / _finite(other))

    def __rtruediv__(self, other: Any) -> NoReturn:
        raise NotLinearError("divides by a decision")

    def __neg__(self) -> SumOfDecisions:
        return self * -1.0

    def __pos__(self) -> SumOfDecisions:
        return self

    def __sub__(self, other: Any) -> SumOfDecisions:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> SumOfDecisions:
        return (-self).__add__(other)

    def _tested(self, *_: object) -> NoReturn:
        raise NotLinearError("tests or compares a decision, as `if`, `min` and `max` do")

    def _bent(self, *_: object) -> NoReturn:
        raise NotLinearError("rounds a decision, or takes a power or another function of it")

    __radd__, __rmul__ = __add__, __mul__
    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _tested
    # With `__float__` or `__int__`, PySCIPOpt's `quicksum` would take a sum for a number.
    __abs__ = __round__ = __pow__ = __rpow__ = _bent
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _bent


def number(value: Any) -> float:
    """Give a number, which may have come through PySCIPOpt's `quicksum`, as a float."""
    if hasattr(value, "terms") and not any(map(len, value.terms)):
        value = sum(value.terms.values())
    if isinstance(value, str) or not hasattr(value, "__float__") or math.isnan(value):
        raise ValueError(f"{value!r:.60} is neither a number nor a sum of decisions")
    return float(value)


def _finite(value: Any) -> float:
    if math.isinf(result := number(value)):
        raise ValueError("a sum of decisions holds an infinite number")
    return result
