"""One evaluation, from the making of its folder to its outputs."""

from __future__ import annotations

import contextlib
import itertools
import os
import shutil
import signal
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any

from .._base.checks import listing
from .._base.errors import ProblemError, describe
from .._base.text import leading_to
from .._base.types import Design
from .command import Command
from .deck import Deck
from .guard import Guard
from .readings import PRINTED, Files, Readings, Unread

# The most characters of each printed stream that the reason of a failure quotes.
QUOTED = 150


@dataclass(frozen=True)
class Recipe:
    """The checked arguments of a ``Program``."""

    command: Command
    deck: Deck
    prepare: Callable[[Path, Design], object] | None
    readings: Readings
    cases: Path
    keep: str

    def keeps(self, *, failed: bool) -> bool:
        return self.keep == "all" or (failed and self.keep == "failed")


class ProgramError(RuntimeError):
    """A case gave no outputs. ``returncode`` tells a job that is being stopped from a design that has failed."""

    returncode: int | None = None
    # Those that could be read.
    outputs: Mapping[str, Any] = MappingProxyType({})


class Case:
    """A new folder with this name, or with a number added if an earlier try or another run has had that."""

    def __init__(self, recipe: Recipe, name: str) -> None:
        self._recipe = recipe
        # What has been read, also if the case fails for lack of more.
        self.outputs: dict[str, Any] = {}
        for count in itertools.count(1):
            self.folder = recipe.cases / (name if count == 1 else f"{name}-{count}")
            try:
                self.folder.mkdir(parents=True)
                return
            except OSError as error:
                if not isinstance(error, FileExistsError) or not recipe.cases.is_dir():
                    raise ProblemError(f"the folder {self.folder} cannot be made: {error.strerror}") from None

    def run(self, design: Design, guard: Guard, required: tuple[str, ...], marks: Sequence[str] = ()) -> None:
        """Fills in ``outputs``. What is the design's fault is a ``ProgramError``, and the rest a ``ProblemError``."""
        recipe, folder = self._recipe, self.folder
        try:
            recipe.deck.write(folder, design)
        except OSError as error:
            raise ProblemError(f"the files of the case {folder} cannot be written: {error}") from None
        if recipe.prepare is not None:
            try:
                recipe.prepare(folder, dict(design))
            except Exception as error:
                raise self._failure(f"prepare raised {describe(error)}") from error
        words = recipe.command.words(design, folder)
        try:
            with open(folder / PRINTED[0], "wb") as stdout, open(folder / PRINTED[1], "wb") as stderr:
                code = guard.run(words, folder, marks, (stdout, stderr))
        except OSError as error:
            raise ProblemError(f"the program {words[0]} cannot be started: {error.strerror}") from None
        if code:
            failure = self._failure(f"{Path(words[0]).name} {_ending(code)}{self._last_words()}")
            failure.returncode = code
            raise failure
        self.outputs, missing = recipe.readings.read(Files(folder, recipe.deck.is_untouched), required)
        if missing:
            cause = next((why.__cause__ for why in missing.values() if why.__cause__), None)
            failure = self._failure(_lacking(missing) + self._last_words())
            failure.outputs = self.outputs
            raise failure from cause

    def _failure(self, reason: str) -> ProgramError:
        return ProgramError(leading_to(self.folder, reason) if self._recipe.keeps(failed=True) else reason)

    def _last_words(self) -> str:
        ends = []
        for place in PRINTED:
            with contextlib.suppress(OSError), open(self.folder / place, "rb") as file:
                start = file.seek(max(0, file.seek(0, os.SEEK_END) - QUOTED))
                ends += ["..."] * bool(start) + file.read().decode(errors="replace").split()
        # A terminal would obey control characters.
        printed = "".join(filter(str.isprintable, " ".join(ends)))
        return f"; it printed: {printed}" if printed else ""


def tidy(recipe: Recipe, folder: Path, *, failed: bool) -> None:
    """Removes a folder that is not to be kept."""
    if not recipe.keeps(failed=failed):
        shutil.rmtree(folder, ignore_errors=True)


def _ending(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name}"
    return f"ended with exit status {code}"


def _lacking(missing: dict[str, Unread]) -> str:
    names: dict[str, list[str]] = {}
    for name, why in missing.items():
        names.setdefault(str(why), []).append(name)
    return "; ".join(f"no value for {listing(those)}: {why}" for why, those in names.items())
