"""Building a plan by making a model's integer variables whole a few groups at a time."""

import math
from collections.abc import Sequence

from attrs import evolve
from pyscipopt import Variable

from lotwright.core._contract.errors import PluginError, suggest
from lotwright.core._contract.records import PlanT
from lotwright.core._solving.context import Context
from lotwright.core.scip._callbacks import can_be_solved_again
from lotwright.core.scip._model import ScipModel
from lotwright.core.scip._neighbourhoods import set_bounds
from lotwright.core.scip._optimise import ScipRun, optimise


def relax_and_fix(
    built: ScipModel[PlanT],
    context: Context[PlanT],
    *,
    by: str = "period",
    window: int = 2,
    step: int = 1,
    proves: bool = True,
) -> PlanT | None:
    """Go through the groups `built.groups[by]`; announce and give the plan, if one is found.

    Each solve has `window` groups whole, those before them fixed and those after them relaxed;
    then the first `step` are fixed. Where that leaves no solution, earlier groups are freed again.
    The solves share the `context`'s time. With `proves`, the model is exact, so the bound of the
    first solve is announced. The model must come from `new_model`, and is used up.
    """
    if by not in built.groups:
        raise PluginError(f"The model has no groups by '{by}'. {suggest(by, built.groups)}")
    if not can_be_solved_again(built.model):
        raise PluginError("relax_and_fix needs a model from lotwright.core.scip.new_model().")
    model, groups = built.model, built.groups[by]
    usual = {v.ptr(): (v.vtype(), v.getLbOriginal(), v.getUbOriginal()) for g in groups for v in g}
    chosen: dict[int, float] = {}

    def arrange(variables: Sequence[Variable], *, is_fixed: bool, is_whole: bool) -> None:
        for variable in variables:
            kind, *bounds = usual[variable.ptr()]
            set_bounds(model, variable, *([chosen[variable.ptr()]] * 2 if is_fixed else bounds))
            if variable.vtype() != (wanted := kind if is_whole else "CONTINUOUS"):
                model.chgVarType(variable, wanted)

    fixed, whole, taken_back = 0, min(max(window, step), len(groups)), step
    while not context.stopped:
        model.freeTransform()
        for at, group in enumerate(groups):
            arrange(group, is_fixed=at < fixed, is_whole=at < whole)
        solves_left = math.ceil((len(groups) - whole) / step) + 1
        view = evolve(built, encode=None)
        if solves_left > 1:
            view = evolve(view, decode=lambda _: None)
        run = _solve(view, context, 1 / solves_left, proves and not fixed)
        if run.values is None:
            if run.status != "infeasible" or not fixed:
                break
            fixed, taken_back = max(0, fixed - taken_back), 2 * taken_back
        elif solves_left == 1:
            return run.plan
        else:
            chosen |= {v.ptr(): round(run.values(v)) for g in groups[fixed:whole] for v in g}
            fixed, whole = max(fixed + step, whole + step - window), min(whole + step, len(groups))
    return None


def _solve(
    built: ScipModel[PlanT], context: Context[PlanT], share: float, proves: bool
) -> ScipRun[PlanT]:
    """Solve in a share of the time, or take what it needs to find any solution at all."""
    with context.within(share * context.seconds_left) as stage:
        run = optimise(built, stage, proves=proves)
    if run.values is None and run.status == "stopped" and not context.stopped:
        built.model.freeTransform()
        built.model.setParam("limits/solutions", 1)
        run = optimise(built, context, proves=proves)
        built.model.setParam("limits/solutions", -1)
    return run
