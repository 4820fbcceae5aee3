"""The words and the order that the reporters for people share."""

from collections.abc import Iterator

from attrs import frozen

from lotwright.core import Result, Section, Table, format_cell


@frozen
class Contents:
    """A result's sections by their place in a report. Tables without rows are left out."""

    plant: list[Section]
    lists_of_work: list[Table]
    technical: list[Table]


def contents_of(result: Result) -> Contents:
    """Sort a result's sections, and add how its input was read if that came from sheets."""
    contents = Contents([], [], [])
    for section in result.sections:
        if not isinstance(section, Table):
            contents.plant.append(section)
        elif section.rows and section.technical:
            contents.technical.append(section)
        elif section.rows:
            (contents.lists_of_work if section.per else contents.plant).append(section)
    if any(row.get("sheet") for row in result.problem.reading.rows):
        contents.technical.append(result.problem.reading)
    return contents


def objective_name(result: Result) -> str:
    """Give `cost` or `profit`."""
    return "profit" if result.problem.maximise else "cost"


def changes(result: Result) -> Iterator[str]:
    """Give each setting or rule that was changed from the input's, as `name=value`."""
    for name, value in result.overrides.items():
        yield f"{name}={value:.12g}" if type(value) is float else f"{name}={format_cell(value)}"


def percent(share: float) -> str:
    """Give a share in per cent, such that a small one does not show as zero."""
    return f"{100 * share:.2g}%" if 0 < share < 0.001 else f"{share:.2%}"


def heading(name: str) -> str:
    """Turn `holding_cost` into `holding cost`. Other text may be a user's name, and is kept."""
    return name.replace("_", " ") if name.isidentifier() and name.islower() else name


def capital(words: str) -> str:
    """Make the first letter a capital, and leave the rest."""
    return words[:1].upper() + words[1:]


def title(table: Table) -> str:
    """Give a table's title, or else its name in words."""
    return capital(table.title or heading(table.name))
