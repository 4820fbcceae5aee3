"""A result in a planner's words, for every reporter that people read."""

from datetime import datetime, time

from lotwright.core import Cell, Result, Table, format_number

_WHY_IT_STOPPED = {
    "time_limit": "Time ran out; a longer --time-limit may do better.",
    "interrupt": "The search was interrupted.",
    "gap": "The search stopped at the gap asked for.",
}


def objective_name(result: Result) -> str:
    return "profit" if result.problem.maximise else "cost"


def headline(result: Result) -> str:
    if result.method is None:
        count = len(result.violations)
        broken = f"The plan breaks {count:,} rule{'s' * (count != 1)}"
        return broken if count else "The plan is valid"
    return {
        "optimal": "Optimal plan",
        "feasible": "Feasible plan",
        "infeasible": "Infeasible: no plan exists",
        "unbounded": "Unbounded: no plan is best",
        "unknown": "No plan found",
    }[result.status]


def assurance(result: Result) -> str:
    """What is proven, and why the search stopped."""
    if result.method is None:
        return ""
    beats = "earns more" if result.problem.maximise else "costs less"
    if result.status == "optimal":
        return f"It is proven that no plan {beats}."
    if result.status == "infeasible":
        return "It is proven that the rules cannot all be kept."
    if result.status == "unbounded":
        return "Any plan can be bettered without end. Look for a missing limit."
    if result.bound is not None:
        proven = f"No plan {beats} than {format_number(result.bound)}"
        if result.gap is not None:
            proven += f", so this one is within {percent(result.gap)} of the best"
    elif result.objective is not None:
        proven = "It keeps every rule, but nothing is proven about how far from the best it is"
    else:
        proven = "That does not prove that there is none"
    return f"{proven}. {_WHY_IT_STOPPED.get(result.stopped_by or '', '')}".rstrip()


def percent(share: float) -> str:
    return f"{100 * share:.2g}%" if 0 < share < 0.001 else f"{share:.2%}"


def heading(name: str) -> str:
    """`holding_cost` as `holding cost`. Anything else may be a user's name, and is left alone."""
    return name.replace("_", " ") if name.isidentifier() and name.islower() else name


def title(table: Table) -> str:
    words = table.title or heading(table.name)
    return words[:1].upper() + words[1:]


def cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        return format_number(cell)
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d}" if cell.time() == time() else f"{cell:%Y-%m-%d %H:%M}"
    return str(cell)
