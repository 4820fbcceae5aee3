"""Saying why a problem has no plan."""

from collections.abc import Iterator
from typing import Any

from lotwright.core._contract.numbers import format_number
from lotwright.core._solving.context import Context

_MOST_SECONDS = 15.0
_CUT_SHORT = "Time ran out for this explanation, so a smaller or another change may be enough."


def explain(context: Context[Any]) -> None:
    """Add the sentences as they come, so that they count even if the run is stopped."""
    explanation, events = context._ledger.explanation, context._controls.scip_events
    events.unproven_change = False
    # It stands last until the explanation is complete.
    explanation.append(_CUT_SHORT)
    with context.apart().stage("explanation", at_most=_MOST_SECONDS) as stage:
        for sentence in _sentences(stage, context._ledger.plain.verdict is not None):
            explanation.insert(-1, sentence)
        if stage.seconds_left > 0 and not events.unproven_change:
            explanation.pop()


def _sentences(context: Context[Any], plain_is_infeasible: bool) -> Iterator[str]:
    kind, data = context._ledger.kind, context._ledger.data
    if not plain_is_infeasible:
        from lotwright.core.scip._constrained import requirements_to_ease

        if sentences := requirements_to_ease(context):
            yield from sentences
            return
    plain = context.apart(data)
    if kind.explain is not None:
        yield from kind.explain(data, plain)
    elif kind.model is not None and (built := kind.model(data, plain)).limits:
        from lotwright.core.scip import least_change

        change = least_change(built.model, built.limits, plain)
        for name, amount in change.amounts.items() if change else ():
            sentence = f"{name} is {format_number(amount)} short."
            yield sentence[0].upper() + sentence[1:]
