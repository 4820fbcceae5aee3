"""SCIP, wrapped once: deadline, Ctrl-C, progress, statuses, start plans and callback errors."""

from lotwright.core.scip._callbacks import new_model
from lotwright.core.scip._least_change import LeastChange, least_change
from lotwright.core.scip._model import Limit, ScipModel, Values
from lotwright.core.scip._optimise import ScipRun, optimise

__all__ = [
    "LeastChange",
    "Limit",
    "ScipModel",
    "ScipRun",
    "Values",
    "least_change",
    "new_model",
    "optimise",
]
