"""Small models around a plan: of some periods, of some lines, or of related items."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from math import inf, sqrt
from random import Random
from typing import TypeAlias

import numpy as np
from attrs import evolve

from lotwright.core import Context
from lotwright.core.scip import Neighbourhood, ScipModel, optimise
from lotwright.plugins.lot_sizing.instance import Flags, Instance, Schedule
from lotwright.plugins.lot_sizing.model.ceilings import Ceilings, ceilings_of
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.scope import Baseline, Scope
from lotwright.plugins.lot_sizing.model.setups import Choice
from lotwright.plugins.lot_sizing.model.solutions import scip_model
from lotwright.plugins.lot_sizing.model.whole import changeovers_for, has_setup, lighten
from lotwright.plugins.lot_sizing.problem import Plan
from lotwright.plugins.lot_sizing.search.sequences import detours

Group: TypeAlias = tuple[int, int]
"""A line and one of its families."""

_FIRST_SETUPS = 30
_RUNS_PER_SETUP = 25
_MOST_IN_ANY_ORDER = 4
_LEAST_GAIN, _GAP = 1e-6, 2e-4


class Restrictions:
    """Builds the restricted models of one run. Several threads may share it."""

    def __init__(self, instance: Instance, context: Context[Plan]) -> None:
        self.instance = instance
        self._ceilings = ceilings_of(instance, "time" if context.requirements else "both")
        self._group_of = list(zip(instance.route_line, instance.route_family, strict=True))
        decided = {g for route, g in enumerate(self._group_of) if has_setup(instance, route)}
        self._groups = sorted(decided or set(self._group_of))
        """The groups whose set-ups are decisions. The others may always run."""
        self._always = set(self._group_of) - decided
        self._in_lots = np.array(instance.least_lot, dtype=np.float64) > 0
        self._latest: tuple[Plan, Baseline] | None = None

    def neighbourhoods(self) -> list[Neighbourhood[Plan]]:
        """Give the kinds of neighbourhood. A size is a share of all the families' periods."""
        size = min(1.0, _FIRST_SETUPS / max(1, len(self._groups) * self.instance.horizon))
        kinds = {"periods": self._of_periods, "lines": self._of_lines, "bill": self._of_bill}
        return [Neighbourhood(name, partial(self._build, how), size) for name, how in kinds.items()]

    def settle_quantities(self, schedule: Schedule, context: Context[Plan]) -> None:
        """Announce the best quantities for the set-ups of `schedule`, which may be overloaded."""
        baseline = Baseline(self.instance, schedule)
        runs = self._may_run(schedule, range(len(self._in_lots)), range(self.instance.horizon))
        items = np.ones(len(self.instance.items), dtype=np.bool_)
        choices = self._choices(baseline, dict.fromkeys(self._always, range(self.instance.horizon)))
        built = self._model(Scope(baseline, runs, items, choices), context, "quantities")
        optimise(built, context, proves=False)
        built.model.free()

    def _build(
        self,
        choose: Callable[[int, Random], tuple[Iterator[Group], int]],
        plan: Plan,
        size: float,
        random: Random,
        context: Context[Plan],
    ) -> ScipModel[Plan] | None:
        instance, horizon = self.instance, self.instance.horizon
        if not self._groups:
            return None
        if (latest := self._latest) is None or latest[0] is not plan:
            latest = self._latest = plan, Baseline(instance, instance.schedule_of(plan))
        setups = max(2, round(size * len(self._groups) * horizon))
        candidates, length = choose(setups, random)
        length = min(horizon, max(length, setups // len(self._groups), 2))
        count = max(1, round(setups / length))
        decided = set(self._groups)
        groups = list(islice(filter(decided.__contains__, candidates), count))
        first = min(
            max(0, random.randint(1 - length // 2, horizon - 1) - length // 3), horizon - length
        )
        scope = self._scope(latest[1], groups, range(first, first + length), setups, random)
        built = self._model(scope, context, "neighbourhood")
        built.model.setParam("limits/gap", _GAP * size)
        if (objective := context.objective) is not None:
            built.model.setObjlimit(objective - _LEAST_GAIN * objective)
        return built

    def _of_periods(self, setups: int, random: Random) -> tuple[Iterator[Group], int]:
        """Free a few periods, on as many related lines as fit."""
        return self._by_line(random), random.randint(2, 4)

    def _of_lines(self, setups: int, random: Random) -> tuple[Iterator[Group], int]:
        """Free as many periods as fit of one or two lines."""
        families = (
            len(self._groups) / len({line for line, _ in self._groups}) * random.choice((0.5, 1, 2))
        )
        return self._by_line(random), round(setups / max(1.0, families))

    def _of_bill(self, setups: int, random: Random) -> tuple[Iterator[Group], int]:
        """Free items that are made of each other or share a set-up, over many periods."""
        return self._related(random), round(sqrt(setups) * random.uniform(1.0, 2.5))

    def _by_line(self, random: Random) -> Iterator[Group]:
        seen = set()
        for line, _ in self._related(random):
            if line not in seen:
                seen.add(line)
                families = range(len(self.instance.setups[line].routes))
                yield from ((line, family) for family in random.sample(families, len(families)))

    def _related(self, random: Random) -> Iterator[Group]:
        """Yield every group, from a random one outwards through the bill and then the lines."""
        instance, seen = self.instance, set[Group]()
        near, same_line = [random.choice(self._groups)], list[Group]()
        everyone = dict.fromkeys(self._group_of)
        while len(seen) < len(everyone):
            waiting = same_line if not near or (same_line and random.random() < 0.2) else near
            waiting = waiting or [group for group in everyone if group not in seen]
            line, family = group = waiting.pop(random.randrange(len(waiting)))
            if group in seen:
                continue
            seen.add(group)
            yield group
            same_line += [(line, other) for other in range(len(instance.setups[line].routes))]
            for route in instance.setups[line].routes[family]:
                item = instance.route_item[route]
                for other, _ in ((item, 1.0), *instance.parents[item], *instance.components[item]):
                    near += [self._group_of[each] for each in instance.routes_of[other]]

    def _scope(
        self, baseline: Baseline, groups: list[Group], window: range, setups: int, random: Random
    ) -> Scope:
        """Free the set-ups of `groups` in `window`, and the sizes of the runs around them."""
        instance, schedule, horizon = self.instance, baseline.schedule, self.instance.horizon
        opened = [r for line, family in groups for r in instance.setups[line].routes[family]]
        budget = _RUNS_PER_SETUP * max(setups, _FIRST_SETUPS // 2)
        routes = self._routes_around(opened, budget // min(horizon, len(window) + 4), random)
        margin = max(2, (budget // len(routes) - len(window)) // 2)
        around = range(max(0, window.start - margin), min(horizon, window.stop + margin))
        runs = self._may_run(schedule, routes, around)
        # Each run in lots is an integer variable, so only a few, close to the window, are free.
        in_lots = [route for route in routes if self._in_lots[route]]
        runs[in_lots[2 * setups // (len(window) + 2) :]] = False
        runs[self._in_lots, : max(0, window.start - 1)] = False
        runs[self._in_lots, window.stop + 1 :] = False
        runs[opened, window.start : window.stop] = True
        items = np.zeros(len(instance.items), dtype=np.bool_)
        for route in routes:
            item = instance.route_item[route]
            items[[item, *(component for component, _ in instance.components[item])]] = True
        if len(routes) == len(instance.step):
            items[:] = True
        free = dict.fromkeys(groups, window)
        free |= {self._group_of[r]: around for r in routes if self._group_of[r] in self._always}
        return Scope(baseline, runs, items, self._choices(baseline, free), around.start)

    def _choices(
        self, baseline: Baseline, free: dict[Group, range]
    ) -> dict[tuple[int, int], Choice]:
        families = defaultdict(list)
        for (line, family), periods in sorted(free.items(), key=lambda pair: pair[0]):
            for t in periods:
                families[line, t].append(family)
        return {cell: self._choice(baseline, *cell, own) for cell, own in families.items()}

    def _routes_around(self, opened: list[int], most: int, random: Random) -> list[int]:
        """Give `opened`, then the routes of related items, then those that share their lines."""
        instance, found = self.instance, dict.fromkeys(opened)
        newest = opened
        while newest and len(found) < most:
            items = [instance.route_item[route] for route in newest]
            items += [c for item in items for c, _ in instance.components[item]] + [
                parent for item in items for parent, _ in instance.parents[item]
            ]
            lines = dict.fromkeys(instance.route_line[route] for route in newest)
            sharing = [r for line in lines for own in instance.setups[line].routes for r in own]
            random.shuffle(sharing)
            related = [route for item in items for route in instance.routes_of[item]]
            newest = [route for route in dict.fromkeys(related + sharing) if route not in found]
            found |= dict.fromkeys(newest[: most - len(found)])
        return list(found | dict.fromkeys(range(len(instance.step) * (most >= len(instance.step)))))

    def _may_run(self, schedule: Schedule, routes: range | list[int], periods: range) -> Flags:
        """Give the runs of `routes` in `periods` for which their line is set up."""
        runs = np.zeros(schedule.made.shape, dtype=np.bool_)
        for route in routes:
            line, family = group = self._group_of[route]
            is_set_up = group in self._always or [
                family in schedule.orders[line][t] for t in periods
            ]
            runs[route, periods.start : periods.stop] = is_set_up
        return runs

    def _choice(self, baseline: Baseline, line: int, t: int, free: list[int]) -> Choice:
        """Let `free` come and go. Among many families, each is offered only its quickest place."""
        setups, order = self.instance.setups[line], list(baseline.schedule.orders[line][t])
        kept = frozenset(order).difference(free)
        if setups.any_order or len(kept) + len(free) <= _MOST_IN_ANY_ORDER:
            return Choice([*sorted(kept), *free], kept)
        for family in free:
            if family not in order:
                added = detours(setups, int(baseline.state[line, t]), order, family)
                if order and self.instance.carry:
                    added[-1] = inf
                order.insert(min(range(len(added)), key=added.__getitem__), family)
        return Choice(order, kept, in_order=True)

    def _model(self, scope: Scope, context: Context[Plan], name: str) -> ScipModel[Plan]:
        instance, schedule = self.instance, scope.baseline.schedule
        ceilings = Ceilings(
            np.maximum(self._ceilings.made, schedule.made),
            np.maximum(self._ceilings.bought, schedule.bought),
            instance.most_stock,
        )
        formulation = Formulation(
            instance, scope, ceilings, context.checkpoint, changeovers=changeovers_for(context)
        )
        built = scip_model(formulation, context, name)
        lighten(built.model)
        built.model.setParam("limits/gap", _GAP)
        return evolve(built, encode=None)
