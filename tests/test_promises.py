"""Programs written against a release keep working, and files saved with one still open."""

import json

import pytest

from lotwright.core import check
from tests import surface


def test_nothing_public_has_gone_or_changed():
    assert sorted(set(surface.recorded()) - set(surface.facts())) == []


def test_nothing_has_become_public_by_accident():
    new = sorted(set(surface.facts()) - set(surface.recorded()))
    assert new == [], "If these are meant for good, run `python -m tests.surface`."


@pytest.mark.parametrize(
    "folder", sorted(surface.SAVED.glob("*/*")), ids=lambda f: f"{f.parent.name}-{f.name}"
)
def test_files_saved_in_each_released_format_still_open(folder, registry):
    objective = json.loads((folder / "plan.json").read_text(encoding="utf-8"))["objective"]
    for source in sorted(folder.glob("input*")):
        result = check(
            source, source.with_name(source.name.replace("input", "plan")), registry=registry
        )
        assert (result.violations, result.warnings) == ((), ())
        assert result.objective == pytest.approx(objective)
