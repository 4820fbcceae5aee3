"""Each workstation's orders, laid out for the pricing kernels."""

from itertools import groupby
from operator import attrgetter

from lotwright.plugins.order_loading.bounds.records import Group, Offer, Path, Station
from lotwright.plugins.order_loading.bounds.shares import Shares
from lotwright.plugins.order_loading.instance import Family, Instance, Way
from lotwright.plugins.order_loading.search.arrays import as_arrays

# Deadlines move this share of the horizon later, so that no rounding puts one in an earlier cell.
_LEEWAY = 1e-8


def busy_stations(instance: Instance, shares: Shares) -> list[tuple[Station, float]]:
    """Return each workstation that has work to do, with the length of its horizon."""
    return [
        _station(instance, shares, {family: instance.family_ways[family] for family in families})
        for _, families in groupby(instance.family_ways, attrgetter("station"))
    ]


def _station(
    instance: Instance, shares: Shares, ways_of: dict[Family, list[Way]]
) -> tuple[Station, float]:
    origin = min(way.release for ways in ways_of.values() for way in ways)
    close = max(way.latest_end for ways in ways_of.values() for way in ways)
    leeway = _LEEWAY * close
    positions = sorted(position for family in ways_of for position in family.positions)
    slots = {position: slot for slot, position in enumerate(positions)}
    station = Station([], [], [], [], [0] * len(slots))
    for family in sorted(ways_of, key=lambda family: min(way.release for way in ways_of[family])):
        first_offer, ways = len(station.offers), sorted(ways_of[family], key=attrgetter("release"))
        for order, own in groupby(ways, attrgetter("order")):
            first_path = len(station.paths)
            for way in own:
                station.paths.append(
                    Path(
                        latest_end=way.latest_end - origin + leeway,
                        unit_cost=way.unit_cost - way.holding_cost * leeway,
                        holding_cost=way.holding_cost,
                    )
                )
            station.offers.append(
                Offer(
                    share=shares.numbers[order, family.station],
                    position=slots[way.position],
                    quantity=instance.quantities[order],
                    release=way.release - origin,
                    first_path=first_path,
                    end_path=len(station.paths),
                )
            )
        for position in family.positions:
            station.slot_groups[slots[position]] = len(station.groups)
        station.groups.append(
            Group(
                first_offer=first_offer,
                end_offer=len(station.offers),
                unit_time=family.unit_time,
                setup_time=family.setup_time,
                batch_cost=family.batch_cost,
                max_batch=family.max_batch,
            )
        )
    station.ranking.extend(range(len(station.offers)))
    return as_arrays(station), max(0.0, close - origin + leeway)
