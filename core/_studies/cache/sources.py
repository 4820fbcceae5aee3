"""The source files behind a module, so that a change to any of them is noticed."""

import hashlib
import re
import sys
from importlib.util import find_spec
from pathlib import Path

from lotwright.core._contract.errors import InputError

_FILE_MODULE = "_lotwright_file_"
_IMPORT = re.compile(rb"^\s*(?:from\s+(\w+)|import\s+([\w., ]+))", re.MULTILINE)


class Code:
    """The packages and loose files that a study depends on."""

    def __init__(self) -> None:
        self.packages: dict[str, str] = {}
        """The digest of each importable package or module."""
        self.files: dict[str, tuple[str, bytes]] = {}
        """The path and text of each file given by its path, under its module's name."""

    def add(self, module: str) -> None:
        """Take in the module's whole package, and the user's own modules that it imports."""
        if module.startswith(_FILE_MODULE):
            if module not in self.files and module in sys.modules:
                self.add_file(module, Path(sys.modules[module].__file__ or ""))
            return
        package = _package_of(module)
        if package not in self.packages and not is_standard(package) and package != "__main__":
            sources = sources_of(package)
            self.packages[package] = digest_of(sources)
            for source in sources if is_users_own(package) else ():
                self._add_imports(source)

    def add_file(self, module: str, path: Path) -> None:
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: it can no longer be read ({error.strerror}).") from None
        self.files[module] = (str(path), source)
        self._add_imports(source)

    def _add_imports(self, source: bytes) -> None:
        for origin, listed in _IMPORT.findall(source):
            for name in (origin or listed).decode().split(","):
                if name.strip() and is_users_own(name.split()[0]):
                    self.add(name.split()[0])


def is_standard(module: str) -> bool:
    return module.partition(".")[0] in sys.stdlib_module_names


def is_users_own(module: str) -> bool:
    """Neither Python's, nor Lotwright's, nor an installed library's."""
    if is_standard(module) or module.partition(".")[0] == "lotwright":
        return False
    places = _places(_package_of(module))
    return not any({"site-packages", "dist-packages"} & set(place.parts) for place in places)


def sources_of(package: str) -> list[bytes]:
    files = [
        file
        for place in _places(package)
        for file in (sorted(place.rglob("*.py")) if place.is_dir() else [place])
    ]
    return [file.read_bytes().replace(b"\r\n", b"\n") for file in files if file.is_file()]


def digest_of(sources: list[bytes]) -> str:
    return hashlib.sha256(b"\0".join(sources)).hexdigest()


def _package_of(module: str) -> str:
    parts = module.split(".")
    return ".".join(parts[: 2 if parts[0] == "lotwright" else 1])


def _places(package: str) -> list[Path]:
    try:
        spec = None if package == "__main__" else find_spec(package)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    places = spec.submodule_search_locations or [spec.origin or ""]
    return [Path(each) for each in places if each]
