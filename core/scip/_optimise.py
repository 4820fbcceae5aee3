"""Solving a model inside a run."""

import time
from functools import partial
from typing import Any, Generic, Literal

from attrs import frozen
from pyscipopt import SCIP_EVENTTYPE, Eventhdlr, Model

from lotwright.core._contract.records import PlanT
from lotwright.core._solving.context import Context, Stopped
from lotwright.core.scip._callbacks import failure_of, guarded, has_pricer, interrupt, take_failure
from lotwright.core.scip._model import ScipModel, Values
from lotwright.core.scip._starts import add_start

_MEMORY_MEGABYTES = 1200.0
_REPAIR_TOLERANCE = 1e-8
_REPAIR_SECONDS = 0.4
_SEARCH_PER_DECODING = 5.0


@frozen(kw_only=True)
class ScipRun(Generic[PlanT]):
    """What SCIP found, in the model's own terms."""

    status: Literal["solved", "stopped", "infeasible", "unbounded"]
    """`solved` is to within the gap; `stopped` is by any other limit."""
    plan: PlanT | None = None
    objective: float | None = None
    bound: float | None = None
    values: Values | None = None
    """The best solution. It lasts until the model is changed or freed."""


def optimise(
    built: ScipModel[PlanT], context: Context[PlanT], *, proves: bool = True
) -> ScipRun[PlanT]:
    """Solve a model once, within the context's deadline, and announce its plans.

    It starts from the context's best plan. With `proves`, the model is exact or a relaxation, so
    its bounds and its infeasibility are announced too; pass False for any other model. Tighter
    limits already set on the model are kept.
    """
    model = built.model
    _attach_plugins(built, context)
    if built.encode is not None and context.plan is not None:
        add_start(model, built.encode(context.plan) or ())
    if context.seconds_left == 0:
        return ScipRun(status="stopped")
    watcher = _Watcher(built, context, proves)
    model.includeEventhdlr(guarded(model, watcher), "lotwright", "announces plans and bounds")
    _set_limits(model, context)
    trusted = _run(model, context)
    if trusted and model.getStatus() == "inforunbd":
        _without_dual_reductions(model)
        trusted = _run(model, context)
    watcher.active = False

    status = model.getStatus() if trusted else "stopped"
    if status == "infeasible":
        if proves:
            context.announce_infeasible()
        return ScipRun(status="infeasible")
    if status == "unbounded":
        return ScipRun(status="unbounded")
    bound = _bound(model) if trusted else None
    plan, objective, values = _best_plan(built, context)
    context.announce(plan, bound=bound if proves else None)
    return ScipRun(
        status="solved" if status in ("optimal", "gaplimit") else "stopped",
        plan=plan,
        objective=objective,
        bound=bound,
        values=values,
    )


class _Watcher(Eventhdlr):
    def __init__(self, built: ScipModel[Any], context: Context[Any], proves: bool) -> None:
        self.built = built
        self.context = context
        self.proves = proves
        self.active = True
        self._pending = False
        self._next_decoding = 0.0
        self._stopped_before = context.stopped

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
        if self.context.stopped and not self._stopped_before and not self._closing():
            interrupt(self.model)

    def _closing(self) -> bool:
        """Whether SCIP is about to stop by itself, which tells the caller more."""
        return bool(self.model.getGap() <= self.model.getParam("limits/gap"))

    def _announce_plan(self) -> None:
        began = time.monotonic()
        self._pending = False
        plan = self.built.decode(_values(self.model))
        # A plan that holds only within SCIP's tolerance is repaired at the end, if it is the best.
        if plan is not None and not (evaluation := self.context.evaluate(plan)).violations:
            self.context._ledger.add_plan(plan, evaluation)
        now = time.monotonic()
        self._next_decoding = now + _SEARCH_PER_DECODING * (now - began)


def _attach_plugins(built: ScipModel[Any], context: Context[Any]) -> None:
    ledger = context._ledger
    for plugin in context._controls.scip_plugins:
        if plugin.problem == ledger.kind.name and plugin.model in (None, built.name):
            plugin.attach(built, ledger.data, context)


def _set_limits(model: Model, context: Context[Any]) -> None:
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", context.seed % 2**30)
    model.setParam("limits/memory", min(model.getParam("limits/memory"), _MEMORY_MEGABYTES))
    # Half the gap leaves room for the difference between the model's value and evaluate's.
    for limit in ("limits/gap", "limits/absgap"):
        model.setParam(limit, max(model.getParam(limit), context.gap / 2))


def _run(model: Model, context: Context[Any], seconds: float | None = None) -> bool:
    """Whether SCIP's status and bound can be trusted. A callback's error is raised."""
    if seconds is None:
        seconds = min(float(model.getParam("limits/time")), context.seconds_left)
    model.setParam("limits/time", seconds)
    interrupter = partial(interrupt, model)
    context._controls.interrupters.append(interrupter)
    try:
        model.optimizeNogil()
    except Exception as error:
        if failure_of(model) is None:
            if "LP solver" not in str(error):
                raise
            context.warn("SCIP met numerical trouble and stopped early. Try smaller numbers.")
            return False
    finally:
        context._controls.interrupters.remove(interrupter)
    failure = take_failure(model)
    if failure is not None and not isinstance(failure, Stopped):
        raise failure
    return failure is None


def _without_dual_reductions(model: Model) -> None:
    """They hide whether a model is infeasible or unbounded."""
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
        if not _repair(model, context):
            return None, None, None
        plan = built.decode(_values(model))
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
            model.chgVarLb(variable, lower)
            model.chgVarUb(variable, upper)
        _run(model, context, max(context.seconds_left, _REPAIR_SECONDS))
        if model.getNSols():
            return True
    return False
