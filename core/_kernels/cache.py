"""Where compiled kernels are kept, and when they are thrown away."""

import hashlib
import os
import platform
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

_DAYS_KEPT_UNUSED = 30
_PROCESSOR_FACTS = {"model name", "flags", "CPU implementer", "CPU part", "Features"}


@cache
def cache_folder() -> Path:
    """Give LOTWRIGHT_CACHE or the user's cache folder; a temporary one if that is not writable."""
    from platformdirs import user_cache_path

    folder = Path(os.environ.get("LOTWRIGHT_CACHE") or user_cache_path("lotwright"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="lotwright-"))
    return folder.resolve()


@cache
def kernel_folder() -> Path:
    """Give the folder for this processor and these versions, which any like machine can share."""
    versions = [metadata.version(name) for name in ("numba", "numpy")]
    folder = cache_folder() / "kernels" / digest(*versions, sys.version, _processor())
    folder.mkdir(parents=True, exist_ok=True)
    mark_used(folder)
    return folder


def mark_used(path: Path) -> None:
    """Renew the date of a `path`, so that `prune` keeps it."""
    with suppress(OSError):
        os.utime(path)


def prune() -> None:
    """Remove what has not been used for a month: other versions' folders, and single kernels."""
    oldest = time.time() - _DAYS_KEPT_UNUSED * 86_400
    for path in (*kernel_folder().parent.iterdir(), *kernel_folder().iterdir()):
        with suppress(OSError):
            if path.stat().st_mtime < oldest:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def digest(*parts: str) -> str:
    """Give a short name that stands for these texts."""
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:16]


def file_digest(file: str) -> str:
    """Stand for a file by its content, as copying an image or a checkout changes its date."""
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()[:16]


def _processor() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        facts = {line for line in lines if line.partition(":")[0].strip() in _PROCESSOR_FACTS}
        return platform.machine() + "".join(sorted(facts))
    return platform.machine() + platform.processor()
