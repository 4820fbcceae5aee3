import pytest

from lotwright import core
from lotwright.plugins import rules
from tests import bakery
from tests.core.studies import oven


@pytest.fixture
def plugins():
    return core.Registry(bakery.__file__, oven.__file__, rules, installed=False)


@pytest.fixture
def usual(plugins, tmp_path):
    return {"registry": plugins, "store": tmp_path / "store", "jobs": 0}


@pytest.fixture
def sweep(week, usual):
    """Sweeps the bakery's week, in this process unless told otherwise."""
    return lambda vary, source=week, **more: core.sweep(source, vary, **usual | more)


@pytest.fixture
def compare(usual):
    return lambda *inputs, **more: core.compare(*inputs, **usual | more)
