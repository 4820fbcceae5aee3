"""A linear programme that is changed and solved again and again."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyscipopt import SCIP_LPPARAM

from lotwright.core._solving.context import Context
from lotwright.core._solving.threads import SCIP
from lotwright.core.scip._lp_interface import LpError, LpInterface

_Floats: TypeAlias = NDArray[np.float64]
_Integers: TypeAlias = NDArray[np.int64]
_Entries: TypeAlias = tuple[ArrayLike, ArrayLike, ArrayLike]

_INFINITY = 1e100
_PRICINGS = {"auto": 0, "steepest": 5, "devex": 6}
_WALL_CLOCK = 2
_NO_LIMIT = 2**31 - 1
_POLL_SECONDS = 0.02
# Handing a solve to a thread that can be interrupted takes longer than most small re-solves.
_PIVOTS_WITHOUT_WATCHING = 300
_LARGEST_WITHOUT_WATCHING = 20_000


class LinearProgramme:
    """Minimises a linear cost, outside the GIL, each time from the basis that it last reached.

    Rows and columns are known by their indices. Wherever an array is taken, one number may stand
    for all its cells. Only one thread at a time may use a programme.

    Args:
        tolerance: By how much a row may be missed.
        pricing: How the simplex method chooses its pivots.
    """

    def __init__(
        self, *, tolerance: float = 1e-8, pricing: Literal["auto", "devex", "steepest"] = "auto"
    ) -> None:
        self._lp = lp = LpInterface()
        lp.call("SetRealpar", SCIP_LPPARAM.FEASTOL, tolerance)
        lp.call("SetRealpar", SCIP_LPPARAM.DUALFEASTOL, tolerance)
        lp.call("SetIntpar", SCIP_LPPARAM.PRICING, _PRICINGS[pricing])
        lp.call("SetIntpar", SCIP_LPPARAM.TIMING, _WALL_CLOCK)
        self._tolerance = tolerance
        self._cost: _Floats = np.zeros(0)
        self._money = 1.0
        self._row_count = 0
        self._waiting_rows: list[tuple[dict[int, float], float, float]] = []
        self._values: _Floats = np.zeros(0)
        self._duals: _Floats = np.zeros(0)
        self._reduced: _Floats = np.zeros(0)
        self._objective = math.nan

    @property
    def objective(self) -> float:
        """The cost of the last solution."""
        return self._objective

    @property
    def values(self) -> _Floats:
        """Each column's value in the last solution."""
        return self._values

    @property
    def duals(self) -> _Floats:
        """For each row, how much the cost rises as its binding side is raised by one."""
        return self._duals

    @property
    def reduced_costs(self) -> _Floats:
        """Each column's cost less the value of its entries at the duals."""
        return self._reduced

    def add_columns(
        self,
        cost: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        entries: _Entries | None = None,
    ) -> _Integers:
        """Add a column for each cell of `cost`, `lower` and `upper`; give indices in that shape.

        `entries` is `(rows, columns, values)`, in which the new columns are counted from 0.
        """
        shape, (costs, lowers, uppers) = _flat(cost, lower, upper)
        rows, columns, values = entries or ((), (), ())
        matrix = _packed(columns, rows, values, len(costs), self._row_count)
        first, self._cost = len(self._cost), np.concatenate([self._cost, costs])
        self._call("AddCols", len(costs), costs / self._money, lowers, uppers, None, *matrix)
        return np.arange(first, len(self._cost)).reshape(shape)

    def add_rows(
        self, lower: ArrayLike, upper: ArrayLike, entries: _Entries | None = None
    ) -> _Integers:
        """Add a row for each cell of `lower` and `upper`, and give their indices in that shape.

        `entries` is `(rows, columns, values)`, in which the new rows are counted from 0.
        """
        shape, (lowers, uppers) = _flat(lower, upper)
        matrix = _packed(*(entries or ((), (), ())), len(lowers), len(self._cost))
        self._call("AddRows", len(lowers), lowers, uppers, None, *matrix)
        self._row_count += len(lowers)
        return np.arange(self._row_count - len(lowers), self._row_count).reshape(shape)

    def add_row(
        self, terms: Iterable[tuple[int, float]], lower: float = -math.inf, upper: float = math.inf
    ) -> int:
        """Keep a sum of `(column, value)` `terms` from `lower` to `upper`; give the row's index."""
        merged: dict[int, float] = {}
        for column, value in terms:
            merged[column] = merged.get(column, 0.0) + value
        self._waiting_rows.append((merged, lower, upper))
        self._row_count += 1
        return self._row_count - 1

    def remove_rows(self, rows: ArrayLike) -> None:
        """Remove `rows`. The others keep their order, and are numbered again from 0."""
        removed = np.zeros(self._row_count, dtype=np.intc)
        removed[np.asarray(rows, dtype=np.intp)] = 1
        kept = self._row_count - int(removed.sum())
        self._call("DelRowset", removed)
        self._row_count = kept

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        """Give `columns` new `costs`."""
        chosen, new = _chosen(len(self._cost), columns, costs)
        self._cost[chosen] = new
        self._call("ChgObj", len(chosen), chosen, new / self._money)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Give `columns` new `lower` and `upper` bounds."""
        chosen, *bounds = _chosen(len(self._cost), columns, lower, upper)
        self._call("ChgBounds", len(chosen), chosen, *bounds)

    def set_sides(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Give `rows` new `lower` and `upper` sides."""
        chosen, *sides = _chosen(self._row_count, rows, lower, upper)
        self._call("ChgSides", len(chosen), chosen, *sides)

    def set_entry(self, row: int, column: int, value: float) -> None:
        """Make `value` the coefficient of a `column` in a `row`."""
        if not (0 <= row < self._row_count and 0 <= column < len(self._cost)):
            raise IndexError(f"There is no entry in row {row} and column {column}.")
        self._call("ChgCoef", int(row), int(column), float(value))

    def set_basis(self, columns: ArrayLike, rows: ArrayLike) -> None:
        """Start from a basis. All `columns` and `rows` are 0 (at lower), 1 (basic) or 2 (upper)."""
        states = [np.array(each, dtype=np.intc) for each in (columns, rows)]
        if [each.shape for each in states] != [(len(self._cost),), (self._row_count,)]:
            raise ValueError("A basis needs a state for every column and for every row.")
        self._call("SetBase", *states)

    def solve(
        self, context: Context[Any], *, primal: bool = False
    ) -> Literal["solved", "infeasible", "unbounded", "failed"]:
        """Solve by the dual simplex method, or by the `primal` one, which suits new columns.

        If the `context`'s time runs out, this leaves the stage as `checkpoint` does.
        """
        context.checkpoint()
        self._scale_costs()
        for attempt in range(3):
            with suppress(LpError):
                if attempt == 2:
                    self._lp.call("ClearState")
                self._pivot(context, "SolvePrimal" if primal ^ (attempt == 1) else "SolveDual")
                self._read_solution()
                if self._lp.says("IsOptimal"):
                    return "solved"
                if self._lp.says("IsPrimalInfeasible"):
                    return "infeasible"
                if self._lp.says("IsPrimalUnbounded"):
                    return "unbounded"
            context.checkpoint()
        return "failed"

    def bound(self) -> float:
        """Give a least cost that holds however inexact the last duals are, even if cut short.

        It is minus infinity if they pay more than the tolerance for a column without a bound.
        """
        count, rows = len(self._cost), self._row_count
        size, (lower, upper) = np.zeros(1, dtype=np.intc), np.zeros((2, count))
        self._call("GetNNonz", size)
        starts, columns = np.zeros(rows, dtype=np.intc), np.zeros(size[0], dtype=np.intc)
        values, (least, most) = np.zeros(size[0]), np.zeros((2, rows))
        if rows:
            self._call("GetRows", 0, rows - 1, least, most, size, starts, columns, values)
        if count:
            self._call("GetBounds", 0, count - 1, lower, upper)
        duals = np.zeros(rows)
        duals[: len(self._duals)] = self._duals[:rows]
        sides = np.where(duals > 0, least, most)
        duals[np.abs(sides) >= _INFINITY] = 0.0
        paid = values * np.repeat(duals, np.diff(starts, append=size[0]))
        reduced = self._cost - np.bincount(columns, paid, minlength=count)
        limits = np.where(reduced > 0, lower, upper)
        is_open = np.abs(limits) >= _INFINITY
        if (np.abs(reduced[is_open]) > 10 * self._tolerance * self._money).any():
            return -math.inf
        return float(duals @ sides + reduced[~is_open] @ limits[~is_open])

    def _call(self, name: str, *arguments: Any) -> None:
        self._pass_waiting_rows()
        self._lp.call(name, *arguments)

    def _pass_waiting_rows(self) -> None:
        waiting, self._waiting_rows = self._waiting_rows, []
        if waiting:
            self._row_count -= len(waiting)
            terms, lower, upper = zip(*waiting, strict=True)
            rows = np.repeat(np.arange(len(terms)), list(map(len, terms)))
            columns = [column for each in terms for column in each]
            self.add_rows(lower, upper, (rows, columns, [v for t in terms for v in t.values()]))

    def _scale_costs(self) -> None:
        """Bring the middle cost near 10, unless the largest would be out of the solver's reach."""
        sizes = np.abs(self._cost[self._cost != 0])
        money = max(float(np.median(sizes)) / 10, float(sizes.max()) / 1e7) if sizes.size else 1.0
        if not 0.03 < money / self._money < 30:
            self._money = 2.0 ** round(math.log2(money))
            self.set_costs(np.arange(len(self._cost)), self._cost)

    def _pivot(self, context: Context[Any], method: str) -> None:
        lp = self._lp
        self._pass_waiting_rows()
        lp.call("Interrupt", False)
        if len(self._cost) + self._row_count <= _LARGEST_WITHOUT_WATCHING:
            lp.call("SetIntpar", SCIP_LPPARAM.LPITLIM, _PIVOTS_WITHOUT_WATCHING)
            lp.call(method)
            if not lp.says("IsIterlimExc"):
                return
        lp.call("SetIntpar", SCIP_LPPARAM.LPITLIM, _NO_LIMIT)
        task = SCIP.start(lambda: lp.call(method))
        try:
            while not task.done.wait(_POLL_SECONDS) and context.seconds_left > 0:
                pass
        finally:
            while not task.done.is_set():
                lp.call("Interrupt", True)
                task.done.wait(_POLL_SECONDS)
        if task.error is not None:
            raise task.error

    def _read_solution(self) -> None:
        (values, reduced), duals = np.zeros((2, len(self._cost))), np.zeros(self._row_count)
        self._lp.call("GetSol", None, values, duals, None, reduced)
        self._values, self._objective = values, float(self._cost @ values)
        self._duals, self._reduced = duals * self._money, reduced * self._money


