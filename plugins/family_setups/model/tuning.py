"""SCIP's settings for these models."""

from pyscipopt import SCIP_PARAMSETTING, Model


def quick(model: Model) -> None:
    """Leave out what costs more than it gains on many small models."""
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setParam("separating/aggregation/freq", -1)
    model.setParam("presolving/maxrestarts", 0)
    model.setParam("misc/usesymmetry", 0)


def lean(model: Model, *, whole_units: bool = False) -> None:
    """Spend the time on the tree: the formulations are tight, and start from good plans."""
    quick(model)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setParam("branching/relpscost/maxreliable", 1.0)
    model.setParam("branching/relpscost/inititer", 20)
    model.setParam("constraints/linear/sepafreq", -1)
    # Gomory cuts are what prices the rounding of shares to whole units; branching cannot.
    for separator in ("zerohalf", "clique") if whole_units else ("zerohalf", "clique", "gomory"):
        model.setParam(f"separating/{separator}/freq", -1)


def diving(model: Model) -> None:
    """Switch on SCIP's diving heuristics, for a model that has no plan to start from."""
    for heuristic in ("simplerounding", "pscostdiving", "fracdiving", "rens", "rins"):
        model.setParam(f"heuristics/{heuristic}/freq", 20)
        model.setParam(f"heuristics/{heuristic}/freqofs", 0)


def bounding(model: Model, *, with_cuts: bool) -> None:
    """Tune SCIP for a model of which only the bound is wanted. `with_cuts` keeps all its cuts."""
    if with_cuts:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setParams({"presolving/maxrestarts": 0, "misc/usesymmetry": 0})
    else:
        lean(model)
    model.setParam("nodeselection/bfs/stdpriority", 1_000_000)
