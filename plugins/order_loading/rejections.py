"""Why each rejected order was rejected."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from lotwright.core import Cell, exceeds, format_number
from lotwright.plugins.order_loading.evaluate import evaluate
from lotwright.plugins.order_loading.loading import loading_of
from lotwright.plugins.order_loading.problem import OrderLoading, Plan
from lotwright.plugins.order_loading.search.changes import undo
from lotwright.plugins.order_loading.search.floor import new_floor
from lotwright.plugins.order_loading.search.insertion import load_order
from lotwright.plugins.order_loading.search.records import Floor
from lotwright.plugins.order_loading.shop import Shop, Way, shop_of
from lotwright.plugins.order_loading.slots import slot_order
from lotwright.plugins.order_loading.timetable import TimedBatch, Timetable
from lotwright.plugins.order_loading.words import listed, why_never

_MOST_RIVALS_NAMED = 5


def rejections(problem: OrderLoading, plan: Plan, table: Timetable) -> Iterator[dict[str, Cell]]:
    """A row for each order that gets nothing."""
    shop = shop_of(problem, slot_order(problem, plan))
    judge, delivered = _Judge(shop, plan, table), table.delivered()
    for number, order in enumerate(problem.orders):
        if exceeds(order.quantity, 0) and not delivered[order.order]:
            reason, detail = judge.verdict(number)
            yield {
                "order": order.order,
                "product": order.product,
                "revenue": order.revenue,
                "reason": reason,
                "detail": detail,
            }


class _Judge:
    def __init__(self, shop: Shop, plan: Plan, table: Timetable) -> None:
        self.shop = shop
        is_valid = not evaluate(shop.problem, plan).violations
        self.loaded = new_floor(shop, loading_of(shop, plan)) if is_valid else None
        self.positions = [{o: n for n, o in enumerate(slots)} for slots in shop.slots.values()]
        self.batches: dict[str, list[TimedBatch]] = defaultdict(list)
        for batch in sorted(table.batches, key=lambda batch: batch.start):
            self.batches[batch.route.workstation].append(batch)

    @cached_property
    def empty(self) -> Floor:
        return new_floor(self.shop)

    def verdict(self, order: int) -> tuple[str, str]:
        if not self.shop.ways[order]:
            return why_never(self.shop, order)
        added = None if self.loaded is None else _gain(self.loaded, order)
        if added is not None and exceeds(added, 0):
            return "left out", f"There is room for it, and it would add {format_number(added)}."
        alone = None if self._pays_in_one_batch(order) else _gain(self.empty, order)
        if alone is not None and not exceeds(alone, 0):
            loss = -alone if added is None else -max(alone, added)
            return "loses money", f"It would cost {format_number(loss)} more than it earns."
        fastest = {way.family.station: way for way in reversed(self.shop.ways[order])}
        places = [
            f"at {self.shop.stations[station]} by {listed(rivals, _MOST_RIVALS_NAMED)}"
            for station, way in sorted(fastest.items())
            if (rivals := self._rivals(way))
        ]
        if not places:
            return "left out", "Nothing stands in its way."
        where = "; ".join(places)
        at_a_loss = "" if added is None else " What room is left would not pay."
        return "crowded out", f"A{where[1:]}.{at_a_loss}"

    def _pays_in_one_batch(self, order: int) -> bool:
        """The common case, which is quicker to see than to try."""
        shop, quantity = self.shop, self.shop.quantities[order]
        return any(
            shop.room(way.family, way.latest_end - way.release) >= quantity
            and exceeds(
                shop.orders[order].revenue, way.family.batch_cost + quantity * way.unit_cost
            )
            for way in shop.ways[order]
        )

    def _rivals(self, way: Way) -> list[str]:
        """The orders made while this one could be, or else those that its slot must run between."""
        station = way.family.station
        batches = self.batches[self.shop.stations[station]]
        during = [b for b in batches if b.end > way.release and b.start < way.latest_end]
        return _orders_in(
            during
            or [
                batch
                for batch in batches
                if (self.positions[station].get(batch.slot, 0) <= way.position)
                == (batch.end > way.release)
            ]
        )


def _orders_in(batches: Sequence[TimedBatch]) -> list[str]:
    return [delivery.order.order for batch in batches for delivery in batch.deliveries]


def _gain(floor: Floor, order: int) -> float | None:
    """What loading one more order adds to the profit, or None if it does not fit."""
    tally, gains = floor.tally[0], []
    before = tally.profit
    for splits_gladly in (False, True):
        tally.splits_gladly = splits_gladly
        if not load_order(floor, order, float("inf")):
            break
        gains.append(tally.profit - before)
        undo(floor, 0, before)
        if exceeds(gains[-1], 0):
            break
    return max(gains, default=None)
