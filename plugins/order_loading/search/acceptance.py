"""Kernels that decide which moves to keep: by simulated annealing, or by tabu search."""

import math

from lotwright.core import kernel, uniform
from lotwright.plugins.order_loading.search.changes import keep_as_best, undo
from lotwright.plugins.order_loading.search.limits import adjust_weights
from lotwright.plugins.order_loading.search.moves import make_move, whereabouts
from lotwright.plugins.order_loading.search.records import NONE, SearchState, Tally

_ROUNDING = 1e-9
_MOVES_PER_ADJUSTMENT = 16
# Copying the best loading takes as long as one move for every so many orders.
_ORDERS_PER_MOVE = 200
_CANDIDATES = 30
"""How many moves the tabu search tries for each step that it takes."""
_TENURE = 7
"""For up to how many steps an order stays where the tabu search has put it."""


@kernel
def make_moves(state: SearchState, moves: int) -> None:
    """Make so many moves, but stop at the tally's last. Both strategies share one compilation."""
    tally = state.tally[0]
    for _ in range(min(moves, tally.last_move - tally.move)):
        tally.move += 1
        profit, missing = tally.profit, tally.missing
        takes_step = tally.is_tabu and tally.candidate != NONE and tally.move % _CANDIDATES == 0
        random = tally.random
        if takes_step:
            tally.random = tally.candidate
        make_move(state)
        if takes_step:
            tally.random, tally.candidate = random, NONE
            _make_tabu(state)
        elif tally.is_tabu:
            _weigh_candidate(state, random, profit)
            undo(state, 0, profit)
        elif not _anneals(tally, profit, missing):
            undo(state, 0, profit)
        is_due = tally.move - tally.best_move > len(state.orders) // _ORDERS_PER_MOVE
        if (is_due or tally.move == tally.last_move) and beats_best(tally):
            keep_as_best(state)
        if tally.move % (_MOVES_PER_ADJUSTMENT + len(state.limits) // 64) == 0:
            adjust_weights(tally, state.limits)


@kernel
def _anneals(tally: Tally, profit: float, missing: int) -> bool:
    """Cool a little, and return whether to keep the move that was made from this profit."""
    tally.temperature *= tally.cooling
    if tally.missing != missing:
        return tally.missing < missing
    return tally.profit >= profit + tally.temperature * math.log(uniform(tally))


@kernel
def beats_best(tally: Tally) -> bool:
    """Say whether the current loading is better than the best so far."""
    if tally.missing + tally.broken != tally.best_faults:
        return tally.missing + tally.broken < tally.best_faults
    return tally.profit > tally.best_profit + _ROUNDING * abs(tally.best_profit)


@kernel
def _weigh_candidate(state: SearchState, random: int, profit: float) -> None:
    """Note the move just made if it is the best that changes something and is not tabu.

    A tabu move is allowed if it gives the best loading yet.
    """
    tally, is_change, is_tabu = state.tally[0], False, False
    for index in range(tally.waiting):
        waiting = state.pool[index]
        if whereabouts(state, waiting.order) != waiting.was_at:
            is_change = True
            is_tabu = is_tabu or state.orders[waiting.order].tabu_until >= tally.move
    if not is_change and tally.profit <= profit + _ROUNDING * abs(profit):
        return
    if is_tabu and not beats_best(tally):
        return
    if (
        tally.candidate == NONE
        or tally.missing < tally.candidate_missing
        or (tally.missing == tally.candidate_missing and tally.profit > tally.candidate_profit)
    ):
        tally.candidate = random
        tally.candidate_missing, tally.candidate_profit = tally.missing, tally.profit


@kernel
def _make_tabu(state: SearchState) -> None:
    """Forbid, for a few steps, to move again the orders that this step has moved."""
    tally = state.tally[0]
    for index in range(tally.waiting):
        waiting = state.pool[index]
        if whereabouts(state, waiting.order) != waiting.was_at:
            steps = 1 + int(_TENURE * uniform(tally))
            state.orders[waiting.order].tabu_until = tally.move + _CANDIDATES * steps
