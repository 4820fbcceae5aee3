"""The plain model of family-setups, written from its rules. It shares no code with the plugin.

Each period has a first and a last family, arcs between those that run, and ranks against sub-tours.
"""

import math
from fractions import Fraction

from pyscipopt import Model, quicksum

from lotwright.core import RowIndex

NOTHING = ""
"""The line's set-up before its first run, where there is no initial family."""


def plain_model(data, add_sequence=None):
    model = Model()
    model.hideOutput()
    runs, setup_hours = (add_sequence or _add_sequence)(model, data)
    hours, stock = _add_types(model, data, runs, setup_hours)
    _add_periods(model, data, hours, stock)
    return model


def _add_sequence(model, data):
    names = data.family_names
    time = {(row.from_, row.to): row.time for row in data.setups}
    forbidden = {(row.from_, row.to) for row in data.setups if row.forbidden}
    initial = data.settings.initial_family or NOTHING
    states = names if initial else [*names, NOTHING]
    state = {name: float(name == initial) for name in states}
    runs, hours = {}, {}
    for period in data.period_names:
        pairs = [(a, b) for a in states for b in names if (a, b) not in forbidden]
        first = {pair: model.addVar(vtype="B") for pair in pairs}
        follow = {(a, b): model.addVar(vtype="B") for a, b in pairs if a not in (b, NOTHING)}
        last = {name: model.addVar(vtype="B") for name in names}
        idle = {name: model.addVar(vtype="B") for name in states}
        rank = {name: model.addVar(ub=len(names)) for name in names}
        for a in states:
            leaving = quicksum(first[a, b] for b in names if (a, b) in first)
            model.addCons(leaving + idle[a] == state[a])
        for b in names:
            run = model.addVar(vtype="B", lb=float(data.settings.all_families_each_period))
            inward = [(a, arcs[a, b]) for arcs in (first, follow) for a in states if (a, b) in arcs]
            model.addCons(quicksum(arc for _, arc in inward) == run)
            model.addCons(
                quicksum(follow[b, c] for c in names if (b, c) in follow) + last[b] == run
            )
            runs[b, period] = run
            hours[b, period] = quicksum(time.get((a, b), 0) * arc for a, arc in inward)
        for (a, b), arc in follow.items():
            model.addCons(rank[b] >= rank[a] + 1 - (len(names) + 1) * (1 - arc))
        state = {name: idle[name] + last.get(name, 0) for name in states}
    return runs, hours


def _add_types(model, data, runs, setup_hours):
    settings, types, families = data.settings, RowIndex(data.types), RowIndex(data.families)
    demand = {(row.type, row.period): row.quantity for row in data.demand}
    kind = "I" if settings.whole_units else "C"
    hours, stock = {}, {}
    for name in data.type_names:
        level, most = types[name, data.period_names[0]].initial_stock, _most_made(data, name)
        for period in data.period_names:
            row = types[name, period]
            own = [f for each in data.family_names if (f := families[each, period]).type == name]
            made = [model.addVar(vtype=kind, obj=family.unit_cost) for family in own]
            for family, quantity in zip(own, made, strict=True):
                model.addCons(quantity <= most * runs[family.family, period])
                model.addCons(quantity >= family.min_share * quicksum(made))
                model.addCons(quantity <= family.max_share * quicksum(made))
            bought = _optional(model, row.subcontract_cost, row.max_subcontract, kind)
            owed = _optional(model, row.backorder_cost, row.max_backorder)
            held = stock[name, period] = model.addVar(obj=row.holding_cost)
            supply = level + quicksum(made) + bought
            model.addCons(held - owed == supply - demand.get((name, period), 0))
            level = held - owed
            setups = model.addVar(obj=settings.setup_cost)
            model.addCons(setups == quicksum(setup_hours[f.family, period] for f in own))
            regular, overtime = (model.addVar(obj=c) for c in (row.regular_cost, row.overtime_cost))
            model.addCons(regular + overtime == row.unit_time * quicksum(made) + setups)
            hours[name, period] = regular, overtime
        if row.final_stock or settings.clear_backorders:
            model.addCons(level >= row.final_stock)
    return hours, stock


def _add_periods(model, data, hours, stock):
    types, before = RowIndex(data.types), data.settings.initial_hours
    for row in data.periods:
        workforce = model.addVar(obj=row.wage)
        hired, fired = _optional(model, row.hire_cost, None), _optional(model, row.fire_cost, None)
        model.addCons(workforce == before + hired - fired)
        before = workforce
        used = [hours[name, row.period] for name in data.type_names]
        usable = row.allowance * workforce
        model.addCons(quicksum(regular for regular, _ in used) <= usable)
        model.addCons(quicksum(overtime for _, overtime in used) <= row.overtime_share * usable)
        if data.settings.storage is not None and data.types:
            keys = [(name, row.period) for name in data.type_names]
            space = quicksum(types[key].space * stock[key] for key in keys)
            model.addCons(space <= data.settings.storage)


def _optional(model, price, limit, kind="C"):
    return model.addVar(vtype=kind, ub=0 if price is None else limit, obj=price or 0)


def _most_made(data, name):
    """All demand and the final stock, with room for shares to force extra whole units."""
    most = sum(row.quantity for row in data.demand if row.type == name)
    most += max(row.final_stock for row in data.types if row.type == name)
    if not data.settings.whole_units:
        return most
    shares = [s for row in data.families for s in (row.min_share, row.max_share)]
    return most + math.lcm(*(Fraction(str(share)).denominator for share in shares))
