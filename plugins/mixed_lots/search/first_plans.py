"""Plans by a planner's rule of thumb: make what runs out first, and enough for some periods."""

import math

import numpy as np

from lotwright.core import Context
from lotwright.plugins.mixed_lots.instance import Floats, Instance
from lotwright.plugins.mixed_lots.problem import Plan
from lotwright.plugins.mixed_lots.search.offers import offer

_COVERS = (1, 2, 3, 5, 8, 13, 21, 34)
"""For how many deliveries a run makes its part. With 1, the plan is lot for lot."""
_WORSE_COVERS_TRIED = 2
_DELIVERIES_AHEAD = 60
_HAIR = 1e-9


def first_plans(instance: Instance, plans: list[Plan], context: Context[Plan]) -> None:
    """Offer plans with longer and longer runs, and append each better one to `plans`.

    They keep the line's rules, but may be late for a part that may not be, or break a plant's rule.
    """
    best, worse = (math.inf, math.inf), 0
    for cover in _COVERS:
        plan = dispatched(instance, cover, context)
        evaluation = context.evaluate(plan)
        worse += 1
        if (price := (len(evaluation.violations), evaluation.objective)) < best:
            best, worse = price, 0
            plans.append(plan)
            offer(instance.problem, plan, context)
        if worse == _WORSE_COVERS_TRIED or cover >= instance.periods:
            return


def dispatched(instance: Instance, cover: int, context: Context[Plan]) -> Plan:
    """Add runs with no pause between them, then put each off as long as its deliveries allow."""
    opening, contents = instance.opening, instance.contents
    need = (instance.need - instance.negligible)[: instance.last_binding_delivery + 1]
    need = np.maximum.accumulate(need, axis=0)
    owed, last = max(opening.owed, 0), opening.lot
    made = owed * contents[last] if owed else np.zeros(instance.parts)
    time = opening.time + (owed * instance.lot_time[last] if owed else 0.0)
    # Of parts that are due together, the dearest to hold comes last.
    dearness = instance.holding_cost * (contents.T / instance.lot_time).max(axis=1, initial=0.0)
    runs = []
    while time < instance.periods - _HAIR:
        context.checkpoint()
        runs_out, coming = (need <= made).sum(axis=0), int(time + _HAIR) + 1
        allowed = np.isfinite(instance.setup_cost[last])
        wanted = np.flatnonzero((runs_out < len(need)) & contents[allowed].any(axis=0))
        if not len(wanted):
            break
        keys = (dearness, runs_out, np.isfinite(instance.backlog_cost), runs_out.clip(coming))
        part = wanted[np.lexsort([key[wanted] for key in keys])[0]]
        until = min(max(runs_out[part], coming) + cover - 1, len(need) - 1)
        lot, count = _best_run(instance, last, part, need[until] - made)
        setup, lot_time = instance.setup_time[last, lot], instance.lot_time[lot]
        count = min(count, math.ceil((instance.periods - time - setup) / lot_time - _HAIR))
        if count < 1:
            break
        time += setup + count * lot_time
        due = max(runs_out[contents[lot] > 0].min(), coming)
        ahead = need[due : due + _DELIVERIES_AHEAD] - made
        latest = due + _latest_end(ahead, contents[lot], count, lot_time)
        runs.append(
            (lot, count, setup + count * lot_time, max(time, min(latest, instance.periods)))
        )
        made, last = made + count * contents[lot], lot
    timed, start = [], math.inf
    for lot, count, duration, latest in reversed(runs):
        start = max(min(start, latest) - duration, opening.time)
        timed.append((lot, start, count))
    return instance.plan([*([(opening.lot, opening.time, owed)] if owed else []), *timed[::-1]])


def _best_run(instance: Instance, last: int, part: int, lacking: Floats) -> tuple[int, int]:
    """Choose the lot, and its count, that makes up the part's lack with the least waste."""
    lots = np.flatnonzero((instance.contents[:, part] > 0) & np.isfinite(instance.setup_cost[last]))
    counts = np.ceil(lacking[part] / instance.contents[lots, part] - _HAIR)
    counts = np.maximum(counts, instance.min_count[last, lots])
    output = counts[:, None] * instance.contents[lots]
    waste = np.maximum(output - np.maximum(lacking, 0.0), 0.0) @ instance.holding_cost
    times = counts * instance.lot_time[lots] + instance.setup_time[last, lots]
    best = np.lexsort([times, waste + instance.setup_cost[last, lots]])[0]
    return int(lots[best]), int(counts[best])


def _latest_end(lacking: Floats, contents: Floats, count: int, lot_time: float) -> float:
    """Give a run's latest end, counted from the first of the deliveries for which parts lack."""
    held = contents > 0
    due = np.ceil(lacking[:, held] / contents[held] - _HAIR).max(axis=1).clip(0, count)
    ends = np.arange(len(due)) + (count - due) * lot_time
    return float(ends[due > 0].min(initial=len(due)))
