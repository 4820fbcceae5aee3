"""Kernels that find the chain which gains the most at given duals."""

import math

import numpy as np

from lotwright.core import kernel
from lotwright.plugins.lot_sizing.instance import Floats
from lotwright.plugins.lot_sizing.search.setups.programme import QuantityProgramme
from lotwright.plugins.lot_sizing.search.state import SearchState


@kernel
def product(lp: QuantityProgramme, column: int, vector: Floats) -> float:
    """Multiply a column's entries by a `vector` that has a number for each row."""
    total = 0.0
    for at in range(lp.listed[column].first_entry, lp.listed[column + 1].first_entry):
        total += lp.entries[np.uint64(at)].value * vector[np.uint64(lp.entries[np.uint64(at)].row)]
    return total


@kernel
def find_chain(s: SearchState, lp: QuantityProgramme, duals: Floats, noise: float) -> bool:
    """Trace the chain that gains the most at `duals`, and say whether that is more than `noise`."""
    best, most = -1, noise
    _price_down_the_bill(s, lp, duals)
    start, horizon = 0, lp.worth.shape[1]
    for index in range(len(s.sources)):
        source = s.sources[index]
        row = lp.first_row[source.product]
        if row >= 0 and source.line >= 0:
            for t in range(horizon - source.lead):
                gain = duals[row + t + source.lead] - lp.unit_price[index, t] / lp.scale[row]
                if gain > most:
                    best, start, most = index, t, gain
    if best >= 0:
        _trace(s, lp, best, start)
    return best >= 0


@kernel
def _price_down_the_bill(s: SearchState, lp: QuantityProgramme, duals: Floats) -> None:
    """Work out the cheapest way to have each item in each period, components before parents."""
    count, horizon = lp.worth.shape
    for item in range(count - 1, -1, -1):
        worth, row = lp.worth[item], lp.first_row[item]
        for t in range(horizon):
            worth[t] = math.inf
        for index in range(s.items[item].first_source, s.items[item + 1].first_source):
            source, price, charge = s.sources[index], lp.unit_price[index], lp.charge[index]
            first = max(0, source.line) * horizon
            time, on_line = source.unit_time * lp.scale[first], duals[first:]
            is_new, surcharge = lp.is_new[index], duals[len(duals) - 1]
            for t in range(horizon):
                price[t] = charge[t] - time * (on_line[t] + is_new[t] * surcharge)
            end = s.items[item + 1].first_part if source.line >= 0 else 0
            for at in range(s.items[item].first_part, end):
                quantity, component = s.parts[at].quantity, lp.worth[s.parts[at].component]
                for t in range(horizon):
                    price[t] += quantity * component[t]
            arrived = worth[source.lead :]
            for t in range(len(arrived)):
                arrived[t] = min(arrived[t], price[t])
        if row >= 0:
            for t in range(horizon):
                worth[t] = duals[row + t] * lp.scale[row]
        else:
            held, holding = math.inf, lp.holding[item]
            for t in range(horizon):
                worth[t] = held = min(held, worth[t])
                held += holding[t]


@kernel
def _trace(s: SearchState, lp: QuantityProgramme, index: int, start: int) -> None:
    """Write the cheapest chain that ends in a source's run as the last listed column."""
    chain, (count, horizon) = len(lp.listed) - 2, lp.worth.shape
    top = s.sources[index].product
    lp.listed[chain].cost, lp.listed[chain].rest, lp.chain_runs[0] = 0.0, 1.0, 0
    lp.listed[chain + 1].first_entry = lp.listed[chain].first_entry
    amount = 1 / lp.scale[lp.first_row[top]]
    _add_entry(lp, lp.first_row[top] + start + s.sources[index].lead, amount)
    _add_run(s, lp, index, start, amount)
    for item in range(top + 1, count):
        if not s.items[item].is_pending:
            continue
        s.items[item].is_pending, amount = 0, 0.0
        for t in range(horizon - 1, -1, -1):
            lp.listed[chain].cost += amount * lp.holding[item, t]
            amount += lp.needed[item, t]
            lp.needed[item, t] = 0.0
            end = s.items[item + 1].first_source if amount else 0
            for source in range(s.items[item].first_source, end):
                began = t - s.sources[source].lead
                if began >= 0 and lp.unit_price[source, began] <= lp.worth[item, t]:
                    _add_run(s, lp, source, began, amount)
                    amount = 0.0
                    break


@kernel
def _add_run(s: SearchState, lp: QuantityProgramme, index: int, t: int, amount: float) -> None:
    source, horizon = s.sources[index], lp.worth.shape[1]
    lp.listed[len(lp.listed) - 2].cost += amount * lp.charge[index, t]
    if source.line < 0:
        return
    lp.chain_runs[0] += 1
    lp.chain_runs[lp.chain_runs[0]] = index << 16 | t
    _add_entry(lp, source.line * horizon + t, amount * source.unit_time)
    if lp.is_new[index, t]:
        _add_entry(
            lp, len(lp.sides) - 1, amount * source.unit_time * lp.scale[source.line * horizon]
        )
    for at in range(s.items[source.product].first_part, s.items[source.product + 1].first_part):
        component, used = s.parts[at].component, amount * s.parts[at].quantity
        if lp.first_row[component] >= 0:
            _add_entry(lp, lp.first_row[component] + t, -used)
        else:
            lp.needed[component, t] += used
            s.items[component].is_pending = 1


@kernel
def _add_entry(lp: QuantityProgramme, row: int, value: float) -> None:
    end = lp.listed[len(lp.listed) - 1]
    for at in range(lp.listed[len(lp.listed) - 2].first_entry, end.first_entry):
        if lp.entries[at].row == row:
            lp.entries[at].value += value * lp.scale[row]
            return
    lp.entries[end.first_entry].row = row
    lp.entries[end.first_entry].value = value * lp.scale[row]
    end.first_entry += 1
