"""What every method does first: the quickest bound, and first plans from dispatching rules."""

from functools import cached_property
from math import inf

from lotwright.core import Context, Rule, listed
from lotwright.plugins.job_shop.bounds.alone import alone, announce_first_bound
from lotwright.plugins.job_shop.instance import instance_of
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.dispatching import Dispatcher
from lotwright.plugins.job_shop.search.timing import Timeline, offer

_FOR_LATENESS = ("atcs", "wspt", "edd", "atc", "covert", "mod", "slack", "profit-rate", "fifo")
_FOR_MAKESPAN = ("most-work-remaining", "atcs", "fifo", "spt")
# Shares of the time that is left.
_USERS_RULE = 0.5
_BEST_RULE = 0.25
_OTHER_RULES = 0.03


class Opening:
    """A shop's instance and soonest times, and the best timeline that a rule has given."""

    def __init__(self, problem: JobShop, context: Context[Plan]) -> None:
        self.instance = instance_of(problem)
        self.soonest = alone(self.instance)
        self.start = Timeline(self.instance)
        """It may break rules, if every rule's does."""
        self._rank = (inf, inf)
        if problem.undone:
            context.warn(
                f"With the data as they are now, {listed(problem.undone)} cannot have run as the "
                "kept plan says, and will be done again."
            )
        announce_first_bound(self.instance, self.soonest, context)
        offer(self.start, context)

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        return Dispatcher(self.instance)

    def dispatch(self, rule: Rule, context: Context[Plan], *, is_thrifty: bool = False) -> None:
        """Run one rule and offer its plan."""
        timeline = self._dispatcher.run(rule, context.checkpoint, is_thrifty=is_thrifty)
        overruns = (end - self.instance.jobs[n].deadline for n, end in timeline.ends.items())
        rank = timeline.cost(), sum(min(overrun, 1e18) for overrun in overruns if overrun > 0)
        if rank < self._rank:
            self.start, self._rank = timeline, rank
        offer(timeline, context)

    def try_rules(self, context: Context[Plan]) -> None:
        """Run a quick rule, the user's, the one that mostly wins, and others as time allows."""
        if context.stopped:
            return
        jobs = self.instance.jobs
        has_dates = any(min(job.due, job.deadline, job.reject_cost) < inf for job in jobs)
        first = "wspt" if has_dates else _FOR_MAKESPAN[0]
        self.dispatch(context.rule_named(first), context, is_thrifty=has_dates)
        others = _FOR_LATENESS if has_dates else _FOR_MAKESPAN[1:]
        for share, rules, is_thrifty in (
            (_USERS_RULE, [context.rule], False),
            (_BEST_RULE, [context.rule_named("atcs(k1=6)")], True),
            (
                _OTHER_RULES,
                [context.rule_named(n) for n in others if n != context.rule.name],
                False,
            ),
        ):
            with context.within(share * context.seconds_left) as stage:
                for rule in rules:
                    if not stage.stopped:
                        self.dispatch(rule, stage, is_thrifty=is_thrifty)
