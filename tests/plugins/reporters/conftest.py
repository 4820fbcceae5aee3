import pytest

from lotwright.core import Registry, solve
from lotwright.plugins import reporters
from tests import bakery


@pytest.fixture(scope="package")
def plugins():
    return Registry(bakery, reporters, installed=False)


@pytest.fixture(scope="package")
def solved(plugins):
    return solve(bakery.week(), registry=plugins)
