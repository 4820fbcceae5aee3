"""process-plan as a capable user would hand it to a solver."""

from tests.plugins.process_plan.plain import plain_model

CASES = {
    "small": {"size": "small"},
    "large": {"size": "large"},
    "plant": {"size": "medium", "shape": "plant"},
}


def textbook_model(data):
    """The compact model, with stock balances for each product that has only its two rates."""
    return plain_model(data, stock_balances=True)
