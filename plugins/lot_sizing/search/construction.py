"""Material requirements planning: a plan built level by level, within the lines' time.

The first pass goes down the bill and places each net requirement in its own period, or failing
that earlier, or later. The second goes through time and puts off any run whose components have
not arrived. What is then missing is owed or lost.
"""

from collections.abc import Callable, Iterator
from itertools import groupby
from math import ceil, floor, inf

import numpy as np

from lotwright.core import TOLERANCE
from lotwright.plugins.lot_sizing.instance import Floats, Instance, Schedule
from lotwright.plugins.lot_sizing.model.scope import Baseline
from lotwright.plugins.lot_sizing.search.sequences import (
    detours,
    drop_idle_setups,
    next_busy,
    state_before,
)
from lotwright.plugins.lot_sizing.search.shortages import give_up, owe_the_rest

# Less time than this share of a period is not worth going back for.
_FULL = 0.01


def plan_requirements(
    instance: Instance, checkpoint: Callable[[], None], cover: int = 1
) -> Schedule:
    """Plan with lots that each `cover` some periods' requirements; 1 is lot for lot.

    The schedule keeps the rules of the lines, but may leave an item short or overstocked.
    """
    planner = _Planner(instance)
    for _, items in groupby(range(len(instance.items)), key=instance.level.__getitem__):
        planner.place_level(list(items), cover, checkpoint)
    if any(instance.components):
        planner.put_off_runs(checkpoint)
    return planner.schedule(np.zeros_like(instance.demand))


def relieve_lines(
    instance: Instance, schedule: Schedule, checkpoint: Callable[[], None]
) -> Schedule:
    """Return `schedule` with the runs that overload a line cut back, and made up for later."""
    planner = _Planner(instance)
    planner.made, planner.bought = schedule.made.tolist(), schedule.bought.tolist()
    planner.orders = [[list(order) for order in line] for line in schedule.orders]
    planner.room = (instance.capacity - Baseline(instance, schedule).load).tolist()
    planner.put_off_runs(checkpoint)
    return planner.schedule(schedule.lost.copy())


