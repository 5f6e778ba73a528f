"""The functions that a study file names, as in "model.py:simulate"."""

from __future__ import annotations

import importlib.util
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from .._base.checks import brief, suggestion
from .._base.errors import ProblemError, describe

_loaded: dict[Path, ModuleType] = {}


def function_named(text: object, where: str) -> Callable[..., Any]:
    """Loads its file, whose path counts from the current folder."""
    file, _, name = str(text).rpartition(":")
    if not isinstance(text, str) or not file.endswith(".py"):
        raise ProblemError(
            f"{where} must name a file and its function, as in 'model.py:simulate'; got {brief(text)}"
        )
    path = Path(os.path.abspath(os.path.expanduser(file)))
    if not path.is_file():
        raise ProblemError(f"{where}: there is no {path}{suggestion(path.name, os.listdir())}")
    if path not in _loaded:
        _loaded[path] = _load(path)
    functions: dict[str, Callable[..., Any]] = {
        key: value for key, value in vars(_loaded[path]).items() if callable(value)
    }
    if name not in functions:
        raise ProblemError(f"{where}: {file} has no function {name!r}{suggestion(name, functions)}")
    return functions[name]


def _load(path: Path) -> ModuleType:
    """As a module that workers can import, and that can import its neighbours as a script does."""
    if str(path.parent) not in sys.path:
        # After the standard library, which moors itself and its workers must still find.
        installed = (place for place, entry in enumerate(sys.path) if str(entry).endswith("-packages"))
        sys.path.insert(next(installed, len(sys.path)), str(path.parent))
    importlib.invalidate_caches()
    known = sys.modules.get(path.stem)
    if getattr(known, "__file__", None) == str(path):
        return sys.modules[path.stem]
    # A file may be called like a module that is in use. It is then listed only while it loads.
    found = importlib.util.find_spec(path.stem) if known is None and path.stem.isidentifier() else None
    is_free = found is not None and found.origin == str(path)
    name = path.stem if is_free else f"study_module_{len(_loaded)}"
    specification = importlib.util.spec_from_file_location(name, path)
    assert specification is not None
    assert specification.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(specification)
    try:
        specification.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        place = f" in line {lines[-1]}" if lines else ""
        raise ProblemError(f"{path.name} raised {describe(error)}{place}") from error
    if not is_free:
        del sys.modules[name]
    return module


def send_whole() -> None:
    """Has the functions travel as code, like a script's, to processes that cannot import their files."""
    for module in _loaded.values():
        sys.modules.pop(module.__name__, None)
