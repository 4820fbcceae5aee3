"""The annealing's inner loop: draft a move, price what it changes, and take it or leave it."""

import math
from typing import Any

from lotwright.core import kernel
from lotwright.plugins.mixed_lots.search.run_moves import draw, propose
from lotwright.plugins.mixed_lots.search.run_tables import SearchState
from lotwright.plugins.mixed_lots.search.run_timing import retime

_CHANCES = 2**30


@kernel
def try_moves(tables: SearchState, moves: int) -> Any:
    """Try up to so many moves, keep the line's cost up to date, and say how many are left."""
    lines, lots, setups, contents, parts, stock, cells, terms, rules, runs, draft, touched = tables
    line = lines[0]
    for _ in range(min(moves, line.moves_left)):
        line.moves_left -= 1
        line.temperature *= line.cooling
        if not propose(line, lots, setups, runs, draft):
            continue
        if not retime(line, lots, setups, contents, stock, cells, runs, draft):
            continue
        previous = _narrow(line, runs, draft)
        old, new = line.last - line.first, line.right - line.left
        if old + new == 0 or line.runs + new - old > len(runs):
            continue
        change = 0.0
        for side in range(2):
            source, first, sign = (draft, line.left, 1) if side else (runs, line.first, -1)
            before = previous
            for number in range(first, first + (new if side else old)):
                change += sign * _book(
                    line, lots, setups, cells, touched, before, source[number], sign
                )
                before = source[number].lot
        _spread(line, lots, contents, parts, stock, cells, terms, rules, touched)
        change += _stock_change(line, parts, stock)
        change += _rules_change(line, cells, terms, rules, touched)
        taken = change <= -line.temperature * math.log((1 + draw(line, _CHANCES)) / _CHANCES)
        _settle(line, parts, stock, cells, terms, rules, touched, taken)
        if taken:
            line.cost += change
            _replace_runs(line, lots, runs, draft)
    return line.moves_left


@kernel
def _narrow(line: Any, runs: Any, draft: Any) -> Any:
    """Leave out the runs at either end that the draft keeps. Give the lot before the rest."""
    while line.first < line.last and line.left < line.right:
        old, new = runs[line.first], draft[line.left]
        if old.lot != new.lot or old.amount != new.amount or old.end != new.end:
            break
        line.first, line.left = line.first + 1, line.left + 1
    # A run's set-up is the same only if the run before it is of the same lot too.
    while line.first + 1 < line.last and line.left + 1 < line.right:
        old, new = runs[line.last - 1], draft[line.right - 1]
        if old.lot != new.lot or old.amount != new.amount or old.end != new.end:
            break
        if runs[line.last - 2].lot != draft[line.right - 2].lot:
            break
        line.last, line.right = line.last - 1, line.right - 1
    return runs[line.first - 1].lot if line.first else line.opening_lot


@kernel
def _book(
    line: Any, lots: Any, setups: Any, cells: Any, touched: Any, previous: int, run: Any, sign: int
) -> Any:
    """Add a run to the cells or take it off. Give the cost of its set-up and its lots' wait."""
    lot, setup, left = lots[run.lot], setups[previous, run.lot], run.amount
    finish, wait = run.end - (left - 1) * lot.ticks, 0.0
    if previous != run.lot and previous < len(lots):
        delivery = (finish - lot.ticks - setup.ticks) // line.period + 1
        _touch(line, cells, touched, len(lots), min(max(delivery, 1), line.periods), sign)
    while left > 0 and finish <= line.periods * line.period:
        delivery = (finish + line.period - 1) // line.period
        time = delivery * line.period
        done = left if run.end <= time else (time - finish) // lot.ticks + 1
        wait += done * (time - finish - 0.5 * (done - 1) * lot.ticks)
        _touch(line, cells, touched, run.lot, delivery, sign * done)
        left, finish = left - done, finish + done * lot.ticks
    return setup.cost + wait * lot.wait_cost


@kernel
def _touch(line: Any, cells: Any, touched: Any, lot: int, delivery: int, change: int) -> None:
    cell = cells[lot, delivery]
    cell.change += change
    if not cell.listed:
        cell.listed = 1
        touched[line.touched, 0], touched[line.touched, 1] = lot, delivery
        line.touched += 1


