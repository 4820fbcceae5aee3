"""The least set-up hours in which a period can make a type."""

from collections.abc import Sequence

import numpy as np

from lotwright.plugins.family_setups.instance import Flags, Floats, Instance

_MOST_FAMILIES_ENUMERATED = 12


def least_setup_hours(instance: Instance) -> tuple[Floats, Floats]:
    """Give the hours by period and type: if the line comes from another type, and if carried in."""
    entered, carried = np.zeros((2, len(instance.periods), len(instance.types)))
    times = instance.setup_time + np.diag(np.full(len(instance.families), np.inf))
    needed = instance.by_family("min_share") > 0
    needed |= instance.problem.settings.all_families_each_period
    reach = instance.by_family("max_share")
    for type_, members in enumerate(instance.members):
        if 1 < len(members) <= _MOST_FAMILIES_ENUMERATED:
            holds = _subsets(len(members))
            from_outside, from_inside = _paths(times, members)
            for period in instance.periods:
                enough = holds[:, needed[period, members]].all(axis=1)
                enough &= holds @ reach[period, members] > 1 - 1e-5
                least = carried[period, type_] = np.nan_to_num(from_inside[enough].min(), posinf=0)
                entered[period, type_] = np.nan_to_num(from_outside[enough].min(), posinf=least)
        elif members:
            shortest = np.nan_to_num(times[:, members].min(axis=0), posinf=0)
            outside = np.delete(times, members, axis=0)[:, members].min(axis=0, initial=np.inf)
            # Each family that must run is entered, and the first from another type.
            each = needed[:, members] * shortest
            first = np.nan_to_num((outside - each).min(axis=1), posinf=0)
            entered[:, type_] = each.sum(axis=1) + first
            carried[:, type_] = each.sum(axis=1) - each.max(axis=1)
    return entered, carried


def _paths(times: Floats, members: Sequence[int]) -> tuple[Floats, Floats]:
    outside = np.delete(times, members, axis=0)[:, members].min(axis=0, initial=np.inf)
    # Between two of its families, the line may visit other types.
    steps = np.minimum(times[np.ix_(members, members)], outside)
    return _shortest_paths(outside, steps), _shortest_paths(np.zeros(len(members)), steps)


def _subsets(count: int) -> Flags:
    """Mark which members each subset holds. A subset is numbered by its bits."""
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)


def _shortest_paths(first: Floats, steps: Floats) -> Floats:
    """Give the shortest path through each subset (Held and Karp)."""
    count = len(first)
    holds = _subsets(count)
    length = np.full((2**count, count), np.inf)
    length[1 << np.arange(count), np.arange(count)] = first
    for size in range(2, count + 1):
        subsets, last = np.nonzero(holds & (holds.sum(axis=1) == size)[:, None])
        length[subsets, last] = (length[subsets ^ 1 << last] + steps.T[last]).min(axis=1)
    return np.asarray(length.min(axis=1))
