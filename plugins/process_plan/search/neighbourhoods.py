"""Improving a whole-unit plan: take a few units out, and let SCIP place them again."""

from collections import Counter
from functools import partial
from random import Random
from typing import Any

import numpy as np
from attrs import evolve
from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import Context
from lotwright.core.scip import Neighbourhood, ScipModel, Values
from lotwright.plugins.process_plan.decisions import DECISIONS
from lotwright.plugins.process_plan.instance import Instance
from lotwright.plugins.process_plan.model.arrays import Floats
from lotwright.plugins.process_plan.model.lots import Lot, Lots, first_stop, lots_in, plan_of
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.model.whole import Choices, CompactModel
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.search.greedy import what_is_left

_UNITS_FROM_A_LOT = 2
_FIRST_LOTS = 16
_FEWEST_LOTS = 6
_DEAR_LOTS_FAVOURED = 5.0
_NOTICEABLE = 1e-3
_OPERATIONS_FOR_EACH_STEP = 3.0
_NODES = 200


def choices_within(quote: Quote, room: float) -> Choices:
    """Give all that a lot can use whose excess over its demand's best is no more than `room`."""
    return Choices(quote.link_excess(quote.instance) <= room, quote.operation_excess <= room)


def neighbourhoods(quote: Quote) -> list[Neighbourhood[Plan]]:
    """Give neighbourhoods that free the lots near one period, or near either of two."""
    maker = _Maker(quote)
    size = min(1.0, _FIRST_LOTS / int(quote.instance.wanted.sum()))
    return [
        Neighbourhood("one period", partial(maker.model, 1), size=size),
        Neighbourhood("two periods", partial(maker.model, 2), size=size),
    ]


class _Maker:
    def __init__(self, quote: Quote) -> None:
        self._quote, self._instance = quote, quote.instance
        self._within_period = quote.by_operation(quote.dearer_design)
        self._plan: Plan | None = None
        self._lots: Counter[Lot] = Counter()
        self._excess: dict[Lot, float] = {}
        self._noticeable = _NOTICEABLE * float(np.abs(quote.feature).mean())

    def model(
        self, periods: int, plan: Plan, size: float, random: Random, context: Context[Plan]
    ) -> ScipModel[Plan]:
        """Build a model of some units of some lots and a few lost sales, in the time left them."""
        instance = self._instance
        if plan is not self._plan:
            self._plan = plan
            self._lots = Counter({lot: round(n) for lot, n in lots_in(instance, plan).items()})
        lots = self._lots
        count = max(_FEWEST_LOTS, round(size * max(len(lots), instance.wanted.sum())))
        centres = [random.randrange(instance.timing.periods) for _ in range(periods)]
        freed = self._choose(lots, centres, count, random)
        kept = lots - freed
        unmet, spare = what_is_left(instance, kept)
        part = evolve(
            instance, demand=_reopened(unmet, freed, centres, count, random), capacity=spare
        )
        compact = CompactModel(part, context, self._choices(part, freed))
        still_lost = (unmet - part.demand).round()
        compact.model.addObjoffset(instance.sign * _cost(instance, kept, still_lost))
        compact.model.setParam("limits/totalnodes", _NODES)
        for tune in (
            compact.model.setPresolve,
            compact.model.setSeparating,
            compact.model.setHeuristics,
        ):
            tune(SCIP_PARAMSETTING.FAST)
        fixed = _fixed_decisions(part, kept) if context.requirements else None
        start = compact.encode(freed)
        assert start is not None, "the choices include those of the freed lots"

        def decode(value: Values) -> Plan | None:
            """Give a solution's plan.

            The old one is passed over, as a large plan is slow to write and check.
            """
            if all(round(value(variable)) == round(units) for variable, units in start):
                return None
            return plan_of(instance, kept + Counter(compact.lots(value)))

        return ScipModel(
            compact.model,
            decode,
            encode=lambda _: start,
            name="neighbourhood",
            variables=compact.flows,
            decisions=compact.decisions(fixed),
        )

    def _choose(
        self, lots: Counter[Lot], centres: list[int], count: int, random: Random
    ) -> Counter[Lot]:
        """Choose a few units of each of `count` lots: those near the `centres`, and dear ones."""

        def rank(lot: Lot) -> float:
            distance = min(abs(at - centre) for at in (lot.made, lot.due) for centre in centres)
            luck = random.random() / (_DEAR_LOTS_FAVOURED if self._is_dear(lot) else 1)
            return distance + luck

        chosen = sorted(lots, key=rank)[:count]
        return Counter({lot: min(lots[lot], _UNITS_FROM_A_LOT) for lot in chosen})

    def _is_dear(self, lot: Lot) -> bool:
        if lot not in self._excess:
            self._excess[lot] = self._quote.excess(lot)
        return self._excess[lot] > self._noticeable

    def _choices(self, part: Instance, freed: Lots) -> Choices:
        """Give what the freed lots use now, and the cheapest other ways to meet their demand."""
        quote, product_of = self._quote, self._instance.product_of_operation
        mine = np.flatnonzero(part.demand.sum(axis=1)[product_of])
        in_period = quote.period_excess(part.wanted).T[:, product_of[mine]]
        excess = self._within_period[:, mine] + in_period
        most = int(_OPERATIONS_FOR_EACH_STEP * sum(len(lot.route) for lot in freed)) + _FEWEST_LOTS
        ranked = np.sort(excess[np.isfinite(excess)])
        room = ranked[min(most, len(ranked) - 1)] + self._noticeable if len(ranked) else 0.0
        operations = np.zeros(quote.operation.shape, dtype=bool)
        operations[:, mine] = excess <= room
        arcs, links = part.network.links, quote.link_excess(part) <= room
        for lot in freed:
            operations[lot.made, list(lot.route)] = True
            own = (arcs.product == lot.product) & (arcs.source == lot.made)
            links |= own & (arcs.due == first_stop(part, lot))
        return Choices(links, operations)


def _reopened(unmet: Floats, freed: Lots, centres: list[int], count: int, random: Random) -> Floats:
    """Give the demand of the freed lots, and a few of the lost sales nearest the `centres`."""
    demand = np.zeros_like(unmet)
    lost = np.argwhere(unmet > 0.5).tolist()
    lost.sort(key=lambda at: (1 + min(abs(at[1] - each) for each in centres)) * random.random())
    for product, due in [*lost[: max(count // 3, count - len(freed))], *(lot[:2] for lot in freed)]:
        demand[product, due] = round(unmet[product, due])
    return demand


def _cost(instance: Instance, lots: Lots, lost: Floats) -> float:
    costs, timing = instance.cost.tolist(), instance.timing
    total = sum(
        units
        * (
            timing.cost(lot.product, lot.due, lot.made)
            + instance.design_cost.item(lot.design)
            + sum([costs[step] for step in lot.route])
        )
        for lot, units in lots.items()
    )
    units = lost.sum(axis=1)
    return total + float(units[units > 0] @ instance.lost_sale_cost[units > 0])


def _fixed_decisions(part: Instance, kept: Lots) -> dict[str, dict[Any, float]]:
    """Give the kept lots' decisions, with the demand of the `part` not yet counted as lost."""
    plan, periods = plan_of(part, kept), list(part.problem.position)
    fixed = {each.name: dict(each.values(part.problem, plan)) for each in DECISIONS}
    for product, due in np.argwhere(part.wanted).tolist():
        fixed["lost"][part.products[product], periods[due]] -= part.demand.item(product, due)
    return fixed
