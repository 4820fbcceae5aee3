"""The best model of mixed-lots that a capable user would write.

Where the times share a coarse step, that is the exact time-indexed model. Otherwise it is the
continuous set-up lot-sizing model on a few slots in each period. Its solutions are valid plans at
their true cost, but it is a restriction: its bound is not one on the problem.
"""

import math

from pyscipopt import Model, quicksum

from tests.plugins.mixed_lots.plain import exact, plain_model, times_of_lots

CASES = {
    "small": {"size": "small"},
    "large": {"size": "large"},
    "plant": {"size": "large", "shape": "plant"},
}
_MOST_STEPS = 50


def textbook_model(data):
    length, times = data.settings.period_length, times_of_lots(data)
    durations = [*times.values(), *(row.time for row in data.setups)]
    steps = math.lcm(*(exact(each / length).denominator for each in durations))
    longest = max(times.values()) + max((row.time for row in data.setups), default=0)
    if steps <= _MOST_STEPS or data.settings.min_run or longest > length:
        return plain_model(data)
    return slot_model(data, min(int(length / longest), len(times) + 2))


def slot_model(data, slots):
    """A slot holds at most one set-up, and then lots of one kind that end with the slot."""
    settings, model, times = data.settings, Model(), times_of_lots(data)
    periods, length = data.planned_periods, settings.period_length
    setups = {(row.from_, row.to): row for row in data.setups}
    holding = {row.part: row.holding_cost for row in data.parts}
    lot_holding = dict.fromkeys(times, 0.0)
    for row in data.contents:
        lot_holding[row.lot] += row.quantity * holding[row.part]
    state, made = {settings.initial_lot: 1}, {}
    for period in periods:
        for slot in range(slots):
            change = {}
            for last, share in state.items():
                for lot in [*times, *([None] if last is None else [])]:
                    setup = setups.get((last, lot))
                    if not (setup and setup.forbidden):
                        cost = setup.cost * settings.setup_weight if setup else 0
                        change[last, lot] = model.addVar(vtype="B", obj=cost)
                model.addCons(quicksum(v for (a, _), v in change.items() if a == last) == share)
            state = {}
            for lot in dict.fromkeys(lot for _, lot in change):
                into = {last: v for (last, to), v in change.items() if to == lot}
                state[lot] = quicksum(into.values())
                if lot is None:
                    continue
                count = model.addVar(vtype="I", obj=lot_holding[lot] * (slots - 1 - slot) / slots)
                made.setdefault((lot, period), []).append(count)
                taken = {last: setups[last, lot].time for last in into if (last, lot) in setups}
                fit = {last: (length / slots - taken.get(last, 0)) // times[lot] for last in into}
                model.addCons(count <= quicksum(fit[last] * v for last, v in into.items()))
                model.addCons(count >= quicksum(v for last, v in into.items() if last != lot))
                # n lots wait for n (n - 1) / 2 lot times in all.
                wait = model.addVar(obj=lot_holding[lot] * times[lot] / length)
                for n in range(1, int(max(fit.values()))):
                    model.addCons(wait >= n * count - n * (n + 1) / 2 * state[lot])

    demand = {(row.part, row.period): row.quantity for row in data.demand}
    for part in data.parts:
        before = part.initial_stock
        model.addObjoffset(part.holding_cost * part.initial_stock)
        for period in periods[: None if settings.charge_final_backlog else -1]:
            stock = model.addVar(obj=part.holding_cost * (period != periods[-1]))
            never_late = part.backlog_cost is None
            backlog = model.addVar(obj=part.backlog_cost or 0, ub=0 if never_late else None)
            output = quicksum(
                row.quantity * count
                for row in data.contents
                if row.part == part.part
                for count in made.get((row.lot, period), ())
            )
            model.addCons(stock - backlog == before + output - demand.get((part.part, period), 0))
            before = stock - backlog
    return model
