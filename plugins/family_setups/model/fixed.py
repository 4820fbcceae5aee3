"""The best plan around a given sequence, which is a linear programme unless units are whole."""

from collections.abc import Callable, Container

from lotwright.core import Context
from lotwright.core.scip import ScipModel, optimise
from lotwright.plugins.family_setups.instance import Instance, Sequences
from lotwright.plugins.family_setups.model.decoding import decode
from lotwright.plugins.family_setups.model.planning import Planning
from lotwright.plugins.family_setups.model.tuning import quick
from lotwright.plugins.family_setups.problem import Plan


def fixed_planning(
    instance: Instance,
    sequences: Sequences,
    poll: Callable[[], None],
    *,
    whole: Container[int] | None = None,
) -> Planning:
    planning = Planning(instance, poll, running=dict(enumerate(sequences)), whole=whole)
    for period, hours in enumerate(instance.setup_hours(sequences)):
        planning.fix_setup_hours(period, hours)
    return planning


def fixed_model(
    instance: Instance, sequences: Sequences, poll: Callable[[], None]
) -> ScipModel[Plan]:
    planning = fixed_planning(instance, sequences, poll)
    quick(planning.model)
    return ScipModel(
        planning.model, lambda value: decode(planning, value, sequences), name="fixed-sequence"
    )


def plan_around(
    instance: Instance, sequences: Sequences, context: Context[Plan], *, nodes: int = 1
) -> Plan | None:
    """Announce that plan. For whole units, stop after so many `nodes` with no better one."""
    built = fixed_model(instance, sequences, context.checkpoint)
    built.model.setParam("limits/stallnodes", nodes)
    plan = optimise(built, context, proves=False).plan
    built.model.free()
    return plan
