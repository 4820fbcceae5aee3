"""Writing a problem's SCIP model for another solver."""

import math
import os
import re
import tempfile
from pathlib import Path
from typing import Any

from lotwright.core._contract.errors import InputError, LotwrightError, PluginError, summarise
from lotwright.core._io.whole import refuse_unwritable, write_whole
from lotwright.core._registry.loading import Source, load, with_rule
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import RuleChoice, choose_rule
from lotwright.core._solving.context import Context, Controls
from lotwright.core._solving.ledger import Ledger

# Other names make LP files unreadable, and MPS files read back as a different model.
_SAFE_NAME = re.compile(r"(?![eE][\d_]|[eE]$)[A-Za-z][A-Za-z0-9]*_[A-Za-z0-9_]{1,60}|[cx]\d+")


def export(
    problem: Source,
    path: str | os.PathLike[str],
    *,
    rule: RuleChoice | None = None,
    registry: Registry | None = None,
) -> None:
    """Write the problem's model as `.lp` or `.mps`. Its optimum is the problem's."""
    loaded, path = load(problem, registry=registry), Path(path)
    if rule is not None:
        loaded = with_rule(loaded, choose_rule(rule, loaded.registry))
    if loaded.kind.model is None:
        raise InputError(f"{loaded.name} has no SCIP model to export.")
    extension = path.suffix.lower()
    if extension not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as .lp or .mps. Use one of the two.")
    refuse_unwritable(path, [loaded.source], folder=False)
    ledger = Ledger(loaded.kind, loaded.data, f"The {loaded.name} model")
    try:
        model = loaded.kind.model(loaded.data, Context(ledger, Controls(), math.inf)).model
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, f"model{extension}")
            model.writeProblem(str(draft), genericnames=not _has_safe_names(model), verbose=False)
            content = draft.read_bytes()
    except LotwrightError:
        raise
    except Exception as error:
        raise PluginError(f"{ledger.author} failed: {summarise(error)}") from error
    write_whole(path, content)


def _has_safe_names(model: Any) -> bool:
    groups = [[each.name for each in group] for group in (model.getVars(), model.getConss())]
    return all(
        len(set(names)) == len(names) and all(map(_SAFE_NAME.fullmatch, names)) for names in groups
    )
