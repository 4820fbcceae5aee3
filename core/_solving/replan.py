"""Replanning from a point on, without touching what is already done."""

from lotwright.core._contract.problem import Problem
from lotwright.core._contract.result import Result
from lotwright.core._io.plans import PlanSource, build_plan, raw_plan
from lotwright.core._solving.job import SolveJob
from lotwright.core._solving.ledger import Ledger
from lotwright.core._solving.results import status_of
from lotwright.core._solving.windows import horizon_of


def replan(problem: Problem, job: SolveJob, keep: PlanSource, until: object) -> Result:
    """Plan anew after `until`. What is kept restricts the problem, so nothing is proven of it."""
    horizon = horizon_of(problem, job)
    point = horizon.point_after(until)
    raw = raw_plan(keep, problem)
    earlier, warnings = build_plan(raw, problem, drop_unknown=True)
    ledger = job.new_ledger(problem.data)
    ledger.warnings += warnings
    if forgotten := [name for name in raw.overrides if name not in problem.overrides]:
        ledger.warnings.append(
            f"The kept plan was made with {', '.join(forgotten)} changed, and this run is not. "
            "Give the same --set or --rule to carry on under them."
        )

    broken = ledger.offer(earlier)
    stopped_by = job.stopped_by(ledger)
    if point >= horizon.length:
        ledger.notes.append("The whole plan is kept.")
    else:
        joined, rest = horizon.solve(job, earlier, point, horizon.length)
        stopped_by = job.stopped_by(rest)
        ledger.warnings += rest.warnings
        ledger.notes.append(_what_was_done(horizon.stretch(point, horizon.length), rest))
        broken = [] if joined is None else ledger.offer(joined)
        if ledger.best is None and rest.verdict == "infeasible":
            ledger.explanation += ["No plan can follow what is kept. Keep less.", *rest.explanation]
    if ledger.best is None and broken:
        ledger.explanation += ["What is kept breaks the rules as they now stand.", *broken]
    stopped_by = "finished" if stopped_by == "proof" else stopped_by
    return job.result(problem, ledger, stopped_by)


def _what_was_done(stretch: str, rest: Ledger) -> str:
    proven = ", as well as it can be given what is kept" if status_of(rest) == "optimal" else ""
    if rest.best is None:
        return f"No new plan was found for {stretch}."
    return f"Everything earlier is kept, and the stretch of {stretch} is planned anew{proven}."
