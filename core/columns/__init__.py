"""Column generation and branch-and-price: a plugin writes its rows, pricing and sums."""

from lotwright.core.columns._master import ColumnRun, Master, Prices, Proposal, Row
from lotwright.core.columns._solve import branch_and_price, generate_columns

__all__ = [
    "ColumnRun",
    "Master",
    "Prices",
    "Proposal",
    "Row",
    "branch_and_price",
    "generate_columns",
]
