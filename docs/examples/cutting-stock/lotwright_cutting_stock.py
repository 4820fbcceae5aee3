"""Cut pieces from as few rolls as possible, by branch-and-price over cutting patterns."""

import random
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Annotated, Any, TypeAlias

from attrs import frozen

from lotwright.core import (
    Column,
    Context,
    Evaluation,
    Example,
    Method,
    ProblemType,
    hookimpl,
    listed,
)


@frozen(kw_only=True)
class Settings:
    roll_width: Annotated[int, Column("The width of every roll.", positive=True)]


@frozen(kw_only=True)
class Piece:
    """What must be cut."""

    piece: Annotated[str, Column("Its name.", key=True)]
    width: Annotated[int, Column("In the same unit as the roll's.", positive=True)]
    quantity: Annotated[int, Column("How many are wanted, at least.")]


@frozen(kw_only=True)
class Order:
    settings: Settings
    pieces: tuple[Piece, ...]


@frozen(kw_only=True)
class Cut:
    """What is cut from each roll."""

    roll: Annotated[int, Column("The roll's number.", key=True)]
    piece: Annotated[str, Column("The piece.", key=True, refers="pieces")]
    quantity: Annotated[int, Column("How many of it.")]


@frozen
class Plan:
    cuts: tuple[Cut, ...]


def evaluate(order: Order, plan: Plan) -> Evaluation:
    widths = {row.piece: row.width for row in order.pieces}
    short = Counter({row.piece: row.quantity for row in order.pieces})
    used: Counter[int] = Counter()
    for cut in plan.cuts:
        short[cut.piece] -= cut.quantity
        used[cut.roll] += cut.quantity * widths[cut.piece]
    room = order.settings.roll_width
    violations = [f"{piece} is {count} short." for piece, count in (+short).items()]
    violations += [
        f"Roll {roll} is {used[roll] - room} over." for roll in used if used[roll] > room
    ]
    return Evaluation(objective=len(used), violations=violations)


Pattern: TypeAlias = tuple[int, ...]
"""The pieces along one roll, by their index."""


def solve(order: Order, options: object, context: Context[Plan]) -> None:
    # Every command loads every plugin, so SCIP is imported only when it is needed.
    from lotwright.core.columns import Master, Prices, Proposal, Row, branch_and_price

    pieces, room = sorted(order.pieces, key=lambda row: -row.width), order.settings.roll_width

    def price(prices: Prices) -> Iterator[Proposal[Pattern]]:
        """A knapsack: the most valuable pattern that ends at each position, widest pieces first."""
        best: dict[int, tuple[float, Pattern]] = {0: (0.0, ())}
        for index, piece in enumerate(pieces):
            context.checkpoint()
            for start in filter(best.__contains__, range(room - piece.width + 1)):
                value, pattern = best[start]
                value += prices.rows[index] + prices.sums.get((start, index), 0.0)
                if (end := start + piece.width) not in best or value > best[end][0]:
                    best[end] = value, (*pattern, index)
        _, pattern = max(best.values())
        yield Proposal(pattern, 1.0, Counter(pattern))

    def placements(pattern: Pattern) -> dict[tuple[int, int], float]:
        """The sums to branch on: how many rolls have this piece at this position."""
        starts = accumulate((pieces[index].width for index in pattern), initial=0)
        return dict.fromkeys(zip(starts, pattern, strict=False), 1.0)

    def decode(amounts: Mapping[Pattern, float]) -> Plan:
        """Whole placements chain up into whole rolls, even if the patterns are fractional."""
        totals: dict[tuple[int, int], float] = {}
        for pattern, amount in amounts.items():
            totals |= {place: totals.get(place, 0.0) + amount for place in placements(pattern)}
        rolls: list[list[int]] = []
        ending_at: dict[int, list[list[int]]] = {}
        for (start, index), total in sorted(totals.items()):
            for _ in range(round(total)):
                if start == 0:
                    rolls.append([])
                roll = ending_at[start].pop() if start else rolls[-1]
                roll.append(index)
                ending_at.setdefault(start + pieces[index].width, []).append(roll)
        cuts = [
            Cut(roll=number, piece=pieces[index].piece, quantity=count)
            for number, roll in enumerate(rolls, start=1)
            for index, count in Counter(roll).items()
        ]
        return Plan(tuple(cuts))

    if too_wide := [row.piece for row in pieces if row.quantity and row.width > room]:
        return context.announce_infeasible(f"The roll is too narrow for {listed(too_wide)}.")
    master = Master(
        rows=[Row(lower=row.quantity) for row in pieces],
        price=price,
        most=[sum(row.quantity for row in pieces)],
        sums=placements,
        decode=decode,
        whole_objective=True,
    )
    run = branch_and_price(master, context)
    return context.show(f"Patterns generated: {run.columns}. Nodes searched: {run.nodes}.")


def order_of(roll_width: int, quantities: Mapping[int, int]) -> dict[str, Any]:
    rows = [{"piece": f"{w} cm", "width": w, "quantity": count} for w, count in quantities.items()]
    return {"settings": {"roll_width": roll_width}, "tables": {"pieces": rows}}


def generate(options: object, seed: int) -> dict[str, Any]:
    draw = random.Random(seed)
    return order_of(100, {width: draw.randint(1, 3) for width in draw.sample(range(15, 60), 6)})


@hookimpl
def lotwright_problems() -> Iterator[ProblemType[Order, Plan]]:
    awkward = order_of(132, {44: 2, 33: 3, 12: 6})
    yield ProblemType(
        name="cutting-stock",
        description="Cut pieces from as few rolls as possible.",
        problem=Order,
        plan=Plan,
        evaluate=evaluate,
        examples=[Example("awkward", "It fills under two rolls, and needs three.", awkward)],
        generate=generate,
    )


@hookimpl
def lotwright_methods() -> Iterator[Method]:
    yield Method(name="auto", problem="cutting-stock", description="Branch-and-price.", solve=solve)
