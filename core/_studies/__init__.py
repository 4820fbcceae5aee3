"""What-if studies, in which many solves are set side by side.

`compare` and `sweep` say what to run, in the terms of `definition`. `run` then takes what it can
from the `cache`, has the `executors` solve the rest, and gives a `Study`.
"""

from lotwright.core._studies.compare import compare
from lotwright.core._studies.study import Scenario, Study
from lotwright.core._studies.sweep import sweep

__all__ = ["Scenario", "Study", "compare", "sweep"]
