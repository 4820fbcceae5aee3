"""The method `search`: the best of the rules, improved by a compiled search on every thread."""

from lotwright.core import Context, Stage
from lotwright.plugins.job_shop.options import SearchOptions
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.annealing.annealer import Annealer
from lotwright.plugins.job_shop.search.opening import Opening
from lotwright.plugins.job_shop.search.tabu.population import TabuSearch, suits

_FEW_STEPS = 30


def solve(problem: JobShop, options: SearchOptions, context: Context[Plan]) -> None:
    """Search for `options.moves`, or for as long as the shop's size is worth."""
    opening = Opening(problem, context)
    opening.try_rules(context)
    if context.stopped or not opening.instance.modes:
        return
    search, steps = search_for(opening, context), len(opening.instance.steps)
    if options.moves is not None or steps <= _FEW_STEPS:
        search.run(context, options.moves or 10 + steps**4 // 3)
    else:
        context.side_by_side(search_stage(search, 1.0, context))


def search_stage(search: Annealer | TabuSearch, share: float, context: Context[Plan]) -> Stage:
    """Return the stage that gives a search all free threads."""
    divides = isinstance(search, Annealer) and search.divides(context)
    return Stage("search", search.run, share, copies=not divides, divides=divides)


def search_for(opening: Opening, context: Context[Plan]) -> Annealer | TabuSearch:
    """Return the tabu search where only the makespan counts, and the annealer otherwise."""
    kind = TabuSearch if suits(opening.instance, context) else Annealer
    return kind(opening.instance, opening.start)
