"""Solving the trials that no earlier run has finished, and keeping each as it comes."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing

from lotwright.core._contract.problem import Problem
from lotwright.core._solving.runner import _ctrl_c_sets
from lotwright.core._studies.cache.fingerprint import Fingerprints
from lotwright.core._studies.cache.store import Store
from lotwright.core._studies.conduct import Venue
from lotwright.core._studies.definition.trial import Trial
from lotwright.core._studies.executors.processes import on_processes
from lotwright.core._studies.executors.shipping import Answer, pack
from lotwright.core._studies.study import Scenario


def run_trials(
    trials: Sequence[Trial], problem: Problem, venue: Venue
) -> tuple[list[Scenario], list[str]]:
    """A scenario for each trial, and any warnings."""
    fingerprints = Fingerprints()
    keys = fingerprints.of_trials(trials, problem)
    store = Store(venue.store)
    done = {key: kept for key in keys if not venue.fresh and (kept := store.read(key))}
    waiting = {key: trial for key, trial in zip(keys, trials, strict=True) if key not in done}
    total = len(done) + len(waiting)
    report = venue.progress or (lambda *_: None)
    warnings: list[str] = []
    report(len(done), total)
    if waiting:
        answers = _answers(waiting, problem, venue, fingerprints)
        with _ctrl_c_sets(venue.stop), closing(answers):
            for answer in answers:
                warnings += answer.warnings
                if answer.scenario.status == "unfinished":
                    continue
                if answer.scenario.status != "failed" and not answer.warnings:
                    warnings += store.write(answer.key, answer.scenario)
                done[answer.key] = answer.scenario
                report(len(done), total)
    return [done.get(key, Scenario(status="unfinished")) for key in keys], warnings


def _answers(
    trials: Mapping[str, Trial], problem: Problem, venue: Venue, fingerprints: Fingerprints
) -> Generator[Answer, None, None]:
    if venue.jobs == 0:
        for key, trial in trials.items():
            if not venue.stop.is_set():
                yield Answer(key, trial.run(problem.registry, venue.stop))
        return
    shipment = pack(trials, problem.registry, fingerprints.code)
    if venue.scheduler is None:
        yield from on_processes(shipment, list(trials), venue.jobs, venue.stop)
    else:
        from lotwright.core._studies.executors.cluster import on_cluster

        yield from on_cluster(shipment, list(trials), venue.scheduler, venue.stop)
