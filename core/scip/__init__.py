"""SCIP, wrapped once: deadline, Ctrl-C, progress, statuses, start plans and callback errors."""

from lotwright.core.scip._callbacks import new_model
from lotwright.core.scip._fix_and_optimise import fix_and_optimise
from lotwright.core.scip._least_change import LeastChange, least_change
from lotwright.core.scip._linear_programme import LinearProgramme
from lotwright.core.scip._model import Limit, ScipModel, Values
from lotwright.core.scip._neighbourhoods import Neighbourhood, neighbourhoods_of
from lotwright.core.scip._optimise import ScipRun, optimise
from lotwright.core.scip._relax_and_fix import relax_and_fix

__all__ = [
    "LeastChange",
    "Limit",
    "LinearProgramme",
    "Neighbourhood",
    "ScipModel",
    "ScipRun",
    "Values",
    "fix_and_optimise",
    "least_change",
    "neighbourhoods_of",
    "new_model",
    "optimise",
    "relax_and_fix",
]
