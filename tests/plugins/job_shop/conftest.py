import pytest

from lotwright.core import KernelSwitch


@pytest.fixture
def plain_kernels(monkeypatch):
    """Keep every kernel as plain Python, however slow the machine is."""
    monkeypatch.setattr(KernelSwitch, "ready", lambda *_, **__: False)
