"""Getting a validated problem: from a file, a mapping, an example or a generator."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from attrs import evolve

from lotwright.core._contract.errors import InputError, blaming, suggest
from lotwright.core._contract.problem import Problem
from lotwright.core._contract.read_only import read_only, read_only_tables
from lotwright.core._contract.records import NoOptions, ProblemType
from lotwright.core._contract.rules import Rule
from lotwright.core._contract.sections import Cell
from lotwright.core._io.doubts import days_without_a_time, warn_of_doubts
from lotwright.core._io.forms import read_input
from lotwright.core._io.json_form import raw_from_mapping
from lotwright.core._io.sheets.choosing import tables_by_title
from lotwright.core._registry.registry import Registry
from lotwright.core._registry.rule_choice import absent_rule, registered_rule
from lotwright.core._tables.build import BuiltTables, build_input_tables, report_mistakes
from lotwright.core._tables.collector import collector_paused
from lotwright.core._tables.findings import Findings
from lotwright.core._tables.parse import (
    Cells,
    declared_name,
    instantiate,
    parse_named_values,
    parse_options,
    require_values,
)
from lotwright.core._tables.raw import RawDocument, RawTable, single_row
from lotwright.core._tables.reading import reading_of
from lotwright.core._tables.schema import RowSchema, document_schema, row_schema

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Problem


def load(
    source: Source,
    *,
    settings: Mapping[str, object] | None = None,
    registry: Registry | None = None,
) -> Problem:
    """Read a problem, validate it, and return it.

    `source` is the path of a JSON file, a workbook or a folder of CSV files; a mapping shaped like
    the JSON file, in which any table may be a pandas or Polars frame; or a `Problem`. `settings`
    override the input's. `registry` holds the plugins, by default the installed ones. Raises
    `InputError` with all mistakes at once.
    """
    if isinstance(source, Problem):
        return changed_copy(source, settings or {}, {}, registry or source.registry)
    plugins = registry or Registry()
    if isinstance(source, Mapping):
        raw = raw_from_mapping(source, "input", is_plan=False)
        return build_problem(raw, None, settings or {}, plugins)
    path = Path(source)
    raw = read_input(path, lambda name: document_schema(_kind(name, str(path), plugins).problem))
    return build_problem(raw, path, settings or {}, plugins)


def example(problem: str, name: str | None = None, *, registry: Registry | None = None) -> Problem:
    """Return the example `name` of the problem type `problem`, or without a name its first.

    `registry` holds the plugins, by default the installed ones.
    """
    registry = registry or Registry()
    examples = {each.name: each for each in registry.problem(problem).examples}
    if not examples:
        raise InputError(f"{problem} has no examples. See `lotwright describe {problem}`.")
    name = name or next(iter(examples))
    if name not in examples:
        raise InputError(f"{problem} has no example '{name}'. {suggest(name, examples)}")
    source = examples[name].source
    if isinstance(source, Mapping):
        return _from_plugin(problem, source, f"example {name}", registry)
    # The file may name another problem type, from which this one was derived.
    path, schema = Path(source), document_schema(registry.problem(problem).problem)
    raw = evolve(read_input(path, lambda _: schema), problem=problem)
    return build_problem(raw, path, {}, registry)


def generate(
    problem: str,
    *,
    seed: int = 0,
    options: Mapping[str, object] | None = None,
    registry: Registry | None = None,
) -> Problem:
    """Return a random problem of the type `problem`.

    The same `seed` and `options` give the same problem; `describe` lists the generator's options.
    `registry` holds the plugins, by default the installed ones.
    """
    registry = registry or Registry()
    kind = registry.problem(problem)
    if kind.generate is None:
        raise InputError(f"{problem} has no generator. Try `lotwright example {problem}`.")
    if seed < 0:
        raise InputError(f"The seed {seed} is negative. Give 0 or more.")
    chosen = parse_options(kind.generate_options, options, f"The {problem} generator")
    with blaming(f"The {problem} generator"):
        document = kind.generate(chosen, seed)
    return _from_plugin(problem, document, "generated problem", registry)


def with_rule(problem: Problem, rule: Rule) -> Problem:
    """Return the problem with a rule chosen for it, or for the methods that solve it."""
    overrides = {**problem.overrides, "rule": rule.name}
    if not document_schema(problem.kind.problem).takes_rule:
        return evolve(problem, overrides=overrides, rule=rule)
    settings = evolve(problem.data.settings, rule=rule.name)
    data = evolve(problem.data, rule=rule, settings=settings)
    return evolve(problem, data=data, overrides=overrides, rule=rule)


def with_saved_overrides(problem: Problem, saved: Mapping[str, object], origin: str) -> Problem:
    """Apply again what a plan was made with, unless the user has since said otherwise."""
    changes = {name: value for name, value in saved.items() if name not in problem.overrides}
    rule = None if _rule_is_a_plain_setting(problem) else changes.pop("rule", None)
    try:
        problem = load(problem, settings=changes)
    except InputError as error:
        raise InputError(*(f"{origin}, overrides: {each}" for each in error.mistakes)) from None
    if rule is None:
        return problem
    try:
        return with_rule(problem, registered_rule(str(rule), problem.registry))
    except InputError:
        return with_rule(problem, absent_rule(str(rule)))


@collector_paused()
def build_problem(
    raw: RawDocument, path: Path | None, changes: Mapping[str, object], registry: Registry
) -> Problem:
    """Validate `raw`, which was read from `path`, with `changes` to its settings."""
    kind = _kind(raw.problem, raw.origin, registry)
    schema = document_schema(kind.problem)
    if raw.frames:
        from lotwright.core._io.frame_tables import with_frames_read

        raw = with_frames_read(raw, schema.tables, {})
    # These stay with the input, as its checked rows no longer show how a date was written.
    raw = evolve(raw, warnings=[*raw.warnings, *days_without_a_time(schema, raw)])
    findings = Findings(raw.mistakes, raw.warnings)
    built = build_input_tables(schema, raw, findings)
    declared = schema.settings or row_schema(NoOptions)
    settings, overrides = _settings(declared, raw, changes, built, findings)

    def setting_place(name: str | None) -> str:
        return f"--set {name}" if name in overrides else raw.settings.place(0, name)

    fields: dict[str, Any] = {}
    if schema.takes_rule:
        named = settings.get("rule", declared.columns["rule"].default)
        try:
            fields["rule"] = registered_rule(named, registry) if isinstance(named, str) else None
        except InputError as error:
            findings.add(setting_place("rule"), str(error))
    findings.raise_if_any()
    placed_settings = RawTable([settings], lambda _, name: setting_place(name))
    warn_of_doubts(built, placed_settings, findings, from_sheets=raw.loose_names)
    with blaming(f"Validating the {kind.name} input"):
        if schema.settings is not None:
            fields["settings"] = instantiate(declared, [settings])[0]
        data = kind.problem(**fields, **built.records())
        mistakes = list(kind.validate(data)) if kind.validate else []
    report_mistakes(mistakes, built, raw.origin, setting_place, findings)
    findings.raise_if_any()
    given, placed = built.given, built.raw
    del built  # It would keep alive the rows that are about to be replaced.
    tables = read_only_tables(given)
    # The caller may go on to edit the rows that it gave, so copies are built from the checked ones.
    checked = {name: evolve(table, rows=tables[name]) for name, table in placed.items()}
    return Problem(
        name=kind.name,
        kind=kind,
        data=data,
        settings=read_only(settings),
        tables=tables,
        overrides=overrides,
        warnings=(*registry.warnings, *findings.warnings),
        reading=reading_of(raw, schema.tables, tables),
        source=path,
        registry=registry,
        raw=evolve(raw, tables=checked),
    )


def changed_copy(
    problem: Problem, settings: Mapping[str, object], tables: Mapping[str, Any], registry: Registry
) -> Problem:
    """Build `problem` again with `settings` as further overrides, and with `tables` replaced."""
    if not settings and not tables and registry is problem.registry:
        return problem
    raw = problem._raw
    if tables:
        new = raw_from_mapping({"tables": tables}, "changes", is_plan=False)
        titled = tables_by_title(
            [*new.tables, *new.frames], document_schema(type(problem.data)).tables
        )
        stale = tuple(p.where + mark for p in raw.parts if p.table in titled for mark in ",:")
        raw = evolve(
            raw,
            tables={**{n: t for n, t in raw.tables.items() if n not in titled}, **new.tables},
            frames=new.frames,
            parts=[part for part in raw.parts if part.table not in titled],
            warnings=[warning for warning in raw.warnings if not warning.startswith(stale)],
        )
    again = build_problem(raw, problem.source, {**setting_overrides(problem), **settings}, registry)
    keeps_rule = problem._rule is not None and "rule" not in settings
    return with_rule(again, problem._rule) if keeps_rule and problem._rule else again


def setting_overrides(problem: Problem) -> dict[str, Cell]:
    """Return the problem's overrides without the rule, if that was chosen apart from them."""
    return {n: v for n, v in problem.overrides.items() if n != "rule" or problem._rule is None}


