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
    """What `evaluate` says of a plan.

    Attributes:
        objective: The plan's cost, or its profit if the problem maximises.
        breakdown: Named parts that add up to the objective. In a profit, costs are negative.
        violations: Each broken rule, in a planner's words.
        tables: Derived tables. Every announced plan is evaluated, so leave slow ones to `report`.
        workings: Whatever `evaluate` has worked out on the way. The problem's `figures` and
            `report` are given it if they have a parameter of this name, and need not repeat it.
    """

    objective: float
    breakdown: Mapping[str, float] = field(factory=dict)
    violations: Sequence[str] = ()
    tables: Sequence[Table] = ()
    workings: Any = field(default=None, eq=False, repr=False)


@frozen
class Example:
    """A ready problem. A problem type's first example is its default.

    Attributes:
        name: What `--example PROBLEM:NAME` calls it.
        description: A sentence on what it holds, and where its data come from.
        source: A file, or `{"settings": ..., "tables": ...}`.
    """

    name: str
    description: str
    source: Path | Mapping[str, Any]


@frozen
class Window(Generic[ProblemT, PlanT]):
    """A stretch of the horizon as a problem of its own, which starts from what was kept.

    Attributes:
        problem: The stretch as a record of the problem's own type.
        join: `join(plan)` turns the window's plan into one of the whole: what was kept, then that.
    """

    problem: ProblemT
    join: Callable[[PlanT], PlanT]


@frozen(kw_only=True)
class Rolling(Generic[ProblemT, PlanT]):
    """Lets a problem be planned a window at a time, and replanned from a point on.

    Attributes:
        horizon: `horizon(problem)` gives the periods' names, or its length where time has no
            periods.
        window: `window(problem, plan, start, end)` keeps what `plan` does before `start` and poses
            the rest up to `end`, both counted in periods (or units of time) from the beginning.
            `plan` is None at the beginning. It may stop short of the horizon, or have been made for
            older data.
        moment: Where time has no periods, `moment(problem, date)` turns a date into units of time.
    """

    horizon: Callable[[ProblemT], Sequence[str] | float]
    window: Callable[[ProblemT, PlanT | None, float, float], Window[ProblemT, PlanT]]
    moment: Callable[[ProblemT, Any], float] | None = None


@frozen(kw_only=True)
class ProblemType(Generic[ProblemT, PlanT]):
    """A kind of planning problem, from `lotwright_problems`.

    Attributes:
        name: What files and commands call it, such as `mixed-lots`.
        description: A sentence on what it decides.
        problem: The attrs class of the input: settings and tables. If it has a field `rule: Rule`
            and a setting `rule`, the core fills the field with the dispatching rule chosen.
        plan: The attrs class of a plan, which has a field for each of its tables.
        evaluate: `evaluate(problem, plan)` prices a plan by plain arithmetic that shares no code
            with a model. The names in the plan are already checked.
        maximise: Whether the objective is a profit; or a function that says so of a given problem.
        validate: `validate(problem)` yields the mistakes that declarations cannot catch, once those
            hold.
        report: `report(problem, plan, tables)` yields what a reader sees, in order. `tables` holds
            those of `evaluate` and of the method, by name. The plan may break rules. The method's
            tables and the plan's follow, unless a yielded table has their name or `replaces` them.
            Without `report`, all tables are shown.
        examples: Ready problems, of which the first is the template.
        generate: `generate(options, seed)` gives `{"settings": ..., "tables": ...}`.
        generate_options: The attrs class of the generator's options.
        model: `model(problem, context)` builds an exact SCIP model that needs no callbacks, for
            `export` and for constraints. Without `explain`, its `limits` explain an infeasible
            problem.
        explain: `explain(problem, context)` yields sentences on the least that must change, once it
            is proven that there is no plan. See `least_change`.
        adapt_start: `adapt_start(problem, plan)` brings a start plan into line with the problem as
            now stated.
        rolling: How to cut the horizon into windows, for `roll` and `--keep`.
        figures: `figures(problem, plan)` yields a few key figures of a plan, which may break rules.
        scope: `scope(problem)` gives any words that limit a proof, such as `under the rule edd`.
        decisions: What a plant's own rules may be written over. The model must give the same ones.
        admit: `admit(problem, plan)` yields any rules broken that bind a method, though not
            `check`.
        model_names: The names of its methods' `ScipModel`s. A `ScipPlugin` for another name draws a
            warning.
        features: What a plant that it suits may have, such as `shifts`. `lotwright example` lists
            them.
    """

    name: str
    description: str
    problem: type[ProblemT]
    plan: type[PlanT]
    evaluate: Callable[[ProblemT, PlanT], Evaluation]
    maximise: bool | Callable[[ProblemT], bool] = False
    validate: Callable[[ProblemT], Iterable[Mistake]] | None = None
    report: Callable[[ProblemT, PlanT, Mapping[str, Table]], Iterable[Section]] | None = None
    examples: Sequence[Example] = ()
    generate: Callable[[Any, int], Mapping[str, Any]] | None = None
    generate_options: type[Any] = NoOptions
    model: Callable[[ProblemT, Context[PlanT]], ScipModel[PlanT]] | None = None
    explain: Callable[[ProblemT, Context[PlanT]], Iterable[str]] | None = None
    adapt_start: Callable[[ProblemT, PlanT], PlanT] | None = None
    rolling: Rolling[ProblemT, PlanT] | None = None
    figures: Callable[[ProblemT, PlanT], Iterable[Figure]] | None = None
    scope: Callable[[ProblemT], str] | None = None
    decisions: Sequence[Decision] = ()
    admit: Callable[[ProblemT, PlanT], Iterable[str]] | None = None
    model_names: Sequence[str] = ()
    features: Sequence[str] = ()


