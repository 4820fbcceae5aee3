"""The generated parts of the manual. `python -m tests.reference` rewrites them."""

import re
from collections import Counter
from pathlib import Path

from lotwright.core import Registry, describe
from tests import api_reference

DOCS = Path(__file__).parent.parent / "docs"
_GENERATED = re.compile(r"(?<=<!-- generated: reference -->\n).*?(?=<!-- end -->)", re.DOTALL)


def pages():
    """Each page that is generated in whole or in part, with the text that it should have."""
    kinds = sorted(Registry().problems(), key=lambda kind: (-len(kind.features), kind.name))
    parts = {DOCS / "problems" / f"{kind.name}.md": _reference(kind) for kind in kinds}
    parts[DOCS / "choosing.md"] = _features(kinds)
    return {page: _with(page, part) for page, part in parts.items()} | api_reference.pages()


def _with(page, part):
    text, count = _GENERATED.subn(lambda _: part, page.read_text(encoding="utf-8"))
    assert count == 1, f"{page.name} needs one generated part."
    return text


def _features(kinds):
    counts = Counter(feature for kind in kinds for feature in kind.features)
    rows = [
        ["Your plant has", *(f"[{kind.name}](problems/{kind.name}.md)" for kind in kinds)],
        ["---", *[":-:"] * len(kinds)],
        *([name, *("✓" * (name in k.features) for k in kinds)] for name, _ in counts.most_common()),
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _reference(kind):
    facts = describe(kind.name)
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
    able = ", ".join(f"`{each['name']}`" for each in facts["methods"] if each["takes_constraints"])
    lines += [
        "## Decisions",
        "",
        "[A plant's own rules](../constraints.md) are written over these.",
        f"They are kept by {able}.",
        "",
        "| Decision | Meaning |",
        "| --- | --- |",
        *(
            f"| `{d['name']}[{', '.join(d['keys'])}]` | {d['description']} |"
            for d in facts["decisions"]
        ),
        "",
    ]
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
    api_reference.FOLDER.mkdir(exist_ok=True)
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
