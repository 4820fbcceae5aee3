"""The problem as the methods see it: numbered, in units of time, with each order's ways."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import groupby
from operator import attrgetter
from typing import TypeAlias

from attrs import define, frozen

from lotwright.core import TOLERANCE, RowIndex, exceeds
from lotwright.plugins.order_loading.problem import (
    Order,
    OrderLoading,
    Route,
    Slot,
    SlotOrder,
    slot_rows,
)

ROUNDING = 1e-10
"""The relative error that sums of times may carry, far inside the tolerance of the rules."""

_Path: TypeAlias = tuple[str | None, float, float, float]
"""A centre with its time, its transport cost and its holding cost."""


@frozen(kw_only=True, eq=False)
class Family:
    """Slots of one workstation whose orders may share batches. Without collapsing, just one."""

    station: int
    positions: list[int]
    unit_time: float
    setup_time: float
    batch_cost: float
    max_batch: float


# Not frozen, because a large problem has 100,000 of them, and frozen ones are slow to make.
@define(eq=False)
class Way:
    """One order made at one workstation and sent through one centre."""

    order: int
    family: Family
    position: int
    """Of the order's own slot, the last that can serve it."""
    centre: str | None
    release: float
    latest_end: float
    unit_cost: float
    """Processing and transport."""
    holding_cost: float


