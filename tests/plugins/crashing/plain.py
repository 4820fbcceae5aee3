"""The problem as one would first write it for SCIP. It is linear when charged on batch time."""

import math
from collections import defaultdict
from itertools import combinations

from pyscipopt import Model, quicksum

from lotwright.core import RowIndex


def plain_model(data, load_cuts=False):
    """With `load_cuts`, a period is also said to last as long as each machine's work."""
    model, settings = Model(), data.settings
    model.hideOutput()
    made, most, cost = _quantities(model, data)
    capacity, spans, crashing = RowIndex(data.capacity), [], []
    for period in data.period_names:
        horizon = sum(row.time * most[row.product, period] for row in data.operations)
        limits = [capacity.get(machine, period) for machine in data.machine_names]
        if all(row and row.time is not None for row in limits):
            horizon = min(horizon, sum(row.time for row in limits))
        spans.append(model.addVar(ub=horizon))
        on_machine = defaultdict(list)
        for product, route in data.routes.items():
            ready = 0
            for row in route:
                length, charge = _step(model, settings, row, made[product, period])
                start = model.addVar(ub=horizon)
                model.addCons(start >= ready)
                ready = start + length
                crashing.append(charge)
                if row.time:
                    vanishes = model.addVar(vtype="B") if row.least_time == 0 else 0
                    if row.least_time == 0:
                        model.addCons(length <= horizon * (1 - vanishes))
                    on_machine[row.machine].append((start, length, vanishes))
            model.addCons(spans[-1] >= ready)
        for machine, steps in on_machine.items():
            _one_at_a_time(model, steps, horizon)
            if load_cuts:
                model.addCons(quicksum(length for _, length, _ in steps) <= spans[-1])
            limit = capacity.get(machine, period)
            if limit and limit.time is not None:
                model.addCons(quicksum(length for _, length, _ in steps) <= limit.time)
    if settings.deadline is not None:
        model.addCons(quicksum(spans) <= settings.deadline)
    if settings.crash_budget is not None:
        model.addCons(quicksum(crashing) <= settings.crash_budget)
    model.setObjective(cost + quicksum(crashing) + settings.overhead_cost * quicksum(spans))
    return model


def _quantities(model, data):
    kind = "I" if data.settings.whole_units else "C"
    products, wanted, periods = RowIndex(data.products), data.wanted, data.period_names
    made, most, costs = {}, {}, []
    for product, stock in data.initial_stock.items():
        for index, period in enumerate(periods):
            key = product, period
            row, demand = products[key], wanted[key]
            most[key] = math.ceil(sum(wanted[product, later] for later in periods[index:]))
            made[key] = model.addVar(vtype=kind, ub=most[key])
            shipped = model.addVar(vtype=kind, lb=demand * (row.lost_sale_cost is None), ub=demand)
            before, stock = stock, model.addVar()
            model.addCons(stock == before + made[key] - shipped)
            costs += [row.unit_cost * made[key], row.holding_cost * stock]
            costs.append((row.lost_sale_cost or 0) * (demand - shipped))
    return made, most, quicksum(costs)


def _step(model, settings, row, quantity):
    """Its length, and what crashing it costs."""
    if row.least_time == row.time:
        return row.time * quantity, 0
    length = model.addVar()
    if settings.crash_cost_per == "batch_time":
        model.addCons(length >= row.least_time * quantity)
        model.addCons(length <= row.time * quantity)
        return length, row.crash_cost * (row.time * quantity - length)
    unit_time = model.addVar(lb=row.least_time, ub=row.time)
    model.addCons(length == unit_time * quantity)
    return length, row.crash_cost * (row.time - unit_time)


def _one_at_a_time(model, steps, horizon):
    for (start, length, vanishes), (other_start, other_length, other_vanishes) in combinations(
        steps, 2
    ):
        first, excused = model.addVar(vtype="B"), vanishes + other_vanishes
        model.addCons(start + length <= other_start + horizon * (1 - first + excused))
        model.addCons(other_start + other_length <= start + horizon * (first + excused))
