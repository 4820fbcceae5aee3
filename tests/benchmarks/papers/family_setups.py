"""Xue, Offodile, Zhou and Troutt's set-up hours and savings, beside Lotwright's."""

import random
from importlib.resources import files
from itertools import product
from statistics import mean

from lotwright.core import check, example, load, solve

SEASONALITY = {"none": 0.0, "moderate": 1.0, "high": 1.5}
"""How much of Table 4's swing about its mean is kept."""
HOLDING = (0.05, 0.1, 0.2)
"""As a part of the mean unit cost of the type's families."""
NOISE = 0.1
DRAWS = 5
METHODS = ("auto", "hierarchical-backlog", "hierarchical-adjust")
PRINTED_SAVINGS = {
    "none": [(1.15, 0.67), (1.14, 0.64), (1.15, 0.65)],
    "moderate": [(1.21, 0.78), (1.18, 0.76), (1.19, 0.77)],
    "high": [(1.17, 0.83), (1.15, 0.81), (1.14, 0.80)],
}
"""Tables 7 and 8, in per cent: on Rule I and on Rule II, for each holding cost."""
PRINTED_HOURS = {"horizon": 356, "month-by-month": 368}

_TEXT = """\
## family-setups: Xue, Offodile, Zhou and Troutt (2011)

### Set-up hours

Twelve months of five families, with the changeovers of Table 5. `two-stage` is the paper's own
procedure (section 4.4). The paper prints only the totals, so the plan files hold sequences worked
out from Table 5, with the best quantities for the example's invented costs.

| Sequence | Paper | Plan file | `two-stage` | `auto` |
| --- | --: | --: | --: | --: |
{hours}

Both of the paper's totals are 9 hours above the plan files'. A first set-up of 9 hours, which the
paper does not state, explains both; here the first is free. Month by month, the total depends on
which of several equally short orders each month takes, and can be 347, 353, 359, 365, 371 or 377.

### Savings on the hierarchical rules

The plant's costs are unpublished, so Tables 6 to 8 cannot be reproduced. This repeats their design
on the example's invented costs. Each row is the mean of {draws} draws of demand, normal with a
deviation of 10%. Moderate seasonality is Table 4's swing about its mean, and high is 1.5 times
that. Holding cost is a part of the unit cost. The rules are `hierarchical-backlog` (I) and
`hierarchical-adjust` (II).

| Seasonality | Holding cost | `auto` | Proven | Saving on Rule I | Paper | On Rule II | Paper |
| --- | --: | --: | --: | --: | --: | --: | --: |
{savings}

As in the paper, the integrated plan beats Rule II, which beats Rule I, and cost rises with
seasonality and holding cost. The savings are smaller, and do not grow with seasonality. The costs
differ; the example pays no `wage`, so outside the peak its workforce has idle hours for set-ups;
and both rules here start from the shortest sequence of the whole year.

### Where Lotwright departs from the paper

| The paper | Here | Why |
| --- | --- | --- |
| Every family runs in every period | Only with `all_families_each_period` | Skipping saves \
set-ups; the paper leaves it open |
| Regular hours have no limit of their own | They have | Overtime would be booked as regular |
| The allowance does not apply to overtime | It does | The same workforce works it |
| Quantities are whole and positive | They may be zero, and are whole with `whole_units` | Shares \
of an aggregate are seldom whole |
| The sequence is modelled by positions | By arcs | The bound is far stronger |
| Proposition 2: sequence first, then plan | Used only as a bound | It holds only where a set-up \
hour costs the same in every period and type |
"""


def section():
    return _TEXT.format(hours="\n".join(_hours()), savings="\n".join(_savings()), draws=DRAWS)


def plan_file(sequence):
    folder = files("lotwright.plugins.family_setups") / "examples"
    return str(folder / f"mould-plant-{sequence}.plan.json")


def setup_hours(result):
    return next(figure.value for figure in result.figures if figure.name == "time on set-ups")


def _hours():
    plant = example("family-setups")
    best = f"{setup_hours(solve(plant)):g}"
    for sequence, printed in PRINTED_HOURS.items():
        filed = setup_hours(check(plant, plan_file(sequence)))
        staged = setup_hours(solve(plant, "two-stage", options={"sequence": sequence}))
        own = best if sequence == "horizon" else ""
        yield f"| {sequence} | {printed} | {filed:g} | {staged:g} | {own} |"


def _savings():
    for (name, swing), (level, holding) in product(SEASONALITY.items(), enumerate(HOLDING)):
        plants = [drawn_plant(swing, holding, seed) for seed in range(DRAWS)]
        results = [[solve(plant, method) for plant in plants] for method in METHODS]
        best, *rules = (mean(result.objective for result in each) for each in results)
        pairs = zip(rules, PRINTED_SAVINGS[name][level], strict=True)
        savings = " | ".join(f"{1 - best / cost:.3%} | {printed:.2f}%" for cost, printed in pairs)
        proven = sum(result.status == "optimal" for result in results[0])
        yield f"| {name} | {holding:.0%} | {best:,.0f} | {proven} of {DRAWS} | {savings} |"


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
