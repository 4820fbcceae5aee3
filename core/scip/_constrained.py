"""Solving and explaining under a plant's own rules, for any problem that has a model."""

from collections.abc import Callable
from typing import Any

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.numbers import format_number
from lotwright.core._contract.words import listed
from lotwright.core._solving.context import Context
from lotwright.core._solving.requirements import limit_in_words, titled
from lotwright.core._solving.stages import Stage
from lotwright.core.scip._decisions import add_requirements
from lotwright.core.scip._fix_and_optimise import fix_and_optimise
from lotwright.core.scip._least_change import ease
from lotwright.core.scip._model import Limit
from lotwright.core.scip._optimise import optimise

_FIRST_TRY_SECONDS = 3.0
_MOST_REQUIREMENTS_NAMED = 10


def solve_with_requirements(plain: Callable[[Context[Any]], None], context: Context[Any]) -> None:
    """Let a method that knows nothing of the rules find a bound and a plan to go on from."""

    def whole_model(stage: Context[Any]) -> None:
        built = stage.build_model()
        optimise(built, stage)
        built.model.free()

    def improve_and_prove(stage: Context[Any]) -> None:
        stage.side_by_side(
            Stage("neighbourhoods", fix_and_optimise, 0.5, copies=True),
            Stage("whole model", whole_model, 0.5),
        )

    try:
        context.in_turn(
            Stage("without the plant's rules", lambda stage: plain(stage.unconstrained()), 0.25),
            Stage("first try of the whole model", whole_model, 0.15, at_most=_FIRST_TRY_SECONDS),
            Stage("improve and prove", improve_and_prove, 0.6),
        )
    except InputError as error:
        # The problem is too large for its model, but what was found so far stands.
        context.warn(f"The search for a plan under the constraints ended early. {error}")


def requirements_to_ease(context: Context[Any]) -> list[str]:
    """Say which requirements must give, or nothing if the problem has no plan without them."""
    hard = [each for each in context.requirements if each.penalty is None]
    if not hard:
        return []
    names = listed(dict.fromkeys(f"'{each.text}' ({each.constraint})" for each in hard))
    in_general = [f"No plan keeps all of the plant's own requirements: {names}."]
    if context._ledger.kind.model is None:
        return in_general
    try:
        built = context.build_model()
    except InputError:
        return in_general
    rows = add_requirements(built, context)
    limits = [Limit(row.constraint, at) for at, row in enumerate(rows) if row.excess is None]
    change, is_impossible = ease(built.model, limits, context)
    if change is None or not change.amounts:
        return [] if is_impossible else in_general
    sentences = []
    for at, amount in list(change.amounts.items())[:_MOST_REQUIREMENTS_NAMED]:
        requirement, above = rows[at].requirement, rows[at].is_upper
        sentences.append(
            f"{titled(requirement)} must give by {format_number(amount)}: from "
            f"{limit_in_words(requirement, above=above)} to "
            f"{limit_in_words(requirement, above=above, eased_by=amount)}."
        )
    if (more := len(change.amounts) - len(sentences)) > 0:
        sentences.append(f"{more:,} more requirements must give too.")
    return sentences
