"""A relaxation with no sequence: each type is charged the least set-up hours that it can need."""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen
from pyscipopt import quicksum

from lotwright.core.scip import Values
from lotwright.plugins.family_setups.instance import Floats, Instance, Sequences
from lotwright.plugins.family_setups.model.lot_sizing import Choices
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.model.tuning import diving, lean

_MOST_FAMILIES_ENUMERATED = 12


class Outline:
    """Which families to run when. Its bounds hold for the whole problem."""

    def __init__(self, instance: Instance, poll: Callable[[], None]) -> None:
        self.instance = instance
        self.planning = Planning(instance, poll, running={}, whole=())
        self.model = self.planning.model
        self.choices = Choices(self.planning, instance.periods)
        self.choices.tighten({})
        floors = {
            m: _Floors(instance, instance.members[m]) for m in instance.types if instance.members[m]
        }
        for period in instance.periods:
            poll()
            self._add_setup_hours(period, floors)
        lean(self.model)
        diving(self.model)

    def require_setup_cost(self, prices: Floats, least: float) -> None:
        """State the least that the set-ups of any plan cost, at these prices by period and type.

        With equal prices this is Proposition 2. Where that is true, the bound meets the plan of
        the shortest sequence; where it is not, the bound stays below, and the search goes on.
        """
        if least > 0:
            dearest, setup = float(prices.max()), self.planning.setup
            cost = quicksum(float(prices[key]) / dearest * hours for key, hours in setup.items())
            self.model.addCons(cost >= least / dearest / self.instance.hour)

    def chosen(self, value: Values) -> Sequences:
        """The families that each period makes."""
        instance, made = self.instance, self.planning.made
        return [
            [f for f in instance.families if value(made[t, f]) > 1e-6] for t in instance.periods
        ]

    def _add_setup_hours(self, period: int, floors: "dict[int, _Floors]") -> None:
        instance, model = self.instance, self.model
        initial = instance.initial_family if period == 0 else None
        carried = []
        for type_, floor in floors.items():
            hours, makes = self.planning.setup[period, type_], self.choices.makes[period, type_]
            possible = initial is None or instance.type_of[initial] == type_
            carries = model.addVar(f"carries_{period}_{type_}", ub=float(possible))
            carried.append(carries)
            model.addCons(carries <= makes)
            members = instance.members[type_]
            entries = quicksum(
                least * self.choices.runs[period, family]
                for family, least in zip(members, floor.cheapest.tolist(), strict=True)
            )
            saved = float(floor.cheapest.max()) * carries
            model.addCons(hours >= entries - saved + floor.premium * (makes - carries))
            if len(members) <= _MOST_FAMILIES_ENUMERATED:
                tour = floor.tour(period)
                model.addCons(hours >= tour.entered * (makes - carries) + tour.carried * carries)
        if carried:
            model.addCons(quicksum(carried) <= 1)


@frozen
class _Tour:
    """The least hours to make a type, if the line comes from another type or is carried in."""

    entered: float
    carried: float


class _Floors:
    """What the set-ups into one type's families take at least, in the layout's hours."""

    def __init__(self, instance: Instance, members: Sequence[int]) -> None:
        self._instance, self._members = instance, members
        times = instance.setup_time / instance.hour + np.diag(
            np.full(len(instance.families), np.inf)
        )
        outside = np.delete(times, members, axis=0)[:, members].min(axis=0, initial=np.inf)
        self.cheapest = np.nan_to_num(times[:, members].min(axis=0), posinf=0)
        """For each family."""
        self.premium = float(np.nan_to_num((outside - self.cheapest).min(), posinf=0))
        """What the first family takes beyond that, coming from another type."""
        if len(members) <= _MOST_FAMILIES_ENUMERATED:
            # Between two of its families, the line may visit other types.
            steps = np.minimum(times[np.ix_(members, members)], outside)
            self._entered = _shortest_paths(outside, steps)
            self._carried = _shortest_paths(np.zeros(len(members)), steps)

    def tour(self, period: int) -> _Tour:
        """Over all the groups of families whose shares can make up the type."""
        rows = [self._instance.family_terms[period][family] for family in self._members]
        everyone = self._instance.settings.all_families_each_period
        needed = np.array([everyone or row.min_share > 0 for row in rows])
        holds = _groups(len(rows))
        reach = holds @ np.array([row.max_share for row in rows])
        enough = holds[:, needed].all(axis=1) & (reach > 1 - 1e-5)
        carried = float(np.nan_to_num(self._carried[enough].min(), posinf=0))
        return _Tour(float(np.nan_to_num(self._entered[enough].min(), posinf=carried)), carried)


def _groups(count: int) -> np.typing.NDArray[np.bool_]:
    """For each subset, numbered by its bits, which members it holds."""
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)


def _shortest_paths(first: Floats, steps: Floats) -> Floats:
    """The shortest path through each subset (Held and Karp)."""
    count = len(first)
    holds = _groups(count)
    length = np.full((2**count, count), np.inf)
    length[1 << np.arange(count), np.arange(count)] = first
    for size in range(2, count + 1):
        subsets, last = np.nonzero(holds & (holds.sum(axis=1) == size)[:, None])
        length[subsets, last] = (length[subsets ^ 1 << last] + steps.T[last]).min(axis=1)
    return np.asarray(length.min(axis=1))
