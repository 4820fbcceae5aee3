"""The bakery's week as a planner would keep it, in files that the product did not write."""

import re
from datetime import datetime
from typing import Annotated, Literal
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
from attrs import evolve, field, frozen
from hypothesis import settings

from lotwright.core import Column, Registry, load
from lotwright.plugins import reporters
from tests import bakery
from tests.support import mistakes_of, plugin

FORMS = (".xlsx", "", ".json")
WEEK = {
    "settings": "setting,value\nproblem,bakery\noven_hours,10",
    "days": "day\nMon\nTue",
    "breads": "bread,hours,batch_cost,holding_cost\nrye,0.5,10,1\nwheat,0.25,3,1",
    "demand": "bread,day,quantity\nrye,Mon,6\nrye,Tue,4\nwheat,Mon,8\nwheat,Tue,8",
}


@frozen(kw_only=True)
class Clock:
    start: datetime | None = None


@frozen(kw_only=True)
class Order:
    order: Annotated[str, Column(key=True)]
    van: str | None = None
    due: float | datetime | None = None
    amount: Annotated[float, Column(minimum=None)] = 0.0
    speed: Literal["slow", "very_fast"] = "slow"
    rush: bool = False
    extra: dict = field(factory=dict)


@frozen(kw_only=True)
class Deliveries:
    """A stranger's problem with the kinds of column that the bakery lacks."""

    settings: Clock
    orders: tuple[Order, ...]


DELIVERIES = evolve(bakery.BAKERY, name="deliveries", problem=Deliveries, examples=[])
REGISTRY = Registry(bakery, reporters, plugin(problems=[DELIVERIES]), installed=False)


def fewer_examples(times):
    """For a test whose examples each write files, so that the suite stays quick."""
    return settings(max_examples=settings().max_examples // times)


def read(source):
    return load(source, registry=REGISTRY)


def refusals(source):
    return mistakes_of(read, source)


def refusal(source):
    (mistake,) = refusals(source)
    return mistake


def write_folder(path, files, encoding="utf-8"):
    path.mkdir(exist_ok=True)
    for name, text in files.items():
        if text is not None:
            content = text if isinstance(text, bytes) else text.encode(encoding)
            (path / f"{name}.csv").write_bytes(content)
    return path


def write_workbook(path, sheets):
    """A sheet is a list of rows, or CSV text whose numbers become numbers."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        if isinstance(rows, str):
            rows = [[_typed(cell) for cell in line.split(",")] for line in rows.split("\n")]
        if rows is not None:
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    book.save(path)
    return path


def _typed(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def edit_workbook(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


def parts_of(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_parts(path, parts):
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def edit_xml(path, part, old, new):
    """For what Excel writes and openpyxl does not."""
    parts = parts_of(path)
    parts[part], count = re.subn(old, lambda _: new, parts[part])
    assert count
    return write_parts(path, parts)


def demand_of(problem):
    return {(row.bread, row.day): row.quantity for row in problem.data.demand}
