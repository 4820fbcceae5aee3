"""The rule `best`: try every registered rule, then give the winner the time that is left."""

from typing import Any

from attrs import evolve

from lotwright.core._contract.errors import InputError, PluginError
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Table
from lotwright.core._registry.loading import with_rule
from lotwright.core._solving.job import SolveJob
from lotwright.core._solving.ledger import Ledger
from lotwright.core._solving.results import status_of
from lotwright.core._tables.schema import document_schema

_SHARE_FOR_TRIALS = 0.7


def try_every_rule(problem: Problem, job: SolveJob, start: Any) -> tuple[Problem, Ledger]:
    """Give the problem under the rule that did best, and the ledger of its run."""
    rules = [problem.registry.rule(rule.name) for rule in problem.registry.rules()]
    if not rules:
        raise InputError("No rule is registered, so none can be best. See `lotwright plugins`.")
    rule_is_data = document_schema(problem.kind.problem).takes_rule
    trials: list[tuple[Rule, Ledger]] = []
    warnings = []
    cut_short = set()
    trial_job = job.within(_SHARE_FOR_TRIALS * job.seconds_left)
    for index, rule in enumerate(rules):
        if trials and job.seconds_left == 0:
            warnings.append(f"There was time for {index} of the {len(rules)} rules.")
            break
        share = trial_job.within(trial_job.seconds_left / (len(rules) - index))
        given = share.seconds_left
        try:
            ledger = _run(problem, rule, share, start)
        except PluginError as error:
            # One stranger's rule that does not suit these jobs should not spoil the others.
            if not str(error).startswith(f"Rule '{rule.name}'"):
                raise
            warnings.append(str(error))
            continue
        trials.append((rule, ledger))
        if share.seconds_left <= 0.1 * given:
            cut_short.add(rule.name)
        if not rule_is_data and job.stopped_by(ledger) == "proof":
            break
    if not trials:
        raise PluginError(warnings[0])

    winner, ledger = min(trials, key=lambda trial: _rank(trial[1]))
    if winner.name in cut_short and job.seconds_left > 0 and job.stopped_by(ledger) != "proof":
        earlier = ledger
        ledger = _run(problem, winner, job, earlier.best[0] if earlier.best else start)
        if earlier.bound is not None:
            ledger.reopen().add_bound(earlier.bound)
    ledger.warnings += warnings
    if ledger.best is not None:
        scope = " The status and bound are for that rule." if rule_is_data else ""
        ledger.notes.append(f"Of {len(trials)} rules tried, {winner.name} did best.{scope}")
    rows = [
        {"rule": rule.name, "status": status_of(trial), "objective": trial.objective}
        for rule, trial in sorted(trials, key=lambda trial: _rank(trial[1]))
    ]
    ledger.tables["rules"] = Table("rules", rows, title="Rules tried")
    return with_rule(problem, winner), ledger


def _run(problem: Problem, rule: Rule, job: SolveJob, start: Any) -> Ledger:
    job = evolve(job, controls=evolve(job.controls, rule=rule))
    return job.run(with_rule(problem, rule).data, start, warn_of_start=False)


def _rank(ledger: Ledger) -> tuple[int, float]:
    if ledger.objective is None:
        return (2 if ledger.verdict == "infeasible" else 1), 0.0
    return 0, float(f"{ledger.sign * ledger.objective:.9g}")
