"""Kernels that bring an item's lots back in step with its requirements, down the bill."""

import math

from lotwright.core import kernel, uniform
from lotwright.plugins.lot_sizing.search.edits import place_of, resize
from lotwright.plugins.lot_sizing.search.state import CURRENT, LOST, SAVED, SearchState

_MOST_SPILLS = 6


@kernel
def source_at(s: SearchState, item: int, arrival: int) -> int:
    """Give a source that supplies an item in a period, or could without a new set-up; or -1."""
    t, found = arrival - s.items[item].lead, -1
    for index in range(s.items[item].first_source, s.items[item + 1].first_source if t >= 0 else 0):
        source = s.sources[index]
        if source.line != LOST and s.lots[index, t].amount > 0:
            return index
        if source.line < 0:
            if (
                source.line != LOST
                and index == s.items[item].first_source
                and s.lots[index, t].most
            ):
                found = index
        elif source.sibling != index and place_of(s.orders, source.line, t, source.family):
            found = index
    return found


@kernel
def any_source(s: SearchState, item: int) -> int:
    """Draw one of an item's sources. It must have one."""
    first = s.items[item].first_source
    return int(first + int(uniform(s.search[0]) * (s.items[item + 1].first_source - first)))


@kernel
def next_pending(s: SearchState) -> int:
    """Give the first item that waits to be replanned, so parents before components; or else -1."""
    first = len(s.items)
    for at in range(s.search[0].items):
        if s.items[s.journal[at].product].is_pending:
            first = min(first, s.journal[at].product)
    return first if first < len(s.items) else -1


@kernel
def replan(s: SearchState, index: int) -> None:
    """Size each lot near the change to last until the next, leaving customers no worse off."""
    item, horizon = s.items[index], s.stocks.shape[1]
    item.is_pending, t = 0, max(0, item.low - 1)
    if item.first_source == s.items[index + 1].first_source:
        return
    while t > 0 and t != item.opening and source_at(s, index, t) < 0:
        t -= 1
    source, net, saved = source_at(s, index, t), s.net[CURRENT, index], s.net[SAVED, index]
    while t < horizon:
        end, following, slack, slack_before, short_from = t, -1, math.inf, math.inf, -1
        while end == t or (end < horizon and following < 0 and end != item.opening):
            stock = s.stocks[index, end]
            level = max(stock.floor, min(saved[end], stock.target))
            slack, slack_before = (
                min(slack, net[end] - level),
                min(slack_before, saved[end] - level),
            )
            if short_from < 0 and slack < -item.noise:
                short_from = end
            end += 1
            following = source_at(s, index, end) if end < horizon else -1
        if short_from >= 0:
            _supply(s, index, t if source >= 0 or t == item.opening else short_from, -slack)
        elif source >= 0:
            # Stock that was there before the move may have been built on purpose.
            spare = slack - (max(0.0, slack_before) if s.search[0].keeps_slack else 0.0)
            if spare > item.noise:
                start = t - item.lead
                resize(s, source, start, s.lots[source, start].amount - spare, True)
        if end > item.high and abs(net[end - 1] - saved[end - 1]) <= item.noise:
            return
        t, source = end, following


@kernel
def _supply(s: SearchState, item: int, arrival: int, amount: float) -> None:
    """Have more of an item by a period. What one lot cannot hold goes into earlier ones."""
    for period in range(arrival, max(-1, arrival - _MOST_SPILLS), -1):
        source = source_at(s, item, period)
        source = any_source(s, item) if source < 0 else source
        t = period - s.sources[source].lead
        if t >= 0:
            amount -= resize(s, source, t, s.lots[source, t].amount + amount, True)
        if amount <= s.items[item].noise:
            return


@kernel
def buy_or_lose(s: SearchState, index: int, source: int) -> None:
    """Let a source without a line take up, period by period, what a move left short or spare."""
    item, lead = s.items[index], s.sources[source].lead
    net, saved = s.net[CURRENT, index], s.net[SAVED, index]
    for t in range(max(item.low, lead), s.stocks.shape[1]):
        stock, amount = s.stocks[index, t], s.lots[source, t - lead].amount
        slack = net[t] - max(stock.floor, min(saved[t], stock.target))
        if slack < -item.noise or (slack > item.noise and amount > 0):
            resize(s, source, t - lead, amount - slack, True)
        if t >= item.high and abs(net[t] - saved[t]) <= item.noise:
            return
