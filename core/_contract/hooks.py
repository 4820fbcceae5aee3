"""The six hooks. A plugin implements any of them, each marked with `@hookimpl`."""

from collections.abc import Iterable, Mapping
from typing import Any

import pluggy

from lotwright.core._contract.constraints import Constraint
from lotwright.core._contract.records import Method, ProblemType, Reporter, ScipPlugin
from lotwright.core._contract.rules import Rule

hookimpl = pluggy.HookimplMarker("lotwright")
"""Marks a function of a plugin as one of the hooks, as `@hookimpl`."""
_hookspec = pluggy.HookspecMarker("lotwright")

RECORDS: Mapping[str, type[Any]] = {
    "lotwright_problems": ProblemType,
    "lotwright_methods": Method,
    "lotwright_rules": Rule,
    "lotwright_constraints": Constraint,
    "lotwright_reporters": Reporter,
    "lotwright_scip_plugins": ScipPlugin,
}


@_hookspec
def lotwright_problems() -> Iterable[ProblemType[Any, Any]] | None:
    """Yield problem types."""


@_hookspec
def lotwright_methods() -> Iterable[Method] | None:
    """Yield methods, for any plugin's problems."""


@_hookspec
def lotwright_rules() -> Iterable[Rule] | None:
    """Yield dispatching rules."""


@_hookspec
def lotwright_constraints() -> Iterable[Constraint] | None:
    """Yield a plant's own rules, which apply where they are asked for by name."""


@_hookspec
def lotwright_reporters() -> Iterable[Reporter] | None:
    """Yield output formats."""


@_hookspec
def lotwright_scip_plugins() -> Iterable[ScipPlugin] | None:
    """Yield pricers, heuristics, separators or branching rules for SCIP models."""
