"""Writing the entries of a linear programme as arrays."""

from typing import Any

import numpy as np


def joined_entries(*blocks: tuple[Any, Any, Any]) -> tuple[Any, Any, Any]:
    """Join blocks of rows, columns and values, each of which broadcasts, into three flat arrays."""
    shaped = [np.broadcast_arrays(*block) for block in blocks]
    rows, columns, values = (
        np.concatenate([each[at].ravel() for each in shaped]) for at in range(3)
    )
    return rows, columns, values
