"""The textbook time-indexed model, on the largest step that divides every time.

It shares no code with the plugin. A unit of flow is either idle after some lot, or inside a run.
A run opens with its set-up and its minimum number of lots, and goes on a lot at a time.
"""

import math
from collections import defaultdict
from fractions import Fraction

from pyscipopt import Model, quicksum


def exact(number):
    return Fraction(number).limit_denominator(100_000)


def times_of_lots(data):
    times = {}
    for lot in data.lots:
        load = defaultdict(float)
        for content in (row for row in data.contents if row.lot == lot.lot):
            for step in (row for row in data.routings if row.part == content.part):
                load[step.machine] += content.quantity * step.time
        times[lot.lot] = lot.time or max(load.values())
    return times


def plain_model(data):
    settings, model, times = data.settings, Model(), times_of_lots(data)
    periods = [row.period for row in data.periods][: settings.horizon]
    in_periods = [exact(t / settings.period_length) for t in times.values()]
    in_periods += [exact(row.time / settings.period_length) for row in data.setups]
    steps = math.lcm(*(each.denominator for each in in_periods))
    end = steps * len(periods)
    setups = {(row.from_, row.to): row for row in data.setups}
    holding = {row.part: row.holding_cost for row in data.parts}
    lot_holding = defaultdict(float)
    for row in data.contents:
        lot_holding[row.lot] += row.quantity * holding[row.part]
    flow, finished = defaultdict(list), defaultdict(list)

    def in_steps(time):
        return round(time / settings.period_length * steps)

    def arc(tail, head, cost=0.0, lot=None, finishes=()):
        finishes = [at for at in finishes if at <= end]
        cost += sum(lot_holding[lot] * (-at % steps) / steps for at in finishes)
        taken = model.addVar(vtype="B", obj=cost)
        flow[tail].append(taken)
        flow[head].append(-taken)
        for at in finishes:
            finished[lot, (at - 1) // steps].append(taken)

    def lots(tail, lot, begin, count, cost=0.0):
        step = in_steps(times[lot])
        finishes = range(begin + step, begin + count * step + 1, step)
        arc(tail, ("run", lot, finishes[-1]), cost, lot, finishes)

    for now in range(end):
        for last in dict.fromkeys([*times, settings.initial_lot]):
            arc(("idle", last, now), ("idle", last, now + 1))
            for lot in times:
                setup = setups.get((last, lot))
                if setup and setup.forbidden:
                    continue
                time, cost = (setup.time, setup.cost * settings.setup_weight) if setup else (0, 0)
                making = settings.min_run - time * settings.min_run_includes_setup
                count = max(math.ceil(making / times[lot] - 1e-9), 1)
                lots(("idle", last, now), lot, now + in_steps(time), count, cost)
        for lot in times:
            lots(("run", lot, now), lot, now, 1)
            arc(("run", lot, now), ("idle", lot, now))
    for node, terms in flow.items():
        if node[2] < end:
            model.addCons(quicksum(terms) == int(node == ("idle", settings.initial_lot, 0)))

    demand = {(row.part, row.period): row.quantity for row in data.demand}
    for part in data.parts:
        before = part.initial_stock
        model.addObjoffset(part.holding_cost * part.initial_stock)
        for number, period in enumerate(periods):
            last = number == len(periods) - 1
            if last and not settings.charge_final_backlog:
                break
            stock = model.addVar(obj=0 if last else part.holding_cost)
            never_late = part.backlog_cost is None
            backlog = model.addVar(obj=part.backlog_cost or 0, ub=0 if never_late else None)
            made = quicksum(
                row.quantity * taken
                for row in data.contents
                if row.part == part.part
                for taken in finished[row.lot, number]
            )
            model.addCons(stock - backlog == before + made - demand.get((part.part, period), 0))
            before = stock - backlog
    return model
