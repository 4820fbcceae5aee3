"""The exact model of the whole problem."""

from math import ceil, inf
from typing import Literal

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model

from lotwright.core import Context, InputError
from lotwright.core.scip import ScipModel
from lotwright.plugins.lot_sizing.bounds.facility import add_facility_rows
from lotwright.plugins.lot_sizing.instance import Instance, Schedule, instance_of
from lotwright.plugins.lot_sizing.model.ceilings import ceilings_of
from lotwright.plugins.lot_sizing.model.formulation import Formulation
from lotwright.plugins.lot_sizing.model.scope import everything
from lotwright.plugins.lot_sizing.model.solutions import scip_model
from lotwright.plugins.lot_sizing.problem import LotSizing, Plan

MOST_CHOICES = 150_000
"""The largest `model_size` that fits in memory."""
_LIGHT = {
    "branching/relpscost/inititer": 25,
    "branching/relpscost/maxreliable": 1.0,
    "conflict/enable": False,
    "misc/usesymmetry": 0,
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 5,
}
"""SCIP's parameters for these models, on which more nodes pay better than more work at each."""
_MOST_SHARES = 12_000
_LONGEST_REACH = 10


def whole_model(problem: LotSizing, context: Context[Plan]) -> ScipModel[Plan]:
    """Build the model whose optimum is that of `problem`."""
    return exact_model(instance_of(problem), context)


def exact_model(
    instance: Instance, context: Context[Plan], *, is_strong: bool = True
) -> ScipModel[Plan]:
    """Build the model of all of `instance`, with as strong a relaxation as its size allows.

    Unless it `is_strong`, it has no facility-location form, and is set up to be solved many times.
    """
    changeovers = changeovers_for(context)
    if (size := model_size(instance, changeovers == "paths")) > MOST_CHOICES:
        raise InputError(
            f"The whole model would have {size:,} runs and changeovers to choose from, and at most "
            f"{MOST_CHOICES:,} fit in memory. Use the method auto, or plan fewer periods at a time."
        )
    ceilings = ceilings_of(instance, "time" if context.requirements else "both")
    formulation = Formulation(
        instance, everything(instance), ceilings, context.checkpoint, changeovers=changeovers
    )
    if not is_strong:
        built = scip_model(formulation, context, "mip")
        lighten(built.model, cuts=False)
        return built
    guide = None if context.plan is None else instance.schedule_of(context.plan)
    reach = reach_of(instance, guide, _MOST_SHARES)
    add_facility_rows(formulation, reach, range(instance.horizon), context.checkpoint)
    built = scip_model(formulation, context, "mip")
    built.model.setHeuristics(SCIP_PARAMSETTING.FAST)
    built.model.setParams(_LIGHT | {"heuristics/rins/freq": 20, "separating/maxroundsroot": 4})
    return built


def lighten(model: Model, *, cuts: bool = True, heuristics: bool = True) -> None:
    """Set SCIP up for a model that is one of many, each of which has little time."""
    fast, off = SCIP_PARAMSETTING.FAST, SCIP_PARAMSETTING.OFF
    model.setPresolve(fast)
    model.setHeuristics(fast if heuristics else off)
    model.setSeparating(fast if cuts else off)
    model.setParams(_LIGHT)


def changeovers_for(context: Context[Plan]) -> Literal["exact", "paths"]:
    """Choose how to model changeovers.

    Only paths can waste time, as a rule for more load may need.
    """
    wants_load = any(
        row.at_least > -inf if coefficient > 0 else row.at_most < inf
        for row in context.requirements
        for (decision, _), coefficient in row.terms.items()
        if decision == "load"
    )
    return "paths" if wants_load else "exact"


def model_size(instance: Instance, all_paths: bool = False) -> int:
    """Estimate how many runs and changeovers the whole model chooses from."""
    size = len(instance.step) + len(instance.items) // 4
    for setups in instance.setups:
        if all_paths or not setups.any_order:
            size += (1 + instance.carry) * len(setups.routes) ** 2
    return size * instance.horizon


def reach_of(
    instance: Instance, guide: Schedule | None, most_shares: int
) -> dict[int, tuple[int, int]]:
    """Give how many periods early and late to tell runs apart, for each item whose set-ups matter.

    It is a little more than the time between the item's runs in `guide`, as far as about
    `most_shares` columns allow.
    """
    horizon, wanted = instance.horizon, {}
    runs = None if guide is None else (instance.output(guide.made) > 0).sum(axis=1)
    may_be_late = (
        (instance.most_owed + instance.safety - instance.least_stock).sum(axis=1) > 0
    ).tolist()
    for item, routes in enumerate(instance.routes_of):
        may_be_late[item] |= any(may_be_late[parent] for parent, _ in instance.parents[item])
        if any(has_setup(instance, route) for route in routes):
            cycle = 3.0 if runs is None else horizon / max(1, runs[item])
            early = min(ceil(1.5 * cycle) + 1, _LONGEST_REACH, horizon - 1)
            wanted[item] = early, min(early, ceil(cycle)) * int(may_be_late[item])
    widths = np.array([len(instance.routes_of[item]) * horizon for item in wanted])
    for most in range(_LONGEST_REACH, 0, -1):
        reach = {item: (min(a, most), min(b, most - 1)) for item, (a, b) in wanted.items()}
        if widths @ np.array([a + b + 1 for a, b in reach.values()]) <= most_shares:
            return reach
    return dict.fromkeys(wanted, (0, 0))


def has_setup(instance: Instance, route: int) -> bool:
    """Say whether a run on `route` is a decision in itself, for its changeover or its least lot."""
    is_free = instance.setups[instance.route_line[route]].is_free[instance.route_family[route]]
    return not is_free or instance.least_lot[route] > 0
