"""How long a large input takes to load and validate in each form, and how that grows with its rows.

    python -m tests.benchmarks.loading [--rows 100000] [--forms json csv xlsx]

Each load runs in a fresh process, and is timed in seconds of CPU from the call of `load`. The
memory is what the load adds to the process's peak. One input is a demand list, of three columns;
the other is an order book, of seven.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from lotwright.core import Table, csv_bytes, workbook_bytes

GOALS = {"json": 2.0, "csv": 2.0, "xlsx": 6.0}
"""Seconds for 100,000 rows."""
PERIODS = 100

MEASURE = """
import re, sys, time
from pathlib import Path
from lotwright.core import Registry, load

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1000

registry = Registry()
before, began = peak(), time.process_time()
load(sys.argv[1], registry=registry)
print(time.process_time() - began, peak() - before)
"""


def demand_list(rows, draw):
    products, periods = [f"P{n}" for n in range(rows // PERIODS)], range(1, PERIODS + 1)
    step = {"design": "D", "feature": "F", "resource": "R", "time": 1}
    return "process-plan", {
        "periods": [{"period": f"W{n}"} for n in periods],
        "products": [{"product": name, "holding_cost": 1} for name in products],
        "operations": [{"product": name, **step} for name in products],
        "capacity": [{"resource": "R", "time": 1e9}],
        "demand": [
            {"product": name, "period": f"W{n}", "quantity": draw.randrange(100_000) / 100}
            for name in products
            for n in periods
        ],
    }


def order_book(rows, draw):
    products = [f"P{n}" for n in range(50)]
    return "order-loading", {
        "orders": [
            {
                "order": f"O{n}",
                "product": draw.choice(products),
                "customer": f"C{draw.randrange(500)}",
                "quantity": draw.randint(1, 500),
                "due": draw.randrange(100_000) / 10,
                "unit_price": draw.randrange(10_000) / 100,
                "rush": draw.random() < 0.1,
            }
            for n in range(rows)
        ],
        "routes": [{"product": name, "workstation": "W", "unit_time": 1} for name in products],
    }


def write(problem, tables, form, folder):
    """With a row for each record, which takes longer to read than a matrix."""
    sheets = [Table("settings", [{"setting": "problem", "value": problem}])]
    sheets += [Table(name, rows) for name, rows in tables.items()]
    if form == "csv":
        for sheet in sheets:
            (folder / f"{sheet.name}.csv").write_bytes(csv_bytes(sheet))
        return folder
    path = folder / f"input.{form}"
    document = {"problem": problem, "tables": tables}
    path.write_bytes(workbook_bytes(sheets) if form == "xlsx" else json.dumps(document).encode())
    return path


def measure(make, rows, form):
    with tempfile.TemporaryDirectory() as folder:
        path = write(*make(rows, random.Random(0)), form, Path(folder))
        printed = subprocess.check_output([sys.executable, "-c", MEASURE, path], text=True)
    return tuple(map(float, printed.split()))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--forms", nargs="+", choices=list(GOALS), default=list(GOALS))
    asked = parser.parse_args()
    sizes, missed = (asked.rows // 4, asked.rows), False
    print(f"| Input | Form | {sizes[0]:,} rows | {sizes[1]:,} rows | Goal |\n" + "| --- " * 5 + "|")
    for make in (demand_list, order_book):
        for form in asked.forms:
            figures = [measure(make, rows, form) for rows in sizes]
            goal = GOALS[form] * asked.rows / 100_000
            missed |= figures[-1][0] > goal
            cells = " | ".join(f"{seconds:.2f} s, {memory:.0f} MB" for seconds, memory in figures)
            name = make.__name__.replace("_", " ")
            print(f"| {name} | {form} | {cells} | {goal:g} s |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
