"""Limits far above real use, past which a file is refused before it takes the machine's memory."""

from pathlib import Path

from lotwright.core._contract.errors import InputError, closest

MEGABYTE = 1_000_000
MOST_BYTES = 200 * MEGABYTE
MOST_UNPACKED_BYTES = 500 * MEGABYTE
MOST_ROWS = 1_000_000
MOST_JSON_ROWS = 3_000_000
MOST_CELLS = 20_000_000
MOST_NESTING = 32
ROWS_ABOVE_HEADER = 100
BYTES_PEEKED = 64_000
ROWS_PEEKED = 20

LONGEST_SHEET_NAME = 31
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
LONGEST_CELL = 32_767


def over_limit(where: str, limit: str) -> InputError:
    """Return the error for something at `where` that passes `limit`."""
    return InputError(
        f"{where}: it is over the limit of {limit}. Delete what the problem does not need."
    )


def check_size(where: str, rows: int, cells: int = 0) -> None:
    """Raise `InputError` if a table has too many rows or cells."""
    if rows > MOST_ROWS:
        raise over_limit(where, f"{MOST_ROWS:,} rows")
    if cells > MOST_CELLS:
        raise over_limit(where, f"{MOST_CELLS:,} cells")


def file_content(path: Path) -> bytes:
    """Return a file's bytes. Raises `InputError` if it is missing, unreadable or too large."""
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size, so the read is limited too.
            size = path.stat().st_size
            content = b"" if size > MOST_BYTES else file.read(size + 1)
            if len(content) > size:
                content += file.read(MOST_BYTES)
    except FileNotFoundError:
        beside = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        fix = (
            f"Did you mean '{near}'?" if (near := closest(path.name, beside)) else "Check the path."
        )
        raise InputError(f"{path}: there is no such file or folder. {fix}") from None
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if max(size, len(content)) > MOST_BYTES:
        raise over_limit(str(path), f"{MOST_BYTES // MEGABYTE} MB")
    return content


def unreadable(path: Path, error: Exception) -> InputError:
    """Return the error for a file that the system would not read."""
    return InputError(f"{path}: it cannot be read ({getattr(error, 'strerror', None) or error}).")
