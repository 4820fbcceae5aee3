"""The method `compact`: the whole problem as one SCIP model."""

from lotwright.core import Context
from lotwright.core.scip import optimise
from lotwright.plugins.process_plan.model import CompactModel
from lotwright.plugins.process_plan.problem import Factory, Plan
from lotwright.plugins.process_plan.relaxation import relax, show_prices
from lotwright.plugins.process_plan.shop import shop_of

_PRICES_SHARE = 0.2


def solve(factory: Factory, options: object, context: Context[Plan]) -> None:
    shop = shop_of(factory)
    # SCIP's presolving loses the duals, so the report's shadow prices are found apart.
    with context.within(_PRICES_SHARE * context.seconds_left) as stage:
        if relaxed := relax(shop, stage.apart()):
            show_prices(shop, relaxed, context)
    optimise(CompactModel(shop, context).scip_model(), context)
