import os

import pytest
from hypothesis import HealthCheck, settings

from lotwright.core import Registry

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_ALWAYS = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=60, **_ALWAYS)
settings.register_profile("long", max_examples=5000, **_ALWAYS)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def registry():
    """The installed plugins."""
    return Registry()
