"""SCIP's settings for these models."""

from pyscipopt import SCIP_PARAMSETTING, Model


def lean(model: Model) -> None:
    """Spend the time on the tree: the formulations are tight, and start from good plans."""
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setParam("separating/aggregation/freq", -1)
    model.setParam("presolving/maxrestarts", 0)


def quick(model: Model) -> None:
    """For the many small models with a fixed sequence."""
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setParam("separating/aggregation/freq", -1)
    model.setParam("presolving/maxrestarts", 0)
    model.setParam("misc/usesymmetry", 0)
