"""The method `column-generation`: the paper's master and pricing, begun from estimated prices."""

from lotwright.core import Context
from lotwright.core.columns import generate_columns
from lotwright.plugins.process_plan.bounds.relaxation import solve_by_columns
from lotwright.plugins.process_plan.instance import instance_of
from lotwright.plugins.process_plan.options import ColumnGenerationOptions
from lotwright.plugins.process_plan.problem import Plan, ProcessPlan
from lotwright.plugins.process_plan.search.literal import solve_as_printed


def solve(problem: ProcessPlan, options: ColumnGenerationOptions, context: Context[Plan]) -> None:
    """Generate columns for the relaxation, or run the paper's method as printed."""
    instance = instance_of(problem, context.requirements)
    if options.literal:
        solve_as_printed(instance, context)
    else:
        solve_by_columns(instance, context, generate_columns)
