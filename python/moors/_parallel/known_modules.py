"""Lets a worker import whatever its owner has imported, even where ``sys.path`` no longer leads to it.

That is so after a notebook has changed its folder, and for a module that was loaded by the name of its file.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from types import ModuleType
from typing import TypeAlias

# By a module's name, its file. A package that is only a folder has none.
Locations: TypeAlias = dict[str, str | None]


def locations() -> Locations:
    """Where the modules of this process came from."""
    found: Locations = {}
    for name, module in sys.modules.copy().items():
        try:
            # A lazy module would load itself on an ordinary look at any attribute.
            spec = object.__getattribute__(module, "__spec__")
        except AttributeError:
            continue
        if isinstance(spec, ModuleSpec) and (
            spec.has_location or spec.submodule_search_locations is not None
        ):
            found[name] = spec.origin if spec.has_location else None
    return found


def script_file() -> tuple[str | None, str | None]:
    """The script's file, and its name if it was run with ``python -m``."""
    script = sys.modules["__main__"]
    return getattr(script, "__file__", None), getattr(getattr(script, "__spec__", None), "name", None)


def stand_in_for_script(file: str | None, name: str | None) -> None:
    """A process that the function spawns then imports the script, as it would without workers."""
    script = sys.modules["__main__"]
    if name is not None:
        script.__spec__ = ModuleSpec(name, None)
    if file is not None and os.path.isfile(file):
        script.__file__ = file


class Finder:
    """The last resort in ``sys.meta_path``, also for the finders that libraries such as six append after it."""

    def __init__(self, locations: Locations) -> None:
        self._locations = locations

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._locations:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
                return spec
        file = self._locations[name]
        return (
            ModuleSpec(name, None, is_package=True) if file is None else spec_from_file_location(name, file)
        )
