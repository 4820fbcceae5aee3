"""A second formulation, written straight from the rules, that shares no code with the plugin."""

from collections import defaultdict

from pyscipopt import Model, quicksum


def plain_model(data, stock_balances=False):
    """It has a variable for each pair of periods, unless `stock_balances` can stand for them."""
    model = Model()
    model.hideOutput()
    profit = data.settings.objective == "profit"
    sign, kind = -1 if profit else 1, "I" if data.settings.whole_units else "C"
    periods = [row.period for row in data.periods]
    prices = {(row.product, row.design): row.price for row in data.designs if profit}
    designs = defaultdict(lambda: defaultdict(list))
    for row in data.operations:
        designs[row.product, row.design][row.feature].append(row)

    made, load = defaultdict(list), defaultdict(list)
    for (product, design), features in designs.items():
        for period in periods:
            units = model.addVar(vtype=kind, obj=-sign * prices.get((product, design), 0))
            made[product, period].append(units)
            for operations in features.values():
                parts = [model.addVar(vtype=kind, obj=sign * row.cost) for row in operations]
                model.addCons(quicksum(parts) == units)
                for row, part in zip(operations, parts, strict=True):
                    load[row.resource, period].append(row.time * part)

    capacity = {(row.resource, row.period): row.time for row in data.capacity}
    for (resource, period), times in load.items():
        limit = capacity.get((resource, period), capacity.get((resource, None)))
        if limit is not None:
            model.addCons(quicksum(times) <= limit)

    products, sent = {row.product: row for row in data.products}, defaultdict(list)
    timing = {(row.product, row.made_in, row.due_in): row.cost for row in data.timing_costs}
    tabled = {row.product for row in data.timing_costs}
    balanced = [name for name in products if stock_balances and name not in tabled]
    demand = {(row.product, row.period): row.quantity for row in data.demand}
    for name in balanced:
        wanted = [demand.get((name, period), 0) for period in periods]
        batches = [made.pop((name, period), []) for period in periods]
        _balance_stock(model, products[name], batches, wanted, sign)
    for row in (row for row in data.demand if row.product not in balanced):
        product, sources = products[row.product], []
        for at, period in enumerate(periods):
            early = periods.index(row.period) - at
            rate = product.holding_cost if early >= 0 else product.late_cost
            cost = None if rate is None else rate * abs(early)
            if (cost := timing.get((row.product, period, row.period), cost)) is not None:
                sources.append(model.addVar(vtype=kind, obj=sign * cost))
                sent[row.product, period].append(sources[-1])
        if product.lost_sale_cost is not None:
            sources.append(model.addVar(obj=sign * product.lost_sale_cost))
        model.addCons(quicksum(sources) == row.quantity)
    for key in made | sent:
        model.addCons(quicksum(made.get(key, [])) == quicksum(sent.get(key, [])))
    if profit:
        model.setMaximize()
    return model


def _balance_stock(model, product, batches, demand, sign):
    before = 0
    for at, (made, wanted) in enumerate(zip(batches, demand, strict=True), 1):
        after, lost = 0, 0
        if at < len(demand):
            after = model.addVar(obj=sign * product.holding_cost)
            if product.late_cost is not None:
                after = after - model.addVar(obj=sign * product.late_cost)
        if product.lost_sale_cost is not None and wanted:
            lost = model.addVar(ub=wanted, obj=sign * product.lost_sale_cost)
        model.addCons(quicksum(made) + before + lost - after == wanted)
        before = after


def plain_optimum(data, stock_balances=False):
    """None if there is no plan."""
    model = plain_model(data, stock_balances)
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None
