import json
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from lotwright.cli._app import app
from lotwright.cli._progress import progress_line
from lotwright.core import Progress
from tests import bakery

NOISY = """
import os, sys
from lotwright.core import Method, hookimpl

def noisy(problem, options, context):
    print("from Python")
    os.write(1, b"from C\\n")
    batches = [{"bread": b, "day": d, "quantity": q} for b, d, _, q in problem.cells()]
    context.announce({"batches": batches})
    print("announced", file=sys.stderr, flush=True)
    while True:
        pass

@hookimpl
def lotwright_methods():
    yield Method(name="noisy", problem="bakery", description="", solve=noisy)
    yield Method(name="faulty", problem="bakery", description="", solve=lambda *_: 1 / 0)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "week.json").write_text(json.dumps(bakery.week()))
    (tmp_path / "noisy.py").write_text(NOISY)
    return tmp_path


def lotwright(line):
    return CliRunner().invoke(app, [*line.split(), "--plugin", bakery.__file__])


def test_solve_prints_a_report_and_check_reads_its_file():
    solved = lotwright("solve week.json -o plan.json")
    assert solved.exit_code == 0
    assert solved.stdout.startswith("Optimal plan (bakery, method auto")
    assert "Total cost  20\n  batches   16\n  holding    4\n" in solved.stdout
    checked = json.loads(lotwright("check week.json plan.json --json").stdout)
    assert (checked["objective"], checked["violations"]) == (20, [])
    assert lotwright("check --example bakery plan.json").stdout.startswith("The plan is valid")


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("check week.json", 0, "demand  list       4  quantity 26"),
        ("solve --example bakery --set oven_hours=3", 1, "Oven time is 3 short."),
        ("check week.json empty.json", 1, "The plan breaks 4 rules"),
        ("solve", 2, "either an input file or --example"),
        ("solve weak.json", 2, "Did you mean 'week.json'?"),
        ("solve week.json --set organic", 2, "NAME=VALUE"),
        ("solve --example bakery:month", 2, "no example 'month'"),
        ("describe bakry", 2, "Did you mean 'bakery'?"),
        ("example -o x.json", 2, "Name the problem"),
        ("solve week.json -m faulty --plugin noisy.py -o absent/plan.json", 2, "does not exist"),
        ("solve week.json --start empty.json -o empty.json", 2, "overwrite the input"),
        ("solve week.json -m faulty --plugin noisy.py", 3, "faulty failed: ZeroDivisionError"),
        ("roll week.json --window 1", 0, "Total cost  26"),
        ("solve week.json --keep empty.json --until Tue", 1, "rye is 6 short on Mon."),
        ("describe bakery", 0, "Loaves baked beyond each day's need."),
        ("example", 0, "bakery:week"),
        ("plugins --disable reporters", 0, "Earliest due date first."),
        ("export week.json -o week.lp", 0, "Wrote week.lp"),
        ("solve week.json --disable reporters", 0, '"objective": 20.0'),
    ],
)
def test_exit_statuses_and_messages(folder, line, status, words):
    (folder / "empty.json").write_text('{"tables": {"batches": []}}')
    done = lotwright(line)
    assert done.exit_code == status
    assert words in " ".join(done.output.split("\n"))
    assert "Traceback" not in done.output


def test_generate_repeats_for_a_seed():
    first, again, other = (lotwright(f"generate bakery --seed {n}").stdout for n in (1, 1, 2))
    assert first == again != other


def test_users_text_is_not_a_terminal_style(folder):
    (folder / "week.json").write_text(json.dumps(bakery.week()).replace("rye", "[red]:smile:"))
    assert "[red]:smile:  Mon" in lotwright("solve week.json").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process.")
def test_ctrl_c_writes_the_best_plan_and_stdout_holds_only_json(folder):
    line = "solve week.json -m noisy --plugin noisy.py -o plan.json --json --plugin"
    command = [sys.executable, "-m", "lotwright.cli", *line.split(), bakery.__file__]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert [process.stderr.readline() for _ in range(3)][-1] == b"announced\n"
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.stdout.read())
    assert process.returncode == 0
    assert (printed["objective"], printed["stopped_by"]) == (26, "interrupt")
    assert json.loads((folder / "plan.json").read_text()) == printed


def test_the_live_line_shows_time_best_bound_and_gap():
    line = progress_line(Progress(seconds=2.04, objective=1200, bound=1140, gap=0.05))
    assert line.startswith("  2.0 s  best 1,200  bound 1,140  gap 5.00%")
