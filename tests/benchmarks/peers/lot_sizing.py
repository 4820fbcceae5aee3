"""The textbook model of lot-sizing: stock balances, big-M set-ups and a tour of changeovers.

A run is limited by its line's time and by the echelon demand, as a capable user would do. That
holds for the generator's plants, in which no component is dearer to hold than its parent. Lines
whose changeovers do not depend on the order get the usual carry-over rows in place of a tour.
"""

from collections import defaultdict
from functools import cache

from pyscipopt import Model, quicksum

from lotwright.core import Changeovers, RowIndex

CASES = {
    "small": {"size": "small"},
    "large": {"size": "large"},
    "plant": {"size": "medium", "shape": "plant", "periods": 26},
}


def textbook_model(data):
    model, periods = Model(), data.period_names
    items, lines = RowIndex(data.items), RowIndex(data.lines)
    demand, receipts = (
        defaultdict(float, {(row.item, row.period): row.quantity for row in rows})
        for rows in (data.demand, data.receipts)
    )
    parents, routes_on, made = defaultdict(list), defaultdict(list), defaultdict(list)
    for part in data.components:
        parents[part.component].append(part)
    for route in data.routes:
        routes_on[route.line].append(route)
    grain = {route.item: route.min_lot + (route.lot_multiple or 0) for route in data.routes}
    whole, family_of = "I" if data.settings.whole_units else "C", data.family_of

    @cache
    def need(item):
        own = sum(demand[item, t] for t in periods) + items[item, periods[-1]].safety_stock
        return own + grain.get(item, 0) + sum(p.quantity * need(p.item) for p in parents[item])

    for line, routes in routes_on.items():
        families = list(dict.fromkeys(family_of[route.item] for route in routes))
        for t, (ready, load) in zip(periods, _setups(model, data, line, families), strict=True):
            terms = lines[line, t]
            for route in routes:
                most = min(need(route.item), (terms.time + terms.overtime) / route.unit_time)
                amount = model.addVar(vtype=whole, ub=route.max_lot, obj=route.unit_cost)
                runs = ready[family_of[route.item]]
                if route.min_lot:
                    model.addCons((own := model.addVar(vtype="B")) <= runs)
                    model.addCons(amount >= route.min_lot * (runs := own))
                if route.lot_multiple:
                    model.addCons(amount == route.lot_multiple * model.addVar(vtype="I"))
                model.addCons(amount <= most * runs)
                made[route.item, t].append(amount)
                load.append(route.unit_time * amount)
            overtime = model.addVar(ub=terms.overtime, obj=terms.overtime_cost)
            model.addCons(quicksum(load) <= terms.time + overtime)

    def option(price, most=None, vtype="C"):
        return 0 if price is None else model.addVar(vtype=vtype, ub=most, obj=price)

    for item in data.item_names:
        stock, owed, started = items[item, periods[0]].initial_stock, 0, []
        for at, t in enumerate(periods):
            terms, must_clear = items[item, t], data.settings.clear_backlog and t == periods[-1]
            bought = option(terms.purchase_cost, terms.max_purchase, whole)
            started.append(quicksum(made[item, t]) + bought)
            backlog = option(terms.backlog_cost, 0 if must_clear else None)
            delivered = owed + demand[item, t] - backlog
            delivered = delivered - option(terms.lost_sale_cost, demand[item, t])
            if terms.backlog_cost is not None:
                model.addCons(delivered >= 0)
            used = quicksum(p.quantity * x for p in parents[item] for x in made[p.item, t])
            arrives = started[at - terms.lead_time] if at >= terms.lead_time else 0
            closing = model.addVar(ub=terms.max_stock, obj=terms.holding_cost)
            model.addCons(closing == stock + arrives + receipts[item, t] - used - delivered)
            if terms.safety_stock:
                model.addCons(closing + option(terms.safety_cost) >= terms.safety_stock)
            stock, owed = closing, backlog
    return model


def _setups(model, data, line, families):
    """Yield, for each period, whether each family may run, and the terms of its set-up time."""
    changeovers, carry = Changeovers(data.changeovers), data.settings.carry_setups
    start = RowIndex(data.lines)[line, data.period_names[0]].initial_family if carry else None
    states = list(dict.fromkeys([start, *families]))
    terms = {}
    for a, b in ((a, b) for a in states for b in families if a != b):
        row = changeovers.get(a, b, line)
        terms[a, b] = (row.time, row.cost, row.forbidden) if row else (0, 0, False)
    into = {b: {terms[a, b] for a in states if a != b} or {(0, 0, True)} for b in families}
    state = {each: int(each == start) for each in states}
    for _ in data.period_names:
        after = {each: model.addVar(vtype="B") for each in states}
        model.addCons(quicksum(after.values()) == 1)
        if all(len(each) == 1 for each in into.values()):
            entered, time = _any_order(model, into, state, after)
        else:
            entered, time = _tour(model, terms, families, state, after)
        yield {family: state[family] + entered[family] for family in families}, time
        state = after if carry else state


def _any_order(model, into, state, after):
    entered, time, undisturbed = {}, [], model.addVar(ub=1)
    for family, ((hours, cost, forbidden),) in into.items():
        entered[family] = model.addVar(vtype="B", ub=1 - forbidden, obj=cost)
        model.addCons(entered[family] + undisturbed <= 1)
        time.append(hours * entered[family])
    for each, ends in after.items():
        model.addCons(ends <= entered.get(each, 0) + state[each])
        model.addCons(ends <= entered.get(each, 0) + undisturbed)
    return entered, time


def _tour(model, terms, families, state, after):
    arcs = {arc: model.addVar(vtype="B", obj=row[1]) for arc, row in terms.items() if not row[2]}
    entered = {b: quicksum(arcs.get((a, b), 0) for a in state) for b in state}
    place, count = {each: model.addVar(ub=len(state)) for each in state}, len(state) + 1
    for a in state:
        leaves = quicksum(arcs.get((a, b), 0) for b in families)
        model.addCons(state[a] + entered[a] == leaves + after[a])
        model.addCons(entered[a] <= 1)
    for (a, b), arc in arcs.items():
        model.addCons(place[b] >= place[a] + 1 - count * (1 - arc + state[b]))
    return entered, [terms[arc][0] * x for arc, x in arcs.items()]
