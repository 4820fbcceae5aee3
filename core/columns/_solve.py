"""The kit's two entry points, and how they share out the time."""

from attrs import evolve

from lotwright.core._contract.records import PlanT
from lotwright.core._solving.context import Context
from lotwright.core.columns._integer import search_known_columns
from lotwright.core.columns._master import ColumnRun, KeyT, Master
from lotwright.core.columns._pool import Pool
from lotwright.core.columns._relaxation import Relaxation
from lotwright.core.columns._tree import Tree

# Each is a share of the time that is left when the stage begins.
_RELAXATION_SHARE = 0.95
_RELAXATION_SHARE_IN_WHOLE_UNITS = 0.7
_FIRST_PLAN_SHARE = 0.2
_TREE_SHARE = 0.85


def generate_columns(master: Master[KeyT, PlanT], context: Context[PlanT]) -> ColumnRun[KeyT]:
    """Solve the linear relaxation of `master`, and give its solution, prices and counts.

    Plans, bounds and infeasibility are announced on the `context`.

    With `Master.sums`, the plans come from `Master.repair` and from a short integer solve over the
    columns found, so a gap may remain.
    """
    pool = Pool(master, context)
    run: ColumnRun[KeyT] = _relax(pool)
    if master.sums is not None:
        search_known_columns(pool, context.seconds_left)
    return run


def branch_and_price(master: Master[KeyT, PlanT], context: Context[PlanT]) -> ColumnRun[KeyT]:
    """Do as `generate_columns` does with `master` and `context`, and then search to a proof.

    The search branches on `Master.sums`, and prices at every node. The result is that of the
    relaxation, with the search's counts.
    """
    pool = Pool(master, context)
    run: ColumnRun[KeyT] = _relax(pool)
    if master.sums is None:
        return run
    tree = Tree(pool)
    search_known_columns(pool, _FIRST_PLAN_SHARE * context.seconds_left)
    if not context.stopped:
        tree.search(_TREE_SHARE * context.seconds_left)
    if len(pool.columns) > run.columns:
        search_known_columns(pool, context.seconds_left)
    return evolve(
        run,
        columns=len(pool.columns),
        rounds=pool.rounds,
        nodes=tree.nodes,
        columns_below_root=tree.columns_below_root,
    )


def _relax(pool: Pool) -> ColumnRun[KeyT]:
    share = _RELAXATION_SHARE if pool.master.sums is None else _RELAXATION_SHARE_IN_WHOLE_UNITS
    relaxation = Relaxation(pool)
    relaxation.solve(share * pool.context.seconds_left)
    return ColumnRun(
        status=relaxation.status,
        amounts=relaxation.amounts,
        shadow_prices=(relaxation.duals * pool.sign * pool.scale).tolist(),
        columns=len(pool.columns),
        rounds=pool.rounds,
    )
