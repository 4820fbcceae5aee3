"""Kernels that anneal the lines' set-ups, and price each trial by the programme of quantities."""

import math
from typing import Any, NamedTuple

from lotwright.core import compiled, kernel, uniform
from lotwright.plugins.lot_sizing.instance import Instance, Schedule
from lotwright.plugins.lot_sizing.model.scope import Baseline
from lotwright.plugins.lot_sizing.search.annealing import keep_as_best, sample_instance
from lotwright.plugins.lot_sizing.search.edits import end_edits, place_of, price_order
from lotwright.plugins.lot_sizing.search.moves import reorder
from lotwright.plugins.lot_sizing.search.setups.moves import (
    Groups,
    change_setups,
    groups_of,
    signature,
)
from lotwright.plugins.lot_sizing.search.setups.programme import QuantityProgramme, programme_of
from lotwright.plugins.lot_sizing.search.setups.simplex import (
    end_trial,
    limit_chains,
    reset,
    solve,
    surcharge_new_runs,
    take_time,
)
from lotwright.plugins.lot_sizing.search.state import SearchState, load_schedule, records, state_of

_MOVES_PER_SETUP = 500
_FIRST_UPHILL, _LAST_UPHILL = 0.03, 0.0025
"""The share of moves that are kept although they cost more. The heat adapts to bring it about."""
_HEAT_PACE = 0.05
_LATE_CALM = 0.75
"""How much less heat the last period gets than the first, whose set-ups bear on all the others."""
_REORDERS = 0.2
_REMEMBERED, _TRUST = 262_139, 0.97
_PIVOTS_BETWEEN_RESETS = 100_000
# These two are shares of a forbidden changeover's cost, which stands for more than any plan's.
_NOISE, _SURCHARGE = 1e-13, 1e-3


class Cooling(NamedTuple):
    """The arguments of `anneal_setups`."""

    state: SearchState
    programme: QuantityProgramme
    groups: Groups
    memory: Any
    """The least that moves were found to add, by their signatures."""


def cooling_of(instance: Instance, start: Schedule, seed: int) -> Cooling:
    """Prepare a cooling from the set-ups of `start`."""
    cost = Baseline(instance, start).cost or 1.0
    state = state_of(instance, cost, seed)
    load_schedule(state, start)
    programme, groups, search = (
        programme_of(instance, state),
        groups_of(instance, state),
        state.search[0],
    )
    setups = len(groups.members) * instance.horizon
    search.moves, search.heat, search.best = (
        _MOVES_PER_SETUP * setups,
        cost / (1 + setups),
        math.inf,
    )
    programme.totals.pivots = _PIVOTS_BETWEEN_RESETS
    return Cooling(state, programme, groups, records(_REMEMBERED, ("key", "rise")))


@kernel
def anneal_setups(
    s: SearchState, lp: QuantityProgramme, groups: Groups, memory: Any, rounds: int
) -> bool:
    """Make up to `rounds` moves, and say whether the cooling has ended."""
    search, horizon, totals = s.search[0], s.cells.shape[1], lp.totals[0]
    for _ in range(rounds):
        if totals.pivots >= _PIVOTS_BETWEEN_RESETS and not _solve_afresh(s, lp, groups):
            return True
        if totals.objective < search.best:
            search.best = totals.objective
            keep_as_best(s)
        if search.done >= search.moves:
            return True
        search.done += 1
        first, t = (int(uniform(search) * len(groups.members)), int(uniform(search) * horizon))
        is_reordered = groups.members[first].has_order and uniform(search) < _REORDERS
        if is_reordered:
            reorder(s, groups.members[first].source, t)
        else:
            change_setups(s, groups, first, t)
        if not search.cells:
            continue
        heat, key = search.heat * (1 - _LATE_CALM * t / horizon), signature(s, groups)
        threshold, known = -heat * math.log(uniform(search)), memory[key % len(memory)]
        uphill = _FIRST_UPHILL * (_LAST_UPHILL / _FIRST_UPHILL) ** (search.done / search.moves)
        search.heat *= 1 + _HEAT_PACE * uphill
        if known.key == key and known.rise > threshold and uniform(search) < _TRUST:
            end_edits(s, True)
            continue
        rise = _price_move(s, lp, groups, max(threshold, 1.5 * heat))
        if not is_reordered:
            known.key, known.rise = key, rise
        if 0.2 * heat < rise < threshold:
            search.heat *= 1 - _HEAT_PACE
        _end_move(s, lp, groups, not rise < threshold)
    return False


@kernel
def _solve_afresh(s: SearchState, lp: QuantityProgramme, groups: Groups) -> bool:
    """Solve the programme from its slacks, against drift, and say whether it has a solution."""
    horizon, forbidden = s.cells.shape[1], s.search[0].forbidden
    reset(lp)
    for t in range(horizon):
        for source in range(len(s.sources)):
            lot = s.lots[source, t]
            lp.charge[source, t] = lot.cost if lot.most > 0 else math.inf
        for line in range(len(s.lines)):
            price_order(s, line, t)
            end_edits(s, False)
            _follow_order(s, lp, groups, line, t, False)
            take_time(lp, line * horizon + t, s.cells[line, t].setup_time)
            lp.totals[0].objective += s.cells[line, t].setup_cost
    is_solved = solve(s, lp, forbidden, _NOISE * forbidden)
    end_trial(lp, False)
    return is_solved


@kernel
def _price_move(s: SearchState, lp: QuantityProgramme, groups: Groups, most: float) -> float:
    """Return what the move under way adds to the cost, or `most` if it adds more."""
    search, totals, opened = s.search[0], lp.totals[0], 0
    for at in range(search.cells):
        line, t = s.journal[at].line, s.journal[at].line_period
        cell = s.cells[line, t]
        opened += _follow_order(s, lp, groups, line, t, True)
        take_time(lp, line * s.cells.shape[1] + t, cell.setup_time - cell.saved_setup_time)
        totals.objective += cell.setup_cost - cell.saved_setup_cost
    limit_chains(lp)
    if opened:
        surcharge_new_runs(lp, _SURCHARGE * search.forbidden, 1.01 * opened)
    is_solved = solve(s, lp, totals.saved_objective + most, _NOISE * search.forbidden)
    return float(totals.objective - totals.saved_objective) if is_solved else most


@kernel
def _end_move(s: SearchState, lp: QuantityProgramme, groups: Groups, is_undone: bool) -> None:
    cells = s.search[0].cells
    end_trial(lp, is_undone)
    end_edits(s, is_undone)
    for at in range(cells):
        _follow_order(s, lp, groups, s.journal[at].line, s.journal[at].line_period, False)


@kernel
def _follow_order(
    s: SearchState, lp: QuantityProgramme, groups: Groups, line: int, t: int, is_trial: bool
) -> bool:
    """Let just the families in a cell's order run, and say whether a trial has added any."""
    own, has_opened = s.lines[line], False
    for at in range(own.first_member, own.first_member + own.members):
        index = s.journal[at].member
        place = place_of(s.orders, line, t, s.sources[index].family)
        may_run = (place > 0 or groups.of_source[index] < 0) and s.lots[index, t].most > 0
        is_new = is_trial and may_run and lp.charge[index, t] == math.inf
        lp.charge[index, t] = s.lots[index, t].cost if may_run else math.inf
        lp.is_new[index, t], has_opened = is_new, has_opened or is_new
    return has_opened


def warm_up() -> None:
    """Compile the search."""
    instance = sample_instance()
    compiled(anneal_setups, allocates=False)(*cooling_of(instance, instance.empty_schedule(), 0), 0)
