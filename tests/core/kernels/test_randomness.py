"""Random numbers for kernels."""

from types import SimpleNamespace

import numpy as np
import pytest

from lotwright.core import compiled, uniform


@pytest.mark.parametrize("seed", [0, 1, 2**31 - 1, 2**47])
def test_any_seed_fills_the_interval_evenly(seed):
    record = SimpleNamespace(random=seed)
    numbers = np.array([uniform(record) for _ in range(5000)])
    assert 0 < numbers.min() < numbers.max() < 1
    assert np.bincount((numbers * 5).astype(int)) == pytest.approx([1000] * 5, rel=0.1)


@pytest.mark.slow
def test_machine_code_gives_the_same_numbers():
    plain, record = SimpleNamespace(random=2**47), np.rec.fromarrays([[2**47]], names=["random"])[0]
    assert [compiled(uniform)(record) for _ in range(9)] == [uniform(plain) for _ in range(9)]
