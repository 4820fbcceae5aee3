"""Each paper's figures beside the literal method's and `auto`'s.

    python -m tests.benchmarks.papers

It prints the manual's page on the papers, and writes it to docs/papers.md.
"""

from importlib import import_module
from pathlib import Path

from lotwright.core import precompile

PAGE = Path(__file__).parents[3] / "docs" / "papers.md"
PROBLEMS = ("mixed_lots", "process_plan", "family_setups", "crashing", "order_loading")
OPENING = """\
# The papers' figures

`python -m tests.benchmarks.papers` makes this page. It sets each paper's figures beside those of
the paper's method as printed (`--option literal=yes`) and of `auto`, gives the reason for each
difference, and lists where a paper is wrong or unclear. Without `literal=yes`, a method that is
named after a paper's is an improved version of it; each problem's page says how."""


def main():
    precompile(name.replace("_", "-") for name in PROBLEMS)
    sections = [import_module(f"{__package__}.{name}").section().strip() for name in PROBLEMS]
    text = "\n\n".join([OPENING, *sections]) + "\n"
    PAGE.write_text(text, encoding="utf-8")
    print(text, end="")


if __name__ == "__main__":
    main()