def _flat(*arrays: ArrayLike) -> tuple[tuple[int, ...], list[_Floats]]:
    """Give the arrays' common shape, and each as the solver takes it."""
    shaped = np.broadcast_arrays(*(np.asarray(each, dtype=np.float64) for each in arrays))
    flat = [each.ravel().clip(-_INFINITY, _INFINITY) for each in shaped]
    if any(np.isnan(each).any() for each in flat):
        raise ValueError("A cost, bound or side of a linear programme is not a number.")
    return shaped[0].shape, flat


def _chosen(count: int, indices: ArrayLike, *arrays: ArrayLike) -> list[NDArray[Any]]:
    _, (chosen, *flat) = _flat(indices, *arrays)
    return [_within(chosen, count).astype(np.intc), *flat]


def _within(indices: NDArray[Any], count: int) -> NDArray[Any]:
    """Refuse an index out of range, with which the solver would write outside its memory."""
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        raise IndexError(f"A row or column is outside the {count} that the programme has.")
    return indices.astype(np.int64)


def _packed(
    lines: ArrayLike, places: ArrayLike, values: ArrayLike, line_count: int, place_count: int
) -> tuple[int, NDArray[np.intc], NDArray[np.intc], _Floats]:
    """Give entries line by line, as the solver takes them, with repeated ones added up."""
    _, (line, place, value) = _flat(lines, places, values)
    width = max(place_count, 1)
    cells, where = np.unique(
        _within(line, line_count) * width + _within(place, place_count), return_inverse=True
    )
    sums = np.bincount(where, value, minlength=len(cells)).astype(np.float64)
    cells, sums = cells[sums != 0], sums[sums != 0]
    starts = np.searchsorted(cells // width, np.arange(line_count))
    return len(cells), starts.astype(np.intc), (cells % width).astype(np.intc), sums
