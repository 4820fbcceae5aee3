"""A small model that keeps the best plan's batches, and shares the orders among them anew."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.order_loading.instance import Instance
from lotwright.plugins.order_loading.model.whole import build
from lotwright.plugins.order_loading.model.windows import Windows, window_between
from lotwright.plugins.order_loading.problem import Plan
from lotwright.plugins.order_loading.search.loading import earliest_slots, loading_of

_MOST_NODES = 100


def resplit(instance: Instance, context: Context[Plan]) -> None:
    """The search fills one batch at a time. This balances all splits and times at once."""
    if context.plan is None or context.stopped:
        return
    windows: Windows = {}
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
