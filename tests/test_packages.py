"""Plugin packages, really installed, and found through their entry points."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lotwright.core import new_plugin
from tests.support import mistakes_of

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parent.parent / "docs" / "examples"
KINDS = ("rule", "constraint", "method", "scip", "reporter", "problem")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("packages")
    for kind in KINDS:
        new_plugin(home / f"my-{kind}", kind)
    for example in ("cutting-stock", "shop-floor", "house-rules"):
        shutil.copytree(EXAMPLES / example, home / example)
    packages = sorted(home.iterdir())
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    python(home, "pip", "install", "--quiet", *offline, "--target", "site", *packages)
    return home


def python(home, *arguments):
    done = subprocess.run(
        [sys.executable, "-m", *map(str, arguments)],
        cwd=home,
        env={**os.environ, "PYTHONPATH": str(home / "site")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def lotwright(home, line):
    return json.loads(python(home, "lotwright.cli", *line.split(), "--json"))


def test_each_is_listed_with_its_package_and_what_it_provides(home):
    listed = lotwright(home, "plugins")
    plugins = {plugin["name"]: plugin for plugin in listed["plugins"]}
    assert {plugin["state"] for plugin in plugins.values()} == {"loaded"}
    assert listed["conflicts"] == []
    for kind in KINDS:
        plugin = plugins[f"my-{kind}"]
        assert (plugin["package"], plugin["version"]) == (f"lotwright-my-{kind}", "0.1.0")
        assert (plugin["provides"][0]["kind"], plugin["provides"][0]["name"]) == (
            {"scip": "scip-plugin"}.get(kind, kind),
            f"my-{kind}",
        )


def test_the_scaffolds_pass_their_own_tests(home):
    folders = [f"my-{kind}/tests" for kind in KINDS]
    assert " passed" in python(home, "pytest", "-q", "--rootdir", home, *folders)


def test_the_rule_and_reporter_example(home):
    line = "solve --example order-loading -m dispatch --rule vip-first -o today.todo"
    assert lotwright(home, line)["overrides"] == {"rule": "vip-first"}
    assert ": make " in (home / "today.todo").read_text(encoding="utf-8")


def test_the_constraint_and_method_example(home):
    line = "solve --example order-loading --constraint few-orders --gap 0"
    best, mine = (lotwright(home, f"{line} -m {name}") for name in ("mip", "best-payers"))
    assert mine["constraints"] == ["few-orders"]
    assert mine["tables"]["requirements"][0]["value"] <= 6
    assert mine["bound"] is None
    assert 0.8 * best["objective"] < mine["objective"] <= best["objective"] + 1e-6


def test_cutting_stock_gets_workbooks_check_reports_and_sweep_free(home):
    python(home, "lotwright.cli", "example", "cutting-stock", "-o", "rolls.xlsx")
    solved = lotwright(home, "solve rolls.xlsx -o cuts.xlsx -o cuts.html")
    assert solved["status"] == "optimal"
    assert lotwright(home, "check rolls.xlsx cuts.xlsx")["objective"] == solved["objective"]
    assert "Optimal plan" in (home / "cuts.html").read_text(encoding="utf-8")
    study = lotwright(home, "sweep rolls.xlsx --vary quantity=1,2 --jobs 0 --store kept")
    usual, doubled = (scenario["objective"] for scenario in study["scenarios"])
    assert solved["objective"] == usual < doubled <= 2 * usual


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("mine", "rules", "Did you mean 'rule'?"),
        ("my rule", "rule", "cannot name a package"),
        ("edd", "rule", "in use"),
        ("taken", "rule", "already exists"),
    ],
)
def test_a_scaffold_that_could_not_work_is_refused(tmp_path, name, kind, words):
    (tmp_path / "taken" / "work").mkdir(parents=True)
    assert words in mistakes_of(new_plugin, tmp_path / name, kind)[0]
    assert [path.name for path in tmp_path.rglob("*")] == ["taken", "work"]
