"""Pickling a problem as its input, from which it is built again.

A problem type and its records may hold functions that have no name to be pickled by.
"""

import pickle
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from lotwright.core._contract.problem import Problem
from lotwright.core._contract.rules import Rule
from lotwright.core._registry.loading import build_problem, setting_overrides, with_rule
from lotwright.core._registry.registry import Registry
from lotwright.core._tables.raw import RawDocument

_FILE_MODULES = "_lotwright_file_"
"""How `import_file` begins the name of a module, which no other process can import."""


def pickled_problem(problem: Problem) -> tuple[Any, ...]:
    """Return what `Problem.__reduce__` does: the function that restores it, and its arguments."""
    rule = None if problem._rule is None else _pickled_rule(problem._rule)
    changes, warnings = setting_overrides(problem), tuple(problem.warnings)
    return _restored, (problem.registry, problem._raw, problem.source, changes, rule, warnings)


def _restored(
    registry: Registry,
    raw: RawDocument,
    source: Path | None,
    changes: Mapping[str, object],
    rule: bytes | None,
    warnings: Sequence[str],
) -> Problem:
    problem = evolve(build_problem(raw, source, changes, registry), warnings=warnings)
    return problem if rule is None else with_rule(problem, pickle.loads(rule))


def _pickled_rule(rule: Rule) -> bytes:
    """Pickle a rule with its code where it is a lambda, or comes from a notebook or a file."""
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    names = [n for n in [*sys.modules] if n.startswith(_FILE_MODULES) and n not in registered]
    modules = [sys.modules[name] for name in names]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(rule))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
