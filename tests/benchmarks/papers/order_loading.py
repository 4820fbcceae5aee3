"""The order-loading working paper: its models and proposals, run on Lotwright's own problems."""

from lotwright.core import example, format_number, generate, solve

_MOVES = 3000

_ERRATA = """\
| The paper | Here | Why |
| --- | --- | --- |
| A workstation can work for several centres at once | It runs one batch at a time | The printed sequencing rows hold for each centre alone |
| Collapsed units are charged to the wrong customer | Each shipment has its own order's lane and due date | The units go to the customer who ordered them |
| The earliness term can always be zero | It is the order's longest wait | As printed, it prices nothing |
| Holding cost is approximated | It is exact, and the approximations are methods | SCIP solves the bilinear term |
| Processing costs go by order, and ties by job type | They go by product, and by row | A planner's tables are kept that way |
"""  # noqa: E501


def section():
    """Markdown for the manual's page on the papers."""
    holding = example("order-loading", "holding")
    fifty = generate("order-loading", options={"size": "medium"})
    models = [
        ("Second model", "-m mip --set collapse_setups=no", _profit(holding, "mip", False)),
        ("First model, with collapsed set-ups", "-m mip", _profit(holding, "mip")),
        ("Holding by average stock", "-m average-stock", _profit(holding, "average-stock")),
        ("Holding by earliness", "-m earliness", _profit(holding, "earliness")),
        ("Lotwright's default", "-m auto", _profit(holding, "auto")),
    ]
    searches = [
        ("One greedy pass", "-m dispatch", _profit(fifty, "dispatch")),
        *(
            (name, f"-m search --option strategy={key}", _searched(fifty, key))
            for name, key in (("Simulated annealing", "annealing"), ("Tabu search", "tabu"))
        ),
    ]
    return f"""\
## order-loading: a working paper that extends Pourbabai 1991

The paper reports no computation, so there is no figure or plan of its own to set beside ours. These
are its models on the example `holding`. Each plan is timed and priced exactly, so a stand-in for
holding cost can only fall short of the first model.

{_table(models)}

It proposes annealing and tabu search for large problems, and describes neither, so both are of our
own design. These are the generator's `medium` problem, with `--option moves={_MOVES}`.

{_table(searches)}

The tests show both its propositions: with no required order there is always a plan, and collapsing
set-ups never lowers the optimum. Its equations are mended as follows.

{_ERRATA}"""


def _profit(problem, method, collapse=True):
    settings = {"collapse_setups": collapse}
    return solve(problem, method, settings=settings, time_limit=600, threads=1).objective


def _searched(problem, strategy):
    options = {"strategy": strategy, "moves": _MOVES}
    return solve(problem, "search", options=options, time_limit=600, threads=1).objective


def _table(rows):
    lines = [f"| {name} | `{flags}` | {format_number(profit)} |" for name, flags, profit in rows]
    return "\n".join(["| What | Run as | Profit |", "| --- | --- | ---: |", *lines])
