"""A study file: the arguments of ``Problem``, ``Program`` and ``solve`` in TOML.

Its keys come from their signatures and its classes from the exported names, so a new one needs nothing here.
"""

from __future__ import annotations

import contextlib
import dataclasses
import inspect
import os
import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import moors

from .._algorithms.base import Algorithm
from .._base.checks import brief, listing, suggestion
from .._base.errors import ProblemError
from .._run_file.reader import checked_path, is_run_file
from .user_functions import function_named

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

# A longer file is taken for something else.
MOST_BYTES = 20_000_000
# The arguments that no file can hold.
_UNSTATED = ("problem", "executor")
# The tables within this one have the user's names as keys, and are never a class.
_LITERAL = "only_if"


def keys_of(owner: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The arguments that a table for this function or class may have."""
    return {name: one for name, one in inspect.signature(owner).parameters.items() if name not in _UNSTATED}


def _exported(*, algorithms: bool) -> dict[str, type]:
    kinds = {name: kind for name in moors.__all__ if isinstance(kind := getattr(moors, name), type)}
    return {
        name if algorithms else re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower(): kind
        for name, kind in kinds.items()
        if dataclasses.is_dataclass(kind) and issubclass(kind, Algorithm) == algorithms
    }


# By the name that a file uses.
ALGORITHMS, CLASSES = _exported(algorithms=True), _exported(algorithms=False)
SECTIONS: dict[str, Callable[..., Any]] = {"program": moors.Program, "solve": moors.solve}


def takes_a_list(kind: type) -> bool:
    """Whether a list is the first argument of a class, rather than its leading arguments."""
    return "Iterable" in str(next(iter(keys_of(kind).values())).annotation)


def is_study(file: str) -> bool:
    return file.lower().endswith(".toml") and not is_run_file(file)


def run_file_of(file: str) -> str:
    """The path of a run file, or of a study's. None of the study's code is run."""
    return Study(file).run_file if is_study(file) else checked_path("FILE", file)


class Study:
    """A file whose keys are known. Its values are checked by what they are passed to."""

    def __init__(self, file: str) -> None:
        self._path = Path(os.path.abspath(os.path.expanduser(file)))
        self._top = _parsed(self._path, file)
        _require_known(self._top, [*keys_of(moors.Problem), *SECTIONS], "")
        self._sections = {name: self._top.pop(name) for name in SECTIONS if name in self._top}
        for name, table in self._sections.items():
            _require_known(table, keys_of(SECTIONS[name]), f"[{name}]")
        if "function" in self._top and "program" in self._sections:
            raise ProblemError("a study has a function or a [program], not both")
        self.is_lab = "function" not in self._top and "program" not in self._sections
        name = self._sections.get("solve", {}).get("checkpoint", self._path.with_suffix(".moors"))
        with self.as_current_folder():
            self.run_file = checked_path("checkpoint", name)

    @contextlib.contextmanager
    def as_current_folder(self) -> Iterator[None]:
        """Relative paths count from the study file, also those in the user's functions."""
        before = os.getcwd()
        os.chdir(self._path.parent)
        try:
            yield
        finally:
            os.chdir(before)

    def problem(self, *, evaluates: bool = True, is_trial: bool = False) -> moors.Problem:
        """A trial keeps its files, beside those of the real cases."""
        top = {"function": None} | {
            key: one for key, one in self._top.items() if evaluates or key != "function"
        }
        arguments = _arguments(moors.Problem, top, "")
        for key, entries in arguments.items():
            if isinstance(entries, dict) and key != _LITERAL:
                arguments[key] = {name: _instance(entry, f"{key}.{name}") for name, entry in entries.items()}
        if evaluates and "program" in self._sections:
            arguments["function"] = _program(self._sections["program"], is_trial)
        return moors.Problem(**arguments)

    def settings(self, owner: Callable[..., Any]) -> dict[str, Any]:
        """Those entries of ``[solve]`` that ``solve`` or ``Optimizer`` takes."""
        table = {key: one for key, one in self._sections.get("solve", {}).items() if key in keys_of(owner)}
        settings = _arguments(owner, table, "[solve]") | {"checkpoint": self.run_file}
        if "algorithm" in settings:
            settings["algorithm"] = _algorithm(settings["algorithm"])
        return settings


def _parsed(path: Path, file: str) -> dict[str, Any]:
    if is_run_file(path):
        raise ProblemError(f"{file} is a run file; this command needs its study file")
    with open(path, "rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise ProblemError(f"{file} is no study file: it has more than {MOST_BYTES:,} bytes")
    try:
        # Windows editors and shells put a mark before the text.
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        table: dict[str, Any] = tomllib.loads(text)
    except UnicodeDecodeError:
        raise ProblemError(f"{file} is no study file: it must be text in UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        hint = "; put a regular expression or a Windows path in 'single quotes'" * ("scape" in str(error))
        raise ProblemError(f"{file} is no valid TOML: {error}{hint}") from None
    return table


def _require_known(table: object, known: Collection[str], where: str) -> None:
    if not isinstance(table, dict):
        raise ProblemError(f"{where} must be a table, got {brief(table)}")
    homes = {"the top, before any table": moors.Problem} | {
        f"[{name}]": one for name, one in SECTIONS.items()
    }
    for key in table:
        if key not in known:
            home = next((home for home, owner in homes.items() if key in keys_of(owner)), None)
            hint = (
                f"; it belongs in {home}"
                if home
                else suggestion(key, known) or f"; the keys are {listing(known)}"
            )
            raise ProblemError(f"{where or 'the study'} has the unknown key {key!r}{hint}")


def _arguments(owner: Callable[..., Any], table: Mapping[str, Any], where: str) -> dict[str, Any]:
    """A table's entries, with the functions that they name."""
    keys = keys_of(owner)
    _require_known(table, keys, where)
    for key, parameter in keys.items():
        if parameter.default is parameter.empty and key not in table:
            raise ProblemError(f"{where or 'the study'} lacks {key!r}")
    return {
        key: function_named(value, key) if isinstance(value, str) and _takes_a_function(keys[key]) else value
        for key, value in table.items()
    }


def _takes_a_function(parameter: inspect.Parameter) -> bool:
    return "Callable" in str(parameter.annotation)


def _instance(entry: Any, where: str) -> Any:
    """What an inline table such as ``{ real = [0, 1], step = 0.1 }`` stands for. Anything else is itself."""
    if not isinstance(entry, dict):
        # TOML puts a key into the last table above it, which is easily overlooked.
        key = where.partition(".")[2]
        if key in ("minimize", "maximize", "function") and not re.search(r"^\[?-?\d", str(entry)):
            raise ProblemError(
                f"{key!r} stands within [{where.partition('.')[0]}]; move it above the first table"
            )
        return entry
    names = [key for key in entry if key in CLASSES]
    if len(names) != 1:
        hints = (f", but has {key!r}{hint}" for key in entry if (hint := suggestion(key, CLASSES)))
        fault = f", but has {listing(names)}" if names else next(hints, f", but has {listing(entry)}")
        raise ProblemError(f"{where} needs one of the keys {listing(CLASSES)}{fault}")
    options = dict(entry)
    kind, leading = CLASSES[names[0]], options.pop(names[0])
    leading = leading if isinstance(leading, list) and not takes_a_list(kind) else [leading]
    places = [key for key, one in keys_of(kind).items() if one.kind is not one.KEYWORD_ONLY]
    if len(leading) > len(places) or not options.keys().isdisjoint(places[: len(leading)]):
        raise ProblemError(f"{where}: {names[0]} holds {' and '.join(places)}, got {brief(entry)}")
    return _made(kind, dict(zip(places, leading, strict=False)) | options, where)


def _made(kind: type, table: Mapping[str, Any], where: str) -> Any:
    arguments = _arguments(kind, table, where)
    try:
        return kind(**arguments)
    except ProblemError as error:
        raise ProblemError(f"{where}: {error}") from None


def _algorithm(entry: object) -> Any:
    options = dict(entry) if isinstance(entry, dict) else {"name": entry}
    name = options.pop("name", None)
    if not isinstance(name, str) or name not in ALGORITHMS:
        hint = suggestion(str(name), ALGORITHMS)
        raise ProblemError(f"algorithm needs a name among {listing(ALGORITHMS)}, got {brief(name)}{hint}")
    return _made(ALGORITHMS[name], options, f"algorithm {name}")


def _program(table: Mapping[str, Any], is_trial: bool) -> Any:
    table = dict(table)
    if isinstance(outputs := table.get("outputs"), dict):
        table["outputs"] = {name: _reading(way, f"outputs.{name}") for name, way in outputs.items()}
    if is_trial and isinstance(folder := table.get("folder", "cases"), str):
        table |= {"folder": os.path.abspath(os.path.expanduser(folder)) + "-try", "keep": "all"}
    return _made(moors.Program, table, "[program]")


def _reading(way: object, where: str) -> object:
    """Text is a regular expression, so a function stands in a table."""
    if not isinstance(way, dict):
        return way
    _require_known(way, ["function"], where)
    return function_named(way.get("function"), where)
