"""SCIP's own parameters, as the user gave them."""

from collections.abc import Mapping
from typing import Any

from lotwright.core._contract.errors import InputError, closest
from lotwright.core._tables.cells import FLAGS
from lotwright.core.scip._callbacks import new_model


def parse_parameters(given: Mapping[str, object]) -> dict[str, Any]:
    """Give each value in its parameter's type, or raise `InputError` with every mistake."""
    model, parsed, mistakes = new_model(), {}, []
    defaults = model.getParams()
    for name, value in given.items():
        if name not in defaults:
            near = closest(name, defaults)
            fix = f"Did you mean '{near}'?" if near else "Its manual lists them."
            mistakes.append(f"--scip {name}: SCIP has no such parameter. {fix}")
            continue
        kind, text = type(defaults[name]), str(value).strip()
        try:
            parsed[name] = FLAGS[text.lower()] if kind is bool else kind(text)
            model.setParam(name, parsed[name])
        except (KeyError, ValueError, TypeError, OverflowError):
            mistakes.append(
                f"--scip {name}: SCIP does not take '{text}'. Give a value in its range, like the "
                f"default {defaults[name]}."
            )
    if mistakes:
        raise InputError(*mistakes)
    return parsed
