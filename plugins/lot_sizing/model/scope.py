"""Which part of a problem a model decides. All the rest stays as it is in a given plan."""

from collections.abc import Mapping
from math import inf

import numpy as np
from attrs import frozen

from lotwright.plugins.lot_sizing.instance import Flags, Instance, Schedule
from lotwright.plugins.lot_sizing.model.setups import Choice


class Baseline:
    """A schedule with what follows from it, so that a model can price what it leaves alone."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.schedule = schedule
        self.output = instance.output(schedule.made)
        self.stock = np.maximum(0.0, instance.net_stock(schedule) + schedule.backlog)
        self.shortfall = np.maximum(0.0, instance.safety - self.stock)
        self.item_cost = self.stock * instance.holding_cost
        for amount, price in (
            (self.shortfall, instance.safety_cost),
            (schedule.backlog, instance.backlog_cost),
            (schedule.lost, instance.lost_cost),
            (schedule.bought, instance.purchase_cost),
        ):
            self.item_cost += amount * np.where(price < inf, price, 0.0)
        self.work = np.zeros_like(instance.time)
        times = schedule.made * np.array(instance.unit_time).reshape(-1, 1)
        np.add.at(self.work, np.array(instance.route_line, dtype=np.int64), times)
        self.load, setup_cost = self.work.copy(), np.zeros(len(instance.lines))
        self.state = np.zeros(instance.time.shape, dtype=np.int64)
        """The state in which each line begins each period."""
        for line, setups in enumerate(instance.setups):
            state = setups.start
            for t, order in enumerate(schedule.orders[line]):
                self.state[line, t] = state = state if instance.carry else setups.start
                time = cost = 0.0
                for family in order:
                    time, cost = (
                        time + setups.time[state][family],
                        cost + setups.cost[state][family],
                    )
                    state = family
                self.load[line, t] += time
                setup_cost[line] += cost
        overtime = np.maximum(0.0, self.load - instance.time)
        self.line_cost = setup_cost + (overtime * instance.overtime_cost).sum(axis=1)
        production = np.array(instance.unit_cost) @ schedule.made.sum(axis=1)
        self.cost = float(production + self.item_cost.sum() + self.line_cost.sum())


@frozen(eq=False)
class Scope:
    """What a model may change in `baseline`."""

    baseline: Baseline
    runs: Flags
    """The routes and periods whose quantities are free."""
    items: Flags
    """The items whose stock, backlog, lost sales and purchases are free. They include every item
    with a free run, and its components."""
    choices: Mapping[tuple[int, int], Choice]
    """The lines and periods whose set-ups are free."""
    first: int = 0
    """Nothing changes before this period."""


def everything(instance: Instance) -> Scope:
    """Give the scope of the whole problem."""
    schedule = instance.empty_schedule()
    choices = {
        (line, t): Choice(range(len(setups.routes)))
        for line, setups in enumerate(instance.setups)
        for t in range(instance.horizon)
    }
    runs, items = np.ones(schedule.made.shape, np.bool_), np.ones(len(instance.items), np.bool_)
    return Scope(Baseline(instance, schedule), runs, items, choices)
