"""Checks on the input that the declarations cannot express."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from math import ceil, floor, inf

from lotwright.core import TOLERANCE, Mistake, exceeds, listed
from lotwright.core import format_number as number
from lotwright.plugins.lot_sizing.evaluate import in_force
from lotwright.plugins.lot_sizing.problem import LotSizing, Route

_LARGEST_COST = 1e19


def validate(problem: LotSizing) -> Iterator[Mistake]:
    """Yield each mistake in `problem`, and a warning for each thing that is probably one."""
    yield from _cycles(problem) or _huge_cost(problem)
    yield from _family_names(problem)
    yield from _lots(problem)
    yield from _stock_limits(problem)
    yield from _unobtainable(problem)


def lot_sizes(route: Route, whole_units: bool) -> tuple[float, float, float]:
    """Give the least and the greatest run that makes anything, and the step between runs, or 0."""
    step, most = route.lot_multiple or 0.0, inf if route.max_lot is None else route.max_lot
    if whole_units:
        step = float(Fraction(repr(step)).limit_denominator(10**6).numerator or 1)
    if not step:
        return route.min_lot, most, 0.0
    least = step * max(1, ceil(route.min_lot / step - 1e-9))
    return least, most if most == inf else step * floor(most / step + 1e-9), step


def _huge_cost(problem: LotSizing) -> list[Mistake]:
    need: dict[str, float] = defaultdict(float)
    for wanted in problem.demand:
        need[wanted.item] += wanted.quantity
    parents = defaultdict(list)
    for part in problem.components:
        parents[part.component].append(part)
    graph = {name: [part.item for part in parts] for name, parts in parents.items()}
    for name in TopologicalSorter(graph).static_order():
        need[name] += sum(part.quantity * need[part.item] for part in parents[name])
    for table, columns in (
        ("items", ("holding_cost", "backlog_cost", "lost_sale_cost", "purchase_cost")),
        ("routes", ("unit_cost",)),
    ):
        for index, row in enumerate(getattr(problem, table)):
            for column in columns:
                if max(1.0, getattr(row, column) or 0.0) * need[row.item] > _LARGEST_COST:
                    text = (
                        f"The {need[row.item]:g} units of {row.item} that are needed could cost "
                        f"more than {_LARGEST_COST:g}. Count money or quantities in larger units."
                    )
                    return [Mistake(text, table=table, row=index, column=column)]
    return []


def _cycles(problem: LotSizing) -> list[Mistake]:
    graph = defaultdict(list)
    for part in problem.components:
        graph[part.component].append(part.item)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = error.args[1]
        pairs = [(part.item, part.component) for part in problem.components]
        chain = ", which needs ".join(cycle[1:])
        text = (
            f"The bill of materials has a cycle: {cycle[0]} needs {chain}. Delete one of these "
            "rows, or give the reworked item a name of its own."
        )
        row = pairs.index((cycle[-2], cycle[-1]))
        return [Mistake(text, table="components", row=row, column="component")]
    return []


def _family_names(problem: LotSizing) -> Iterator[Mistake]:
    """Refuse an item's name where a family's belongs. The declarations let any item's through."""
    family_of = problem.family_of
    families = set(family_of.values())
    cells = [
        ("lines", at, "initial_family", r.initial_family) for at, r in enumerate(problem.lines)
    ]
    for at, row in enumerate(problem.changeovers):
        cells += [("changeovers", at, "from", row.from_), ("changeovers", at, "to", row.to)]
    for table, at, column, name in cells:
        inherited = table == "lines" and problem.lines[at].period is not None
        if name is not None and name not in families and not inherited:
            yield Mistake(
                f"{name} is an item, not a family. Name its family, {family_of[name]}.",
                table=table,
                row=at,
                column=column,
            )


