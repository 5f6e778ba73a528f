"""Finds the outputs in what a program has printed or written."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .._base.checks import brief, listing
from .._base.errors import ProblemError, describe
from .._functions.signature import require_arguments
from .placeholders import decoded

# Apart, since a message that came between two blocks of the other stream could cut a number in two.
PRINTED = (Path("stdout.txt"), Path("stderr.txt"))
OUTPUTS = Path("outputs.json")
# Fortran has other letters than E, and drops the letter before an exponent of three digits.
_FORTRAN = re.compile(r"([+-]?[\d.]+)(?:[dDqQ]([+-]?\d+)|([+-]\d{3}))")
_EXPONENT = re.compile(r"[dDeE][+-]?\d+")


class Unread(Exception):
    """An output is missing. The message says why."""


class Files:
    """The texts in a case's folder, each read once."""

    def __init__(self, folder: Path, is_untouched: Callable[[Path, Path], bool]) -> None:
        self.folder, self._is_untouched = folder, is_untouched
        self._texts: dict[Path, str] = {}

    def text(self, place: Path) -> str:
        if place not in self._texts:
            try:
                text, _ = decoded((self.folder / place).read_bytes())
            except FileNotFoundError:
                raise Unread(f"the program wrote no {place}") from None
            if self._is_untouched(self.folder, place):
                raise Unread(f"{place} was copied in, and the program did not write it anew")
            self._texts[place] = text.removeprefix("\ufeff").replace("\r\n", "\n")
        return self._texts[place]


class _Search(NamedTuple):
    name: str
    pattern: re.Pattern[str]
    # The first of them with a match counts.
    places: tuple[Path, ...]

    def read(self, files: Files) -> float:
        for place in self.places:
            last = None
            for match in self.pattern.finditer(files.text(place)):
                last = match
            if last is not None:
                return self._number(last)
        where = "what was printed" if self.places == PRINTED else self.places[0]
        raise Unread(f"nothing in {where} matches '{self.pattern.pattern}'")

    def _number(self, match: re.Match[str]) -> float:
        spans = [match.span(group + 1) for group in range(self.pattern.groups) if match[group + 1]]
        (start, end), *others = spans or [(0, 0)]
        if any(other > end for _, other in others):
            raise ProblemError(
                f"output {self.name!r}: the expression has several groups; write (?:...) for all but the number"
            )
        text = match.string[start:end].strip()
        if text and (rest := _EXPONENT.match(match.string, start + len(match.string[start:end].rstrip()))):
            raise ProblemError(
                f"output {self.name!r}: the expression takes only {text} of {text}{rest[0]}; (\\S+) takes it all"
            )
        fortran = _FORTRAN.fullmatch(text)
        try:
            return float(f"{fortran[1]}e{fortran[2] or fortran[3]}" if fortran else text)
        except ValueError:
            raise Unread(f"{brief(text)} is no number") from None


class _Call(NamedTuple):
    function: Callable[[Path], Any]

    def read(self, files: Files) -> Any:
        try:
            value = self.function(files.folder)
        except Exception as error:
            raise Unread(f"its function raised {describe(error)}") from error
        if value is None:
            raise Unread("its function returned None")
        return value


class _Written:
    def read(self, files: Files) -> Any:
        try:
            return json.loads(files.text(OUTPUTS))
        except ValueError as error:
            raise Unread(f"{OUTPUTS} is no valid JSON: {error}") from None


class Readings:
    """The checked argument ``outputs``."""

    def __init__(self, outputs: object) -> None:
        # One for all outputs, or else one for each.
        self._whole: _Call | _Written | None = None
        self.named: dict[str, _Search | _Call] = {}
        if outputs is None:
            self._whole = _Written()
        elif callable(outputs):
            self._whole = _call("outputs", outputs)
        elif isinstance(outputs, Mapping) and outputs:
            self.named = {name: _reading(name, way) for name, way in outputs.items()}
        else:
            raise ProblemError(
                f"outputs must map names to regular expressions, or be a function of the folder; got {brief(outputs)}"
            )

    def read(self, files: Files, required: tuple[str, ...]) -> tuple[dict[str, Any], dict[str, Unread]]:
        """The outputs that were found, and for each of the others why not."""
        found: dict[str, Any] = {}
        missing: dict[str, Unread] = {}
        for name, reading in self.named.items():
            try:
                found[name] = reading.read(files)
            except Unread as why:
                missing[name] = why
        if self._whole is not None:
            try:
                whole = self._whole.read(files)
                if not isinstance(whole, Mapping):
                    raise Unread(f"expected names with their values, got {brief(whole)}")
            except Unread as why:
                return {}, dict.fromkeys(required or ["outputs"], why)
            found = {name: value for name, value in whole.items() if value is not None}
            absent = Unread(f"there are only {listing(found)}")
            missing = {name: absent for name in required if name not in found}
        return found, missing


def _call(what: str, function: Callable[..., Any]) -> _Call:
    require_arguments(what, function, "the folder")
    return _Call(function)


def _reading(name: str, way: Any) -> _Search | _Call:
    if callable(way):
        return _call(f"the function of output {name!r}", way)
    places: tuple[Path, ...] = PRINTED
    if isinstance(way, (list, tuple)) and len(way) == 2 and isinstance(way[0], (str, os.PathLike)):
        places, way = (Path(way[0]),), way[1]
        if places[0].is_absolute() or ".." in places[0].parts:
            raise ProblemError(
                f"output {name!r}: {places[0]} is outside the case's folder, so all would share it"
            )
    if not isinstance(way, (str, re.Pattern)):
        raise ProblemError(
            f"output {name!r} must be a regular expression, a pair of a file and one, or a function; got {brief(way)}"
        )
    try:
        pattern = re.compile(way, re.MULTILINE) if isinstance(way, str) else way
    except re.error as error:
        raise ProblemError(f"output {name!r}: '{way}' is no regular expression: {error}") from None
    if not pattern.groups:
        raise ProblemError(
            f"output {name!r}: '{pattern.pattern}' needs a group for the number, such as (\\S+)"
        )
    return _Search(name, pattern, places)
