"""crashing as a capable user would hand it to a solver."""

from tests.plugins.crashing.plain import plain_model

CASES = {
    "small": {"size": "small"},
    "large": {"size": "large"},
    "plant": {"size": "medium", "shape": "plant"},
}


def textbook_model(data):
    """The big-M model, in which a period also lasts at least as long as each machine's work."""
    return plain_model(data, load_cuts=True)
