import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from lotwright.cli._app import app
from tests import bakery
from tests.core.studies import oven
from tests.core.studies.support import wait_for

USUAL = ["--plugin", bakery.__file__, "--plugin", oven.__file__, "--store", "store"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "week.json").write_text(json.dumps(bakery.week()))
    return tmp_path


def lotwright(line):
    return CliRunner().invoke(app, [*line.split(), *USUAL, "--jobs", "0"])


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("sweep week.json --vary oven_hours=3,10", 0, "1 infeasible, 1 optimal."),
        ("sweep week.json --vary demand[bread=rye,day=Mon]=1,2", 0, "rye's demand for day Mon"),
        ("sweep --example bakery --vary oven_hours=3", 1, "- Every scenario: Oven time"),
        (f"sweep week.json -m cue --vary oven_hours={oven.RAISES}", 3, "ValueError: burnt"),
        ("sweep week.json", 2, "nothing to vary"),
        ("sweep week.json --vary demand[bread=rye]", 2, "NAME=A,B,C"),
        ("sweep week.json --vary demand=1 --vary demand=2", 2, "varied twice"),
        ("sweep week.json --vary demand=1 -o week.json", 2, "overwrite the input"),
        ("sweep week.json --vary demand=1 -o out.pdf", 2, "saved as .csv, .xlsx"),
        ("sweep week.json --vary demand=1 --threads 0", 2, "0 threads"),
        ("sweep week.json --vary demand=1 --memory-limit 0", 2, "memory limit"),
        ("sweep week.json --vary demand=1 --scip limits/node=1", 2, "limits/nodes"),
        ("compare week.json --constraint house.py:rye", 2, "no such Python file"),
        ("compare week.json --rule edd --rule-option k=2", 2, "no option 'k'"),
        ("compare", 2, "nothing to compare"),
        ("compare week.json -m auto,daily --baseline daily -o out.html", 0, "6 (23.1%)"),
        ("compare --example bakery --rule fifo --rule edd", 0, "-6 (-23.1%)"),
    ],
)
def test_exit_statuses_and_messages(folder, line, status, words):
    done = lotwright(line)
    assert done.exit_code == status
    assert words in done.output
    assert (folder / "store").exists() == (status != 2)


def is_running(pid):
    """An orphan that has ended may linger as a zombie, with an empty command line."""
    try:
        return bool(Path(f"/proc/{pid}/cmdline").read_bytes())
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="It signals a process group and reads /proc.")
@pytest.mark.parametrize(("blow", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_the_same_command_carries_on(folder, blow, status):
    line = f"sweep week.json --vary oven_hours=10,{oven.WAITS},11 -m cue --option marks=. --json"
    line += " --time-limit 1e6"
    command = [sys.executable, "-m", "lotwright.cli", *line.split(), *USUAL, "--jobs", "1"]
    waiting = folder / f"began-{oven.WAITS}"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, start_new_session=True, text=True, **pipes) as process:
        wait_for(lambda: waiting.exists() and list(folder.glob("store/*.json")))
        os.killpg(process.pid, getattr(signal, blow))
        printed, told = process.communicate()
    assert process.returncode == status
    assert "Traceback" not in told
    wait_for(lambda: not is_running(waiting.read_text()))
    if blow == "SIGINT":
        statuses = [each["status"] for each in json.loads(printed)["scenarios"]]
        assert statuses == ["feasible", "unfinished", "unfinished"]
    again = json.loads(lotwright(line).stdout)["scenarios"]
    assert [(each["objective"], each["reused"]) for each in again] == [
        (26, True),
        (26, False),
        (26, False),
    ]
