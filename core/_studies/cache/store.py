"""Finished scenarios on disk, each in a file named by its fingerprint."""

import json
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from attrs import asdict, evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._io.whole import write_whole
from lotwright.core._kernels.compiling import cache_folder
from lotwright.core._studies.study import Scenario

_SECONDS_KEPT = 30 * 24 * 3600


class Store:
    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        self._folder = cache_folder() / "scenarios" if folder is None else Path(folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._folder).close()
        except OSError as error:
            raise InputError(
                f"{self._folder}: scenarios cannot be kept here ({error.strerror}). "
                "Name another folder with --store."
            ) from None
        if folder is None:
            self._drop_the_long_unused()

    def read(self, key: str) -> Scenario | None:
        """None if there is none, or if its file is damaged."""
        file = self._folder / f"{key}.json"
        try:
            scenario = Scenario(**json.loads(file.read_bytes()))
            file.touch()
        except (OSError, ValueError, TypeError):
            return None
        return evolve(scenario, notes=tuple(scenario.notes), reused=True)

    def write(self, key: str, scenario: Scenario) -> list[str]:
        """A full disk costs the means to resume, not the study, so it is only a warning."""
        try:
            write_whole(self._folder / f"{key}.json", json.dumps(asdict(scenario, recurse=False)))
        except InputError:
            return [f"Some scenarios could not be kept in {self._folder}. Is the disk full?"]
        return []

    def _drop_the_long_unused(self) -> None:
        for file in self._folder.iterdir():
            with suppress(OSError):
                if file.stat().st_mtime < time.time() - _SECONDS_KEPT:
                    file.unlink()
