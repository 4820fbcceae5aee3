import pytest

from lotwright.core import Registry
from tests import bakery as bakery_plugin


@pytest.fixture
def bakery():
    """A registry that holds the bakery alone."""
    return Registry(bakery_plugin, installed=False)


@pytest.fixture
def week():
    return bakery_plugin.week()
