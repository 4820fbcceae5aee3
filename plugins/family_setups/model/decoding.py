"""From a solution to a plan."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from lotwright.core.scip import Values
from lotwright.plugins.family_setups.instance import Instance, Sequences
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.problem import Plan, Run, Supply, Workforce

_NOISE = 1e-9


@frozen(kw_only=True)
class Amounts:
    """A solution by period, and by family or type, in the instance's units and its `hour`."""

    made: Sequence[Sequence[float]]
    bought: Sequence[Sequence[float]]
    overtime: Sequence[Sequence[float]]
    workforce: Sequence[float]


def decode(
    planning: Planning, value: Values, sequences: Sequences, *, keep_empty_runs: bool = False
) -> Plan:
    """Give the plan in a solution of SCIP, for as many periods as `sequences` has."""
    instance, periods = planning.instance, range(len(sequences))
    amounts = Amounts(
        made=[[value(planning.made[t, f]) for f in instance.families] for t in periods],
        bought=[[value(planning.bought[t, m]) for m in instance.types] for t in periods],
        overtime=[[value(planning.overtime[t, m]) for m in instance.types] for t in periods],
        workforce=[value(planning.workforce[t]) for t in periods],
    )
    return plan_of(instance, sequences, amounts, keep_empty_runs=keep_empty_runs)


def plan_of(
    instance: Instance, sequences: Sequences, amounts: Amounts, *, keep_empty_runs: bool
) -> Plan:
    """Give the plan in the user's names and units, without the noise of the solver's arithmetic."""
    made = [
        {f: _units(instance, instance.type_of[f], amounts.made[period][f]) for f in order}
        for period, order in enumerate(sequences)
    ]
    if not (keep_empty_runs or instance.problem.settings.all_families_each_period):
        _drop_needless_runs(instance, made)
    names = instance.problem.period_names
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
        supply=tuple(_supply(instance, amounts, made)),
        workforce=tuple(_workforce(instance, amounts)),
    )


def _tidy(amount: float, scale: float) -> float:
    return float(f"{amount * scale:.13g}") if amount > _NOISE else 0.0


def _units(instance: Instance, type_: int, amount: float) -> float:
    whole = instance.problem.settings.whole_units
    return float(round(amount)) if whole else _tidy(amount, instance.unit[type_])


def _drop_needless_runs(instance: Instance, made: list[dict[int, float]]) -> None:
    """Leave out each run of nothing whose absence makes no changeover longer."""
    times, before = instance.setup_time, instance.initial_family
    runs = [(quantities, family) for quantities in made for family in quantities]
    for index, (quantities, family) in enumerate(runs):
        after = runs[index + 1][1] if index + 1 < len(runs) else None
        bypassed = before is None or after is None or times[before, after] <= times[family, after]
        if quantities[family] == 0 and bypassed:
            del quantities[family]
        else:
            before = family


def _supply(instance: Instance, amounts: Amounts, made: list[dict[int, float]]) -> Iterator[Supply]:
    setup_hours = instance.setup_hours([list(quantities) for quantities in made])
    for type_ in instance.types:
        for period, quantities in enumerate(made):
            terms = instance.type_terms[period][type_]
            output = sum(quantities.get(family, 0.0) for family in instance.members[type_])
            worked = output / instance.unit[type_] * terms.unit_time + setup_hours[period][type_]
            yield Supply(
                type=terms.type,
                period=instance.problem.periods[period].period,
                subcontracted=_units(instance, type_, amounts.bought[period][type_]),
                overtime_hours=min(_tidy(amounts.overtime[period][type_], instance.hour), worked),
            )


def _workforce(instance: Instance, amounts: Amounts) -> Iterator[Workforce]:
    before = instance.problem.settings.initial_hours
    for terms, amount in zip(instance.problem.periods, amounts.workforce, strict=False):
        hours = _tidy(amount, instance.hour)
        barred = (terms.hire_cost if hours > before else terms.fire_cost) is None
        if not barred and abs(hours - before) > _NOISE * before:
            before = hours
        yield Workforce(period=terms.period, hours=before)
