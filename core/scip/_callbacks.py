"""Errors in SCIP's callbacks, which SCIP would print and turn into "unspecified error"."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from pyscipopt import SCIP_RESULT, SCIP_STAGE, Model

from lotwright.core._solving.context import Stopped

PluginT = TypeVar("PluginT")

# What each callback answers once it has failed. None of these accepts a solution.
_ANSWER_AFTER_FAILURE = {
    "conscheck": SCIP_RESULT.INFEASIBLE,
    "consenfolp": SCIP_RESULT.CUTOFF,
    "consenfops": SCIP_RESULT.CUTOFF,
    "consenforelax": SCIP_RESULT.CUTOFF,
    "pricerfarkas": SCIP_RESULT.SUCCESS,
}
_CALLBACK_PREFIXES = ("branch", "cons", "event", "heur", "presol", "pricer", "prop", "sepa")
_GUARD_MARK = "_lotwright_guarded"

_failures: WeakKeyDictionary[Model, BaseException] = WeakKeyDictionary()


class _GuardedModel(Model):
    has_pricer = False
    preparation: Any = None
    """What `optimise` added on its first call, and must not add again."""


def _guarding(include: str) -> Callable[..., Any]:
    def include_guarded(model: _GuardedModel, plugin: Any, *args: Any, **kwargs: Any) -> Any:
        model.has_pricer |= include == "includePricer"
        return getattr(Model, include)(model, guarded(model, plugin), *args, **kwargs)

    return include_guarded


for _kind in ("Branchrule", "Conshdlr", "Eventhdlr", "Heur", "Presol", "Pricer", "Prop", "Sepa"):
    setattr(_GuardedModel, f"include{_kind}", _guarding(f"include{_kind}"))


def new_model() -> Model:
    """Give an empty model that prints nothing, and whose callbacks' errors `optimise` raises."""
    model = _GuardedModel()
    model.hideOutput()
    return model


def can_be_solved_again(model: Model) -> bool:
    """Say whether the model came from `new_model`, which lets `optimise` take it again."""
    return isinstance(model, _GuardedModel)


def has_pricer(model: Model) -> bool:
    """Say whether a pricer was included in a model from `new_model`."""
    return isinstance(model, _GuardedModel) and model.has_pricer


def guarded(model: Model, plugin: PluginT) -> PluginT:
    """Change `plugin` so that its callbacks keep their first error and stop the solve."""
    if getattr(plugin, _GUARD_MARK, False):
        return plugin
    setattr(plugin, _GUARD_MARK, True)
    written = (c for c in type(plugin).__mro__ if not c.__module__.startswith("pyscipopt"))
    for name in {name for each in written for name in vars(each)}:
        if name.startswith(_CALLBACK_PREFIXES) and _is_callback(plugin, name):
            setattr(plugin, name, _guard(model, name, getattr(plugin, name)))
    return plugin


def interrupt(model: Model) -> None:
    """Ask SCIP to stop. In other stages than these, it would refuse or forget."""
    with suppress(Exception):
        if model.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
            model.interruptSolve()


def failure_of(model: Model) -> BaseException | None:
    """Give the first error of a callback. After one, SCIP's status and bound mean nothing."""
    return _failures.get(model)


def take_failure(model: Model) -> BaseException | None:
    """Give the first error of a callback, and forget it."""
    return _failures.pop(model, None)


def _is_callback(plugin: object, name: str) -> bool:
    bases = (c for c in type(plugin).__mro__ if c.__module__.startswith("pyscipopt"))
    return any(callable(vars(base).get(name)) for base in bases)


def _guard(model: Model, name: str, callback: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(callback)
    def call(*arguments: Any) -> Any:
        try:
            return callback(*arguments)
        except (Exception, Stopped) as error:
            _failures.setdefault(model, error)
            interrupt(model)
            return {"result": _ANSWER_AFTER_FAILURE.get(name, SCIP_RESULT.DIDNOTRUN)}

    return call
