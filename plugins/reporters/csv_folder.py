"""The result as a folder with a CSV file for each table."""

import re

from lotwright.core import Result, csv_bytes
from lotwright.plugins.reporters.workbook import plan_columns, sheets_of


def render(result: Result) -> dict[str, bytes]:
    """Give each file by its name. Tables keep a row for each record, as other programs want."""
    columns = plan_columns(result)
    return {
        re.sub(r'[\\/:*?"<>|]', "_", table.name) + ".csv": csv_bytes(
            table, columns=list(columns.get(table.name, ()))
        )
        for table in sheets_of(result)
    }
