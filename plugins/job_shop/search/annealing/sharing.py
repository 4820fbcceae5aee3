"""Sharing one annealing among threads, each of which moves the steps of one part of the horizon.

Each thread prices its moves on its own copy of the whole plan, in which the other parts keep
their order and may hardly be delayed. After a round of a fraction of a second, the parts' orders
are put one after another, and the cuts move. Two threads may have used the same idle time, so the
joined plan is timed again.
"""

from collections.abc import Callable
from copy import copy

import numpy as np

from lotwright.core import Context, kernel
from lotwright.plugins.job_shop.instance import Instance
from lotwright.plugins.job_shop.problem import Plan
from lotwright.plugins.job_shop.search.annealing.state import SearchState, load
from lotwright.plugins.job_shop.search.arrays import NONE, Integers

_FEWEST_STEPS = 300
_ROUND_SECONDS = 0.1
_LEEWAY = 2.0
"""A thread may delay later parts by the time that usually costs so many temperatures."""
_PLAY = 0.6
"""How far a cut moves about, as a share of a part."""
_STEERED = ("temperature", "overrun_cost", "barred_cost")


def most_threads(instance: Instance, context: Context[Plan]) -> int:
    """Return how many threads one annealing can use. A plant's own rules tie all parts."""
    return 1 if context.requirements else max(1, len(instance.steps) // _FEWEST_STEPS)


@kernel
def keeps_to_its_part(search: SearchState) -> bool:
    """Return whether the logged move has moved only this thread's steps, and past no others."""
    steps, state, is_kept = search.steps, search.totals[0], True
    for move in range(state["moved"]):
        step = steps[search.log[move]["moved"]]
        is_kept &= step["side"] == 0
        if step["mode"] != NONE:
            is_kept &= steps[step["previous"]]["side"] <= 0
            is_kept &= step["next"] == NONE or steps[step["next"]]["side"] >= 0
    return is_kept


class SharedSearch:
    """The copies on which threads anneal parts of the state `whole`."""

    def __init__(self, instance: Instance, whole: SearchState) -> None:
        self._instance, self._whole = instance, whole
        self._copies: list[SearchState] = []
        self._random = np.random.default_rng(whole.totals[0]["random"])

    def search(
        self, anneal: Callable[[SearchState, Context[Plan]], None], count: int, stage: Context[Plan]
    ) -> None:
        """Let `anneal` work on each of `count` parts for a round, and join them."""
        whole, state = self._whole, self._whole.totals[0]
        while len(self._copies) < count:
            self._copies.append(SearchState._make(map(copy, whole))._replace(changes=whole.changes))
        copies, owners, began = self._copies[:count], self._owners(count), int(state["moves"])
        for number, own in enumerate(copies):
            for name in ("slots", "steps", "jobs", "totals"):
                getattr(own, name)[:] = getattr(whole, name)
            own.steps["side"][: len(owners)] = owners - number
            own.steps["latest"] = (
                whole.steps["end"] + _LEEWAY * state["temperature"] / state["rate"]
            )
            own.totals["random"] = self._random.integers(2**31)
        with stage.within(_ROUND_SECONDS) as brief:
            stage.map(lambda own: anneal(own, brief), copies)
        order = []
        for own in copies:
            steps = own.steps[["side", "mode"]][own.slots["step"]]
            order += steps["mode"][(steps["side"] == 0) & (steps["mode"] != NONE)].tolist()
            state["moves"] += own.totals[0]["moves"] - began
            if own.totals[0]["best"] < state["best"]:
                state["best"], state["aim"] = own.totals[0]["best"], own.totals[0]["aim"]
                whole.slots["best_mode"] = own.slots["best_mode"]
        for name in _STEERED:
            state[name] = np.exp(np.mean(np.log([own.totals[0][name] for own in copies])))
        load(whole, self._instance, (), order)

    def _owners(self, count: int) -> Integers:
        """Give each step's part. A rejected job goes whole to one that it could be made in."""
        whole, draw = self._whole, self._random
        steps = whole.steps[: len(whole.slots)]
        places = np.sort(steps["place"][steps["mode"] != NONE])
        shares = (np.arange(1, count) + _PLAY * (draw.random() - 0.5)) / count
        cuts = places[(shares * len(places)).astype(int)] if len(places) else places
        owners: Integers = np.searchsorted(cuts, steps["place"], side="right")
        times = whole.steps["key"][whole.slots["step"][cuts]]
        releases = steps["release"][whole.jobs["first"]]
        ends = np.minimum(whole.jobs["deadline"], steps["key"].max())
        moments = releases + draw.random(len(ends)) * (ends - releases)
        of_jobs = (
            np.searchsorted(times, moments) if len(places) else draw.integers(count, size=len(ends))
        )
        rejected = steps["mode"] == NONE
        owners[rejected] = of_jobs[steps["job"][rejected]]
        return owners
