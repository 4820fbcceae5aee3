"""Finished scenarios on disk, each in a file named by its key."""

import json
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from attrs import evolve

from lotwright.core._contract.errors import InputError
from lotwright.core._contract.sections import Figure
from lotwright.core._io.whole import write_whole
from lotwright.core._kernels.cache import cache_folder
from lotwright.core._studies.study import Scenario

_SECONDS_KEPT = 30 * 24 * 3600


class Store:
    """The scenarios in `folder`, or in the user's cache. With `fresh`, none of them is read."""

    def __init__(self, folder: str | os.PathLike[str] | None, fresh: bool) -> None:
        self._folder = cache_folder() / "scenarios" if folder is None else Path(folder)
        self._is_cache, self._fresh = folder is None, fresh

    def open(self) -> None:
        """Make the folder, or say why scenarios cannot be kept in it."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._folder).close()
        except OSError as error:
            raise InputError(
                f"{self._folder}: scenarios cannot be kept here ({error.strerror}). "
                "Name another folder with --store."
            ) from None
        if self._is_cache:
            self._drop_the_long_unused()

    def read(self, key: str) -> Scenario | None:
        """Give the scenario kept under `key`, or None if there is none or its file is damaged."""
        if self._fresh:
            return None
        file = self._folder / f"{key}.json"
        try:
            scenario = Scenario(**json.loads(file.read_bytes()))
            figures = tuple(Figure(**each) for each in cast(Any, scenario.figures))
            file.touch()
        except (OSError, ValueError, TypeError):
            return None
        return evolve(scenario, notes=tuple(scenario.notes), figures=figures, reused=True)

    def write(self, key: str, scenario: Scenario) -> list[str]:
        """Keep a scenario. A full disk gives only a warning, as the study itself is not lost."""
        try:
            write_whole(self._folder / f"{key}.json", json.dumps(scenario._as_mapping()))
        except InputError:
            return [f"Some scenarios could not be kept in {self._folder}. Is the disk full?"]
        return []

    def _drop_the_long_unused(self) -> None:
        for file in self._folder.iterdir():
            with suppress(OSError):
                if file.stat().st_mtime < time.time() - _SECONDS_KEPT:
                    file.unlink()