def _lots(problem: LotSizing) -> Iterator[Mistake]:
    longest: dict[str, float] = {
        line: max(row.time + row.overtime for row in rows)
        for line, rows in in_force(problem.lines, "line", problem.period_names).items()
    }
    for index, route in enumerate(problem.routes):
        least, most, step = lot_sizes(route, problem.settings.whole_units)
        column, is_error = "min_lot", route.max_lot is not None and route.min_lot > route.max_lot
        never = f"so {route.line} can never make {route.item}"
        if is_error:
            text = (
                f"{number(route.min_lot)} is above the max_lot of {number(route.max_lot or 0)}. "
                "Lower the one or raise the other."
            )
        elif exceeds(least, most):
            column = "max_lot"
            text = (
                f"No multiple of {number(step)} lies between min_lot and max_lot, {never}. "
                f"Raise max_lot to {number(least)}."
            )
        elif exceeds(least * route.unit_time, longest[route.line]):
            column = "min_lot" if route.min_lot or not route.lot_multiple else "lot_multiple"
            text = (
                f"The smallest lot of {number(least)} takes {number(least * route.unit_time)}, "
                f"and no period has more time than {number(longest[route.line])}, {never}. "
                f"Lower {column}, or use longer periods."
            )
        else:
            continue
        yield Mistake(text, table="routes", row=index, column=column, warning=not is_error)


def _stock_limits(problem: LotSizing) -> Iterator[Mistake]:
    priced = {row.item for row in problem.items if row.purchase_cost is not None}
    for index, row in enumerate(problem.items):
        if row.period is None and row.max_purchase and row.item not in priced:
            text = (
                f"This limit has no effect, as purchase_cost is blank and so {row.item} cannot be "
                "bought. Give a cost, even 0, to allow it."
            )
            yield Mistake(text, table="items", row=index, column="max_purchase", warning=True)
        if row.max_stock is not None and exceeds(row.safety_stock, row.max_stock):
            text = (
                f"{number(row.safety_stock)} is above the max_stock of {number(row.max_stock)}, so "
                "it can never be kept. Lower the one or raise the other."
            )
            yield Mistake(text, table="items", row=index, column="safety_stock", warning=True)


def _unobtainable(problem: LotSizing) -> Iterator[Mistake]:
    """Find the items that can be neither made nor bought, and have too little in stock or due."""
    periods = problem.period_names
    obtainable = {row.item for row in problem.routes}
    obtainable |= {row.item for row in problem.items if row.purchase_cost is not None}
    left = {row.item: row.initial_stock for row in problem.items if row.item not in obtainable}
    if not left:
        return
    terms = in_force(problem.items, "item", periods)
    receipts = {(row.item, row.period): row.quantity for row in problem.receipts}
    demand = {(row.item, row.period): row.quantity for row in problem.demand}
    users = defaultdict(list)
    for part in problem.components:
        users[part.component].append(part.item)
    first_row = {row.item: index for index, row in reversed(list(enumerate(problem.items)))}
    for item, stock in left.items():
        rows, supplied = terms[item], stock
        firm = all(row.backlog_cost is None and row.lost_sale_cost is None for row in rows)
        for period in periods:
            supplied += receipts.get((item, period), 0.0)
            stock += receipts.get((item, period), 0.0) - demand.get((item, period), 0.0)
            if firm and stock < -TOLERANCE * max(1.0, supplied):
                text = (
                    f"{item} is in demand in period {period}, beyond its stock and receipts, but "
                    "can be neither made nor bought nor owed nor lost. Add a row to routes, or "
                    "give it a purchase_cost, backlog_cost or lost_sale_cost."
                )
                yield Mistake(text, table="items", row=first_row[item], column="item")
                break
        if users[item] and not supplied:
            text = (
                f"{item} can be neither made nor bought and has no stock or receipts, so "
                f"{listed(users[item])} cannot be made. Add a route, or give it a purchase_cost."
            )
            yield Mistake(text, table="items", row=first_row[item], column="item", warning=True)
