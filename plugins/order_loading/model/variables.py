"""The model's variables, with time scaled so that SCIP's tolerances suit any unit."""

from collections.abc import Iterable, Iterator
from typing import Any

from attrs import frozen
from pyscipopt import Expr, Model, Variable, quicksum

from lotwright.core import Context
from lotwright.plugins.order_loading.instance import Instance, Way, padded
from lotwright.plugins.order_loading.model.windows import TimeWindow, TimeWindows

_SCALED_HORIZON = 100.0
_SCALED_ORDER = 10.0


@frozen
class Scale:
    """The origin and the unit in which the model counts time."""

    origin: float
    unit: float

    def time(self, time: float) -> float:
        return (time - self.origin) / self.unit


@frozen(kw_only=True)
class Flow:
    """The paper's X: what one batch sends one way."""

    way: Way
    amount: Variable
    units: float
    """The units that an amount of 1 stands for."""
    most: float


@frozen(kw_only=True)
class Choice:
    """The paper's Y, for one window: whether the slot has a batch inside it."""

    window: TimeWindow
    chosen: Variable
    flows: list[Flow]
    work: Expr
    """Set-up and processing, in scaled time."""


@frozen(kw_only=True)
class SlotVariables:
    """The variables of one slot at a workstation."""

    position: int
    choices: list[Choice]
    end: Variable
    """The paper's Z: when its batch ends, or if it has none, a time between its neighbours'."""

    @property
    def is_used(self) -> Expr:
        return total(choice.chosen for choice in self.choices)


@frozen(kw_only=True)
class Variables:
    """The variables of the whole model, by order and by workstation."""

    scale: Scale
    accepted: dict[int, Variable]
    """The paper's Q, by order."""
    stations: list[list[SlotVariables]]

    def slots(self) -> Iterator[SlotVariables]:
        return (slot for slots in self.stations for slot in slots)

    def choices(self) -> Iterator[Choice]:
        return (choice for slot in self.slots() for choice in slot.choices)


def total(terms: Iterable[Any]) -> Expr:
    """Give `quicksum` of the terms, with a type that mypy knows."""
    summed: Expr = quicksum(terms)
    return summed


def add_variables(
    model: Model, instance: Instance, windows: TimeWindows, context: Context[Any]
) -> Variables:
    """Add a variable for each order, and for each slot's windows and shipments."""
    every = [window for choices in windows.values() for window in choices]
    origin = min((window.release for window in every), default=0.0)
    span = max((window.latest_end for window in every), default=0.0) - origin
    scale = Scale(origin, span / _SCALED_HORIZON if span > 0 else 1.0)
    stations: list[list[SlotVariables]] = [[] for _ in instance.stations]
    # No batch up to a slot can end after the last of their windows.
    closes = [0.0] * len(stations)
    for (station, position), options in sorted(windows.items()):
        context.checkpoint()
        name = f"w{station}_s{position}"
        closes[station] = max(closes[station], *(scale.time(w.latest_end) for w in options))
        choices = [
            _choice(model, instance, scale, window, f"{name}_k{number}")
            for number, window in enumerate(options)
        ]
        end = model.addVar(f"end_{name}", ub=closes[station])
        stations[station].append(SlotVariables(position=position, choices=choices, end=end))
    accepted = {
        order: model.addVar(f"accept_o{order}", "B", lb=float(instance.orders[order].required))
        for order in (*instance.candidates, *instance.hopeless)
    }
    return Variables(scale=scale, accepted=accepted, stations=stations)


def units_per_amount(instance: Instance, order: int) -> float:
    """Give how many of an order's units the model counts as one."""
    return 1.0 if instance.whole_units else instance.quantities[order] / _SCALED_ORDER


def _choice(
    model: Model, instance: Instance, scale: Scale, window: TimeWindow, name: str
) -> Choice:
    family, chosen = window.family, model.addVar(f"batch_{name}", "B")
    room = instance.room(family, padded(window.latest_end) - window.release)
    flows = []
    for number, way in enumerate(window.ways):
        units = units_per_amount(instance, way.order)
        most = min(room, instance.quantities[way.order]) / units
        kind = "I" if instance.whole_units else "C"
        amount = model.addVar(f"ship_{name}_o{way.order}_{number}", kind, ub=most)
        flows.append(Flow(way=way, amount=amount, units=units, most=most))
    processing = total(family.unit_time * f.units / scale.unit * f.amount for f in flows)
    work = family.setup_time / scale.unit * chosen + processing
    return Choice(window=window, chosen=chosen, flows=flows, work=work)