class _Planner:
    def __init__(self, instance: Instance) -> None:
        self.instance, horizon = instance, instance.horizon
        self.made = [[0.0] * horizon for _ in instance.step]
        self.bought = [[0.0] * horizon for _ in instance.items]
        self.orders: list[list[list[int]]] = [[[] for _ in range(horizon)] for _ in instance.lines]
        self.room: list[list[float]] = instance.capacity.tolist()
        self._full: list[list[float]] = (_FULL * instance.capacity).tolist()
        self._overtime: list[list[float]] = instance.overtime.tolist()
        self._most_bought: list[list[float]] = instance.most_bought.tolist()
        self._open_from = [0] * len(instance.lines)
        self._routes = [
            sorted((r for r in own if instance.most_lot[r]), key=instance.unit_time.__getitem__)
            for own in instance.routes_of
        ]
        self._noise: list[float] = np.maximum(1e-10 * instance.unit, 1e-3 * TOLERANCE).tolist()

    def schedule(self, lost: Floats) -> Schedule:
        """Return the plan so far.

        It gives up `lost`, and owes or loses whatever else is missing.
        """
        instance = self.instance
        schedule = instance.empty_schedule()
        schedule.made[:] = np.reshape(self.made, schedule.made.shape)
        schedule.bought[:], schedule.lost, schedule.orders = self.bought, lost, self.orders
        drop_idle_setups(instance, schedule, range(len(instance.lines)))
        give_up(instance, schedule)
        owe_the_rest(instance, schedule, instance.least_stock, instance.most_owed)
        return schedule

    def place_level(self, items: list[int], cover: int, checkpoint: Callable[[], None]) -> None:
        """Place the requirements of items whose parents are all placed, the earliest first."""
        instance, horizon = self.instance, self.instance.horizon
        needed, headroom = {}, {}
        for item in items:
            flow = instance.due[item] - instance.given[item]
            for parent, quantity in instance.parents[item]:
                for route in instance.routes_of[parent]:
                    flow = flow + quantity * np.array(self.made[route])
            needed[item] = (np.cumsum(flow) + instance.safety[item]).tolist()
            if (instance.most_stock[item] < inf).any():
                headroom[item] = instance.most_stock[item] + np.cumsum(flow)
        supplied = dict.fromkeys(items, 0.0)
        is_flexible = ((instance.most_owed + instance.most_lost).sum(axis=1) > 0).tolist()
        # What must be on time goes first, and then what loses most for each unit of time.
        items = sorted(items, key=lambda item: (is_flexible[item], -self._urgency(item)))
        for t in range(horizon):
            checkpoint()
            for item in items:
                lead, limits = instance.lead[item], headroom.get(item)
                if t < lead or needed[item][t] - supplied[item] <= self._noise[item]:
                    continue
                wanted = max(needed[item][t : t + (cover if limits is None else 1)])
                for start, route, overtime in self._places(item, t - lead):
                    most = inf if limits is None else float(limits[start + lead :].min())
                    amount = (wanted if start + lead == t else needed[item][t]) - supplied[item]
                    if route < 0:
                        added = self._buy(item, start, needed[item][t] - supplied[item], most)
                    else:
                        added = self._make(route, start, amount, most, overtime)
                    supplied[item] += added
                    if limits is not None:
                        limits[start + lead :] -= added
                    if needed[item][t] - supplied[item] <= self._noise[item]:
                        break

    def _urgency(self, item: int) -> float:
        instance, routes = self.instance, self._routes[item]
        loss = min(instance.backlog_cost[item].min(), instance.lost_cost[item].min(), 1e30)
        return float(loss) / instance.unit_time[routes[0]] if routes else 0.0

    def _places(self, item: int, t: int) -> Iterator[tuple[int, int, bool]]:
        """Yield the places to try: a period, a route or -1 to buy, and whether on overtime."""
        routes, lines = self._routes[item], self.instance.route_line
        for overtime in (False, True):
            for route in routes:
                if not overtime or self._overtime[lines[route]][t]:
                    yield t, route, overtime
        for route in routes:
            line = lines[route]
            while (at := self._open_from[line]) < t and self.room[line][at] <= self._full[line][at]:
                self._open_from[line] += 1
        earliest = min((self._open_from[lines[route]] for route in routes), default=t)
        for start in range(t - 1, earliest - 1, -1):
            for route in routes:
                if self.room[lines[route]][start] > self._full[lines[route]][start]:
                    yield start, route, True
        if any(self._most_bought[item]):
            yield from ((start, -1, False) for start in range(t, -1, -1))

    def _buy(self, item: int, t: int, wanted: float, most: float) -> float:
        amount = min(self._most_bought[item][t] - self.bought[item][t], most)
        if self.instance.purchase_step:
            wanted, amount = ceil(wanted - 1e-9), floor(min(amount, wanted + 1) + 1e-9)
        amount = max(0.0, min(wanted, amount))
        self.bought[item][t] += amount
        return amount

    def _make(self, route: int, t: int, wanted: float, most: float, overtime: bool) -> float:
        """Add `wanted`, rounded up to a lot, or as much as fits and is within `most`."""
        instance = self.instance
        line, family = instance.route_line[route], instance.route_family[route]
        room = self.room[line][t] - (0.0 if overtime else self._overtime[line][t])
        if room <= 0:
            return 0.0
        order, made = self.orders[line][t], self.made[route][t]
        place, setup, later, pushed = -1, 0.0, None, 0.0
        if family not in order:
            place, setup, later, pushed = self._best_place(line, t, family)
        fits = min(most, (room - setup) / instance.unit_time[route])
        if fits <= 0:
            return 0.0
        step = instance.step[route]
        total = max(made + wanted, instance.least_lot[route])
        total = step * ceil(total / step - 1e-9) if step else total
        total = self._round_down(route, min(total, made + fits, instance.most_lot[route]))
        if total - made <= TOLERANCE:
            return 0.0
        if place >= 0:
            order.insert(place, family)
            if later is not None:
                self.room[line][later] -= pushed
        self.room[line][t] -= setup + (total - made) * instance.unit_time[route]
        self.made[route][t] = total
        return total - made

    def _round_down(self, route: int, quantity: float) -> float:
        step = self.instance.step[route]
        quantity = step * floor(quantity / step + 1e-9) if step else quantity
        is_lot = quantity >= self.instance.least_lot[route] * (1 - 1e-9) and quantity > TOLERANCE
        return quantity if is_lot else 0.0

    def _best_place(self, line: int, t: int, family: int) -> tuple[int, float, int | None, float]:
        """Find the quickest place, the time it adds, and a later period and its added time."""
        instance, orders, setups = self.instance, self.orders[line], self.instance.setups[line]
        order, state = orders[t], state_before(instance, orders, line, t)
        added = detours(setups, state, order, family)
        at_the_end, pushed = added[-1], 0.0
        if (later := next_busy(instance, orders, t)) is not None:
            following = orders[later][0]
            last = order[-1] if order else state
            pushed = setups.time[family][following] - setups.time[last][following]
            added[-1] += pushed if pushed <= self.room[line][later] else inf
        place = added.index(min(added))
        if place < len(order) or added[place] == inf:
            return place, added[place], None, 0.0
        return place, at_the_end, later, pushed

    def put_off_runs(self, checkpoint: Callable[[], None]) -> None:
        """Cut each run to its components and its line's time, and make up for it later."""
        instance = self.instance
        arrivals = instance.given.tolist()
        # Customers who cannot wait, and safety stock that must be kept, come before any parent.
        firm = np.where(instance.most_owed + instance.most_lost > 0, 0.0, instance.due).tolist()
        kept = instance.least_stock.tolist()
        stock, behind = [0.0] * len(instance.items), [0.0] * len(instance.items)
        for t in range(instance.horizon):
            checkpoint()
            for item in reversed(range(len(instance.items))):
                parts, routes = instance.components[item], self._routes[item]
                possible = min(((stock[c] - kept[c][t]) / q for c, q in parts), default=inf)
                possible, output = max(0.0, possible + self._noise[item]), 0.0
                for route in routes:
                    planned, room = self.made[route][t], self.room[instance.route_line[route]]
                    most = min(
                        possible - output,
                        planned + room[t] / instance.unit_time[route] + self._noise[item],
                    )
                    if planned > max(0.0, most):
                        cut = self._round_down(route, most - self._noise[item])
                        self.made[route][t], behind[item] = cut, behind[item] + planned - cut
                        room[t] += (planned - cut) * instance.unit_time[route]
                    output += self.made[route][t]
                for route in routes if t + instance.lead[item] < instance.horizon else ():
                    if behind[item] > self._noise[item]:
                        most = possible - output - self._noise[item]
                        added = self._make(route, t, behind[item], most, True)
                        behind[item], output = behind[item] - added, output + added
                if behind[item] > self._noise[item] and self._most_bought[item][t]:
                    behind[item] -= self._buy(item, t, behind[item], inf)
                for component, quantity in parts:
                    stock[component] -= quantity * output
                if t + instance.lead[item] < instance.horizon:
                    arrivals[item][t + instance.lead[item]] += output + self.bought[item][t]
                stock[item] += arrivals[item][t] - firm[item][t]
