"""What the methods decide, which is who shares which batch, and the plan that follows from it."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from attrs import frozen

from lotwright.core import exceeds
from lotwright.plugins.order_loading.instance import Family, Instance, Way
from lotwright.plugins.order_loading.problem import Batch, Plan, Shipment

_DECIMALS = 10


@frozen
class Run:
    """A batch without its slot and time: the units that it sends each way."""

    units: dict[Way, float]

    @property
    def family(self) -> Family:
        return next(iter(self.units)).family

    @property
    def release(self) -> float:
        return max(way.release for way in self.units)

    @property
    def latest_end(self) -> float:
        return min(way.latest_end for way in self.units)

    @property
    def duration(self) -> float:
        return self.family.setup_time + self.family.unit_time * sum(self.units.values())


Loading: TypeAlias = Sequence[Sequence[Run]]
"""Each workstation's runs, in sequence."""


def plan_of(instance: Instance, loading: Loading) -> Plan:
    """Give each run a slot and its best time."""
    batches, shipments = [], []
    # A rolling window leaves as many slots as it can to the windows that follow.
    place = _latest_slots if instance.problem.open_slots is None else earliest_slots
    for name, runs in zip(instance.stations, loading, strict=True):
        for run, position, start in zip(runs, place(runs), start_times(runs), strict=True):
            slot = instance.slots[name][position]
            batches.append(Batch(workstation=name, slot=slot, start=round(start, _DECIMALS)))
            shipments += [
                Shipment(
                    workstation=name,
                    slot=slot,
                    order=instance.orders[way.order].order,
                    centre=way.centre,
                    quantity=float(f"{run.units[way]:.13g}"),
                )
                for way in sorted(run.units, key=lambda way: way.position)
            ]
    return Plan(batches=tuple(batches), shipments=tuple(shipments), slots=instance.slot_rows)


def loading_of(instance: Instance, plan: Plan) -> Loading:
    """Return a valid plan's runs. A centre that the instance leaves out gives way to a better."""
    stations = {name: number for number, name in enumerate(instance.stations)}
    units: dict[tuple[str, str], dict[Way, float]] = defaultdict(lambda: defaultdict(float))
    for shipment in plan.shipments:
        order, station = instance.numbers[shipment.order], stations[shipment.workstation]
        way = _way_for(instance, order, station, shipment.centre)
        if way is not None and exceeds(shipment.quantity, 0):
            units[shipment.workstation, shipment.slot][way] += shipment.quantity
    return [
        [Run(dict(units[name, slot])) for slot in instance.slots[name] if (name, slot) in units]
        for name in instance.stations
    ]


def _latest_slots(runs: Sequence[Run]) -> list[int]:
    """Return the latest positions, so that most runs take the slot of an order of their own."""
    positions, limit = [], math.inf
    for run in reversed(runs):
        limit = min(limit - 1, *(way.position for way in run.units))
        limit = run.family.positions[bisect_right(run.family.positions, limit) - 1]
        positions.append(limit)
    return positions[::-1]


def earliest_slots(runs: Sequence[Run]) -> list[int]:
    """Return the earliest position that each run can take."""
    positions = [-1]
    for run in runs:
        positions.append(run.family.positions[bisect_right(run.family.positions, positions[-1])])
    return positions[1:]


def start_times(runs: Sequence[Run]) -> list[float]:
    """Return the earliest starts, or the latest where waiting costs money. Both are the best."""
    wanted, limit = [], math.inf
    holding = any(way.holding_cost for run in runs for way in run.units)
    for run in reversed(runs):
        limit = min(limit, run.latest_end) - run.duration
        wanted.append(limit if holding else 0.0)
    starts, free = [], 0.0
    for run, start in zip(runs, reversed(wanted), strict=True):
        starts.append(max(start, free, run.release))
        free = starts[-1] + run.duration
    return starts


def _way_for(instance: Instance, order: int, station: int, centre: str | None) -> Way | None:
    usable = [way for way in instance.ways[order] if way.family.station == station]
    for way in usable:
        if way.centre == centre:
            return way
    cost = max(
        (
            w.unit_cost
            for w in instance.routed[order]
            if (w.family.station, w.centre) == (station, centre)
        ),
        default=math.inf,
    )
    return next((way for way in usable if way.unit_cost <= cost), None)