class Instance:
    """The orders, workstations and ways of a problem, by number."""

    def __init__(self, problem: OrderLoading, slots: SlotOrder) -> None:
        self.problem = problem
        self.orders = problem.orders
        self.whole_units = problem.settings.whole_units
        self.quantities = [
            float(round(order.quantity)) if self.whole_units else order.quantity
            for order in self.orders
        ]
        self.slots = slots
        self.stations = list(self.slots)
        self.numbers = {order.order: number for number, order in enumerate(self.orders)}
        self.families: list[Family] = []
        self.routed: list[list[Way]] = [[] for _ in self.orders]
        """Each order's ways, whether or not they are in time."""
        finder = _WayFinder(problem)
        for station, name in enumerate(self.stations):
            self._add_station(station, name, finder)
        self.has_holding = any(way.holding_cost for ways in self.routed for way in ways)
        self.ways = self._usable_ways()
        """Each order's useful ways, by workstation and fastest first. Empty if it is impossible."""

    @cached_property
    def slot_rows(self) -> tuple[Slot, ...]:
        return slot_rows(self.slots)

    @cached_property
    def candidates(self) -> list[int]:
        """The orders that need work and could be served."""
        return [number for number, ways in enumerate(self.ways) if ways]

    @cached_property
    def family_ways(self) -> dict[Family, list[Way]]:
        """The useful ways of each family that has any, by workstation."""
        ways_of: dict[Family, list[Way]] = {family: [] for family in self.families}
        for ways in self.ways:
            for way in ways:
                ways_of[way.family].append(way)
        return {family: ways for family, ways in ways_of.items() if ways}

    @cached_property
    def free_revenue(self) -> float:
        """What orders for no units earn."""
        return sum(order.revenue for order in self.orders if not needs_work(order))

    @cached_property
    def hopeless(self) -> list[int]:
        """Required orders that cannot be served even if nothing else were made."""
        return [
            number
            for number, order in enumerate(self.orders)
            if order.required and needs_work(order) and not self.ways[number]
        ]

    def most_units(self, order: int) -> float:
        """Return how many units of an order could arrive in time if nothing else were made."""
        return sum(
            max(self._capacity(way) for way in ways)
            for _, ways in groupby(self.routed[order], attrgetter("family"))
        )

    def room(self, family: Family, time: float) -> float:
        """Return how many units one batch can make in a given time, its set-up included."""
        time -= family.setup_time
        units = min(family.max_batch, time / family.unit_time if family.unit_time else math.inf)
        if time < 0:
            return 0.0
        return math.floor(units) if self.whole_units and units < math.inf else units

    def _capacity(self, way: Way) -> float:
        family = way.family
        time = padded(way.latest_end) - way.release
        room = self.room(family, time)
        if room < family.max_batch or family.max_batch in (0, math.inf):
            return room
        slots = bisect_right(family.positions, way.position)
        full_time = family.setup_time + family.unit_time * family.max_batch
        full = min(slots, time // full_time) if full_time else slots
        last = self.room(family, time - full * full_time) if full < slots else 0.0
        return full * family.max_batch + last

    def _add_station(self, station: int, name: str, finder: "_WayFinder") -> None:
        families: dict[str, Family] = {}
        for position, slot in enumerate(self.slots[name]):
            number = self.numbers[slot]
            order = self.orders[number]
            if (route := finder.routes.get(order.product, name)) is None:
                continue
            key = order.product if self.problem.settings.collapse_setups else slot
            if key not in families:
                families[key] = self._new_family(station, route)
            families[key].positions.append(position)
            if needs_work(order):
                self.routed[number] += finder.ways(number, route, families[key], position)
        self.families += families.values()

    def _new_family(self, station: int, route: Route) -> Family:
        most = route.max_batch
        if most is not None and self.whole_units:
            most = float(math.floor(padded(most)))
        return Family(
            station=station,
            positions=[],
            unit_time=route.unit_time,
            setup_time=route.setup_time,
            batch_cost=route.setup_cost + route.fixed_cost,
            max_batch=math.inf if most is None else most,
        )

    def _usable_ways(self) -> list[list[Way]]:
        idle_from = self._idle_from()
        usable: list[list[Way]] = []
        for number, routed in enumerate(self.routed):
            own, most = [], 0.0
            for family, ways in groupby(routed, attrgetter("family")):
                capacities = {way: self._capacity(way) for way in ways}
                most += max(capacities.values())
                timely = [way for way, units in capacities.items() if units > TOLERANCE]
                if self.has_holding:
                    own += sorted(timely, key=lambda way: -way.latest_end)
                else:
                    own += _undominated(timely, idle_from[family.station])
            usable.append([] if exceeds(-most, -self.quantities[number]) else own)
        return usable

    def _idle_from(self) -> list[float]:
        """Return when each workstation is sure to have finished, if no batch waits without need."""
        release, work = [0.0] * len(self.stations), [0.0] * len(self.stations)
        for family in self.families:
            work[family.station] += family.setup_time * len(family.positions)
        for quantity, ways in zip(self.quantities, self.routed, strict=True):
            for family, way in {way.family: way for way in ways}.items():
                release[family.station] = max(release[family.station], way.release)
                work[family.station] += family.unit_time * quantity
        return [last + total for last, total in zip(release, work, strict=True)]


def instance_of(problem: OrderLoading, slots: SlotOrder | None = None) -> Instance:
    """Return the problem by number, with the rule's slots unless others are given."""
    return Instance(problem, problem.slots if slots is None else slots)


def needs_work(order: Order) -> bool:
    """Say whether an order is for any units at all."""
    return exceeds(order.quantity, 0)


def padded(limit: float) -> float:
    """Return a limit with room for rounding errors."""
    return limit + ROUNDING * abs(limit)


def _undominated(ways: Sequence[Way], idle_from: float) -> list[Way]:
    """Return the ways that matter where waiting is free: a slower one must be cheaper.

    Latest ends after `idle_from` are all alike, and are brought forward to it.
    """
    for way in ways:
        way.latest_end = min(way.latest_end, idle_from)
    kept: list[Way] = []
    for way in sorted(ways, key=lambda way: (-way.latest_end, way.unit_cost)):
        if not kept or way.unit_cost < kept[-1].unit_cost:
            kept.append(way)
    return kept


class _WayFinder:
    def __init__(self, problem: OrderLoading) -> None:
        self.routes = RowIndex(problem.routes)
        self._problem = problem
        self._available = {
            row.workstation: problem.available_from(row.workstation) for row in problem.workstations
        }
        self._inbound = cache(RowIndex(problem.inbound).get)
        self._outbound = cache(RowIndex(problem.outbound).get)
        self._storage = cache(RowIndex(problem.centres).get)
        self._centres: dict[str, dict[str, None]] = defaultdict(dict)
        for lane in problem.inbound:
            self._centres[lane.workstation][lane.centre] = None

    def ways(self, number: int, route: Route, family: Family, position: int) -> Iterator[Way]:
        order = self._problem.orders[number]
        release = max(self._available.get(route.workstation, 0.0), self._problem.release(order))
        due = self._problem.due(order)
        for centre, time, unit_cost, holding_cost in self._paths(order, route.workstation):
            cost = route.unit_cost + unit_cost
            yield Way(number, family, position, centre, release, due - time, cost, holding_cost)

    def _paths(self, order: Order, workstation: str) -> Iterator[_Path]:
        if not self._problem.has_lanes:
            yield None, 0.0, 0.0, 0.0
        for centre in self._centres[workstation]:
            inbound = self._inbound(workstation, centre, order.product)
            outbound = self._outbound(centre, order.customer, order.product)
            storage = self._storage(centre, order.product)
            if inbound and outbound:
                time, cost = inbound.time + outbound.time, inbound.unit_cost + outbound.unit_cost
                yield centre, time, cost, storage.holding_cost if storage else 0.0
