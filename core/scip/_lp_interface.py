"""SCIP's C interface to its LP solver.

PySCIPOpt's `LP` holds the GIL while it solves, which would halt every other thread of a run, and
takes its data one Python number at a time. The same library is therefore called through ctypes.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pyscipopt import Model, scip

_OKAY = 1
_MINIMISE = 1


class LpError(Exception):
    """The LP solver refused a call."""


class LpInterface:
    """One `SCIP_LPI`. Arrays must be contiguous, and of C's `int` or `double`."""

    def __init__(self) -> None:
        self._handle = ctypes.c_void_p()
        self._free = _function("SCIPlpiFree")
        _function("SCIPlpiCreate")(ctypes.byref(self._handle), None, b"lp", _MINIMISE)

    def __del__(self, byref: Callable[[Any], Any] = ctypes.byref) -> None:
        if self._handle:
            self._free(byref(self._handle))

    def call(self, name: str, *arguments: Any) -> None:
        """Call `SCIPlpi<name>`, which returns an error code."""
        if (code := _function(f"SCIPlpi{name}")(self._handle, *map(_for_c, arguments))) != _OKAY:
            raise LpError(f"SCIPlpi{name} gave the code {code}.")

    def says(self, name: str) -> bool:
        """Call `SCIPlpi<name>`, which answers yes or no."""
        return bool(_function(f"SCIPlpi{name}")(self._handle))


def interrupt_lp(model: Model) -> None:
    """End the LP that a model is solving. `interruptSolve` waits for it, perhaps for minutes."""
    pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = pointer_in(("PyCapsule_GetPointer", ctypes.pythonapi))(model.to_ptr(False), b"scip")
    _function("SCIPinterruptLP")(ctypes.c_void_p(address), True)


def _for_c(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    return ctypes.c_double(argument) if isinstance(argument, float) else argument


@cache
def _function(name: str) -> Any:
    """Find a C function.

    Only solving lets go of the GIL, as taking it back can cost milliseconds.
    """
    loader = ctypes.CDLL if name.startswith("SCIPlpiSolve") else ctypes.PyDLL
    extension = Path(scip.__file__)
    # Unix finds a function through the extension that links it. Windows needs SCIP's own file.
    for file in (extension, *extension.parents[1].glob("pyscipopt.libs/*scip*.dll")):
        if hasattr(library := loader(str(file)), name):
            return getattr(library, name)
    return getattr(loader("libscip"), name)
