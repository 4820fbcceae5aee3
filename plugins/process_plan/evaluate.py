"""The cost of a plan and the rules it breaks, by plain arithmetic."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from lotwright.core import TOLERANCE, Evaluation, Table, exceeds, format_number
from lotwright.plugins.process_plan.problem import (
    Operation,
    Plan,
    ProcessPlan,
    Production,
    RouteStep,
)


def evaluate(problem: ProcessPlan, plan: Plan) -> Evaluation:
    """Price a plan by the paper's objectives (1) and (6), and check (3), and (2) as an equation."""
    tally = _Tally(problem, plan)
    for row in plan.production:
        if row.quantity > TOLERANCE:
            tally.add(row)
    lost = list(tally.settle_demand())
    load = list(tally.settle_capacity())
    breakdown = tally.costs
    if problem.settings.objective == "profit":
        breakdown = {"revenue": tally.revenue} | {n: 0.0 - cost for n, cost in breakdown.items()}
    return Evaluation(
        objective=sum(breakdown.values()),
        breakdown=breakdown,
        violations=list(dict.fromkeys(tally.violations)),
        tables=[
            Table("lost_sales", lost, columns=("product", "due_in", "quantity")),
            Table("load", load, across="period"),
        ],
    )


class _Tally:
    def __init__(self, problem: ProcessPlan, plan: Plan) -> None:
        self.costs = {"processing": 0.0, "holding": 0.0, "late_delivery": 0.0, "lost_sales": 0.0}
        self.revenue = 0.0
        self.violations: list[str] = []
        self._problem = problem
        self._products = {row.product: row for row in problem.products}
        self._prices = {(row.product, row.design): row.price for row in problem.designs}
        self._timing = {(r.product, r.made_in, r.due_in): r.cost for r in problem.timing_costs}
        self._steps: dict[str, list[RouteStep]] = defaultdict(list)
        for step in plan.routes:
            self._steps[step.route].append(step)
        self._routes: dict[tuple[str, str, str], list[Operation]] = {}
        self._supplied: dict[tuple[str, str], float] = defaultdict(float)
        self._used = {resource: [0.0] * len(problem.periods) for resource in problem.limits}

    def add(self, row: Production) -> None:
        key, made = (row.product, row.design, row.route), self._problem.position[row.made_in]
        if key not in self._routes:
            self._routes[key] = self._follow_route(row)
        for operation in self._routes[key]:
            self.costs["processing"] += operation.cost * row.quantity
            self._used[operation.resource][made] += operation.time * row.quantity
        self.revenue += self._prices.get((row.product, row.design), 0.0) * row.quantity
        self._supplied[row.product, row.due_in] += row.quantity
        self._add_timing(row, self._problem.position[row.due_in] - made)
        if made < self._problem.periods_past:
            self.violations.append(f"{row.product} is made in period {row.made_in}, which is past.")
        if self._problem.settings.whole_units and TOLERANCE < row.quantity % 1 < 1 - TOLERANCE:
            self.violations.append(
                f"{row.quantity:,.10g} of {row.product} are made in period {row.made_in}, "
                "but units must be whole."
            )

    def settle_demand(self) -> Iterator[dict[str, str | float]]:
        demand = {(row.product, row.period): row.quantity for row in self._problem.demand}
        for product, period in demand | self._supplied:
            wanted = demand.get((product, period), 0.0)
            supplied = self._supplied.get((product, period), 0.0)
            price, short = self._products[product].lost_sale_cost, wanted - supplied
            if short > TOLERANCE and price is not None:
                self.costs["lost_sales"] += price * short
                yield {"product": product, "due_in": period, "quantity": short}
            elif exceeds(wanted + abs(short), wanted):
                fault = "its sales may not be lost" if short > 0 else "no more can be sold"
                self.violations.append(
                    f"{format_number(supplied)} of {product} are made for period {period}, "
                    f"but {format_number(wanted)} are wanted and {fault}."
                )

    def settle_capacity(self) -> Iterator[dict[str, str | float | None]]:
        for resource, limits in self._problem.limits.items():
            loads = zip(self._problem.position, self._used[resource], limits, strict=True)
            for period, used, limit in loads:
                yield {"resource": resource, "period": period, "used": used, "capacity": limit}
                if limit is not None and exceeds(used, limit):
                    self.violations.append(
                        f"{resource} works {format_number(used)} in period {period} and has "
                        f"{format_number(limit)}: {format_number(used - limit)} too much."
                    )

    def _add_timing(self, row: Production, periods_early: int) -> None:
        product = self._products[row.product]
        cost = self._timing.get((row.product, row.made_in, row.due_in))
        rate = product.holding_cost if periods_early >= 0 else product.late_cost
        if cost is None and rate is not None:
            cost = rate * abs(periods_early)
        if cost is None:
            self.violations.append(
                f"{row.product} is made in period {row.made_in} for period {row.due_in}, "
                "but it may not be late."
            )
        else:
            self.costs["holding" if periods_early >= 0 else "late_delivery"] += cost * row.quantity

    def _follow_route(self, row: Production) -> list[Operation]:
        features = self._problem.features.get((row.product, row.design))
        if features is None:
            self.violations.append(f"{row.product} has no design {row.design}.")
            return []
        steps = self._steps.get(row.route)
        if steps is None:
            self.violations.append(f"Route {row.route} of {row.product} is not among the routes.")
            return []
        operations, faults = [], []
        for step in steps:
            if step.feature not in features:
                faults.append(f"makes {step.feature}, which the design does not have")
            elif step.resource not in features[step.feature]:
                faults.append(f"gives {step.feature} to {step.resource}, which cannot make it")
            else:
                operations.append(features[step.feature][step.resource])
        counts = Counter([step.feature for step in steps])
        for feature in features:
            if (count := counts[feature]) != 1:
                faults.append(f"makes {feature} {count} times" if count else f"lacks {feature}")
        self.violations += [
            f"Route {row.route}, for design {row.design} of {row.product}, {fault}."
            for fault in faults
        ]
        return operations
