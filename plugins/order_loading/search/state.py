"""Setting up the search's state from an instance, and reading a loading back from it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from statistics import median
from typing import Any

from lotwright.core import TOLERANCE
from lotwright.plugins.order_loading.decisions import NumberedRequirement
from lotwright.plugins.order_loading.instance import Instance, Way
from lotwright.plugins.order_loading.search.changes import add_part, keep_as_best
from lotwright.plugins.order_loading.search.limits import breach_at
from lotwright.plugins.order_loading.search.loading import Loading, Run
from lotwright.plugins.order_loading.search.moves import POOL_SIZE
from lotwright.plugins.order_loading.search.records import (
    BatchState,
    Change,
    LimitState,
    OrderState,
    Part,
    SearchState,
    StationState,
    Tally,
    Term,
    Waiting,
    WayState,
)

_SPARE_PARTS = 3


def new_state(
    instance: Instance,
    loading: Loading = (),
    seed: int = 0,
    rows: Sequence[NumberedRequirement] = (),
) -> SearchState:
    """Return a state that holds `loading`, and is charged for breaking the plant's `rows`."""
    ways, terms = all_ways(instance), _Terms(rows)
    orders, limits = _orders(instance, loading, terms), [_limit(instance, row) for row in rows]
    stations, sequence, batches = _stations(instance)
    parts = sum(order.most_parts for order in orders)
    spare = list(range(len(batches), len(batches) + min(parts, len(sequence))))
    # A move may remove, add and reroute each part of the orders in its pool.
    busiest = sorted(order.most_parts * (order.end_way - order.first_way + 3) for order in orders)
    rates = [orders[number].margin_rate for number in instance.candidates]
    missing = sum(order.required for order in orders)
    state = SearchState(
        orders=orders,
        ways=_ways(instance, ways, terms),
        stations=stations,
        positions=[position for family in instance.families for position in family.positions],
        slot_orders=[
            instance.numbers[slot] for name in instance.stations for slot in instance.slots[name]
        ],
        sequence=sequence,
        batches=batches + [BatchState() for _ in spare],
        spare_batches=spare,
        parts=[Part() for _ in range(parts)],
        journal=[Change() for _ in range(sum(busiest[-POOL_SIZE:]))],
        offers=[Change(), Change()],
        best=[Change() for _ in range(parts)],
        pool=[Waiting() for _ in range(POOL_SIZE)],
        limits=limits,
        terms=terms.every,
        tally=[
            Tally(
                whole_units=instance.whole_units,
                time_value=max(0.0, median(rates or [0.0])),
                random=seed,
                missing=missing,
                broken=sum(limit.must_hold and limit.breach > 0 for limit in limits),
                profit=-sum((limit.weight * limit.breach for limit in limits), 0.0),
                spare_batches=len(spare),
            )
        ],
    )
    numbers = {way: number for number, way in enumerate(ways)}
    for station, runs in zip(stations, loading, strict=False):
        for place, run in enumerate(runs, station.head + 1):
            for index, (way, units) in enumerate(run.units.items()):
                add_part(state, numbers[way], units, place, index == 0)
    keep_as_best(state)
    return state


def best_loading(instance: Instance, state: SearchState) -> Loading | None:
    """Return the best loading that the state has kept, unless that breaks a rule."""
    tally, ways = state.tally[0], all_ways(instance)
    if tally.best_faults or instance.hopeless:
        return None
    units: dict[int, dict[Way, float]] = defaultdict(lambda: defaultdict(float))
    for place, way, quantity in _best_parts(state):
        units[place][ways[way]] += quantity
    loading: list[list[Run]] = [[] for _ in instance.stations]
    for place in sorted(units):
        run = Run(dict(units[place]))
        loading[run.family.station].append(run)
    return loading


def _best_parts(state: SearchState) -> Iterable[tuple[int, int, float]]:
    parts: Any = state.best[: state.tally[0].best_parts]
    if isinstance(parts, list):
        return ((part.place, part.way, part.units) for part in parts)
    # Reading a NumPy array record by record is a hundred times slower.
    return zip(parts.place.tolist(), parts.way.tolist(), parts.units.tolist(), strict=True)


def all_ways(instance: Instance) -> list[Way]:
    """List every order's ways, in the order in which the search numbers them."""
    return [way for ways in instance.ways for way in ways]


class _Terms:
    """The rows' coefficients, in one stretch for each order and for each order at a workstation."""

    def __init__(self, rows: Sequence[NumberedRequirement]) -> None:
        by_key: dict[object, list[Term]] = defaultdict(list)
        for number, row in enumerate(rows):
            for key, value in (*row.accepted.items(), *row.made.items()):
                by_key[key].append(Term(limit=number, coefficient=value))
        self.every = [term for terms in by_key.values() for term in terms]
        edges = accumulate(map(len, by_key.values()), initial=0)
        self.stretches = dict(zip(by_key, pairwise(edges), strict=True))


