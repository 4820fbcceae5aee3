import json
import os

import pytest

from lotwright.core import PluginError, Registry, Reporter, check_output, load, save, solve
from tests import bakery
from tests.support import mistakes_of, plugin


@pytest.fixture
def source(tmp_path, week):
    path = tmp_path / "week.json"
    path.write_text(json.dumps(week))
    return path


def result_with(source, extension, render):
    reporter = Reporter(name="mine", extension=extension, description="", render=render)
    registry = Registry(bakery, plugin(reporters=[reporter]), installed=False)
    return solve(source, "daily", registry=registry)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != ".lotwright")


def test_the_input_is_never_overwritten_under_any_name(source, tmp_path):
    problem = load(source, registry=Registry(bakery))
    (tmp_path / "link.json").symlink_to(source)
    for path in (source, tmp_path / "link.json"):
        assert "overwrite the input" in mistakes_of(check_output, problem, path)[0]
        assert "overwrite the input" in mistakes_of(save, problem, path)[0]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("absent/plan.json", "does not exist"),
        ("plan.pdf", "no reporter"),
        ("x" * 300 + ".json", "cannot be written"),
    ],
    ids=["folder", "extension", "length"],
)
def test_an_unwritable_path_is_refused(source, tmp_path, name, words):
    problem = load(source, registry=Registry(bakery))
    assert words in mistakes_of(check_output, problem, tmp_path / name)[0]


def test_a_failing_reporter_leaves_the_old_file(source, tmp_path):
    (old := tmp_path / "plan.out").write_text("old")
    with pytest.raises(PluginError, match="reporter mine failed: ZeroDivisionError"):
        save(result_with(source, ".out", lambda _: 1 / 0), old)
    assert old.read_text() == "old"


def test_a_full_disk_leaves_the_old_file_and_no_litter(source, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (old := tmp_path / "plan.out").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert (
        "No space left" in mistakes_of(save, result_with(source, ".out", lambda _: "new"), old)[0]
    )
    assert (old.read_text(), names_in(tmp_path)) == ("old", ["plan.out", "week.json"])


def test_a_folder_is_rewritten_without_stale_tables_or_loss(source, tmp_path):
    folder = tmp_path / "plan"
    save(result_with(source, "", lambda _: {"a.csv": "1", "b.csv": "1", "c.csv": "1"}), folder)
    (folder / "c.csv").write_text("edited")
    (folder / "notes.txt").write_text("mine")
    save(result_with(source, "", lambda _: {"a.csv": "2"}), folder)
    assert names_in(folder) == ["a.csv", "c.csv", "notes.txt"]
    assert (folder / "a.csv").read_text() == "2"


def test_a_folder_of_someone_elses_tables_is_refused(source, tmp_path):
    (tmp_path / "demand.csv").write_text("mine")
    result = result_with(source, "", lambda _: {"demand.csv": ""})
    assert "Lotwright did not write" in mistakes_of(save, result, tmp_path)[0]


def test_a_reporter_cannot_write_outside_its_folder(source, tmp_path):
    with pytest.raises(PluginError, match="without folders"):
        save(result_with(source, "", lambda _: {"../week.json": ""}), tmp_path / "plan")
