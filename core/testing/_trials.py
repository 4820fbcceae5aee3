"""The problems and runs that a conformance suite shares among its tests."""

import threading
import time
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from attrs import evolve

from lotwright.core._contract.problem import Problem
from lotwright.core._contract.result import Result
from lotwright.core._registry.loading import example, generate
from lotwright.core._registry.registry import Registry
from lotwright.core._solving.api import solve
from lotwright.core._solving.context import Context
from lotwright.core._solving.request import prepare
from lotwright.core._tables.schema import row_schema

_SECONDS_BEFORE_THE_STOP = 0.25
_SECONDS_UNSTOPPED = 120.0


class Trials:
    """The problems that a method is tried on, and its results on them."""

    def __init__(self, registry: Registry, problem: str, seeds: range, time_limit: float) -> None:
        self.registry = registry
        self.kind = registry.problem(problem)
        self.seeds = seeds
        self.time_limit = time_limit
        self._results: dict[tuple[str, str], Result] = {}

    @cached_property
    def examples(self) -> dict[str, Problem]:
        return {
            f"example {each.name}": example(self.kind.name, each.name, registry=self.registry)
            for each in self.kind.examples
        }

    @cached_property
    def small(self) -> dict[str, Problem]:
        """What every method is tried on: tiny generated problems, or else the examples."""
        if self.kind.generate is None:
            return self.examples
        return {f"seed {seed}": self.generated(seed, "tiny") for seed in self.seeds}

    @cached_property
    def hard(self) -> Problem:
        if self.kind.generate is None:
            return next(iter(self.examples.values()))
        return self.generated(0, "medium")

    def generated(self, seed: int, size: str) -> Problem:
        option = row_schema(self.kind.generate_options).columns.get("size")
        options: Mapping[str, str] = {"size": size} if option and size in option.choices else {}
        return generate(self.kind.name, seed=seed, options=options, registry=self.registry)

    def result(self, case: str, method: str) -> Result:
        if (case, method) not in self._results:
            self._results[case, method] = self.solve(self.small[case], method)
        return self._results[case, method]

    def solve(self, problem: Problem, method: str, **more: Any) -> Result:
        return solve(problem, method, time_limit=self.time_limit, **more)

    def stops_within(self, method: str, seconds: float) -> bool:
        """Say whether the method itself stops in time.

        `solve` would return in time whatever it did.
        """
        stop, ended = threading.Event(), threading.Event()
        problem, job = prepare(
            self.hard,
            method,
            options=None,
            rule=None,
            time_limit=_SECONDS_UNSTOPPED,
            gap=0.0,
            seed=0,
            stop=stop,
            began=time.monotonic(),
        )

        def watched(data: Any, options: Any, context: Context[Any]) -> Any:
            timer = threading.Timer(_SECONDS_BEFORE_THE_STOP, stop.set)
            timer.start()
            try:
                return job.method.solve(data, options, context)
            finally:
                timer.cancel()
                ended.set()

        evolve(job, method=evolve(job.method, solve=watched)).run(problem.data)
        return ended.wait(seconds)
