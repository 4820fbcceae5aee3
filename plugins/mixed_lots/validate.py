"""Checks that the declarations cannot express."""

from collections import defaultdict
from collections.abc import Iterator

from lotwright.core import Mistake, listed
from lotwright.plugins.mixed_lots.problem import MixedLots

_TOO_LARGE = 1e20
"""SCIP takes this for infinity."""


def validate(problem: MixedLots) -> Iterator[Mistake]:
    """Yield the mistakes and doubts that involve more than one cell."""
    horizon, known = problem.settings.horizon, len(problem.periods)
    if horizon is not None and horizon > known:
        yield Mistake(
            f"{horizon} is more than the {known} periods listed. "
            f"Give {known} or less, leave it blank, or add periods.",
            table="settings",
            column="horizon",
        )
    yield from _lots_without_a_time(problem)
    yield from _parts_that_no_lot_holds(problem)
    yield from _numbers_too_large(problem)


def _lots_without_a_time(problem: MixedLots) -> Iterator[Mistake]:
    times, routed = problem.lot_times(), {step.part for step in problem.routings}
    for number, row in enumerate(problem.lots):
        if row.time is not None:
            continue
        held = [each.part for each in problem.contents if each.lot == row.lot and each.quantity]
        unrouted = [part for part in held if part not in routed]
        if times[row.lot] <= 0:
            text = (
                f"{row.lot} has no time, and its parts put no load on any machine. "
                "Give a time above 0, or give its parts steps in routings."
            )
            yield Mistake(text, table="lots", row=number, column="time")
        elif unrouted:
            text = (
                f"The time of {row.lot} comes from routings, which has no step for "
                f"{listed(unrouted)}. Add the steps if they take time."
            )
            yield Mistake(text, table="lots", row=number, column="time", warning=True)


def _parts_that_no_lot_holds(problem: MixedLots) -> Iterator[Mistake]:
    made = {row.part for row in problem.contents if row.quantity > 0}
    for number, part in enumerate(problem.parts):
        if part.part in made:
            continue
        if (
            sum(row.quantity for row in problem.demand if row.part == part.part)
            > part.initial_stock
        ):
            text = f"{part.part} is wanted, but no lot holds it. Add it to a lot in contents."
            yield Mistake(text, table="parts", row=number, column="part", warning=True)


def _numbers_too_large(problem: MixedLots) -> Iterator[Mistake]:
    demand: dict[str, float] = defaultdict(float)
    in_a_lot: dict[str, float] = defaultdict(float)
    for row in problem.demand:
        demand[row.part] += row.quantity
    for content in problem.contents:
        in_a_lot[content.part] = max(in_a_lot[content.part], content.quantity)
    for number, part in enumerate(problem.parts):
        units = demand[part.part] + part.initial_stock + in_a_lot[part.part]
        cost = max(part.holding_cost, part.backlog_cost or 0.0) * len(problem.periods)
        if units * max(cost, 1 / (in_a_lot[part.part] or 1.0)) >= _TOO_LARGE:
            text = (
                f"The cost of {part.part}, or its demand in lots, can reach 1e20, which a solver "
                "takes for infinity. Count money or the part in larger units."
            )
            yield Mistake(text, table="parts", row=number, column="part")
    for number, setup in enumerate(problem.setups):
        if not setup.forbidden and setup.cost * problem.settings.setup_weight >= _TOO_LARGE:
            text = (
                "With setup_weight, this cost reaches 1e20, which a solver takes for infinity. "
                "Count money in larger units, or mark the set-up as forbidden."
            )
            yield Mistake(text, table="setups", row=number, column="cost")
