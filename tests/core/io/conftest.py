import pytest

from tests import bakery
from tests.core.io.support import WEEK, read, write_folder, write_workbook


@pytest.fixture(scope="session")
def clean():
    """What every tolerated variant of the week must read as."""
    return read(bakery.week()).data


@pytest.fixture
def folder(tmp_path):
    """Writes the week as CSV files, with some replaced, or left out by None."""
    return lambda **files: write_folder(tmp_path / "week", WEEK | files)


@pytest.fixture
def workbook(tmp_path):
    return lambda **sheets: write_workbook(tmp_path / "week.xlsx", WEEK | sheets)


@pytest.fixture(params=["folder", "workbook"])
def either(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def orders(tmp_path):
    """Writes deliveries: as a folder from text, or as a workbook from a list of rows."""

    def write(rows, *settings):
        lines = "\n".join(["setting,value", "problem,deliveries", *settings])
        tables = {"settings": lines, "orders": rows}
        if isinstance(rows, str):
            return write_folder(tmp_path / "vans", tables)
        return write_workbook(tmp_path / "vans.xlsx", tables)

    return write
