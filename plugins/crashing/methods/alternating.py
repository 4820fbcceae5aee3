"""The method `alternating`: the paper's solving procedure, with a way past its standstill."""

import math

import numpy as np
from attrs import Factory, define, evolve

from lotwright.core import Cell, Context, Table
from lotwright.plugins.crashing.evaluate import completion_time, tasks_of
from lotwright.plugins.crashing.instance import instance_of
from lotwright.plugins.crashing.model.timing import Hold
from lotwright.plugins.crashing.options import AlternatingOptions
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.search.draft import draft_of
from lotwright.plugins.crashing.search.listing import dispatched, most_work_first
from lotwright.plugins.crashing.search.literal import alternate_as_printed
from lotwright.plugins.crashing.search.local_search import Search
from lotwright.plugins.crashing.search.opening import offer_simplest, relaxed_draft
from lotwright.plugins.crashing.search.ordering import Orderer

_PATIENCE = 8
_CHOSEN = {
    Hold.UNIT_TIMES: "quantities",
    Hold.QUANTITIES: "unit times",
    Hold.NOTHING: "unit times at shadow prices",
}


def solve(problem: Crashing, options: AlternatingOptions, context: Context[Plan]) -> None:
    """Choose quantities for the unit times, then unit times for the quantities, and so on.

    With quantities held, the capacity that crashing frees is worth nothing, and the two steps come
    to a standstill. Unit times are then chosen at the shadow prices of the linear model, in which
    quantities follow to first order.
    """
    instance, history = instance_of(problem, context.requirements), _History(problem, context)
    if options.literal:
        alternate_as_printed(instance, options, history.add, context)
        return
    history.record("the start plan")
    offer_simplest(instance, context)
    batches = relaxed_draft(instance, context)
    if batches is None:
        return
    uncrashed = evolve(batches, crash=np.zeros(batches.crash.shape))
    first = dispatched(instance, uncrashed, most_work_first, context.checkpoint)
    orderer = Orderer(instance)
    search = Search(orderer, context)
    sweeps = int(np.clip(900 // (1 + instance.pair_count), 1, 40))

    def gains(hold: Hold) -> bool:
        before = history.cost
        if context.stopped or history.count >= options.iterations:
            return False
        plan = context.plan if history.count else None
        draft = first if plan is None else draft_of(instance, plan)
        try:
            resequence = hold is not Hold.NOTHING or plan is None
            search.run(draft, hold, sweeps=0)
            if resequence:
                draft = orderer.all_periods(draft, context.apart())
                search.run(draft, hold, patience=_PATIENCE, sweeps=sweeps)
        finally:
            history.record(_CHOSEN[hold])
        return history.cost < before * (1 - options.tolerance)

    while gains(Hold.UNIT_TIMES) | gains(Hold.QUANTITIES) or gains(Hold.NOTHING):
        pass


@define
class _History:
    """The iterations, as in the paper's Tables 2 and 3."""

    problem: Crashing
    context: Context[Plan]
    cost: float = math.inf
    totals: list[dict[str, Cell]] = Factory(list)
    decisions: list[dict[str, Cell]] = Factory(list)

    @property
    def count(self) -> int:
        return len(self.totals)

    def record(self, chosen: str) -> None:
        """Add the run's best plan, if it has become cheaper."""
        plan, cost = self.context.plan, self.context.objective
        if plan is not None and cost is not None and cost < self.cost * (1 - 1e-9):
            self.add(chosen, plan, cost)

    def add(self, chosen: str, plan: Plan, cost: float) -> None:
        self.cost, number = cost, self.count + 1
        completion = completion_time(self.problem, tasks_of(self.problem, plan))
        self.totals.append(
            {"iteration": number, "chosen": chosen, "cost": cost, "completion_time": completion}
        )
        self.decisions += [
            {"decision": name, "period": period, "iteration": number, "value": value}
            for name, period, value in self._decisions_in(plan)
        ]
        self.context.show(Table("iterations", list(self.totals), technical=True))
        self.context.show(
            Table(
                "iteration_plans",
                list(self.decisions),
                title="Unit times and quantities by iteration",
                across="iteration",
                technical=True,
            )
        )

    def _decisions_in(self, plan: Plan) -> list[tuple[str, str, float | None]]:
        chosen = {(row.product, row.step, row.period): row.unit_time for row in plan.schedule}
        times = [
            (
                f"{row.product} step {row.step} time",
                period,
                chosen.get((row.product, row.step, period)),
            )
            for period in self.problem.period_names
            for row in self.problem.operations
            if row.least_time < row.time
        ]
        made = [(f"{row.product} quantity", row.period, row.quantity) for row in plan.production]
        return [*times, *made]
