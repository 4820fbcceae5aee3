"""Where scenarios are solved: in this process, in local workers or on a Dask cluster."""

import threading
from collections.abc import Generator, Mapping
from typing import Any

from attrs import evolve, frozen

from lotwright.core._contract.errors import InputError
from lotwright.core._registry.registry import Registry
from lotwright.core._solving.machine import cores, default_memory_limit, default_threads
from lotwright.core._studies.cache.sources import Sources
from lotwright.core._studies.definition.trial import Trial
from lotwright.core._studies.executors.worker import Answer, pack


@frozen
class Executor:
    """Solves trials on `jobs` processes or on a Dask `scheduler`, until `stop` is set."""

    jobs: int | None
    scheduler: Any
    stop: threading.Event

    def __attrs_post_init__(self) -> None:
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("A cluster has its own workers. Give --jobs or --scheduler, not both.")
        if self.jobs is not None and self.jobs < 0:
            raise InputError(f"--jobs {self.jobs}: give the number of processes, such as 2.")

    def answers(
        self, trials: Mapping[str, Trial], registry: Registry, sources: Sources
    ) -> Generator[Answer, None, None]:
        """Yield an answer for each trial, under its key, in the order in which they finish."""
        if self.jobs == 0 or not trials:
            for key, trial in trials.items():
                if not self.stop.is_set():
                    yield Answer(key, trial.run(registry, self.stop))
            return
        if self.scheduler is None:
            from lotwright.core._studies.executors.processes import on_processes

            threads = max(
                each.arguments["threads"] or default_threads() for each in trials.values()
            )
            jobs = min(len(trials), self.jobs or max(1, cores() // threads))
            work = pack(
                {key: _sharing_memory(t, jobs) for key, t in trials.items()}, registry, sources
            )
            yield from on_processes(work, list(trials), jobs, self.stop)
        else:
            from lotwright.core._studies.executors.cluster import on_cluster

            work = pack(trials, registry, sources)
            yield from on_cluster(work, list(trials), self.scheduler, self.stop)


def _sharing_memory(trial: Trial, jobs: int) -> Trial:
    """Give a trial that has no memory limit its share of the default for the whole machine."""
    limit = trial.arguments["memory_limit"] or default_memory_limit() / jobs
    return evolve(trial, arguments={**trial.arguments, "memory_limit": limit})