def maximises(kind: ProblemType[Any, Any], data: Any) -> bool:
    """Say whether this problem's objective is a profit."""
    return kind.maximise(data) if callable(kind.maximise) else kind.maximise


@frozen(kw_only=True)
class Method:
    """A way to solve a problem, from `lotwright_methods`. The default is named `auto`.

    Attributes:
        name: What `--method` calls it.
        problem: The name of the problem that it solves.
        description: A sentence on how it works, for `describe`.
        solve: `solve(problem, options, context)` announces plans and bounds, and may return a plan.
        options: The attrs class of its options, declared as the columns of a table are.
        default_rule: The name of the rule to use if the user names none, for a method that reads
            `context.rule`.
        takes_constraints: Whether it finds plans that keep `context.requirements`, as `optimise`
            does on a model with decisions. Otherwise constraints are refused, unless this is
            `auto`: then the core runs it without them, and goes on from its plan with the problem's
            model.
        warm_ups: The `"package.module:function"` of each warm-up of its kernels, for `lotwright
            compile`.
    """

    name: str
    problem: str
    description: str
    solve: Callable[[Any, Any, Context[Any]], Any]
    options: type[Any] = NoOptions
    default_rule: str | None = None
    takes_constraints: bool = False
    warm_ups: Sequence[str] = ()


def keeps_constraints(method: Method, kind: ProblemType[Any, Any]) -> bool:
    """Say whether a method can keep a plant's own rules, by itself or with the core's help."""
    by_the_core = method.name == "auto" and kind.model is not None
    return bool(kind.decisions) and (method.takes_constraints or by_the_core)


@frozen(kw_only=True)
class Reporter:
    """An output format, from `lotwright_reporters`.

    Attributes:
        name: What `render` calls it.
        extension: Such as `.html`, or `""` for a folder.
        description: A sentence on what it writes.
        render: `render(result)` gives the file's content, or a folder's by file name. The core
            writes it.
        problem: The one problem that it is for. There it takes the place of a general reporter.
    """

    name: str
    extension: str
    description: str
    render: Callable[[Result], str | bytes | Mapping[str, str | bytes]]
    problem: str | None = None


@frozen(kw_only=True)
class ScipPlugin:
    """Speeds up a SCIP model without changing what is feasible, from `lotwright_scip_plugins`.

    Attributes:
        name: What `lotwright plugins` and results call it.
        problem: The name of the problem whose models it is for.
        description: A sentence on what it does.
        attach: `attach(scip_model, problem, context)` runs just before the model is solved.
        model: The name of the one `ScipModel` that it is for; by default, it is for all of them.
    """

    name: str
    problem: str
    description: str
    attach: Callable[[ScipModel[Any], Any, Context[Any]], None]
    model: str | None = None


@frozen
class _Lazy:
    target: str

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return function_behind(self)(*arguments, **keywords)


def function_behind(function: Callable[..., Any]) -> Callable[..., Any]:
    """Give the function that `lazy` stands in for, or else `function` itself."""
    if isinstance(function, _Lazy):
        module, _, name = function.target.partition(":")
        function = getattr(import_module(module), name)
    return function


def lazy(target: str) -> Callable[..., Any]:
    """Stand in for the function `target`, as `"package.module:name"`, until it is first called.

    Every command loads every plugin, so hooks name their NumPy and SCIP code this way.
    """
    return _Lazy(target)
