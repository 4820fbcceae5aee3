"""The method `two-stage` (section 4.4): sequence every family in every period, then plan."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pyscipopt import quicksum

from lotwright.core import Context, format_number
from lotwright.core.scip import ScipModel, new_model, optimise
from lotwright.plugins.family_setups.instance import Instance, Sequences, instance_of
from lotwright.plugins.family_setups.model.fixed import SequencePlanner
from lotwright.plugins.family_setups.model.routing import Routing, allowed_arcs
from lotwright.plugins.family_setups.model.subtours import forbid_subtours
from lotwright.plugins.family_setups.model.tuning import lean
from lotwright.plugins.family_setups.model.whole import fits_in_memory
from lotwright.plugins.family_setups.options import TwoStageOptions
from lotwright.plugins.family_setups.problem import FamilySetups, Plan
from lotwright.plugins.family_setups.search.reordering import reordered
from lotwright.plugins.family_setups.search.sequencing import (
    NARROW,
    affordable_width,
    best_sequences,
    has_long_period,
)

_FAMILIES_ORDERED_EXACTLY = 14
_SEQUENCING_EFFORT = 4
_SEQUENCING_SHARE = 0.4
_SEQUENCING_NODES = 200
_PLANNING_NODES = 2000


def solve(problem: FamilySetups, options: TwoStageOptions, context: Context[Plan]) -> None:
    """Announce the best plan around the sequence with the least set-up time."""
    instance = instance_of(problem)
    planner = SequencePlanner(instance)
    planned = [
        planner.announce(sequences, context, nodes=_PLANNING_NODES if final else 1)
        for sequences, final in sequence_everything(instance, options, context)
    ]
    if planned and not any(planned) and context.seconds_left:
        context.show("No plan was found around that sequence. Try the method auto.")


def sequence_everything(
    instance: Instance, options: TwoStageOptions, context: Context[Plan]
) -> Iterator[tuple[Sequences, bool]]:
    """Yield sequences of every family in every period, with the least set-up time.

    Where that takes long, a draft comes first, so that there is a plan early. The flag tells the
    final sequence from the draft.
    """
    everyone = [instance.families for _ in instance.periods]
    look_ahead = options.sequence == "horizon"
    search = partial(
        best_sequences, instance, everyone, poll=context.checkpoint, look_ahead=look_ahead
    )
    found = None
    if len(instance.families) > _FAMILIES_ORDERED_EXACTLY and (found := search(NARROW)):
        yield found.sequences, False
    if not (look_ahead and has_long_period(everyone)):
        with context.within(context.seconds_left * (_SEQUENCING_SHARE if found else 1)) as stage:
            width = _SEQUENCING_EFFORT * affordable_width(everyone)
            found = search(width, poll=stage.checkpoint) or found
    sequences, proven = (found.sequences, found.exact) if found else (None, False)
    if sequences is None or (look_ahead and not proven):
        with context.within(_SEQUENCING_SHARE * context.seconds_left) as stage:
            prices = np.ones((len(instance.periods), len(instance.families)))
            start = sequences or everyone
            sequences = reordered(instance, start, prices, context.seed, lambda: stage.stopped)
            if fits_in_memory(instance):
                sequences, proven = _branch_and_cut(instance, sequences, stage)
    if sequences is None:
        context.checkpoint()
        context.show("No order of all the families was found that avoids forbidden changeovers.")
        return
    hours = format_number(instance.total_setup_hours(sequences))
    quality = "the least possible" if proven else "the least found"
    quality += "" if look_ahead or found is None else " month by month"
    context.show(f"Running every family in every period takes {hours} set-up hours, {quality}.")
    yield sequences, True


def _branch_and_cut(
    instance: Instance, known: Sequences | None, context: Context[Plan]
) -> tuple[Sequences | None, bool]:
    """Sequence more families than dynamic programming can take, and say whether that is proven."""
    model = new_model()
    runs = {t: [model.addVar(lb=1, ub=1) for _ in instance.families] for t in instance.periods}
    routing = Routing(
        model,
        instance,
        runs,
        allowed_arcs(instance),
        context.checkpoint,
        opening=instance.initial_family,
    )
    model.setObjective(
        quicksum(hours for t in instance.periods for hours in routing.setup_hours(t))
    )
    forbid_subtours(model, routing.walks.values())
    lean(model)
    if known is not None:
        model.setObjlimit(instance.total_setup_hours(known) / instance.hour)
        model.setParam("limits/stallnodes", _SEQUENCING_NODES)
        model.setParam("limits/nodes", 10 * _SEQUENCING_NODES)
    run = optimise(ScipModel(model, lambda _: None, name="sequence"), context.apart(), proves=False)
    candidates = [] if known is None else [known]
    if run.values is not None:
        candidates.append(routing.sequences(run.values))
    model.free()
    best = min(candidates, key=instance.total_setup_hours, default=None)
    return best, run.status == "infeasible" or (run.status == "solved" and context.gap <= 1e-6)
