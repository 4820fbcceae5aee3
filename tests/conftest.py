import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from lotwright.core import Registry

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

_ALWAYS = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=40, **_ALWAYS)
settings.register_profile("long", max_examples=5000, **_ALWAYS)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def own_scenarios(tmp_path_factory, monkeypatch):
    """A study that reused the user's saved scenarios would test nothing."""
    monkeypatch.setattr(
        "lotwright.core._studies.cache.store.cache_folder", lambda: tmp_path_factory.mktemp("cache")
    )


@pytest.fixture(autouse=True)
def same_width(monkeypatch):
    """Text tables fit the terminal, whose width differs from one way of running to another."""
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture(scope="session")
def registry():
    """The installed plugins."""
    return Registry()