def _settings(
    declared: RowSchema,
    raw: RawDocument,
    changes: Mapping[str, object],
    built: BuiltTables,
    findings: Findings,
) -> tuple[Cells, Cells]:
    """Return all the settings given, and the overrides among them (None where blanked)."""
    changes = {declared_name(declared, name): value for name, value in changes.items()}
    kept = {
        n: v for n, v in raw.settings.rows[0].items() if declared_name(declared, n) not in changes
    }
    parts = []
    for table in (evolve(raw.settings, rows=[kept]), single_row("--set", changes)):
        parts.append(parse_named_values(declared, table, "setting", findings))
        built.references.resolve(declared, parts[-1:], table, findings)
    settings = parts[0] | parts[1]
    require_values(declared, settings, raw.settings, findings)
    return settings, {name: parts[1].get(name) for name in changes}


def _rule_is_a_plain_setting(problem: Problem) -> bool:
    schema = document_schema(problem.kind.problem)
    return not schema.takes_rule and "rule" in (schema.settings.columns if schema.settings else ())


def _kind(name: str | None, origin: str, registry: Registry) -> ProblemType[Any, Any]:
    if not name:
        known = ", ".join(kind.name for kind in registry.problems())
        raise InputError(
            f'{origin}: it does not name its problem. Set "problem" to one of {known}.'
        )
    try:
        return registry.problem(name)
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _from_plugin(
    problem: str, document: Mapping[str, Any], origin: str, registry: Registry
) -> Problem:
    raw = raw_from_mapping({**document, "problem": problem}, origin, is_plan=False)
    return build_problem(raw, None, {}, registry)
