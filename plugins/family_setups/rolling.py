"""A stretch of the horizon as a problem of its own."""

from collections.abc import Iterator
from functools import partial

from attrs import evolve

from lotwright.core import RowIndex, Window
from lotwright.core.scip import ScipModel
from lotwright.plugins.family_setups.layout import Layout
from lotwright.plugins.family_setups.model.fixed import fixed_model
from lotwright.plugins.family_setups.problem import Plan, Plant, ProductType
from lotwright.plugins.family_setups.replay import Outcome, replay
from lotwright.plugins.family_setups.sequencing import NARROW, best_sequences
from lotwright.plugins.family_setups.state import first_periods, joined, only_periods, plant_after

_GUIDE_NODES = 20


def window(plant: Plant, plan: Plan | None, start: float, end: float) -> Window[Plant, Plan]:
    kept = first_periods(plant, plan, int(start))
    rest = plant_after(plant, kept, int(start))
    if end < len(plant.periods):
        rest = _cut_short(rest, int(end - start))
    return Window(rest, partial(joined, kept))


def _cut_short(rest: Plant, length: int) -> Plant:
    """The first periods, which must hand on the stock and workforce that the others rely on.

    Left to itself, a window would end owing all that it may, and would build nothing for a peak.
    """
    guide = _guide(rest)
    closing = None if guide is None else list(replay(rest, guide))[length - 1]
    short = only_periods(rest, 0, length)
    cannot_rehire = closing is not None and rest.periods[length].hire_cost is None
    return evolve(
        short,
        settings=evolve(short.settings, clear_backorders=False),
        types=tuple(_closing_terms(short, closing)),
        least_final_hours=closing.workforce if closing and cannot_rehire else 0.0,
    )


def _closing_terms(short: Plant, closing: Outcome | None) -> Iterator[ProductType]:
    """The types' rows, ending no lower than in `closing`. Without it, there is no such rule."""
    if closing is None:
        yield from (evolve(row, final_stock=0.0) for row in short.types)
        return
    balances, rows = {each.terms.type: each for each in closing.balances}, RowIndex(short.types)
    stocks = {name: round(balance.stock, 9) for name, balance in balances.items()}
    for row in short.types:
        if row.period != closing.name:
            yield evolve(row, final_stock=stocks[row.type])
    for name, balance in balances.items():
        last = evolve(rows[name, closing.name], period=closing.name)
        yield evolve(last, final_stock=stocks[name], max_backorder=round(balance.owed, 9))


def _guide(rest: Plant) -> Plan | None:
    """A rough plan of all that is left: with every set-up if that fits, and else with none."""
    layout = Layout(rest)
    everyone = [layout.families for _ in layout.periods]
    found = best_sequences(layout, everyone, NARROW, _never_stop)
    plan = found and _solve(fixed_model(layout, found.sequences, _never_stop))
    return plan or _solve(fixed_model(Layout(evolve(rest, setups=())), everyone, _never_stop))


def _solve(built: ScipModel[Plan]) -> Plan | None:
    model = built.model
    model.setParams({"limits/nodes": _GUIDE_NODES, "limits/gap": 1e-3, "misc/catchctrlc": False})
    model.optimizeNogil()
    plan = built.decode(model.getVal) if model.getNSols() else None
    model.free()
    return plan


def _never_stop() -> None:
    """A window is posed outside any run, so there is no deadline to poll."""
