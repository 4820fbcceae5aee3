"""How every method begins, and how it hands in its plans."""

from lotwright.core import Context
from lotwright.plugins.mixed_lots.evaluate import broken_rules, lay_out
from lotwright.plugins.mixed_lots.instance import Instance, instance_of
from lotwright.plugins.mixed_lots.problem import MixedLots, Plan


def begin(
    problem: MixedLots,
    context: Context[Plan],
    *,
    least_plan: bool = True,
    bound: float | None = 0.0,
) -> Instance | None:
    """Offer the plan that makes nothing new, announce a first `bound`, and give the arrays.

    Give None, after announcing it, if the kept runs leave no plan.
    """
    instance = instance_of(problem)
    least = instance.least_plan()
    if broken := list(broken_rules(problem, lay_out(problem, least.runs))):
        context.announce_infeasible(*broken)
        return None
    if least_plan:
        offer(problem, least, context)
    context.announce(bound=bound)
    return instance


def offer(problem: MixedLots, plan: Plan, context: Context[Plan]) -> None:
    """Announce a plan if it is valid and the best so far."""
    evaluation, best = context.evaluate(plan), context.objective
    if not evaluation.violations and (best is None or evaluation.objective < best):
        context.announce(trimmed(problem, plan, evaluation.objective, context))


def trimmed(problem: MixedLots, plan: Plan, cost: float, context: Context[Plan]) -> Plan:
    """Drop last runs while the plan then costs no more. Near the horizon, runs are often free."""
    while len(plan.runs) > len(problem.past.runs) and context.seconds_left:
        shorter = Plan(plan.runs[:-1])
        evaluation = context.evaluate(shorter)
        if evaluation.violations or evaluation.objective > cost:
            break
        plan = shorter
    return plan
