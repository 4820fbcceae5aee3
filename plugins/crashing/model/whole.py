"""The whole model in SCIP, and the way between its variables and a plan."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Constraint, Expr, ExprCons, Model, Variable, quicksum

from lotwright.core import TOLERANCE, Context
from lotwright.core.scip import Limit, ScipModel, Values, new_model
from lotwright.plugins.crashing.bounds.relaxation import Relaxation, relaxation_of
from lotwright.plugins.crashing.instance import Instance, instance_of
from lotwright.plugins.crashing.model.prices import PeriodCut, PeriodPrices
from lotwright.plugins.crashing.model.programme import SparseRow, Terms, merged
from lotwright.plugins.crashing.model.sequencing import Sequencing, add_sequencing
from lotwright.plugins.crashing.problem import Crashing, Plan
from lotwright.plugins.crashing.search.draft import draft_of, earliest_starts, plan_of


def whole_model(problem: Crashing, context: Context[Plan]) -> ScipModel[Plan]:
    """Build the problem's own model, which `export` writes."""
    return model_with_cuts(instance_of(problem, context.requirements), (), context)


def model_with_cuts(
    instance: Instance, cuts: Sequence[PeriodCut], context: Context[Plan]
) -> ScipModel[Plan]:
    """Build the whole model, with these `cuts` added."""
    return model_of(relaxation_of(instance, cuts), context)


def model_of(relaxation: Relaxation, context: Context[Plan]) -> ScipModel[Plan]:
    """Add the order of work to a relaxation. The model's `variables` has one for each column."""
    model, columns, sequencing = _sequenced(relaxation, context)
    return ScipModel(
        model,
        partial(_decode, relaxation, sequencing, columns),
        encode=partial(_encode, relaxation, sequencing, columns),
        variables=columns,
        decisions=_decisions(relaxation, columns),
    )


def period_model(
    instance: Instance, prices: PeriodPrices, context: Context[Plan]
) -> ScipModel[Plan]:
    """Build a model of the least that an instance's only period can come to at these prices."""
    relaxation = relaxation_of(instance)
    model, columns, _ = _sequenced(relaxation, context)
    terms = merged(prices.terms(relaxation.variables, relaxation.charged, 0))
    model.setObjective(_sum(terms, columns))
    return ScipModel(model, lambda _: None, name="period", variables=columns)


def unsequenced_model(instance: Instance, context: Context[Plan]) -> ScipModel[Plan]:
    """Build a model of all but the order of work.

    Its limits are capacities, by machine and period.
    """
    relaxation = relaxation_of(instance)
    model, columns, rows = _load(relaxation, set(), context)
    limits = [Limit(rows[row], place) for place, row in relaxation.load_rows.items()]
    return ScipModel(
        model,
        lambda _: None,
        name="unsequenced",
        limits=limits,
        variables=columns,
        decisions=_decisions(relaxation, columns),
    )


def _decisions(relaxation: Relaxation, columns: list[Variable]) -> dict[str, Any]:
    def expressions(name: str) -> dict[tuple[str, str], Any]:
        return {
            key: _sum(terms, columns) + constant
            for key, terms, constant in relaxation.variables.decisions(name)
        }

    return {name: partial(expressions, name) for name in ("made", "lost", "load")}


def _sequenced(
    relaxation: Relaxation, context: Context[Plan]
) -> tuple[Model, list[Variable], Sequencing]:
    sequencing = add_sequencing(relaxation.variables, context.checkpoint)
    binary = {*sequencing.in_order.flat, *sequencing.vanished.flat}
    binary |= {column for column, _ in relaxation.variables.programme.indicators}
    model, columns, _ = _load(relaxation, binary, context)
    # Rounding a quantity hardly moves the bound while the order of work is open.
    for column in binary:
        model.chgVarBranchPriority(columns[column], 1)
    _tune(model)
    return model, columns, sequencing


