"""Random numbers for kernels."""

from typing import Any

from lotwright.core._kernels.compiling import kernel

_MODULUS = 2**31 - 1


@kernel
def uniform(record: Any) -> float:
    """Give a random number between 0 and 1, the same whether compiled or not, and on any thread.

    The generator's state is the 64-bit whole number `record.random`. Begin it at any seed from 0 to
    2**47. Seeds that are close give first numbers that are close.
    """
    # Park and Miller's multiplier. The increment lets zero be a seed.
    record.random = (record.random * 48271 + 11) % _MODULUS
    share: float = (record.random + 0.5) / _MODULUS
    return share
