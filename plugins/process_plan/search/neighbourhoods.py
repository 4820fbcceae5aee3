"""Improving a whole-unit plan: take a few units out, and let SCIP place them again."""

import random
import time
from collections import Counter

import numpy as np
from attrs import evolve
from pyscipopt import SCIP_PARAMSETTING

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.process_plan.instance import Floats
from lotwright.plugins.process_plan.model.lots import Lot, Lots, lots_in, plan_of
from lotwright.plugins.process_plan.model.pricing import Quote
from lotwright.plugins.process_plan.model.whole import Choices, CompactModel
from lotwright.plugins.process_plan.problem import Plan
from lotwright.plugins.process_plan.search.greedy import load_of, what_is_left

_UNITS_FROM_A_LOT = 2
_FIRST_LOTS = 12
_FEWEST_LOTS = 6
_MOST_LOTS = 150
_RESIZING = 0.9
_DEAR_LOTS_FAVOURED = 5.0
_NOTICEABLE = 1e-3
_OVERRUN = 1e-9
_OPERATIONS_FOR_EACH_STEP = 3.0
_NODES = 50
_GAIN = 1e-9
_SEARCH_PER_ANNOUNCEMENT = 10.0


def choices_within(quote: Quote, room: float) -> Choices:
    """All that a lot can use whose excess over its demand's best is no more than `room`."""
    return Choices(quote.supply_excess <= room, quote.operation_excess <= room)


class Neighbourhoods:
    def __init__(self, quote: Quote, seed: int) -> None:
        self._quote, self._instance = quote, quote.instance
        self._draw = random.Random(seed)
        self._count = float(_FIRST_LOTS)
        self._product_of = quote.instance.product_of_operation
        best_design = quote.product.take(quote.instance.by_product.owner, axis=1)
        self._within_period = quote.by_operation(quote.design - best_design)
        self._excess: dict[Lot, float] = {}
        self._noticeable = _NOTICEABLE * float(np.abs(quote.feature).mean())

    def improve(self, context: Context[Plan], patience: int) -> bool:
        """Search until `patience` tries in a row fail. Returns whether the plan improved."""
        before = context.objective
        if context.plan is None or context.stopped:
            return False
        lots = Counter({lot: round(n) for lot, n in lots_in(self._instance, context.plan).items()})
        failures, unannounced, due = 0, False, 0.0
        try:
            while failures < patience and not context.stopped:
                better = self._try(lots, context)
                failures, unannounced = 0 if better else failures + 1, unannounced or better
                if unannounced and (began := time.monotonic()) >= due:
                    context.announce(plan_of(self._instance, lots))
                    unannounced = False
                    due = began + _SEARCH_PER_ANNOUNCEMENT * (time.monotonic() - began)
        finally:
            if unannounced:
                context.announce(plan_of(self._instance, lots))
        return context.objective != before

    def _try(self, lots: Counter[Lot], context: Context[Plan]) -> bool:
        """Changes `lots`, if it finds better ones."""
        instance, freed = self._instance, self._choose(lots)
        kept = lots - freed
        unmet, spare = what_is_left(instance, kept)
        demand = self._reopened(unmet, freed)
        compact = CompactModel(
            evolve(instance, demand=demand, capacity=spare), context, self._choices(demand, freed)
        )
        model, start = compact.model, compact.encode(freed) or []
        before = model.getObjoffset() + sum(x.getObj() * units for x, units in start)
        model.setObjlimit(before - instance.sign * _GAIN * max(1.0, abs(before)))
        model.setParam("limits/totalnodes", _NODES)
        for tune in (model.setPresolve, model.setSeparating, model.setHeuristics):
            tune(SCIP_PARAMSETTING.FAST)
        part: ScipModel[Plan] = ScipModel(model, lambda _: None, name="neighbourhood")
        run = optimise(part, context.apart(), proves=False)
        self._count *= _RESIZING if run.status == "stopped" else 1 / _RESIZING
        self._count = min(max(self._count, _FEWEST_LOTS), _MOST_LOTS)
        found = compact.lots(run.values) if run.values is not None else None
        model.free()
        if found is None or run.objective is None or instance.sign * (run.objective - before) >= 0:
            return False
        if (load_of(instance, found) > spare + _OVERRUN).any():
            return False
        lots.clear()
        lots.update(kept + Counter({lot: round(units) for lot, units in found.items()}))
        return True

    def _choose(self, lots: Counter[Lot]) -> Counter[Lot]:
        """A few units from each of some lots, most of them made in one period or two."""
        periods = self._draw.choices(
            range(len(self._instance.capacity)), k=self._draw.randint(1, 2)
        )
        ranked = sorted(
            lots,
            key=lambda lot: (
                (lot.made not in periods and lot.due not in periods),
                self._draw.random() / (_DEAR_LOTS_FAVOURED if self._is_dear(lot) else 1),
            ),
        )
        return Counter(
            {lot: min(lots[lot], _UNITS_FROM_A_LOT) for lot in ranked[: int(self._count)]}
        )

    def _is_dear(self, lot: Lot) -> bool:
        if lot not in self._excess:
            self._excess[lot] = self._quote.excess(lot)
        return self._excess[lot] > self._noticeable

    def _reopened(self, unmet: Floats, freed: Lots) -> Floats:
        """The demand of the freed lots, and a few of the lost sales."""
        demand = np.zeros_like(unmet)
        lost = np.argwhere(unmet > 0.5).tolist()
        lost = self._draw.sample(lost, min(len(lost), int(self._count) // 3))
        for product, due in [*lost, *(lot[:2] for lot in freed)]:
            demand[product, due] = round(unmet[product, due])
        return demand

    def _choices(self, demand: Floats, freed: Lots) -> Choices:
        """What the freed lots use now, and the cheapest other ways to meet their demand."""
        quote = self._quote
        wanted = (demand > 0)[:, :, None]
        in_period = np.where(wanted, quote.supply_excess, np.inf).min(axis=1)
        mine = np.flatnonzero(demand.sum(axis=1)[self._product_of])
        excess = self._within_period[:, mine] + in_period.T[:, self._product_of[mine]]
        most = int(_OPERATIONS_FOR_EACH_STEP * sum(len(lot.route) for lot in freed)) + _FEWEST_LOTS
        ranked = np.sort(excess[np.isfinite(excess)])
        room = ranked[min(most, len(ranked) - 1)] + self._noticeable if len(ranked) else 0.0
        operations = np.zeros(quote.operation.shape, dtype=bool)
        operations[:, mine] = excess <= room
        supplies = wanted & (quote.supply_excess <= room)
        for lot in freed:
            operations[lot.made, list(lot.route)] = True
            supplies[lot.product, lot.due, lot.made] = True
        return Choices(supplies, operations)
