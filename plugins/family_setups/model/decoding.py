"""From a solution to a plan."""

from collections.abc import Iterator

from lotwright.core.scip import Values
from lotwright.plugins.family_setups.instance import Instance, Sequences
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.problem import Plan, Run, Supply, Workforce

_NOISE = 1e-9


def decode(
    planning: Planning, value: Values, sequences: Sequences, *, keep_empty_runs: bool = False
) -> Plan:
    """The plan of as many periods as `sequences` has."""
    instance = planning.instance
    made = [
        {family: _units(instance, value(planning.made[period, family])) for family in order}
        for period, order in enumerate(sequences)
    ]
    if not (keep_empty_runs or instance.settings.all_families_each_period):
        _drop_empty_openers(instance, made)
    names = instance.plant.period_names
    runs = (
        Run(
            period=names[period],
            position=position,
            family=instance.family_terms[period][family].family,
            quantity=quantity,
        )
        for period, quantities in enumerate(made)
        for position, (family, quantity) in enumerate(quantities.items(), start=1)
    )
    return Plan(
        runs=tuple(runs),
        supply=tuple(_supply(planning, value, made)),
        workforce=tuple(_workforce(planning, value, len(made))),
    )


def _tidy(amount: float) -> float:
    return float(f"{amount:.13g}") if amount > _NOISE else 0.0


def _units(instance: Instance, amount: float) -> float:
    return float(round(amount)) if instance.settings.whole_units else _tidy(amount)


def _drop_empty_openers(instance: Instance, made: list[dict[int, float]]) -> None:
    """A run of nothing on the family that the line is already set up for says nothing."""
    carried = instance.initial_family
    for quantities in made:
        first = next(iter(quantities), None)
        if first is not None and carried in (first, None) and quantities[first] == 0:
            del quantities[first]
        carried = next(reversed(quantities), carried)


def _supply(planning: Planning, value: Values, made: list[dict[int, float]]) -> Iterator[Supply]:
    instance = planning.instance
    setup_hours = instance.setup_hours([list(quantities) for quantities in made])
    for type_ in instance.types:
        for period, quantities in enumerate(made):
            terms = instance.type_terms[period][type_]
            output = sum(quantities.get(family, 0.0) for family in instance.members[type_])
            worked = output * terms.unit_time + setup_hours[period][type_]
            overtime = _tidy(value(planning.overtime[period, type_])) * instance.hour
            yield Supply(
                type=terms.type,
                period=instance.plant.periods[period].period,
                subcontracted=_units(instance, value(planning.bought[period, type_])),
                overtime_hours=min(overtime, worked),
            )


def _workforce(planning: Planning, value: Values, periods: int) -> Iterator[Workforce]:
    instance = planning.instance
    before = instance.settings.initial_hours
    for terms, variable in zip(instance.plant.periods[:periods], planning.workforce, strict=False):
        hours = _tidy(value(variable)) * instance.hour
        barred = (terms.hire_cost if hours > before else terms.fire_cost) is None
        if not barred and abs(hours - before) > _NOISE * before:
            before = hours
        yield Workforce(period=terms.period, hours=before)
