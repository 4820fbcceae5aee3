"""The best quantities and unit times for a given order of work, by linear programming."""

import math
from enum import Enum, auto

import numpy as np
from attrs import evolve, frozen

from lotwright.core import TOLERANCE, Context
from lotwright.plugins.crashing.instance import Floats, Instance
from lotwright.plugins.crashing.model import constraints
from lotwright.plugins.crashing.model.prices import PeriodPrices
from lotwright.plugins.crashing.model.queues import Queues
from lotwright.plugins.crashing.model.rounding import rounded
from lotwright.plugins.crashing.model.variables import new_variables
from lotwright.plugins.crashing.problem import Plan
from lotwright.plugins.crashing.search.draft import Draft

_MOST_TANGENTS = 3
_OVERRUN_WEIGHT = 1000.0


class Hold(Enum):
    """What stays as it is while the rest is chosen."""

    NOTHING = auto()
    QUANTITIES = auto()
    UNIT_TIMES = auto()


@frozen(eq=False)
class Priced:
    """A draft with its cost, and whether it ends after the deadline."""

    draft: Draft
    cost: float
    """With a heavy charge for time past the deadline, which leads a search towards valid plans."""
    late: bool


class Timing:
    """One linear programme, which is changed for each order of work. It is for one thread."""

    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self.instance, self.context = instance, context
        # A poor order of work may need more time than a best plan does.
        roomy = evolve(instance, longest=np.full(instance.longest.shape, math.inf))
        self._variables = variables = new_variables(roomy)
        programme = variables.programme
        self._stock_rows = constraints.balance_stock(variables)
        constraints.limit_loads(variables)
        constraints.cover_machines_and_routes(variables)
        self._crash_rows = constraints.limit_crashed_units(variables)
        constraints.keep_requirements(variables)
        context.checkpoint()
        self._start = constraints.follow_routes(variables)
        overrun = programme.add_columns(
            "overrun", np.array([math.inf]), cost=_overrun_cost(instance)
        )
        self._overrun = int(overrun[0])
        self._deadline_row = constraints.limit_completion(variables, self._overrun)
        self._budget_row = programme.add_row([], upper=100.0)
        self._other_cost = np.array(programme.cost)
        self._other_cost[variables.crashed] = 0.0
        # Products that must be made are rounded first, while the others can still make room.
        losable = np.isfinite(instance.lost_sale_cost).all(axis=1)
        order = [variables.quantity[group].T.ravel() for group in (~losable, losable)]
        self._rounding_order = np.concatenate([*order, variables.lost.ravel()])
        self._has_budget = bool(instance.crashable) and 0 < instance.budget < math.inf
        self._restart()

    def _restart(self) -> None:
        programme = self._variables.programme
        self._lp = programme.for_simplex()
        self._queues = Queues(self._variables, self._start, self._lp)
        self._cost, self._budget_entries = np.array(programme.cost), np.zeros(len(programme.cost))
        self._bounds = np.array([programme.lower, programme.upper])
        self._holding_times = self._bounds_are_stale = False

    def _sequence(self, priority: Floats) -> None:
        if self._queues.cluttered:
            self._restart()
        self._queues.follow(priority)

    def improve(self, draft: Draft, hold: Hold, *, whole: bool = False) -> Priced | None:
        """Give the best found for the draft's order of work, or None if nothing keeps the rules.

        A charge on unit time is not linear, so it is replaced by its tangent at the draft, and
        then at each answer in turn.
        """
        self._sequence(draft.priority)
        answers: list[Priced | None] = []
        previous = math.inf
        for _ in range(1 if whole else _MOST_TANGENTS):
            found, exact = self._solve(draft, hold, whole)
            if found is None:
                break
            draft = found.draft
            # With quantities held the tangent is exact, so it cannot overspend.
            fits = self._affordable(draft)
            answers.append(found if fits else self._solve(draft, Hold.QUANTITIES, False)[0])
            if fits and (exact or found.cost >= previous):
                break
            previous = found.cost if fits else math.inf
        if not self._affordable(draft) and all(each is None or each.late for each in answers):
            eased = evolve(draft, crash=draft.crash_within_budget(self.instance))
            answers.append(self._solve(eased, Hold.UNIT_TIMES, whole)[0])
        return min(filter(None, answers), key=lambda each: each.cost, default=None)

    def unqueued(self, draft: Draft, period: int, hold: Hold) -> Draft:
        """Estimate what the draft would become if one period's steps never had to queue."""
        priority = draft.priority.copy()
        priority[:, period] = math.nan
        self._sequence(priority)
        found, _ = self._solve(draft, hold, False)
        return draft if found is None else found.draft

    def shadow_prices(self, draft: Draft) -> list[PeriodPrices]:
        """Give each period's shadow prices under the draft's order; none without a solution."""
        self._sequence(draft.priority)
        if self._solve(draft, Hold.NOTHING, False)[0] is None:
            return []
        instance, duals = self.instance, self._lp.duals
        budget = 100 * duals[self._budget_row] / instance.budget if self._has_budget else 0.0
        deadline = 0.0 if self._deadline_row is None else duals[self._deadline_row]
        crashing, time = instance.crashing_weight - budget, instance.overhead_cost - deadline
        return [
            PeriodPrices(quantity=net_cost, crashing=crashing, time=time)
            for net_cost in (instance.unit_cost - duals[self._stock_rows]).T
        ]

    def _affordable(self, draft: Draft) -> bool:
        return draft.crashing_cost(self.instance) <= self.instance.budget * (1 + TOLERANCE / 10)

    def _solve(self, around: Draft, hold: Hold, whole: bool) -> tuple[Priced | None, bool]:
        """Give an answer, and whether the tangent priced its crashing exactly."""
        instance = self.instance
        slopes, constant = self._tangent(around)
        costs = self._other_cost + instance.crashing_weight * slopes
        changed, self._cost = np.flatnonzero(costs != self._cost), costs
        self._lp.set_costs(changed, costs[changed])
        if self._has_budget:
            self._limit_spending(slopes, constant)
        self._hold(around, hold)
        values = self._lp.values if self._lp.solve(self.context) == "solved" else None
        if whole and values is not None:
            self._bounds_are_stale = True
            values = rounded(
                self._lp, self._rounding_order, self._bounds, self._overrun, self.context
            )
        if values is None:
            return None, False
        draft = self._variables.draft(values, around.priority)
        crashing = draft.crashing_cost(instance)
        cost = instance.fixed_cost + self._other_cost @ values + instance.crashing_weight * crashing
        exact = math.isclose(crashing, constant + slopes @ values, abs_tol=TOLERANCE * cost)
        return Priced(draft, float(cost), values.item(self._overrun) > TOLERANCE), exact

    def _limit_spending(self, slopes: Floats, constant: float) -> None:
        """Make the budget's row the tangent, in hundredths of the budget."""
        entries = 100 * slopes / self.instance.budget
        for column in np.flatnonzero(entries != self._budget_entries).tolist():
            self._lp.set_entry(self._budget_row, column, entries.item(column))
        self._budget_entries = entries
        self._lp.set_sides(self._budget_row, -math.inf, 100 * (1 - constant / self.instance.budget))

    def _tangent(self, around: Draft) -> tuple[Floats, float]:
        """Give the crashing cost near a draft, as a slope for each column and a constant."""
        instance, variables = self.instance, self._variables
        slopes = np.zeros(len(self._other_cost))
        if instance.per_batch:
            slopes[variables.crashed] = instance.crash_cost[:, None]
            return slopes, 0.0
        usual = np.maximum(instance.demand.mean(axis=1, keepdims=True), 1.0)
        batch = np.where(around.quantity > 0, np.maximum(around.quantity, usual / 1e4), usual)
        per_unit = instance.crash_cost[:, None] / batch[instance.product]
        slopes[variables.crashed] = per_unit
        np.subtract.at(slopes, variables.quantity[instance.product], per_unit * around.crash)
        return slopes, around.crashing_cost(instance)

    def _hold(self, draft: Draft, hold: Hold) -> None:
        instance, times = self.instance, hold is Hold.UNIT_TIMES
        bounds = (
            (draft.quantity,) * 2 if hold is Hold.QUANTITIES else (instance.least, instance.most)
        )
        quantity = self._variables.quantity
        if self._bounds_are_stale or not np.array_equal(self._bounds[:, quantity], bounds):
            self._bounds[:, quantity], self._bounds_are_stale = bounds, False
            self._lp.set_bounds(self._rounding_order, *self._bounds[:, self._rounding_order])
        if times or self._holding_times:
            for (step, period), row in self._crash_rows.items():
                share = draft.crash.item(step, period) if times else 1.0
                self._lp.set_entry(row, quantity.item(instance.product[step], period), -share)
            self._lp.set_sides(list(self._crash_rows.values()), 0.0 if times else -math.inf, 0.0)
        self._holding_times = times


def _overrun_cost(instance: Instance) -> float:
    """Give a price for overrunning that is far above what a unit of time is likely to be worth."""
    if math.isinf(instance.deadline):
        return 0.0
    lost = np.where(np.isfinite(instance.lost_sale_cost), instance.lost_sale_cost, 0.0)
    at_stake = ((instance.unit_cost + instance.holding_cost + lost) * instance.demand).sum()
    at_stake += instance.crash_cost @ (
        instance.demand[instance.product].sum(axis=1) ** instance.per_batch
    )
    return (
        float(_OVERRUN_WEIGHT * (instance.overhead_cost + at_stake / (1 + instance.deadline)))
        or 1.0
    )
