"""Dispatching rules: functions from a job to a sort key."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cmp_to_key
from typing import Any

from attrs import field, frozen

from lotwright.core._contract.errors import LotwrightError, PluginError, summarise
from lotwright.core._contract.extra import ExtraColumns


def _findable(columns: Mapping[str, Any]) -> Mapping[str, Any]:
    return ExtraColumns(columns)


@frozen(kw_only=True)
class Job:
    """What a rule sees: one piece of work at one workstation."""

    name: str
    product: str
    workstation: str
    release: float
    due: float
    setup_time: float
    processing_time: float
    remaining_work: float
    value: float
    extra: Mapping[str, Any] = field(factory=dict, converter=_findable)
    """The other columns of its row in the input, whatever their case, spaces or underscores."""


@frozen
class Rule:
    """A dispatching rule, from `lotwright_rules`. The job with the least key goes first."""

    name: str
    key: Callable[[Job], Any]
    description: str = field()
    """By default, the first line of the function's docstring."""

    @description.default
    def _first_line_of_docstring(self) -> str:
        return (inspect.getdoc(self.key) or "").partition("\n")[0]

    def order(self, jobs: Sequence[Job]) -> list[int]:
        """The indices of `jobs` in the order of dispatch. Ties keep the order given."""
        keys = [self._key_of(job) for job in jobs]
        try:
            return sorted(range(len(jobs)), key=keys.__getitem__)
        except Exception:
            # Sort again, slowly, to find the pair at fault.
            return sorted(range(len(jobs)), key=cmp_to_key(self._comparer(jobs, keys)))

    def _key_of(self, job: Job) -> Any:
        try:
            key = self.key(job)
            has_nan = _has_nan(key)
        except LotwrightError:
            raise
        except (Exception, SystemExit) as error:
            hint = ""
            if isinstance(error, KeyError):
                hint = f" Its extra columns are: {', '.join(job.extra) or 'none'}."
            raise PluginError(
                f"Rule '{self.name}' failed on {_named(job)}: {summarise(error)}.{hint}"
            ) from error
        if key is None or has_nan:
            raise PluginError(
                f"Rule '{self.name}' gave {key!r} for {_named(job)}, which cannot be sorted. "
                "Return a number (not NaN), a text or a tuple of them."
            )
        return key

    def _comparer(self, jobs: Sequence[Job], keys: Sequence[Any]) -> Callable[[int, int], int]:
        def compare(one: int, other: int) -> int:
            try:
                return -1 if keys[one] < keys[other] else int(keys[other] < keys[one])
            except Exception as error:
                raise PluginError(
                    f"Rule '{self.name}' gave keys that cannot be compared: {keys[one]!r} for "
                    f"{_named(jobs[one])} and {keys[other]!r} for {_named(jobs[other])}. "
                    "Return the same kind of key for every job."
                ) from error

        return compare


def chain(rules: Sequence[Rule]) -> Rule:
    """One rule in which each of `rules` breaks the ties of those before it."""
    if len(rules) == 1:
        return rules[0]
    return Rule(
        ",".join(rule.name for rule in rules),
        lambda job: tuple(rule._key_of(job) for rule in rules),
        "; then ".join(rule.name for rule in rules),
    )


def _named(job: Job) -> str:
    return f"job '{job.name}' at {job.workstation}"


def _has_nan(key: Any) -> bool:
    if isinstance(key, tuple | list):
        return any(map(_has_nan, key))
    return bool(key != key)
