"""Dispatching rules: functions from a job to a sort key."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, cmp_to_key, partial
from typing import Any

from attrs import field, fields_dict, frozen

from lotwright.core._contract.errors import LotwrightError, PluginError, summarise
from lotwright.core._contract.extra import ExtraColumns


class JobQueue(tuple["Job", ...]):
    """The jobs that wait at one workstation: a tuple that can also give their means."""

    def mean(self, name: str) -> float:
        """Return the mean of the jobs' field `name`, or 0 if there are no jobs.

        It is worked out once for the whole queue, so a rule may ask for it for every job.
        """
        if name not in self._means:
            self._means[name] = sum(getattr(job, name) for job in self) / max(1, len(self))
        return self._means[name]

    @cached_property
    def _means(self) -> dict[str, float]:
        return {}


_NO_JOBS = JobQueue()


def _findable(columns: Mapping[str, Any]) -> Mapping[str, Any]:
    return columns if isinstance(columns, ExtraColumns) else ExtraColumns(columns)


def _as_queue(jobs: Iterable["Job"]) -> JobQueue:
    return jobs if isinstance(jobs, JobQueue) else JobQueue(jobs)


# Without slots, because a pick copies every waiting job, and a dictionary is the quickest to copy.
@frozen(kw_only=True, slots=False)
class Job:
    """What a rule sees: one piece of work at one workstation. Times are in the problem's unit.

    Attributes:
        name: The name of the order, job or step.
        product: What it makes.
        workstation: Where it waits.
        release: The earliest time at which it may start.
        due: When it is due; infinite if it never is.
        setup_time: The set-up that it would need if it went next.
        processing_time: How long it takes here, without the set-up.
        remaining_work: Its processing time here and in its later steps.
        value: What it earns, or is worth.
        extra: The other columns of its row in the input, whatever their case, spaces or
            underscores.
        quantity: How many units it makes.
        customer: Whom it is for, if that is known.
        weight: What it costs for each unit of time that it is late; 1 where lateness has no price.
        now: The time at which the workstation is free to take its next job.
        previous_product: What the workstation made last, if anything.
        queue: The jobs that wait with it, itself included. The methods of `Rule` fill it.
    """

    name: str
    product: str
    workstation: str
    release: float
    due: float
    setup_time: float
    processing_time: float
    remaining_work: float
    value: float
    extra: Mapping[str, Any] = field(factory=ExtraColumns, converter=_findable)
    quantity: float = 1
    customer: str | None = None
    weight: float = 1
    now: float = 0
    previous_product: str | None = None
    queue: JobQueue = field(default=_NO_JOBS, converter=_as_queue, eq=False, repr=False)


@frozen
class Rule:
    """A dispatching rule, from `lotwright_rules`. The job with the least key goes first.

    Attributes:
        name: What `--rule` calls it.
        key: A function from a job to anything that sorts. Its parameters with defaults are options.
        description: By default, the first line of the function's docstring.
    """

    name: str
    key: Callable[[Job], Any]
    description: str = field()

    @description.default
    def _first_line_of_docstring(self) -> str:
        function = self.key.func if isinstance(self.key, partial) else self.key
        return (inspect.getdoc(function) or "").partition("\n")[0]

    @property
    def options(self) -> dict[str, Any]:
        """The rule's options by name, each with the value that it has now."""
        try:
            _, *others = inspect.signature(self.key).parameters.values()
        except (TypeError, ValueError):
            return {}
        return {
            each.name: each.default
            for each in others
            if each.default is not each.empty and each.kind is not each.POSITIONAL_ONLY
        }

    def keys(
        self, jobs: Sequence[Job], now: float | None = None, previous_product: str | None = None
    ) -> list[Any]:
        """Return the key of each of `jobs`, which wait together.

        If `now` is given, the rule sees it and `previous_product` in place of the jobs' own,
        which saves the caller from building the jobs anew for each pick.
        """
        shop = {} if now is None else {"now": now, "previous_product": previous_product}
        return [self._key_of(job) for job in _queued(jobs, Job, **shop)]

    def order(
        self, jobs: Sequence[Job], now: float | None = None, previous_product: str | None = None
    ) -> list[int]:
        """Return the indices of `jobs` from the least key up. Ties keep the order given.

        `now` and `previous_product` are as in `keys`.
        """
        keys = self.keys(jobs, now, previous_product)
        try:
            return sorted(range(len(jobs)), key=keys.__getitem__)
        except Exception:
            # Sort again, slowly, to find the pair at fault.
            return sorted(range(len(jobs)), key=cmp_to_key(self._comparer(jobs, keys)))

    def first(
        self, jobs: Sequence[Job], now: float | None = None, previous_product: str | None = None
    ) -> int:
        """Return the index of the one of `jobs` to take next. Ties go to the earlier one.

        `now` and `previous_product` are as in `keys`.
        """
        keys = self.keys(jobs, now, previous_product)
        try:
            return min(range(len(jobs)), key=keys.__getitem__)
        except Exception:
            return min(range(len(jobs)), key=cmp_to_key(self._comparer(jobs, keys)))

    def reads(self, jobs: Sequence[Job]) -> frozenset[str]:
        """Return the names of the fields that the rule reads when it is given `jobs`.

        If none of them changes as the shop runs, one call of `order` or `keys` settles every pick.
        """
        read: set[str] = set()
        for job in _queued(jobs, _WatchedJob, _read=read):
            self._key_of(job)
        return frozenset(read)

    def _key_of(self, job: Job) -> Any:
        try:
            key = self.key(job)
            has_nan = key != key if type(key) is float else _has_nan(key)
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
    """Return one rule in which each of `rules` breaks the ties of those before it."""
    if len(rules) == 1:
        return rules[0]
    return Rule(
        ",".join(rule.name for rule in rules),
        lambda job: tuple(rule._key_of(job) for rule in rules),
        "; then ".join(rule.name for rule in rules),
    )


class _WatchedJob(Job):
    """A job that notes which of its fields are read, and is like any other job otherwise."""

    def __getattribute__(self, name: str) -> Any:
        if name in _FIELDS:
            object.__getattribute__(self, "_read").add(name)
        return Job if name == "__class__" else object.__getattribute__(self, name)


_FIELDS = frozenset(fields_dict(Job))


def _queued(jobs: Sequence[Job], kind: type[Job], **changes: Any) -> JobQueue:
    """Copy the jobs as `kind`, with `changes` made and with the copies as the queue of each."""
    queue = changes["queue"] = JobQueue([object.__new__(kind) for _ in jobs])
    for copy, job in zip(queue, jobs, strict=True):
        object.__setattr__(copy, "__dict__", job.__dict__ | changes)
    return queue


def _named(job: Job) -> str:
    return f"job '{job.name}' at {job.workstation}"


def _has_nan(key: Any) -> bool:
    if isinstance(key, tuple | list):
        return any(map(_has_nan, key))
    return bool(key != key)
