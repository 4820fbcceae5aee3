"""A second formulation, straight from the tables. It lists every order that a line could run."""

from itertools import permutations, product

from pyscipopt import Model, quicksum


def optimum(document):
    """The least cost of a problem in JSON form, or None if it has no plan."""
    settings, tables = document["settings"], document["tables"]
    periods = [row["period"] for row in tables["periods"]]
    whole = "I" if settings.get("whole_units") else "C"
    model, made = Model(), {}
    model.hideOutput()

    def terms(table, name, period=None):
        rows = [row for row in tables[table] if row[table[:-1]] == name]
        own = [row for wanted in (None, period) for row in rows if row.get("period") == wanted]
        return {column: value for row in own for column, value in row.items()}

    def changeover(before, after, line):
        for key in product((before, None), (line, None)) if before != after else ():
            for row in tables.get("changeovers", ()):
                if (row.get("from"), row.get("line"), row["to"]) == (*key, after):
                    return row
        return {}

    def total(table, item, period):
        rows = tables.get(table, ())
        return sum(r["quantity"] for r in rows if (r["item"], r["period"]) == (item, period))

    family = {row["item"]: row.get("family", row["item"]) for row in reversed(tables["items"])}
    for line in dict.fromkeys(row["line"] for row in tables["lines"]):
        routes = [row for row in tables["routes"] if row["line"] == line]
        families = sorted({family[route["item"]] for route in routes})
        orders = [each for n in range(len(families) + 1) for each in permutations(families, n)]
        carry = settings.get("carry_setups", True)
        states = {terms("lines", line).get("initial_family") if carry else None: 1}
        for period in periods:
            shift, load, chosen = terms("lines", line, period), [], {}
            for state, is_on in states.items():
                for order in orders:
                    steps = [changeover(a, b, line) for a, b in zip((state, *order), order)]  # noqa: B905
                    if not any(step.get("forbidden") for step in steps):
                        cost = sum(step.get("cost", 0) for step in steps)
                        chosen[state, order] = pick = model.addVar(vtype="B", obj=cost)
                        load.append(pick * sum(step.get("time", 0) for step in steps))
                model.addCons(quicksum(x for (s, _), x in chosen.items() if s == state) == is_on)
            for route in routes:
                amount = model.addVar(vtype=whole, obj=route.get("unit_cost", 0))
                made[route["item"], line, period], runs = amount, model.addVar(vtype="B")
                most = (shift["time"] + shift.get("overtime", 0)) / route["unit_time"]
                model.addCons(amount <= min(most, route.get("max_lot", most)) * runs)
                model.addCons(amount >= route.get("min_lot", 0) * runs)
                if "lot_multiple" in route:
                    model.addCons(amount == route["lot_multiple"] * model.addVar(vtype="I"))
                own = family[route["item"]]
                model.addCons(runs <= quicksum(x for (_, o), x in chosen.items() if own in o))
                load.append(amount * route["unit_time"])
            extra = model.addVar(ub=shift.get("overtime", 0), obj=shift.get("overtime_cost", 0))
            model.addCons(quicksum(load) <= shift["time"] + extra)
            if carry:
                states = {}
                for (state, order), pick in chosen.items():
                    last = (state, *order)[-1]
                    states[last] = states.get(last, 0) + pick

    def output(item, period):
        return quicksum(x for (i, _, t), x in made.items() if (i, t) == (item, period))

    def option(row, price, most=None, vtype="C"):
        return model.addVar(vtype=vtype, ub=most if price in row else 0, obj=row.get(price, 0))

    for item in family:
        base, owed, started = terms("items", item), 0, []
        stock, lead = base.get("initial_stock", 0), base.get("lead_time", 0)
        for t, period in enumerate(periods):
            row, demand = terms("items", item, period), total("demand", item, period)
            bought = option(row, "purchase_cost", row.get("max_purchase"), whole)
            started.append(bought + output(item, period))
            is_last = settings.get("clear_backlog") and period == periods[-1]
            backlog = option(row, "backlog_cost", 0 if is_last else None)
            delivered = owed + demand - option(row, "lost_sale_cost", demand) - backlog
            model.addCons(delivered >= 0)
            parts = [part for part in tables.get("components", ()) if part["component"] == item]
            used = quicksum(part["quantity"] * output(part["item"], period) for part in parts)
            arrives = total("receipts", item, period) + (started[t - lead] if t >= lead else 0)
            closing = model.addVar(ub=row.get("max_stock"), obj=row.get("holding_cost", 0))
            model.addCons(closing == stock + arrives - used - delivered)
            model.addCons(closing + option(row, "safety_cost") >= row.get("safety_stock", 0))
            stock, owed = closing, backlog
    model.setParams({"presolving/maxrestarts": 0, "separating/maxroundsroot": 3})
    model.optimize()
    return model.getObjVal() if model.getNSols() else None