@kernel
def _spread(
    line: Any,
    lots: Any,
    contents: Any,
    parts: Any,
    stock: Any,
    cells: Any,
    terms: Any,
    rules: Any,
    touched: Any,
) -> None:
    """Pass the cells' changes on to the parts and to the plant's rules."""
    for entry in range(line.touched):
        lot, delivery = touched[entry, 0], touched[entry, 1]
        cell = cells[lot, delivery]
        if cell.change == 0:
            continue
        for number in range(cell.first_term, cell.last_term):
            rules[terms[number].rule].change += cell.change * terms[number].coefficient
        if lot < len(lots):
            for number in range(lots[lot].first_content, lots[lot].last_content):
                content = contents[number]
                part = parts[content.part]
                stock[content.part, delivery].change += cell.change * content.quantity
                part.first = min(part.first, delivery) if part.last else delivery
                part.last = max(part.last, delivery)


@kernel
def _stock_change(line: Any, parts: Any, stock: Any) -> Any:
    """Give the change in the cost of the stock and the shortages that deliveries leave."""
    change = 0.0
    for number in range(len(parts)):
        part, more = parts[number], 0.0
        if part.last == 0:
            continue
        for delivery in range(part.first, line.last_binding + 1):
            held = stock[number, delivery]
            more += held.change
            if delivery >= part.last and abs(more) <= part.rounding:
                break
            old, new = held.surplus, held.surplus + more
            if delivery < line.periods:
                change += part.holding_cost * (max(new, 0.0) - max(old, 0.0))
            short = old * (old < -held.negligible) - new * (new < -held.negligible)
            change += part.backlog_cost * short
    return change


@kernel
def _rules_change(line: Any, cells: Any, terms: Any, rules: Any, touched: Any) -> Any:
    """Give the change in what breaking the plant's rules costs."""
    change = 0.0
    for entry in range(line.touched if len(terms) else 0):
        cell = cells[touched[entry, 0], touched[entry, 1]]
        for number in range(cell.first_term, cell.last_term):
            rule = rules[terms[number].rule]
            if not rule.priced:
                rule.priced = 1
                old, new = rule.value, rule.value + rule.change
                change += rule.price * max(max(new - rule.at_most, rule.at_least - new), 0.0)
                change -= rule.price * max(max(old - rule.at_most, rule.at_least - old), 0.0)
    return change


@kernel
def _settle(
    line: Any, parts: Any, stock: Any, cells: Any, terms: Any, rules: Any, touched: Any, taken: bool
) -> None:
    """Clear the move's changes, after adding them to the plan's figures if it is `taken`."""
    for number in range(len(parts)):
        part, more = parts[number], 0.0
        if part.last == 0:
            continue
        for delivery in range(part.first, line.periods + 1):
            held = stock[number, delivery]
            more += held.change * taken
            held.change = 0.0
            if delivery >= part.last and abs(more) <= part.rounding:
                break
            held.surplus += more
        part.last = 0
    for entry in range(line.touched):
        lot, delivery = touched[entry, 0], touched[entry, 1]
        cell = cells[lot, delivery]
        for number in range(cell.first_term, cell.last_term):
            rule = rules[terms[number].rule]
            rule.value += rule.change * taken
            rule.change, rule.priced = 0.0, 0
        if taken and cell.change:
            for later in range(delivery, line.periods + 1):
                cells[lot, later].finished += cell.change
        cell.change, cell.listed = 0, 0
    line.touched = 0


@kernel
def _replace_runs(line: Any, lots: Any, runs: Any, draft: Any) -> None:
    """Put the draft in the place of the runs that it replaces."""
    more = (line.right - line.left) - (line.last - line.first)
    for step in range(line.runs - line.last if more else 0):
        number = line.runs - 1 - step if more > 0 else line.last + step
        runs[number + more] = runs[number]
    for step in range(line.right - line.left):
        runs[line.first + step] = draft[line.left + step]
    line.runs, line.focused = line.runs + more, max(line.focused + more, 1)
    for lot in range(len(lots)):
        lots[lot].tally = 0
    for number in range(line.runs):
        run = runs[number]
        run.before = lots[run.lot].tally
        lots[run.lot].tally += run.amount
