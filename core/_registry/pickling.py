"""Pickling a problem as its input, from which it is built again.

A problem type and its records may hold functions that have no name to be pickled by.
"""

import pickle
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from attrs import evolve

from lotwright.core._contract.problem import Problem
from lotwright.core._contract.rules import Rule
from lotwright.core._registry.loading import build_problem, setting_overrides, with_rule
from lotwright.core._registry.plugin_loading import FILE_MODULE_PREFIX
from lotwright.core._registry.registry import Registry
from lotwright.core._tables.raw import RawDocument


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
    with by_value(name for name in [*sys.modules] if name.startswith(FILE_MODULE_PREFIX)) as dumps:
        return dumps(rule)


@contextmanager
def by_value(modules: Iterable[str]) -> Iterator[Callable[[object], bytes]]:
    """Give a `dumps` that pickles what these `modules` define with its code and its globals."""
    import cloudpickle

    with ExitStack() as stack:
        for name in set(modules) - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield cloudpickle.dumps
