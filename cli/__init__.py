"""The `lotwright` command. Everything that it does is also in `lotwright.core`."""

import gc
import os
import sys
import threading

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main() -> None:
    """Run the command line, and exit with its status."""
    # Methods share out the cores themselves, and idle BLAS threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At the usual 700, searching freshly imported modules for garbage slows every start.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 2, 2)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    from lotwright.cli._app import app

    try:
        app(prog_name="lotwright")
    except SystemExit as leaving:
        if any(thread.name == "lotwright-method" for thread in threading.enumerate()):
            # A method overran its deadline and was left behind. The result is out, so do not wait.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(leaving.code if isinstance(leaving.code, int) else 0)
        gc.freeze()  # Spares the exit a last search.
        raise


__all__ = ["main"]
