"""What-if studies: many solves side by side, on local processes or a Dask cluster."""

from lotwright.core._whatif.comparing import compare
from lotwright.core._whatif.study import Scenario, Study
from lotwright.core._whatif.sweeping import sweep

__all__ = ["Scenario", "Study", "compare", "sweep"]
