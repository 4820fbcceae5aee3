from types import SimpleNamespace

import pytest
from attrs import evolve, frozen

from lotwright.core import (
    Method,
    PluginError,
    Registry,
    Reporter,
    Rule,
    ScipPlugin,
    hookimpl,
    render,
    solve,
)
from tests import bakery
from tests.support import mistakes_of, plugin


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay a package out as an installer would, with a real entry point."""

    def install(name, source):
        (tmp_path / f"{name}.py").write_text(source)
        info = tmp_path / f"{name}-1.2.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        (info / "entry_points.txt").write_text(f"[lotwright]\n{name} = {name}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return install


def info_of(registry, name):
    return next(each for each in registry.plugins if each.name == name)


@pytest.mark.parametrize("source", ["import no_such_module", "raise SystemExit(1)", "def ("])
def test_one_broken_plugin_stops_nothing(install, week, source):
    install("broken", source)
    registry = Registry(bakery)
    info = info_of(registry, "broken")
    assert (info.state, info.package, info.version) == ("failed", "broken", "1.2")
    result = solve(week, registry=registry)
    assert result.objective == 20
    assert result.warnings == (f"The plugin broken failed to load: {info.error}",)


def test_a_plugin_that_is_switched_off_is_never_imported(install, monkeypatch):
    install("unwanted", "raise RuntimeError")
    assert info_of(Registry(disable=["unwanted"]), "unwanted").state == "disabled"
    monkeypatch.setenv("LOTWRIGHT_DISABLE", "rules,unwanted")
    assert (Registry().rules(), Registry().warnings) == ([], [])
    assert "rules (disabled)" in mistakes_of(Registry().rule, "edd")[0]
    assert "Did you mean 'unwanted'?" in mistakes_of(Registry, disable=["unwnted"])[0]


@frozen
class Untyped:
    rows: list


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (plugin(rule=[]), "no hook lotwright_rule. Did you mean 'lotwright_rules'?"),
        (SimpleNamespace(lotwright_rules=lambda: None), "Put @lotwright.core.hookimpl above it"),
        (SimpleNamespace(lotwright_rules=hookimpl(lambda job: [])), "no arguments. Remove job."),
        (plugin(rules=[len]), "Yield lotwright.core.Rule records"),
        (plugin(), "implements no hook"),
        (plugin(problems=[evolve(bakery.BAKERY, plan=Untyped)]), "Untyped.rows is not a table"),
        (plugin(problems=[evolve(bakery.BAKERY, plan=dict)]), "not an attrs class"),
    ],
)
def test_an_authors_slips_get_messages_to_act_on(faulty, words):
    with pytest.raises(PluginError) as caught:
        Registry(faulty, installed=False)
    assert words in str(caught.value)


def test_two_providers_of_one_name_are_both_named():
    one, two = (plugin(name, rules=[Rule("rush", id), Rule(name, id)]) for name in ("one", "two"))
    registry = Registry(one, two, installed=False)
    with pytest.raises(PluginError, match="rule 'rush' is provided by both one and two") as caught:
        registry.rule("rush")
    assert registry.conflicts == [str(caught.value)]
    assert registry.rule("two").name == "two"


def test_a_problems_own_reporter_takes_the_place_of_the_general_one(week):
    own = Reporter(
        name="text", extension=".txt", description="", render=lambda _: "own", problem="bakery"
    )
    registry = Registry(bakery, plugin(reporters=[own]))
    assert render(solve(week, registry=registry)) == "own"
    assert registry.conflicts == []


def test_registries_share_nothing():
    Registry(bakery)
    assert "bakery" not in [kind.name for kind in Registry().problems()]


def test_a_plugin_file_is_loaded_by_its_path(tmp_path):
    assert Registry(bakery.__file__, installed=False).problem("bakery").name == "bakery"
    assert "no such Python file" in mistakes_of(Registry, tmp_path / "absent.py")[0]


@pytest.mark.parametrize(
    ("hooks", "words"),
    [
        (
            {"methods": [Method(name="m", problem="Bakery_", description="", solve=print)]},
            "The method m of extra is for 'Bakery_', and there is no such problem. "
            "Did you mean 'bakery'?",
        ),
        (
            {
                "scip_plugins": [
                    ScipPlugin(name="s", problem="bakery", description="", attach=print, model="mp")
                ]
            },
            "The SCIP plugin s of extra is for the model 'mp', which bakery does not have. "
            "Did you mean 'mip'?",
        ),
    ],
)
def test_a_record_that_can_never_apply_is_a_warning(hooks, words):
    own = plugin("own", problems=[evolve(bakery.BAKERY, model_names=["mip"])])
    assert Registry(own, plugin(**hooks), installed=False).warnings == [words]
