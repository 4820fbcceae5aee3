"""Small inputs for the built-in problems as CSV text, for tests that spoil one of their sheets."""

import csv
from datetime import datetime

from attrs import asdict

from lotwright.core import InputError, load
from tests.core.io.support import write_folder, write_workbook

MATRIX = "product,1,2,3\nHinge,40,20,30\nLatch,20,10,15"
LIST = "product,period,quantity\n"
LIST += "Hinge,1,40\nHinge,2,20\nHinge,3,30\nLatch,1,20\nLatch,2,10\nLatch,3,15"
FIGURES = "\nHinge,40,20,30\nLatch,20,10,15"
PLAN = {
    "settings": "setting,value\nproblem,process-plan",
    "periods": "period\n1\n2\n3",
    "products": "product,holding_cost,late_cost\nHinge,1,6\nLatch,2,7",
    "operations": "product,design,feature,resource,time\n"
    "Hinge,std,cut,Saw,2\nHinge,std,bore,Drill,1\nLatch,std,cut,Saw,3",
    "capacity": "resource,time\nSaw,100\nDrill,80",
    "demand": MATRIX,
}
MONTHS = PLAN | {
    "periods": "period\n2027-01-01\n2027-02-01\n2027-03-01",
    "demand": "product,2027-01-01,2027-02-01,2027-03-01" + FIGURES,
}
LINE = {
    "settings": "setting,value\nproblem,mixed-lots\nperiod_length,8",
    "periods": "period\n1\n2",
    "parts": "part,holding_cost,initial_stock\nCap,1,5\nLid,1,0",
    "lots": "lot,time\nRed,2\nBlue,2",
    "contents": "lot,Cap,Lid\nRed,5,0\nBlue,,4",
    "demand": "part,1,2\nCap,10,15\nLid,8,4",
    "setups": "from,Red,Blue\nRed,,1\nBlue,3,",
}
BOOK = {
    "settings": "setting,value\nproblem,order-loading\nstart,2027-03-01 06:00",
    "orders": "order,product,quantity,due\nA1,Vat,20,2027-03-02 00:00\nA2,Tub,30,2027-03-14 00:00",
    "routes": "product,workstation,unit_time\nVat,Kiln-1,0.75\nTub,Kiln-1,1",
}
SHOP = {
    "settings": "setting,value\nproblem,crashing",
    "periods": "period\n1",
    "products": "product\nAxle\nHub",
    "operations": "product,step,machine,time\nAxle,10,CNC-1,2\nAxle,20,100,1\n"
    "Hub,10,CNC-1,3\nHub,20,100,4\nHub,30,Lathe,1",
    "demand": "product,1\nAxle,10\nHub,8",
}


def write(folder, sheets, form):
    """In a workbook, numbers and year-month-day dates become cells of their own type."""
    sheets = {name: text for name, text in sheets.items() if text is not None}
    if form == "folder":
        return write_folder(folder / "plant", sheets)
    rows = {
        n: [[*map(_typed, row)] for row in csv.reader(t.split("\n"))] for n, t in sheets.items()
    }
    return write_workbook(folder / "plant.xlsx", rows)


def _typed(text):
    if text.lstrip("-")[:1].isdigit() and not text.endswith((".0", "00:00")) and text[:2] != "02":
        for convert in (float, datetime.fromisoformat) if "W" not in text else ():
            try:
                return convert(text)
            except ValueError:
                continue
    return text or None


def contents(problem):
    """A problem's records, whatever their order and the user's own columns, but for `periods`."""
    tables = asdict(problem.data, filter=lambda field, _: field.name not in ("extra", "rule"))
    return {
        name: sorted(rows, key=str)
        if isinstance(rows, list | tuple) and name != "periods"
        else rows
        for name, rows in tables.items()
    }


def outcome(source, registry):
    """What is read (None if it is refused), and all that is said."""
    try:
        problem = load(source, registry=registry)
    except InputError as error:
        return None, "\n".join(error.mistakes)
    return contents(problem), "\n".join(problem.warnings)
