"""The method `cp-sat`: the exact model in OR-Tools, started from the best of the rules."""

import threading
from importlib.util import find_spec
from typing import Any

from lotwright.core import Context, InputError
from lotwright.plugins.job_shop.model.windows import windows_up_to
from lotwright.plugins.job_shop.problem import JobShop, Plan
from lotwright.plugins.job_shop.search.opening import Opening
from lotwright.plugins.job_shop.search.timing import like_plan, offer

_LARGEST_MODEL = 400_000
_POLL_SECONDS = 0.05


def solve(problem: JobShop, options: object, context: Context[Plan]) -> None:
    """Solve the model on all threads. If the data had to be rounded, claim nothing from it."""
    if find_spec("ortools") is None:
        raise InputError(
            "The method cp-sat needs OR-Tools. Install it with `pip install 'lotwright[cp-sat]'`, "
            "or use the method auto, which does without."
        )
    from lotwright.plugins.job_shop.model.cp_sat import CpSatModel

    opening = Opening(problem, context)
    opening.try_rules(context)
    if context.stopped:
        return
    instance = opening.instance
    if (windows := windows_up_to(instance, context.objective, _LARGEST_MODEL)) is None:
        context.warn(
            "The shop is too large for CP-SAT's model, so only rules were tried. Use auto."
        )
        return
    built = CpSatModel(instance, windows, context)
    if not built.is_exact:
        context.warn(
            "CP-SAT needs whole numbers, and no common unit makes these times and costs whole, so "
            "it worked on rounded ones. The plan is timed and priced with the true data, but "
            "CP-SAT proves nothing about them. Give fewer decimals, or use the method auto."
        )
    if context.plan is not None:
        built.hint(like_plan(instance, context.plan))
    _run(built, context)


def _run(built: Any, context: Context[Plan]) -> None:
    from ortools.sat.python import cp_model

    class Announcer(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            offer(built.timeline(self.value), context)

    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = min(context.seconds_left, 1e9)
    solver.parameters.num_workers = context.threads
    solver.parameters.random_seed = context.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    if built.is_exact:
        solver.best_bound_callback = lambda bound: context.announce(bound=built.cost_of(bound))
    ended = threading.Event()

    def stop_with_the_run() -> None:
        while not ended.wait(_POLL_SECONDS):
            if context.stopped:
                solver.stop_search()

    threading.Thread(target=stop_with_the_run, daemon=True).start()
    try:
        status = solver.solve(built.model, Announcer())
    finally:
        ended.set()
    if status == cp_model.MODEL_INVALID:
        context.warn("These numbers are too large for CP-SAT, so only rules were tried. Use auto.")
    elif built.is_exact and status == cp_model.INFEASIBLE:
        context.announce_infeasible()
    elif built.is_exact and status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        context.announce(bound=built.cost_of(solver.best_objective_bound))
