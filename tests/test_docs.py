"""The manual's commands and code work, its links lead somewhere, and its reference is current.

`sh` and `python` blocks run in order, in one empty folder for each page. A `python` block that
begins with a file's name in a comment is saved as that file instead. `shell` blocks do not run.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from lotwright.cli._app import app
from tests import api_reference, reference

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def run_command(line):
    """A command that is meant to fail says so in a comment, as `# exit 1`."""
    program, *arguments = shlex.split(line, comments=True)
    assert program == "lotwright", f"Put `{line}` in a shell block."
    done = CliRunner().invoke(app, arguments)
    expected = re.search(r"# exit (\d)", line)
    assert done.exit_code == (int(expected[1]) if expected else 0), f"{line}\n{done.output}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=lambda p: p.name
)
def test_commands_and_code_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = []
    for language, code in BLOCK.findall(text_of(page)):
        if language == "sh":
            for line in filter(str.strip, code.replace("\\\n", " ").splitlines()):
                if not line.startswith("#"):
                    run_command(line)
        elif named := re.match(r"# (\w+\.py)\n", code):
            Path(named[1]).write_text(code, encoding="utf-8")
        else:
            script.append(code)
    if script:
        Path("page.py").write_text("\n".join(script), encoding="utf-8")
        monkeypatch.setenv("LOTWRIGHT_CACHE", str(tmp_path / "cache"))
        done = subprocess.run([sys.executable, "page.py"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_generated_pages_are_current():
    stale = [page.name for page, text in reference.pages().items() if text_of(page) != text]
    assert stale == [], "Run `python -m tests.reference`."


def test_every_public_name_field_and_argument_is_documented():
    assert list(api_reference.undocumented()) == []
