"""Solving a model inside a run."""

import time
from functools import partial
from typing import Any, Generic, Literal

from attrs import frozen
from pyscipopt import SCIP_EVENTTYPE, Eventhdlr, Model

from lotwright.core._contract.records import PlanT
from lotwright.core._solving.context import Context
from lotwright.core.scip._callbacks import can_be_solved_again, failure_of, guarded, has_pricer
from lotwright.core.scip._decisions import RequirementRow, add_requirements, completed, excesses
from lotwright.core.scip._model import ScipModel, Values
from lotwright.core.scip._neighbourhoods import set_bounds
from lotwright.core.scip._running import run_scip, set_parameters
from lotwright.core.scip._starts import add_start

_REPAIR_TOLERANCE = 1e-8
_REPAIR_SECONDS = 0.4
_SEARCH_PER_DECODING = 5.0


@frozen(kw_only=True)
class ScipRun(Generic[PlanT]):
    """What SCIP found, in the model's own terms.

    Attributes:
        status: `solved` is to within the gap; `stopped` is by any other limit.
        plan: The plan in the best solution.
        objective: The model's objective in the best solution.
        bound: The model's bound.
        values: The best solution. It lasts until the model is changed or freed.
    """

    status: Literal["solved", "stopped", "infeasible", "unbounded"]
    plan: PlanT | None = None
    objective: float | None = None
    bound: float | None = None
    values: Values | None = None


def optimise(
    built: ScipModel[PlanT], context: Context[PlanT], *, proves: bool = True
) -> ScipRun[PlanT]:
    """Solve the model `built` within the `context`'s deadline, and announce its plans.

    It starts from the context's best plan. With `proves`, the model is exact or a relaxation, so
    its bounds and its infeasibility are announced too; pass False for any other model. Tighter
    limits already set on the model are kept. A model from `new_model` may be changed and solved
    again, after `freeTransform`.
    """
    model = built.model
    watcher: _Watcher = getattr(model, "preparation", None) or _prepare(built, context)
    plan = context.plan
    if plan is not None and (encoded := list((built.encode and built.encode(plan)) or ())):
        add_start(model, [*encoded, *excesses(watcher.rows, plan, context)])
    if context.seconds_left == 0:
        return ScipRun(status="stopped")
    set_parameters(model, context)
    watcher.begin(built, context, proves)
    trusted = run_scip(model, context)
    if trusted and model.getStatus() == "inforunbd":
        _without_dual_reductions(model)
        trusted = run_scip(model, context)
    watcher.active = False

    status = model.getStatus() if trusted else "stopped"
    if status == "infeasible":
        if proves:
            context.announce_infeasible()
        return ScipRun(status="infeasible")
    if status == "unbounded":
        return ScipRun(status="unbounded")
    bound = _bound(model) if trusted else None
    plan, objective, values = _best_plan(
        built, context if watcher.rows else context.unconstrained()
    )
    context.announce(plan, bound=bound if proves else None)
    return ScipRun(
        status="solved" if status in ("optimal", "gaplimit") else "stopped",
        plan=plan,
        objective=objective,
        bound=bound,
        values=values,
    )


class _Watcher(Eventhdlr):
    """Announces plans and bounds while SCIP runs."""

    def __init__(self, rows: list[RequirementRow]) -> None:
        self.rows = rows
        self.active = False

    def begin(self, built: ScipModel[Any], context: Context[Any], proves: bool) -> None:
        self.built, self.context, self.proves = built, context, proves
        self.active, self._pending, self._next_decoding = True, False, 0.0

    def eventinit(self) -> None:
        self.model.catchEvent(SCIP_EVENTTYPE.BESTSOLFOUND, self)
        self.model.catchEvent(SCIP_EVENTTYPE.DUALBOUNDIMPROVED, self)

    def eventexec(self, event: Any) -> None:
        if not self.active or failure_of(self.model) is not None:
            return
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            self._pending = True
        elif self.proves:
            self.context.announce(bound=_bound(self.model))
        if self._pending and time.monotonic() >= self._next_decoding:
            self._announce_plan()

    def _announce_plan(self) -> None:
        began = time.monotonic()
        self._pending = False
        plan = self.built.decode(_values(self.model))
        # A plan that holds only within SCIP's tolerance is repaired at the end, if it is the best.
        if plan is not None:
            self.context._ledger.offer(plan)
        now = time.monotonic()
        self._next_decoding = now + _SEARCH_PER_DECODING * (now - began)


def _prepare(built: ScipModel[Any], context: Context[Any]) -> _Watcher:
    """Add what a model gets only once: the plant's rules, the SCIP plugins and the watcher."""
    model, ledger, controls = built.model, context._ledger, context._controls
    watcher = _Watcher(add_requirements(built, context))
    for plugin in controls.scip_plugins:
        if plugin.problem == ledger.kind.name and plugin.model in (None, built.name):
            controls.scip_events.attached[plugin.name] = None
            plugin.attach(completed(built, context), ledger.data, context)
    model.includeEventhdlr(guarded(model, watcher), "lotwright", "announces plans and bounds")
    if can_be_solved_again(model):
        model.preparation = watcher  # type: ignore[attr-defined]
    return watcher


def _without_dual_reductions(model: Model) -> None:
    """Switch off dual reductions, which hide whether a model is infeasible or unbounded."""
    model.freeTransform()
    model.setParam("misc/allowstrongdualreds", False)
    model.setParam("misc/allowweakdualreds", False)


def _bound(model: Model) -> float | None:
    bound = model.getDualbound()
    return None if model.isInfinity(abs(bound)) else float(bound)


def _values(model: Model) -> Values:
    return partial(model.getSolVal, model.getBestSol())


def _best_plan(
    built: ScipModel[PlanT], context: Context[PlanT]
) -> tuple[PlanT | None, float | None, Values | None]:
    model = built.model
    if model.getNSols() == 0:
        return None, None, None
    plan = built.decode(_values(model))
    if plan is not None and context.evaluate(plan).violations and not has_pricer(model):
        usual = model.getParam("numerics/feastol")
        plan = built.decode(_values(model)) if _repair(model, context) else None
        model.setParam("numerics/feastol", usual)
        if plan is None:
            return None, None, None
    return plan, float(model.getSolObjVal(model.getBestSol())), _values(model)


def _repair(model: Model, context: Context[Any]) -> bool:
    """Solve again more finely: with the integers rounded and fixed, or failing that, free."""
    value = _values(model)
    integers = [v for v in model.getVars() if v.vtype() != "CONTINUOUS"]
    rounded = [(v, round(value(v)), round(value(v))) for v in integers]
    free = [(v, v.getLbOriginal(), v.getUbOriginal()) for v in integers]
    for bounds in (rounded, free):
        model.freeTransform()
        model.setParam("numerics/feastol", _REPAIR_TOLERANCE)
        for variable, lower, upper in bounds:
            set_bounds(model, variable, lower, upper)
        run_scip(model, context, at_least=_REPAIR_SECONDS)
        if model.getNSols():
            return True
    return False
