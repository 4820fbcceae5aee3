"""The result as a workbook: the summary, the plan to edit and check, then the report's tables."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve

from lotwright.core import Cell, Figure, Result, Table, describe, verdict, workbook_bytes
from lotwright.plugins.reporters import words
from lotwright.plugins.reporters.grid import grid_of

_MADE_WITH = "made_with"
"""`check` and `--start` read the problem's name, format, overrides and constraints from here."""
_FORMAT = 1
_WIDEST_SPREAD = 500


def render(result: Result) -> bytes:
    """Give the .xlsx file."""
    editable = plan_columns(result)
    sheets = [each if each.name in editable else _spread(each) for each in sheets_of(result)]
    return workbook_bytes(sheets, editable=editable)


def plan_columns(result: Result) -> dict[str, dict[str, str]]:
    """Give the help on each column of each table of the plan, if there is one."""
    if result.plan is None:
        return {}
    declared = describe(result.problem.name, registry=result.problem.registry)["plan"]
    return {t["name"]: {c["name"]: c["help"] for c in t["columns"]} for t in declared}


def sheets_of(result: Result) -> list[Table]:
    """Give every table of a workbook or a folder, each under a name of its own."""
    plan = [Table(name, result.tables[name]) for name in plan_columns(result)]
    taken = {_MADE_WITH, *(table.name.lower() for table in plan)}

    def unique(name: str) -> str:
        while name.lower() in taken:
            name += "_report"
        taken.add(name.lower())
        return name

    summary = unique("summary")
    derived = [evolve(table, name=unique(table.name)) for table in _derived(result, plan)]
    lines: list[tuple[Cell, ...]] = [
        (*line, None) for line in (*_verdict(result), *_contents(plan, derived))
    ]
    lines[1:1] = map(_figure, result.figures)
    columns = ("item", "value", "detail")[: 2 + any(each.detail for each in result.figures)]
    made_with = {"problem": result.problem.name, "format": _FORMAT, **result.overrides}
    for number, name in enumerate(result.constraints, 1):
        made_with["constraint" + f" {number}" * (number > 1)] = name
    return [
        Table(summary, [dict(zip(columns, line, strict=False)) for line in lines]),
        *plan,
        *derived,
        Table(_MADE_WITH, [{"setting": n, "value": value} for n, value in made_with.items()]),
    ]


def _derived(result: Result, plan: Sequence[Table]) -> Iterator[Table]:
    """Give the report's tables in its order, those that it does not show, and the solver's."""
    tables = {each.name: each for each in result.sections if isinstance(each, Table)}
    tables |= {
        name: Table(name, rows) for name, rows in result.tables.items() if name not in tables
    }
    own: Mapping[str, list[Mapping[str, Cell]]] = {each.name: [*each.rows] for each in plan}
    technical = words.contents_of(result).technical
    for table in (*(each for each in tables.values() if not each.technical), *technical):
        if table.rows and (table.per or [*table.rows] != own.get(table.name)):
            yield evolve(table, title=words.title(table))


def _figure(figure: Figure) -> tuple[str, Cell, Cell]:
    unit = f" ({figure.unit})" * bool(figure.unit)
    value = figure.value * (100 if figure.unit == "%" else 1)
    return words.capital(figure.name) + unit, value, figure.detail or None


def _verdict(result: Result) -> Iterator[tuple[str, Cell]]:
    yield "Result", f"{'. '.join(verdict(result))}".rstrip()
    yield "Problem", result.problem.name
    yield "Status", result.status
    if result.objective is not None:
        yield f"Total {words.objective_name(result)}", result.objective
        yield from ((f"    {words.heading(n)}", part) for n, part in result.breakdown.items())
    if result.bound is not None:
        yield "Bound", result.bound
    if result.gap is not None:
        yield "Gap", words.percent(0 if result.status == "optimal" else result.gap)
    if result.method is not None:
        yield "Method", result.method
        yield "Seconds", round(result.seconds, 2)
    yield from (("Changed from the input", each) for each in words.changes(result))
    for label, sentences in (
        ("Constraint", result.constraints),
        ("Broken rule", result.violations),
        ("Why", result.explanation),
        ("Note", result.notes),
        ("Warning", result.warnings),
    ):
        yield from ((label, sentence) for sentence in sentences)


def _contents(plan: Sequence[Table], derived: Sequence[Table]) -> Iterator[tuple[str, Cell]]:
    if plan:
        names = ", ".join(table.name for table in plan)
        yield (
            "The plan",
            f"You may edit {names}. `lotwright check INPUT PLAN` then prices the plan and lists "
            "the rules it breaks. The other tables follow from it, and edits to them are not read.",
        )
    for table in derived:
        yield f"Table {table.name}", f"{words.title(table).rstrip('.')}. {table.note}".rstrip()


def _spread(table: Table) -> Table:
    if table.across is None or table.per:
        return table
    grid = grid_of(table)
    if not len(grid.headings) == len(set(grid.headings)) <= _WIDEST_SPREAD:
        return table
    rows = [dict(zip(grid.headings, line, strict=True)) for line in grid.lines]
    return Table(table.name, rows, title=table.title)