def _limit(instance: Instance, row: NumberedRequirement) -> LimitState:
    """Return a row's state. One that must hold begins so dear that no order pays for a breach."""
    sizes = [(order, abs(value)) for order, value in row.accepted.items()]
    sizes += [(o, abs(value) * instance.quantities[o]) for (o, _), value in row.made.items()]
    weight = max((2 * _money_in(instance, order) / size for order, size in sizes), default=0) or 1.0
    sides = [abs(side) for side in (row.at_least, row.at_most) if math.isfinite(side)]
    limit = LimitState(
        at_least=row.at_least,
        at_most=row.at_most,
        tolerance=0.1 * TOLERANCE * max(1.0, min(sides, default=0.0)),
        must_hold=row.penalty is None,
        weight=weight if row.penalty is None else row.penalty,
        usual_weight=weight,
    )
    limit.breach = breach_at(limit, 0.0)
    return limit


def _money_in(instance: Instance, order: int) -> float:
    quantity, ways = instance.quantities[order], instance.ways[order]
    cost = max(way.family.batch_cost + quantity * way.unit_cost for way in ways)
    return instance.orders[order].revenue + cost


def _orders(instance: Instance, loading: Loading, terms: _Terms) -> list[OrderState]:
    loaded = Counter(way.order for runs in loading for run in runs for way in run.units)
    orders, first_way, first_part = [], 0, 0
    for number, ways in enumerate(instance.ways):
        row, quantity = instance.orders[number], instance.quantities[number]
        first_term, end_term = terms.stretches.get(number, (0, 0))
        orders.append(
            OrderState(
                quantity=quantity,
                revenue=row.revenue,
                required=row.required and bool(ways),
                least_unit_cost=min((way.unit_cost for way in ways), default=0.0),
                least_unit_time=min((way.family.unit_time for way in ways), default=0.0),
                margin_rate=margin_rate(instance, number),
                first_way=first_way,
                end_way=first_way + len(ways),
                first_part=first_part,
                most_parts=max(loaded[number], _most_parts(quantity, ways)),
                first_term=first_term,
                end_term=end_term,
            )
        )
        first_way, first_part = orders[-1].end_way, first_part + orders[-1].most_parts
    return orders


def margin_rate(instance: Instance, order: int) -> float:
    """Return the most that an order earns for each unit of time, in a batch of its own."""
    quantity, revenue = instance.quantities[order], instance.orders[order].revenue
    return max(
        (
            (revenue - way.family.batch_cost - quantity * way.unit_cost) / time
            for way in instance.ways[order]
            if (time := way.family.setup_time + quantity * way.family.unit_time)
        ),
        default=0.0,
    )


def _most_parts(quantity: float, ways: list[Way]) -> int:
    families = {way.family for way in ways}
    if not families:
        return 0
    batches = math.ceil(quantity / min(family.max_batch for family in families))
    wanted = max(batches, len(families) - 1) + _SPARE_PARTS
    return min(wanted, sum(len(family.positions) for family in families))


def _ways(instance: Instance, ways: list[Way], terms: _Terms) -> list[WayState]:
    sizes = (len(family.positions) for family in instance.families)
    first_slots = dict(zip(instance.families, accumulate(sizes, initial=0), strict=False))
    return [
        WayState(
            order=way.order,
            station=way.family.station,
            position=way.position,
            first_slot=first_slots[way.family],
            end_slot=first_slots[way.family] + len(way.family.positions),
            fastest=before is None or (before.order, before.family) != (way.order, way.family),
            release=way.release,
            latest_end=way.latest_end,
            unit_cost=way.unit_cost,
            holding_cost=way.holding_cost,
            unit_time=way.family.unit_time,
            setup_time=way.family.setup_time,
            batch_cost=way.family.batch_cost,
            max_batch=way.family.max_batch,
            first_term=first_term,
            end_term=end_term,
        )
        for before, way in zip([None, *ways], ways, strict=False)
        for first_term, end_term in [terms.stretches.get((way.order, way.family.station), (0, 0))]
    ]


def _stations(instance: Instance) -> tuple[list[StationState], list[int], list[BatchState]]:
    """Return the workstations, their sequence, and the empty batches at each one's two ends."""
    stations: list[StationState] = []
    sequence: list[int] = []
    batches: list[BatchState] = []
    first_slot = 0
    for name in instance.stations:
        head, slots = len(sequence), len(instance.slots[name])
        stations.append(StationState(head=head, tail=head + 1, first_slot=first_slot, slots=slots))
        sequence += [len(batches), len(batches) + 1] + [0] * slots
        batches.append(BatchState())
        batches.append(BatchState(latest_start=math.inf, latest_slot=slots))
        first_slot += slots
    return stations, sequence, batches
