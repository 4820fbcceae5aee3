"""A rule that puts key customers first, and a work list to pin up at each workstation."""

from collections.abc import Iterator

from lotwright.core import Gantt, Job, Reporter, Result, Rule, format_number, hookimpl


def vip_first(job: Job) -> tuple[bool, float]:
    """Orders marked in the column `vip` first, then the earliest due date."""
    return not job.extra.get("vip"), job.due


def work_list(result: Result) -> str:
    """It reads the Gantt charts, so it suits every problem that has one."""
    lanes: dict[str, list[str]] = {}
    charts = [section for section in result.sections if isinstance(section, Gantt)]
    for bar in sorted((bar for chart in charts for bar in chart.bars), key=lambda bar: bar.start):
        if bar.kind in ("setup", "work"):
            verb = "set up" if bar.kind == "setup" else "make"
            span = f"{format_number(bar.start)} to {format_number(bar.end)}"
            lanes.setdefault(bar.lane, []).append(f"  [ ] {span}: {verb} {bar.label}")
    pages = ["\n".join([lane, *steps]) for lane, steps in lanes.items()]
    return "\n\n".join(pages or ["Nothing is scheduled."]) + "\n"


@hookimpl
def lotwright_rules() -> Iterator[Rule]:
    yield Rule("vip-first", vip_first)


@hookimpl
def lotwright_reporters() -> Iterator[Reporter]:
    yield Reporter(
        name="work-list",
        extension=".todo",
        description="What each workstation does, in order, to tick off.",
        render=work_list,
    )
