"""Writing a problem's SCIP model for another solver."""

import math
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lotwright.core._contract.errors import InputError, blaming
from lotwright.core._io.whole import refuse_unwritable, write_whole
from lotwright.core._registry.constraint_choice import ConstraintChoice, choose_constraints
from lotwright.core._registry.loading import Source, load
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import RuleChoice
from lotwright.core._solving.constraints import rows_of
from lotwright.core._solving.context import Context, Controls
from lotwright.core._solving.ledger import Ledger
from lotwright.core._solving.request import under_rule

# Other names make LP files unreadable, and MPS files read back as a different model.
_SAFE_NAME = re.compile(r"(?![eE][\d_]|[eE]$)[A-Za-z][A-Za-z0-9]*_[A-Za-z0-9_]{1,60}|[cx]\d+")


def export(
    problem: Source,
    path: str | os.PathLike[str],
    *,
    rule: RuleChoice | None = None,
    registry: Registry | None = None,
    constraints: ConstraintChoice = (),
    rule_options: Mapping[str, object] | None = None,
) -> None:
    """Write a `problem`'s model to a `path` ending in `.lp` or `.mps`, for another solver.

    The model's optimum is the problem's. `rule`, `rule_options`, `constraints` and `registry` are
    as in `solve`.
    """
    loaded, path = under_rule(load(problem, registry=registry), rule, rule_options), Path(path)
    if loaded.kind.model is None:
        raise InputError(f"{loaded.name} has no SCIP model to export.")
    extension = path.suffix.lower()
    if extension not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as .lp or .mps. Use one of the two.")
    refuse_unwritable(path, [loaded.source], folder=False)
    rows = rows_of(choose_constraints(constraints, loaded), loaded.kind, loaded.data)
    ledger = Ledger(loaded.kind, loaded.data, f"The {loaded.name} model", requirements=rows)
    context: Context[Any] = Context(ledger, Controls(registry=loaded.registry), math.inf)
    with blaming(ledger.author), tempfile.TemporaryDirectory() as folder:
        from lotwright.core.scip._decisions import add_requirements

        built = context.build_model()
        add_requirements(built, context)
        draft, model = Path(folder, f"model{extension}"), built.model
        model.writeProblem(str(draft), genericnames=not _has_safe_names(model), verbose=False)
        content = draft.read_bytes()
    write_whole(path, content)


def _has_safe_names(model: Any) -> bool:
    groups = [[each.name for each in group] for group in (model.getVars(), model.getConss())]
    return all(
        len(set(names)) == len(names) and all(map(_SAFE_NAME.fullmatch, names)) for names in groups
    )
