"""Tables 5 and 6 of Canuto, Chauvet and Proth, beside what the methods give."""

from importlib.resources import files

from lotwright.core import check, example, solve

_PRINTED = {
    0: ("table5-w0", 1732.6, 1673.4),
    1: ("table5-w0", 1747.6, 1688.4),
    2: ("table5-w0", 1762.6, 1703.4),
    5: ("table5-w5", 1866.8, 1748.4),
    10: ("table5-w10", 2039.8, 1823.4),
}

_TEXT = """\
## mixed-lots

E. Canuto, F. Chauvet and J.-M. Proth, *Production Planning Using Mixed Lots*, INRIA research report
RR-3113, 1997. The example `paper` is its numerical example, and the plans that it prints are the
files `*.plan.json` in `plugins/mixed_lots/examples`.

{table}

| Difference | Reason |
| --- | --- |
| The literal HSCHEDULE does not give Table 5 | No reading that we tried does: with or without rounding the ends of runs, with short or long idle runs, or with only the shortest runs. The printed score is the whole plan's cost over its whole time. Under it, the run of lot L1 that four of Table 5's plans have is not chosen |
| `hschedule` beats Table 5 | It scores a pair of runs over its own time, follows a short pair by idle time, and then adjusts the runs |
| The literal tree's count of nodes has no counterpart | The paper gives only times, of 34 to 54 minutes |

The literal tree holds only runs of the minimum length and their multiples, so exhausting it proves
nothing about runs of other lengths. Its result is called optimal only if there is no minimum run,
or if the exact search then finds that no other plan is better.

| Erratum, or unclear place | What Lotwright does |
| --- | --- |
| Equation 3 does not charge parts that are owed to a backlog while they wait for the delivery, but Tables 5 and 6 do | It charges them |
| The printed algorithms count a set-up towards the minimum run, and the tables do not | It follows the tables. `min_run_includes_setup` gives the algorithms' rule, and an optimum of {with_setup} at weight 0 |
| The algorithms run to period 25, and the tables stop at 19 | The horizon is 19. HSCHEDULE looks at the demand beyond it |
| HSCHEDULE lets a first idle run be short, and says nothing of a second | The literal method makes the second last a minimum run |
| Step 6.3.3 makes every idle run of the tree last a minimum run, but Table 6 has shorter ones | An idle run grows by one step at each level |
| Step 8 looks for the best plan only on the tree's last level | Every node that reaches the horizon counts |
| Equation 6 limits only the total time | The literal tree does the same. `branch-and-bound` limits the time up to every delivery, which is tighter |
"""  # noqa: E501


def section() -> str:
    paper, plans = example("mixed-lots"), files("lotwright.plugins.mixed_lots") / "examples"
    columns = []
    for weight, (name, table_5, table_6) in _PRINTED.items():
        settings = {"setup_weight": weight}

        def solved(method, settings=settings, **options):
            return solve(paper, method, settings=settings, options=options, time_limit=600)

        tree = solved("branch-and-bound", literal=True)
        nodes = sum(level["nodes"] for level in tree.to_json()["tables"]["tree"])
        priced = [
            check(paper, plans / f"{each}.plan.json", settings=settings).objective
            for each in (name, "table6")
        ]
        columns.append(
            {
                "`setup_weight`": str(weight),
                "Table 5": f"{table_5:,.1f}",
                "Its plan, by `check`": f"{priced[0]:,.1f}",
                "`hschedule`, literal": _cost(solved("hschedule", literal=True)),
                "`hschedule`": _cost(solved("hschedule")),
                "Table 6": f"{table_6:,.1f}",
                "Its plan, also by `check`": f"{priced[1]:,.1f}",
                "`branch-and-bound`, literal": _cost(tree),
                "Nodes of that tree": f"{nodes:,}",
                "`auto`": _cost(solved("auto")),
            }
        )
    rows = [[title, *(column[title] for column in columns)] for title in columns[0]]
    rows.insert(1, ["---"] * len(rows[0]))
    with_setup = solve(paper, settings={"min_run_includes_setup": True}).objective
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return _TEXT.format(table=table, with_setup=f"{with_setup:,.1f}")


def _cost(result):
    return f"{result.objective:,.1f}" + (", optimal" if result.status == "optimal" else "")
