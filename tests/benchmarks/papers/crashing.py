"""Feylizadeh's iterations and plans, beside the literal method and `auto`."""

from importlib.resources import files
from itertools import zip_longest

from lotwright.core import check, example, format_number, solve

_CONSTANT = 9_330
_TABLE_2 = [
    (301_789.0, 12_115.97),
    (293_275.2, 12_115.0),
    (280_648.7, 12_257.46),
    (280_248.1, 12_202.87),
    (274_681.6, 12_392.25),
    (273_371.8, 12_290.87),
    (273_369.5, 12_288.62),
    (272_026.8, 12_235.0),
]
"""The cost and completion time of seven iterations, and then of the nonlinear solver."""


def section():
    """Markdown for the manual's page on the papers."""
    paper = example("crashing")
    printed = [(cost + _CONSTANT, completion) for cost, completion in _TABLE_2]
    runs = zip_longest(printed[:-1], _iterations(paper, True), _iterations(paper, False))
    iterations = "\n".join(
        f"| {number} | {' | '.join(map(_cells, row))} |" for number, row in enumerate(runs, 1)
    )
    plans = "\n".join(_plan(paper, column, cost) for column, (cost, _) in enumerate(printed, 1))
    best = solve(paper, time_limit=600, threads=1)
    assert best.status == "optimal"
    return f"""\
## crashing: Feylizadeh, Modarres and Bagherpour 2008

The paper does not print its demand and unit costs, so those of the example are reconstructed. It
leaves the constant Σ `crash_cost` × `time`, here {_CONSTANT:,}, out of its costs; these tables have
it in. The literal method is `-m alternating --option literal=yes`.

| Iteration | Table 2: cost | Completion | Literal: cost | Completion | `alternating`: cost | Completion |
| ---: | ---: | ---: | ---: | ---: | ---: | ---: |
{iterations}

The paper's nonlinear solver reaches {format_number(printed[-1][0])}, and `auto` proves the optimum
of {format_number(best.objective)}.

- The literal method's first iteration is the paper's, which supports the reconstruction.
- It then stalls. With quantities fixed, the capacity that crashing frees is worth nothing, so only
  the steps that shorten a period enough are crashed. The paper's iterations do not keep to its own
  procedure: between the first two columns of Table 3, both unit times and quantities change.
- `alternating` searches the order of work where the literal method proves it, so its first
  iteration may be dearer. At the standstill it chooses unit times at the shadow prices of the
  linear model, and carries on.

Table 3 prints quantities and unit times, rounded to whole numbers, and no order of work. The files
`table3-1.json` to `table3-8.json` in the plugin's `examples` folder give each period its shortest
order, and lose what stock does not cover. The rounding is why their costs differ from Table 2's,
and why some overload a machine.

| Column | Table 2's cost | Cost by `check` | Rules broken |
| ---: | ---: | ---: | --- |
{plans}

Equation 2 prints the next period's stock where the previous one's is meant. `batch_time`, `deadline`,
`crash_budget`, `whole_units` and `initial_stock` are additions.
"""  # noqa: E501


def _iterations(paper, literal):
    result = solve(paper, "alternating", options={"literal": literal}, time_limit=600, threads=1)
    return [(row["cost"], row["completion_time"]) for row in result.tables["iterations"]]


def _cells(pair):
    return " | ".join(map(format_number, pair)) if pair else " | "


def _plan(paper, column, cost):
    path = files("lotwright.plugins.crashing") / "examples" / f"table3-{column}.json"
    result = check(paper, str(path))
    broken = " ".join(result.violations) or "None."
    return f"| {column} | {format_number(cost)} | {format_number(result.objective)} | {broken} |"
