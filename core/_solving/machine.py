"""What this process may use of the machine, within the limits of its container."""

import math
import os
from contextlib import suppress
from pathlib import Path

_MOST_DEFAULT_THREADS = 8
_SHARE_OF_MEMORY = 0.5
_MEGABYTES_IF_UNKNOWN = 8192
_CONTROL_GROUP = Path("/sys/fs/cgroup")


def cores() -> int:
    """Count the cores that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, (_CONTROL_GROUP / "cpu.max").read_text().split())
        count = min(count or 1, math.ceil(quota / period))
    return count or 1


def default_threads() -> int:
    """Give the cores available, up to eight."""
    return min(cores(), _MOST_DEFAULT_THREADS)


def default_memory_limit() -> float:
    """Give half of the memory, in megabytes."""
    sizes = []
    with suppress(AttributeError, OSError, ValueError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**20)
    for file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            sizes.append(int((_CONTROL_GROUP / file).read_text()) / 2**20)
    return float(round(_SHARE_OF_MEMORY * min(sizes, default=_MEGABYTES_IF_UNKNOWN)))
