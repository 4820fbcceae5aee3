"""Changeover times as charges for entering and leaving groups of families.

A changeover takes at least the charge for leaving the family before it, and those for entering
each group that it comes into. The groups are those of Edmonds' method for the shortest
arborescence, so families with short changeovers among them come out as one.
"""

import numpy as np
from attrs import frozen

from lotwright.plugins.family_setups.instance import Flags, Floats, Integers

_LEAST_CHARGE = 0.5
"""For a group to be kept, as a part of the middle charge on one family."""
_FORBIDDEN_LENGTH = 3.0
"""What a forbidden changeover counts for, as a multiple of the longest allowed."""


@frozen(kw_only=True, eq=False)
class Groups:
    """Groups that are nested or disjoint. The first are the single families, in their order."""

    holds: Flags
    """By group and family."""
    parent: Integers
    """The least group that holds each group, or -1."""
    entering: Floats
    """The charge, by group."""
    leaving: Floats
    """The charge, by family."""


def groups_of(setup_time: Floats) -> Groups:
    """Give the groups and charges for these changeover times, in which infinity forbids."""
    count = len(setup_time)
    longest = np.nan_to_num(setup_time, posinf=0).max(initial=0.0)
    spare = np.minimum(setup_time, _FORBIDDEN_LENGTH * longest) + np.diag(np.full(count, np.inf))
    entering = np.nan_to_num(spare.min(axis=0, initial=np.inf), posinf=0)
    spare -= entering
    least = max(_LEAST_CHARGE * float(np.median(entering)) if count else 0.0, 1e-3 * longest)
    larger = [group for group, charge in _cycles(spare.copy()) if charge > least]
    charges = [_charge(spare, group) for group in larger]
    leaving = np.nan_to_num(spare.min(axis=1, initial=np.inf), posinf=0)
    holds = np.vstack([np.eye(count, dtype=bool), *larger])
    parent = np.full(len(holds), -1)
    for number in reversed(range(count, len(holds))):
        parent[:number][~(holds[:number] & ~holds[number]).any(axis=1)] = number
    return Groups(
        holds=holds, parent=parent, entering=np.append(entering, charges), leaving=leaving
    )


def _charge(spare: Floats, group: Flags) -> float:
    """Take the most that can be had off all the changeovers into a group."""
    inward = np.ix_(~group, group)
    charge = float(spare[inward].min())
    spare[inward] -= charge
    return charge


def _cycles(spare: Floats) -> list[tuple[Flags, float]]:
    """Give the groups that Edmonds' method contracts, smaller ones first, each with its charge."""
    count, found = len(spare), []
    label = np.arange(count)
    # For each label, a family outside its group that leads into it with no time to spare.
    source = spare.argmin(axis=0) if count else label
    while count:
        trail = [int(label[0])]
        while (step := int(label[source[trail[-1]]])) not in trail:
            trail.append(step)
        group = np.isin(label, trail[trail.index(step) :])
        if group.all():
            break
        label[group] = step
        found.append((group, _charge(spare, group)))
        source[step] = np.flatnonzero(~group)[spare[np.ix_(~group, group)].min(axis=1).argmin()]
    return found
