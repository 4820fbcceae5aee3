"""The method `column-generation`: the paper's section 3."""

from lotwright.core import Context
from lotwright.core.columns import generate_columns
from lotwright.plugins.process_plan.bounds.relaxation import solve_by_columns
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.problem import Factory, Plan


def solve(factory: Factory, options: object, context: Context[Plan]) -> None:
    solve_by_columns(instance_of(factory), context, generate_columns)
