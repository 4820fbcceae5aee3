"""The big-M formulation, written straight from the rules, that shares no code with the plugin."""

from collections import defaultdict
from datetime import datetime, timedelta
from types import SimpleNamespace

from pyscipopt import Model, quicksum

from lotwright.core import Job


def plain_model(data, holding="exact"):
    """`holding` may also be one of the paper's stand-ins, `average-stock` or `earliness`."""
    model = Model()
    model.hideOutput()
    kind = "I" if data.settings.whole_units else "C"
    routes = {(row.product, row.workstation): row for row in data.routes}
    opens = {row.workstation: _time(data, row.available_from) for row in data.workstations}
    horizon = max([0.0, *opens.values(), *(_time(data, order.due) for order in data.orders)])
    shipped, costs, waits = defaultdict(list), [], []
    model.data = parts = SimpleNamespace(
        accepted={}, made=defaultdict(list), work=defaultdict(list)
    )
    for station in dict.fromkeys(row.workstation for row in data.routes):
        slots, free = _slots(data, station, routes), max(0.0, opens.get(station, 0.0))
        paths = {order.order: _paths(data, station, order) for order in slots}
        for position, slot in enumerate(slots):
            route = routes[slot.product, station]
            used, start = model.addVar(vtype="B"), model.addVar(ub=horizon)
            end, sizes = model.addVar(ub=horizon), []
            for order in slots[position:] if data.settings.collapse_setups else [slot]:
                if order.product != slot.product:
                    continue
                for time, cost, rate in paths[order.order]:
                    units, sent = model.addVar(vtype=kind), model.addVar(vtype="B")
                    latest = _time(data, order.due) - time
                    model.addCons(units <= order.quantity * sent)
                    model.addCons(sent <= used)
                    model.addCons(start >= _time(data, order.release) * sent)
                    model.addCons(end <= horizon - (horizon - latest) * sent)
                    sizes.append(units)
                    shipped[order.order].append(units)
                    parts.made[order.order, station].append(units)
                    parts.work[station].append((latest, route.unit_time * units))
                    costs.append((route.unit_cost + cost) * units)
                    waits.append((order, rate, units, sent, latest, end))
            model.addCons(start >= free)
            latests = [latest for *_, latest, _ in waits[len(waits) - len(sizes) :]]
            parts.work[station].append((max(latests, default=0.0), route.setup_time * used))
            work = route.setup_time * used + route.unit_time * quicksum(sizes)
            model.addCons(end == start + work)
            if route.max_batch is not None:
                model.addCons(quicksum(sizes) <= route.max_batch * used)
            costs.append((route.setup_cost + route.fixed_cost) * used)
            free = end
    revenue = []
    for order in data.orders:
        accepted = parts.accepted[order.order] = model.addVar(vtype="B", lb=int(order.required))
        model.addCons(quicksum(shipped[order.order]) == order.quantity * accepted)
        revenue.append((order.fixed_price + order.unit_price * order.quantity) * accepted)
    if any(row.holding_cost for row in data.centres):
        costs += _HOLDING[holding](model, data, waits)
    model.setObjective(quicksum(revenue) - quicksum(costs), "maximize")
    return model


def plain_optimum(data, holding="exact", constraint=None):
    """None if there is no plan."""
    model = plain_model(data, holding)
    if constraint is not None:
        _constrain(model, data, constraint)
    model.setParams({"limits/gap": 1e-7, "separating/aggregation/freq": -1})
    model.optimize()
    return None if model.getStatus() == "infeasible" else model.getObjVal()


def _constrain(model, data, constraint):
    made = {
        (order.order, route.workstation): quicksum(model.data.made[order.order, route.workstation])
        for order in data.orders
        for route in data.routes
        if route.product == order.product
    }
    for order in data.orders:
        if order.quantity == 0:
            model.chgVarLb(model.data.accepted[order.order], 1)
    profit = model.getObjective()
    for row in constraint(data, {"accepted": model.data.accepted, "made": made}):
        missed = model.addVar(ub=0 if row.penalty is None else None)
        profit = profit - (row.penalty or 0) * missed
        if row.at_most is not None:
            model.addCons(row.value - missed <= row.at_most)
        if row.at_least is not None:
            model.addCons(row.value + missed >= row.at_least)
    model.setObjective(profit, "maximize")


def _exact(model, data, waits):
    for _, rate, units, _, latest, end in waits:
        if rate:
            cost = model.addVar()
            model.addCons(cost >= rate * units * (latest - end))
            yield cost


def _average_stock(model, data, waits):
    for order, rate, _, sent, latest, end in waits:
        wait = model.addVar()
        model.addCons(wait >= latest * sent - end)
        yield wait * rate * order.quantity / 2 / len(_centres(data))


def _earliness(model, data, waits):
    longest = {order.order: model.addVar() for order in data.orders}
    for order, _, _, sent, latest, end in waits:
        model.addCons(longest[order.order] >= latest * sent - end)
    for order in data.orders:
        rates = [_holding_cost(data, centre, order.product) for centre in _centres(data)]
        yield longest[order.order] * sum(rates) / len(rates) * order.quantity


_HOLDING = {"exact": _exact, "average-stock": _average_stock, "earliness": _earliness}


def _time(data, moment):
    if isinstance(moment, datetime):
        return (moment - data.settings.start) / timedelta(**{data.settings.time_unit: 1})
    return moment


def _slots(data, station, routes):
    def key(order):
        route = routes[order.product, station]
        job = Job(
            name=order.order,
            product=order.product,
            workstation=station,
            release=_time(data, order.release),
            due=_time(data, order.due),
            setup_time=route.setup_time,
            processing_time=order.quantity * route.unit_time,
            remaining_work=order.quantity * route.unit_time,
            value=order.fixed_price + order.unit_price * order.quantity,
            extra=order.extra,
        )
        return data.rule.key(job)

    return sorted((order for order in data.orders if (order.product, station) in routes), key=key)


def _centres(data):
    return sorted({row.centre for row in (*data.inbound, *data.centres)})


def _row(rows, product, **cells):
    """The product's own row, or else the one for every product."""
    found = {r.product: r for r in rows if all(getattr(r, n) == v for n, v in cells.items())}
    return found.get(product, found.get(None))


def _holding_cost(data, centre, product):
    row = _row(data.centres, product, centre=centre)
    return row.holding_cost if row else 0.0


def _paths(data, station, order):
    """The time, transport cost and holding cost of each way to the customer."""
    if not data.inbound and not data.outbound:
        return [(0.0, 0.0, 0.0)]
    paths = []
    for centre in _centres(data):
        first = _row(data.inbound, order.product, workstation=station, centre=centre)
        second = _row(data.outbound, order.product, centre=centre, customer=order.customer)
        if first and second:
            rate = _holding_cost(data, centre, order.product)
            paths.append((first.time + second.time, first.unit_cost + second.unit_cost, rate))
    return paths
