"""Adil's examples and ten sizes, beside the literal method and `auto`."""

from lotwright.core import example, format_number, generate, solve

_EXAMPLES = {"case1": "no plan", "case2": "1,600", "appendix": "1,000"}
_TABLE_9 = [
    (3.9e6, 50, 12_750, 50),
    (2.5e6, 40, 8_200, 40),
    (5.0e6, 81, 32_800, 81),
    (2.8e6, 62, 18_900, 62),
    (4.2e6, 278, 127_350, 282),
    (1.2e10, 140, 35_750, 142),
    (0.8e10, 43, 8_800, 43),
    (1.6e10, 901, 360_400, 901),
    (0.9e10, 552, 166_500, 554),
    (1.3e10, 1_536, 691_650, 1_536),
]
"""The columns that exist, those that entered, the subproblems solved and the iterations."""

_ERRATA = """\
| The paper | Here | Why |
| --- | --- | --- |
| Production is at least the demand | It equals the demand, less lost sales | P1 would sell whatever spare capacity can make |
| Prices a route once for each product and design | Once for each product, design and period | The price of time differs by period. Table 9's own counts are (iterations + 1) × products × designs × periods |
| A problem is infeasible if an artificial variable remains | That is proven from the prices, or else M is raised | A fixed M may be too small |
| All demand is met, in any fractions | Lost sales and whole units are options | Planners need them |
| Table 4 has a load of 300 on resource 4 | 1,200 | A misprint. Case 1 needs 2,100 and has 1,100 |
| Table 6 | Its second row is made in period 1 | That gives the cost of 1,600 and the loads of Table 7 |
| The appendix | Design 2 uses resource 3 | That gives its cost of 1,000 |
"""  # noqa: E501


def section():
    """Markdown for the manual's page on the papers."""
    examples = {name: example("process-plan", name) for name in _EXAMPLES}
    costs = "\n".join(
        f"| `{name}` | {printed} | {_cost(_literal(problem))} | {_cost(_auto(problem))} |"
        for (name, printed), problem in zip(_EXAMPLES.items(), examples.values(), strict=True)
    )
    trace = "\n".join(
        f"| {row['iteration']} | {row['enters']} | {row['leaves']} | "
        f"{format_number(row['reduced_cost'] + 90_000)} − M |"
        for row in _literal(examples["appendix"]).tables["simplex"]
    )
    sizes = "\n".join(_size(number, *printed) for number, printed in enumerate(_TABLE_9, 1))
    return f"""\
## process-plan: Adil 1998

The literal method is `-m column-generation --option literal=yes`: the revised simplex method from
artificial variables, with one new column for each pivot.

| Example | The paper | Literal | `auto` |
| --- | ---: | ---: | ---: |
{costs}

The paper's plans for the last two are `case2-table6.json` and `appendix-plan.json` in the plugin's
`examples` folder, which `check` prices.

These are the literal method's pivots on the appendix. X(product, design, period made, period due)
is a lot, `a` is an artificial variable and `s` a slack. The entering lots and their reduced costs
are the paper's. Its rows are in another order, so its slacks have other numbers.

| Iteration | Enters | Leaves | Reduced cost |
| ---: | --- | --- | ---: |
{trace}

Table 9 counts the work on ten random problems, whose data are not printed. Ours are drawn by the same
recipe (`generate process-plan --option paper=1` to `10`), so the counts differ with the draw. They
are most sensitive where capacity is tight. Each pair is the paper's count, and then the literal
method's. `auto` begins from estimated prices and adds many columns in a round.

| Problem | Columns that exist | Columns entered | Subproblems solved | Iterations | Cost, literal | Cost, `auto` | Rounds, `auto` |
| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |
{sizes}

{_ERRATA}"""  # noqa: E501


def _size(number, columns, *printed):
    problem = generate("process-plan", options={"paper": number})
    literal, auto = _literal(problem), _auto(problem)
    (counts,) = literal.tables["column_generation"]
    ours = counts["columns_generated"], counts["subproblems"], counts["iterations"]
    cells = [
        f"{columns:.1e} / {counts['implicit_columns']:.1e}",
        *(f"{paper:,} / {own:,}" for paper, own in zip(printed, ours, strict=True)),
        _cost(literal),
        _cost(auto),
        auto.tables["column_generation"][0]["rounds"],
    ]
    return f"| {number} | {' | '.join(map(str, cells))} |"


def _literal(problem):
    return solve(problem, "column-generation", options={"literal": True}, time_limit=600)


def _auto(problem):
    return solve(problem, time_limit=600, threads=1)


def _cost(result):
    return "no plan" if result.status == "infeasible" else format_number(result.objective)
