"""The family-setups paper's experiment: the integrated model against Rules I and II.

    python -m tests.benchmarks.seasonality [DRAWS]

Demand on the mould plant is drawn for three seasonalities, and each draw is planned under three
holding costs. It prints a Markdown table of mean costs and savings.
"""

import random
import sys
from itertools import product
from statistics import mean

from lotwright.core import example, load, solve

SEASONALITY = {"none": 0.0, "moderate": 1.0, "high": 1.5}
"""How much of Table 4's swing about its mean is kept."""
HOLDING = (0.05, 0.1, 0.2)
"""As a part of the mean unit cost of the type's families."""
NOISE = 0.1
METHODS = ("integrated", "hierarchical-backlog", "hierarchical-adjust")


def drawn_plant(swing, holding, seed):
    plant = example("family-setups")
    data, draw = plant.to_json(), random.Random(seed)
    tables = data["tables"]
    for row in tables["types"]:
        costs = [each["unit_cost"] for each in tables["families"] if each["type"] == row["type"]]
        row["holding_cost"] = holding * mean(costs)
        months = [each for each in tables["demand"] if each["type"] == row["type"]]
        level = mean(month["quantity"] for month in months)
        for month in months:
            expected = level + swing * (month["quantity"] - level)
            month["quantity"] = max(0, round(draw.gauss(expected, NOISE * expected)))
    return load(data, registry=plant.registry)


def main(draws=10):
    print(
        "| Seasonality | Holding cost | Integrated | Saving on Rule I | Saving on Rule II "
        "| Proven |\n| --- | --: | --: | --: | --: | --: |"
    )
    for (name, swing), holding in product(SEASONALITY.items(), HOLDING):
        plants = [drawn_plant(swing, holding, seed) for seed in range(draws)]
        results = [[solve(plant, method) for plant in plants] for method in METHODS]
        best, *rules = (mean(result.objective for result in each) for each in results)
        savings = " | ".join(f"{cost - best:,.0f} ({1 - best / cost:.3%})" for cost in rules)
        proven = sum(result.status == "optimal" for result in results[0])
        print(f"| {name} | {holding:.0%} | {best:,.0f} | {savings} | {proven} of {draws} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
