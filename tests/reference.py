"""The generated parts of the problem pages. `python -m tests.reference` rewrites them."""

import re
from pathlib import Path

from lotwright.core import Registry, describe

PAGES = Path(__file__).parent.parent / "docs" / "problems"
_GENERATED = re.compile(r"(?<=<!-- generated: reference -->\n).*?(?=<!-- end -->)", re.DOTALL)


def up_to_date(page):
    text, count = _GENERATED.subn(lambda _: _reference(page.stem), page.read_text(encoding="utf-8"))
    assert count == 1, f"{page.name} needs one generated part."
    return text


def _reference(problem):
    facts = describe(problem)
    lines = ["## Settings", "", *_table("Setting", facts["settings"])]
    key = "Columns in **bold** are the key. See [Files](../files.md) for `?` columns and blanks."
    for title, tables in (("Input tables", facts["tables"]), ("Plan tables", facts["plan"])):
        lines += [f"## {title}", "", *([key, ""] if tables is facts["tables"] else [])]
        for table in tables:
            optional = "" if table["required"] else " (optional)"
            lines += [f"`{table['name']}`{optional}: {table['help']}", ""]
            lines += _table("Column", table["columns"])
    lines += ["## Methods and options", "", "| Method | What it does |", "| --- | --- |"]
    lines += [f"| `{method['name']}` | {method['description']} |" for method in facts["methods"]]
    options = [
        {**option, "name": f"{method['name']}: {option['name']}"}
        for method in facts["methods"]
        for option in method["options"]
    ]
    lines += ["", *_table("Option", options), *_table("Generator option", facts["generator"])]
    return "\n".join(lines) + "\n"


def _table(noun, columns):
    if not columns:
        return []
    return [f"| {noun} | Default | Meaning |", "| --- | --- | --- |", *map(_row, columns), ""]


def _row(column):
    name, default = f"`{column['name']}`", column["default"]
    if column["key"]:
        name = f"**{name}**" + ("" if column["required"] else "?")
    if isinstance(default, bool):
        default = "yes" if default else "no"
    elif isinstance(default, float):
        default = f"{default:g}"
    elif default is None:
        default = "required" if column["required"] else "blank"
    choices = ", ".join(f"`{choice}`" for choice in column["choices"])
    return f"| {name} | {default} | {column['help']}{f' One of {choices}.' if choices else ''} |"


if __name__ == "__main__":
    for kind in Registry().problems():
        page = PAGES / f"{kind.name}.md"
        page.write_text(up_to_date(page), encoding="utf-8")
