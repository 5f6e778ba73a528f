"""The libraries that only some features need."""

from __future__ import annotations

import importlib
from types import ModuleType


def require(module: str, *, purpose: str, extra: str) -> ModuleType:
    """Imports a module, or says that ``purpose`` needs it and how to install the ``extra`` that brings it."""
    library = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        # If what is missing is something that the library needs, its own message says more.
        if str(error.name).partition(".")[0] != library:
            raise
        raise ModuleNotFoundError(
            f"{purpose} needs {library}, which is not installed. "
            f'In the folder of the moors project, run: pip install ".[{extra}]"',
            name=library,
        ) from None
