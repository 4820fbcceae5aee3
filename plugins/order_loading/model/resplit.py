"""A small model that keeps the best plan's batches, and shares the orders among them anew."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.model.whole import build
from lotwright.plugins.order_loading.model.windows import TimeWindows, window_between
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.loading import earliest_slots, loading_of

_MOST_NODES = 100
_MOST_BATCHES = 1500


def can_resplit(plan: Plan | None) -> bool:
    """Return whether the plan is small enough for SCIP to be done in a second or two."""
    return plan is None or len(plan.batches) <= _MOST_BATCHES


def resplit(instance: Instance, context: Context[Plan]) -> None:
    """Balance all splits and times at once, which the search can only do batch by batch."""
    if context.plan is None or context.stopped or not can_resplit(context.plan):
        return
    windows: TimeWindows = {}
    for station, runs in enumerate(loading_of(instance, context.plan)):
        for run, position in zip(runs, earliest_slots(runs), strict=True):
            context.checkpoint()
            ways = [way for way in instance.family_ways[run.family] if way.position >= position]
            window = window_between(instance, run.family, run.release, run.latest_end, ways)
            windows[station, position] = [window]
    built = build(instance, windows, context, name="resplit", has_every_window=False)
    for choice in built.variables.choices():
        built.model.chgVarLb(choice.chosen, 1.0)
    built.model.setParam("limits/nodes", _MOST_NODES)
    optimise(built, context, proves=False)
    built.model.free()
