"""Writing files whole or not at all, and never over the input."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from secrets import token_hex

from lotwright.core._contract.errors import InputError, PluginError

# Lists what was written into a folder, so that the next write may replace just that.
_MANIFEST = ".lotwright"


def refuse_unwritable(path: Path, inputs: Iterable[Path | None], *, folder: bool) -> None:
    """Raise `InputError` if a file, or a `folder`, cannot be written at `path` or is an input."""
    try:
        # Unlike `exists`, this says so if the name is too long.
        with suppress(FileNotFoundError, NotADirectoryError):
            path.stat()
        _refuse_inputs(path, inputs)
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist. Create it first.")
        if path.exists() and not (path.is_dir() if folder else path.is_file()):
            wanted = "folder" if folder else "file"
            raise InputError(f"{path}: this exists and is not a {wanted}. Choose another name.")
        if path.is_file() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: it is read-only. Choose another name.")
        if path.is_dir():
            _refuse_foreign_tables(path)
        with tempfile.TemporaryFile(dir=path if path.is_dir() else path.resolve().parent):
            pass
    except (OSError, ValueError) as error:
        raise _cannot_write(path, error) from None


def write_whole(path: Path, content: str | bytes | Mapping[str, str | bytes]) -> None:
    """Write a file, or a folder from a mapping of its files by name, whole or not at all."""
    target = path.resolve()
    home = target if target.is_dir() else target.parent
    draft = home / f".lotwright-{token_hex(6)}.tmp"
    try:
        if isinstance(content, Mapping):
            _write_folder(target, draft, {name: _bytes(each) for name, each in content.items()})
        else:
            _write_through(draft, _bytes(content))
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()


def _write_folder(target: Path, draft: Path, files: dict[str, bytes]) -> None:
    for name in files:
        if Path(name).name != name or name in ("", ".."):
            raise PluginError(f"A reporter named a file {name!r}. Use names without folders.")
    files[_MANIFEST] = json.dumps({name: _digest(each) for name, each in files.items()}).encode()
    draft.mkdir()
    for name, content in files.items():
        _write_through(draft / name, content)
    if not target.exists():
        draft.rename(target)
        return
    written_before = _manifest(target)
    for name in files:
        (draft / name).replace(target / name)
    for stale in target.iterdir():
        outdated = stale.name in written_before and stale.name not in files and stale.is_file()
        if outdated and _digest(stale.read_bytes()) == written_before[stale.name]:
            stale.unlink()


def _write_through(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _refuse_inputs(path: Path, inputs: Iterable[Path | None]) -> None:
    for source in inputs:
        if source is None or not source.exists():
            continue
        among_tables = path.suffix.lower() == ".csv" and path.resolve().parent == source.resolve()
        if among_tables or (path.exists() and path.samefile(source)):
            raise InputError(f"{path}: this would overwrite the input. Choose another name.")


def _refuse_foreign_tables(folder: Path) -> None:
    ours = _manifest(folder)
    for each in sorted(folder.iterdir()):
        if each.suffix.lower() == ".csv" and each.name not in ours:
            raise InputError(
                f"{folder}: it holds {each.name}, which Lotwright did not write. "
                "Choose a new or empty folder."
            )


def _manifest(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _cannot_write(path: Path, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path}: it cannot be written ({cause}). Close it, or choose another place.")


def _bytes(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
