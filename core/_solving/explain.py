"""Asking a problem type why it has no plan."""

from typing import Any

from lotwright.core._contract.numbers import format_number
from lotwright.core._solving.context import Context


def explain(context: Context[Any]) -> None:
    ledger = context._ledger
    kind, own = ledger.kind, context.apart()
    if kind.explain is not None:
        for sentence in kind.explain(ledger.data, own):
            ledger.explanation.append(sentence)
    elif kind.model is not None and (built := kind.model(ledger.data, own)).limits:
        from lotwright.core.scip import least_change

        change = least_change(built.model, built.limits, own)
        for name, amount in change.amounts.items() if change else ():
            sentence = f"{name} is {format_number(amount)} short."
            ledger.explanation.append(sentence[0].upper() + sentence[1:])
        if change and not change.proven:
            ledger.explanation.append("Time ran out, so a smaller change may also be enough.")
