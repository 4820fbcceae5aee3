"""The records that hooks yield. `ProblemT` and `PlanT` are a plugin's own attrs classes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from attrs import field, frozen

from lotwright.core._contract.constraints import Decision
from lotwright.core._contract.declare import Mistake
from lotwright.core._contract.sections import Figure, Section, Table

if TYPE_CHECKING:
    from lotwright.core._contract.result import Result
    from lotwright.core._solving.context import Context
    from lotwright.core.scip import ScipModel

ProblemT = TypeVar("ProblemT")
PlanT = TypeVar("PlanT")


@frozen
class NoOptions:
    """Stands in where a method or generator has no options."""


@frozen(kw_only=True)
class Evaluation:
    """What `evaluate` says of a plan."""

    objective: float
    breakdown: Mapping[str, float] = field(factory=dict)
    """Named parts that add up to the objective. In a profit, costs are negative."""
    violations: Sequence[str] = ()
    """Each broken rule, in a planner's words."""
    tables: Sequence[Table] = ()
    """Derived tables. Every announced plan is evaluated, so leave slow ones to `report`."""


@frozen
class Example:
    """A ready problem. A problem type's first example is its default."""

    name: str
    description: str
    source: Path | Mapping[str, Any]
    """A file, or `{"settings": ..., "tables": ...}`."""


@frozen
class Window(Generic[ProblemT, PlanT]):
    """A stretch of the horizon as a problem of its own, which starts from what was kept."""

    problem: ProblemT
    join: Callable[[PlanT], PlanT]
    """From a plan of the window to a plan of the whole: what was kept, then the window's."""


@frozen(kw_only=True)
class Rolling(Generic[ProblemT, PlanT]):
    """Lets a problem be planned a window at a time, and replanned from a point on."""

    horizon: Callable[[ProblemT], Sequence[str] | float]
    """The periods' names, or the horizon's length where time has no periods."""
    window: Callable[[ProblemT, PlanT | None, float, float], Window[ProblemT, PlanT]]
    """`window(problem, plan, start, end)` keeps what `plan` does before `start` and poses the rest
    up to `end`, both counted in periods (or units of time) from the beginning. `plan` is None at
    the beginning. It may stop short of the horizon, or have been made for older data."""
    moment: Callable[[ProblemT, Any], float] | None = None
    """Where time has no periods, turns a date that the user gave into units of time."""


@frozen(kw_only=True)
class ProblemType(Generic[ProblemT, PlanT]):
    """A kind of planning problem, from `lotwright_problems`."""

    name: str
    description: str
    problem: type[ProblemT]
    """The attrs class of the input: settings and tables. If it has a field `rule: Rule` and a
    setting `rule`, the core fills the field with the dispatching rule chosen."""
    plan: type[PlanT]
    evaluate: Callable[[ProblemT, PlanT], Evaluation]
    """Plain arithmetic, sharing no code with a model. Names in the plan are already checked."""
    maximise: bool | Callable[[ProblemT], bool] = False
    validate: Callable[[ProblemT], Iterable[Mistake]] | None = None
    """Checks that the declarations cannot express. It runs once they hold."""
    report: Callable[[ProblemT, PlanT, Mapping[str, Table]], Iterable[Section]] | None = None
    """What a reader sees, in order, given the tables of `evaluate` and of the method by name. The
    plan may break rules. A method's tables follow unless one of the same name is yielded. A table
    named like a plan table shows in its stead. Without `report`, all tables are shown."""
    examples: Sequence[Example] = ()
    generate: Callable[[Any, int], Mapping[str, Any]] | None = None
    """`generate(options, seed)` gives `{"settings": ..., "tables": ...}`."""
    generate_options: type[Any] = NoOptions
    model: Callable[[ProblemT, Context[PlanT]], ScipModel[PlanT]] | None = None
    """A SCIP model that is complete without callbacks, for `export`. Without `explain`, its
    `limits` explain an infeasible problem."""
    explain: Callable[[ProblemT, Context[PlanT]], Iterable[str]] | None = None
    """Once infeasibility is proven, says the least that must change. See `least_change`."""
    adapt_start: Callable[[ProblemT, PlanT], PlanT] | None = None
    """Brings a start plan into line with the problem as now stated, before it is evaluated."""
    rolling: Rolling[ProblemT, PlanT] | None = None
    figures: Callable[[ProblemT, PlanT], Iterable[Figure]] | None = None
    """Gives a few key figures of a plan, which may break rules."""
    scope: Callable[[ProblemT], str] | None = None
    """Gives the words that limit a proof or a bound, such as `under the rule edd`, or none."""
    decisions: Sequence[Decision] = ()
    """What a plant's own rules may be written over. The model must give the same ones."""
    admit: Callable[[ProblemT, PlanT], Iterable[str]] | None = None
    """`admit(problem, plan)` yields any rules broken that bind a method, though not `check`."""


def maximises(kind: ProblemType[Any, Any], data: Any) -> bool:
    return kind.maximise(data) if callable(kind.maximise) else kind.maximise


@frozen(kw_only=True)
class Method:
    """A way to solve a problem, from `lotwright_methods`. The default is named `auto`."""

    name: str
    problem: str
    description: str
    solve: Callable[[Any, Any, Context[Any]], Any]
    """`solve(problem, options, context)` announces plans and bounds, and may return a plan."""
    options: type[Any] = NoOptions
    default_rule: str | None = None
    """Set by a method that dispatches by `context.rule`."""
    takes_constraints: bool = False
    """Whether it finds plans that keep `context.requirements`, as `optimise` does on a model with
    decisions. Otherwise constraints are refused, unless this is `auto`: then the core runs it
    without them, and goes on from its plan with the problem's model."""
    warm_ups: Sequence[str] = ()
    """The `"package.module:function"` of each warm-up of its kernels, for `lotwright compile`."""


def keeps_constraints(method: Method, kind: ProblemType[Any, Any]) -> bool:
    by_the_core = method.name == "auto" and kind.model is not None
    return bool(kind.decisions) and (method.takes_constraints or by_the_core)


@frozen(kw_only=True)
class Reporter:
    """An output format, from `lotwright_reporters`."""

    name: str
    extension: str
    """Such as `.html`, or `""` for a folder."""
    description: str
    render: Callable[[Result], str | bytes | Mapping[str, str | bytes]]
    """The file's content, or a folder's by file name. The core writes it whole or not at all."""
    problem: str | None = None
    """The one problem that it is for. There it takes the place of a general reporter."""


@frozen(kw_only=True)
class ScipPlugin:
    """Speeds up a SCIP model without changing what is feasible, from `lotwright_scip_plugins`."""

    name: str
    problem: str
    description: str
    attach: Callable[[ScipModel[Any], Any, Context[Any]], None]
    """`attach(scip_model, problem, context)` runs just before the model is solved."""
    model: str | None = None
    """The name of the one `ScipModel` that it is for."""


@frozen
class _Lazy:
    target: str

    def __call__(self, *arguments: Any) -> Any:
        module, _, name = self.target.partition(":")
        return getattr(import_module(module), name)(*arguments)


def lazy(target: str) -> Callable[..., Any]:
    """The function `"package.module:name"`, imported when first called.

    Every command loads every plugin, so hooks name their NumPy and SCIP code this way.
    """
    return _Lazy(target)