def _tune(model: Model) -> None:
    """Turn off SCIP's heuristics and all cuts but McCormick's, which cost more than they save."""
    model.setParam("numerics/feastol", 1e-7)
    model.setParam("propagating/obbt/freq", -1)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParam("constraints/nonlinear/sepafreq", 1)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)


def _load(
    relaxation: Relaxation, binary: set[int], context: Context[Plan]
) -> tuple[Model, list[Variable], list[Constraint]]:
    variables = relaxation.variables
    instance, programme, model = variables.instance, variables.programme, new_model()
    whole = instance.problem.settings.whole_units
    kinds = dict.fromkeys([*variables.quantity.flat, *variables.lost.flat] if whole else [], "I")
    kinds |= dict.fromkeys(binary, "B")
    columns, rows = [], []
    for index, name in enumerate(programme.names):
        context.checkpoint()
        upper = programme.upper[index]
        bounds = programme.lower[index], upper if math.isfinite(upper) else None
        columns.append(model.addVar(name, kinds.get(index, "C"), *bounds, programme.cost[index]))
    for row in programme.rows:
        context.checkpoint()
        rows.append(model.addCons(_constraint(row, columns)))
    for column, terms in programme.indicators:
        context.checkpoint()
        model.addConsIndicator(_sum(terms, columns) <= 0, columns[column])
    for step in () if instance.per_batch else instance.crashable:
        for period in instance.periods:
            crashed = columns[variables.crashed[step, period]]
            quantity = columns[variables.quantity[instance.product[step], period]]
            # Crashing further than is used only costs more, so one side of the equation is enough.
            model.addCons(crashed <= quantity * columns[relaxation.charged[step, period]])
    model.addObjoffset(instance.fixed_cost)
    return model, columns, rows


def _constraint(row: SparseRow, columns: list[Variable]) -> ExprCons:
    lower, upper = (side if math.isfinite(side) else None for side in (row.lower, row.upper))
    return ExprCons(_sum(row.terms, columns), lhs=lower, rhs=upper)


def _sum(terms: Terms, columns: list[Variable]) -> Expr:
    total: Expr = quicksum(value * columns[column] for column, value in terms)
    return total


def _decode(
    relaxation: Relaxation, sequencing: Sequencing, columns: list[Variable], value: Values
) -> Plan:
    """Give a solution's plan. Only the order is taken from the starts, so no two steps overlap."""
    variables = relaxation.variables
    instance, values = variables.instance, np.array([value(column) for column in columns])
    for step, vanished in zip(sequencing.vanishing, values[sequencing.vanished], strict=True):
        values[variables.crashed[step, vanished > 0.5]] = math.inf
    start = values[sequencing.start]
    middle = start + variables.draft(values, start).lengths(instance) / 2
    return plan_of(instance, variables.draft(values, middle))


def _encode(
    relaxation: Relaxation, sequencing: Sequencing, columns: list[Variable], plan: Plan
) -> list[tuple[Variable, float]]:
    variables = relaxation.variables
    instance, values = variables.instance, np.zeros(len(columns))
    draft = draft_of(instance, plan)
    lengths = draft.lengths(instance)
    start = earliest_starts(instance, lengths, draft.priority)
    values[variables.quantity], values[variables.lost] = draft.quantity, draft.lost
    values[variables.stock] = draft.stock(instance)[:, 1:]
    values[relaxation.charged] = draft.crash
    values[variables.crashed] = draft.crash * draft.quantity[instance.product]
    values[variables.span] = (start + lengths).max(axis=0, initial=0.0)
    values[sequencing.start] = start
    values[sequencing.vanished] = lengths[sequencing.vanishing] == 0
    middle = start + lengths / 2
    for (first, second), in_order in zip(sequencing.pairs, sequencing.in_order, strict=True):
        values[in_order] = middle[first] <= middle[second]
    for column, terms in variables.programme.indicators:
        values[column] = sum(value * values[at] for at, value in terms) <= TOLERANCE / 10
    return list(zip(columns, values.tolist(), strict=True))
