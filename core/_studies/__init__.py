"""What-if studies: many solves side by side, on local processes or a Dask cluster."""

from lotwright.core._studies.compare import compare
from lotwright.core._studies.study import Scenario, Study
from lotwright.core._studies.sweep import sweep

__all__ = ["Scenario", "Study", "compare", "sweep"]
