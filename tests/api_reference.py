"""The API reference under docs/reference, made from the code by `python -m tests.reference`."""

import ast
import inspect
import re
import textwrap
from functools import cache
from importlib import import_module
from pathlib import Path

from tests import surface

FOLDER = Path(__file__).parent.parent / "docs" / "reference"
_NOTE = "<!-- Made from the docstrings by `python -m tests.reference`. -->"


def pages():
    """Each page's path and text."""
    modules = {name: import_module(name) for name in surface.public_modules()}
    links = [
        f"| [`{name}`]({_file(name)}) | {_first_paragraph(module.__doc__)} |"
        for name, module in modules.items()
    ]
    index = ["# API reference", _NOTE, "\n".join(["| Module | Holds |", "| --- | --- |", *links])]
    texts = {_file(name): _page(module) for name, module in modules.items()}
    return {
        FOLDER / file: "\n\n".join(parts) + "\n"
        for file, parts in (texts | {"README.md": index}).items()
    }


def undocumented():
    """Each public function, record, field, method and argument that has no words."""
    for module in map(import_module, surface.public_modules()):
        for name in module.__all__:
            node, doc = _definition(module, name)
            yield from _gaps(f"{module.__name__}.{name}", node, doc)


def _gaps(path, node, doc):
    if not doc:
        yield path
    elif isinstance(node, ast.FunctionDef):
        arguments = [*node.args.args, *node.args.kwonlyargs, *filter(None, [node.args.vararg])]
        for name in {each.arg for each in arguments} - {"self", "cls"}:
            if not re.search(rf"\b{name}s?\b", doc):
                yield f"{path}({name})"
    if isinstance(node, ast.ClassDef):
        for name, member, words in _members(node):
            yield from _gaps(f"{path}.{name}", member, words)


def _file(module):
    return module.removeprefix("lotwright.").replace(".", "-").replace("_", "-") + ".md"


def _first_paragraph(doc):
    return " ".join(doc.split("\n\n")[0].split())


def _page(module):
    names = sorted(module.__all__, key=str.casefold)
    contents = ", ".join(f"[`{name}`](#{_anchor(name, names)})" for name in names)
    parts = [f"# `{module.__name__}`", _NOTE, _prose(inspect.getdoc(module)), contents]
    for name in names:
        node, doc = _definition(module, name)
        parts.append(f"## {name}")
        if isinstance(node, ast.ClassDef):
            parts += _class(node, doc)
        else:
            parts += [_code(_signature(node)), _prose(doc)]
    return parts


def _anchor(name, names):
    earlier = [each for each in names[: names.index(name)] if each.lower() == name.lower()]
    return name.lower() + (f"-{len(earlier)}" if earlier else "")


def _class(node, doc):
    makers = [n for n in node.body if isinstance(n, ast.FunctionDef) and n.name == "__init__"]
    parts = [_code(_signature(each).replace("__init__", node.name)) for each in makers]
    parts.append(_prose(doc))
    members = list(_members(node))
    fields = [_field(name, n, words, node) for name, n, words in members if _is_field(n)]
    if "kw_only=True" in "".join(map(ast.unparse, node.decorator_list)):
        parts.append("Its fields are given by name.")
    if fields:
        table = ["| Field | Type | Default | Meaning |", "| --- | --- | --- | --- |", *fields]
        parts.append("\n".join(table))
    for name, member, words in members:
        if not _is_field(member):
            parts += [f"### {node.name}.{name}", _code(_signature(member)), _prose(words)]
    return parts


def _is_field(node):
    is_property = any("property" in ast.unparse(d) for d in getattr(node, "decorator_list", ()))
    return is_property or isinstance(node, ast.AnnAssign)


def _field(name, node, words, owner):
    if isinstance(node, ast.FunctionDef):
        kind, default = node.returns, "read only"
    else:
        kind, default = node.annotation, _default(node, owner)
    if isinstance(kind, ast.Subscript) and ast.unparse(kind.value) == "Annotated":
        kind = kind.slice.elts[0]
    cells = [f"`{name}`", f"`{ast.unparse(kind)}`", default, " ".join(words.split())]
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _default(node, owner):
    value, keywords = node.value, {}
    if isinstance(value, ast.Call) and ast.unparse(value.func) == "field":
        keywords = {each.arg: each.value for each in value.keywords}
        value = keywords.get("default")
    if "factory" in keywords or f"@{node.target.id}.default" in ast.unparse(owner):
        words = "optional"
    else:
        words = "" if value is None else f"`{ast.unparse(value)}`"
    return ", ".join(filter(None, [words, "by name" * ("kw_only" in keywords)]))


def _members(node):
    """Each public field and method of a class, with the words that `help` shows for it."""
    described = _entries((ast.get_docstring(node) or "").partition("\nAttributes:\n")[2])
    for member, doc in _documented(node.body):
        name = _name(member)
        if name and not name.startswith(("_", "test_", "pytest_")):
            is_method = isinstance(member, ast.FunctionDef)
            yield name, member, doc if is_method else described.get(name) or _column_help(member)


def _entries(section):
    entries = re.split(r"^    (?=\S)", section, flags=re.MULTILINE)[1:]
    return dict(" ".join(each.split()).split(": ", 1) for each in entries)


def _column_help(node):
    for call in ast.walk(getattr(node, "annotation", ast.Pass())):
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "Column" and call.args:
            return call.args[0].value if isinstance(call.args[0], ast.Constant) else None
    return None


def _documented(body):
    for node, after in zip(body, [*body[1:], None], strict=True):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node, ast.get_docstring(node)
        else:
            text = after.value if isinstance(after, ast.Expr) else None
            yield node, inspect.cleandoc(text.value) if isinstance(text, ast.Constant) else None


def _name(node):
    target = node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", node)
    return getattr(target, "id", None) or getattr(target, "name", None)


@cache
def _body(module):
    return ast.parse(inspect.getsource(module)).body


def _definition(module, name):
    """The node that defines a name, found by following imports, and its docstring."""
    for node, doc in _documented(_body(module)):
        if _name(node) == name:
            return node, doc
        for alias in node.names if isinstance(node, ast.ImportFrom) else ():
            if (alias.asname or alias.name) == name:
                return _definition(import_module(node.module), alias.name)
    raise LookupError(f"{module.__name__} does not define {name}.")


def _signature(node):
    if not isinstance(node, ast.FunctionDef):
        return ast.unparse(node).replace("'", '"')
    arguments = re.sub(r"^self(, )?", "", ast.unparse(node.args))
    result = "" if node.name == "__init__" else f" -> {ast.unparse(node.returns)}"
    line = f"{node.name}({arguments}){result}".replace("'", '"')
    return textwrap.fill(line, 100, subsequent_indent="    ", break_on_hyphens=False)


def _code(text):
    return f"```py\n{text}\n```"


def _prose(doc):
    """Turn the sections `Args`, `Returns` and `Raises` into Markdown."""
    paragraphs = []
    for paragraph in (doc or "").partition("\n\nAttributes:")[0].split("\n\n"):
        title, _, rest = paragraph.partition("\n")
        if title in ("Args:", "Raises:"):
            items = (f"- `{name}`: {words}" for name, words in _entries(rest).items())
            paragraph = "\n".join([{"Args:": "Arguments:"}.get(title, title), "", *items])
        elif title == "Returns:":
            paragraph = f"Returns: {' '.join(rest.split())}"
        paragraphs.append(paragraph)
    return "\n\n".join(paragraphs)
