"""What every method does first: the quickest bound, and first plans from dispatching rules."""

import time
from functools import cached_property
from math import inf

from lotwright.core import Context, Rule, listed
from lotwright.plugins.job_shop.bounds.alone import alone, announce_first_bound
from lotwright.plugins.job_shop.instance import instance_of
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.dispatching import Dispatcher
from lotwright.plugins.job_shop.search.timing import Timeline, offer

_FOR_LATENESS = ("wspt", "atcs", "edd", "atc", "covert", "mod", "slack", "profit-rate", "fifo")
_FOR_MAKESPAN = ("most-work-remaining", "atcs", "fifo", "spt")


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

    def dispatch(self, rule: Rule, context: Context[Plan]) -> None:
        """Run one rule and offer its plan."""
        timeline = self._dispatcher.run(rule, context.checkpoint)
        overruns = (end - self.instance.jobs[n].deadline for n, end in timeline.ends.items())
        rank = timeline.cost(), sum(min(overrun, 1e18) for overrun in overruns if overrun > 0)
        if rank < self._rank:
            self.start, self._rank = timeline, rank
        offer(timeline, context)

    def try_rules(self, context: Context[Plan], seconds: float) -> None:
        """Run a quick rule and the user's, and then others that suit the shop for `seconds`."""
        has_dates = any(
            min(job.due, job.deadline, job.reject_cost) < inf for job in self.instance.jobs
        )
        first, *others = _FOR_LATENESS if has_dates else _FOR_MAKESPAN
        began = time.monotonic()
        self.dispatch(context.rule_named(first), context)
        if context.rule.name != first and not context.stopped:
            with context.within(context.seconds_left / 2) as stage:
                self.dispatch(context.rule, stage)
        with context.within(max(0.0, began + seconds - time.monotonic())) as stage:
            for name in others:
                if name != context.rule.name and not stage.stopped:
                    self.dispatch(context.rule_named(name), stage)
