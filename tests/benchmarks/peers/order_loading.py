"""order-loading as a capable user would hand it to a solver."""

from itertools import groupby
from operator import itemgetter

from pyscipopt import quicksum

from tests.plugins.order_loading.plain import plain_model

CASES = {
    "small": {"size": "small"},
    "large": {"size": "large"},
    "plant": {"size": "large", "shape": "plant"},
}


def textbook_model(data):
    """The big-M model, and at each workstation, the work that must end by a time fits before it."""
    model = plain_model(data)
    for work in model.data.work.values():
        before = 0.0
        for latest, due in groupby(sorted(work, key=itemgetter(0)), itemgetter(0)):
            so_far = model.addVar(ub=max(0.0, latest))
            model.addCons(so_far == before + quicksum(time for _, time in due))
            before = so_far
    return model
