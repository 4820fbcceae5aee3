"""Adding families to the order of a line's period, and taking them out."""

from collections.abc import Iterable, Sequence
from math import inf

from lotwright.plugins.lot_sizing.instance import Instance, Schedule
from lotwright.plugins.lot_sizing.model.changeovers import LineSetups


def state_before(instance: Instance, orders: Sequence[Sequence[int]], line: int, t: int) -> int:
    """Give the state in which `line`, whose periods have these `orders`, begins period `t`."""
    for earlier in range(t - 1, -1, -1) if instance.carry else ():
        if orders[earlier]:
            return orders[earlier][-1]
    return instance.setups[line].start


def next_busy(instance: Instance, orders: Sequence[Sequence[int]], t: int) -> int | None:
    """Give the later period, if any, whose first changeover depends on how period `t` ends."""
    for later in range(t + 1, instance.horizon) if instance.carry else ():
        if orders[later]:
            return later
    return None


def detours(setups: LineSetups, state: int, order: Sequence[int], family: int) -> list[float]:
    """Give the time that `family` adds to a period at each place in `order`, the end included."""
    time, onward, added = setups.time, setups.time[family], []
    for following in order:
        added.append(time[state][family] + onward[following] - time[state][following])
        state = following
    return [*added, time[state][family]]


def drop_idle_setups(instance: Instance, schedule: Schedule, lines: Iterable[int]) -> None:
    """Drop each family on `lines` that makes nothing, unless that adds time or cost anywhere."""
    made = schedule.made.tolist()
    schedule.empty_runs = frozenset()
    for line in lines:
        setups, orders = instance.setups[line], schedule.orders[line]
        for t in range(instance.horizon):
            for family in [f for f in orders[t] if not any(made[r][t] for r in setups.routes[f])]:
                order, at = orders[t], orders[t].index(family)
                before = order[at - 1] if at else state_before(instance, orders, line, t)
                later = t if at + 1 < len(order) else next_busy(instance, orders, t)
                if later is not None:
                    after = order[at + 1] if later == t else orders[later][0]
                    time, cost = setups.time, setups.cost
                    saved = time[family][after] + (time[before][family] if later == t else 0.0)
                    direct = cost[before][after]
                    if time[before][after] > saved or direct == inf:
                        continue
                    if direct > cost[before][family] + cost[family][after]:
                        continue
                orders[t] = order[:at] + order[at + 1 :]
