"""Carries the state of the user's own modules to another process.

That process imports them afresh, and would miss a ``beam.LOAD = 1000`` of the script. So the variables, class
attributes and functions of every such module that the function can reach are sent along, and set there.
"""

from __future__ import annotations

import threading
from collections.abc import Mapping
from types import ModuleType
from typing import IO, Any, NamedTuple

import numpy as np

from .pickling import Pickler

_LOCK, _REENTRANT_LOCK = type(threading.Lock()), type(threading.RLock())

# The values that the receiver's own import made. Dropping one could run its finaliser, and delete a folder.
_replaced: dict[tuple[int, str], object] = {}


class Setting(NamedTuple):
    """An attribute of a module or a class."""

    owner: Any
    name: str
    value: Any

    def __str__(self) -> str:
        owner = self.owner
        where = f"{owner.__module__}.{owner.__qualname__}" if isinstance(owner, type) else owner.__name__
        return f"{where}.{self.name}"


def apply(settings: list[Setting]) -> None:
    """Gives this process's modules the sender's state."""
    for owner, name, value in settings:
        _replaced.setdefault((id(owner), name), vars(owner).get(name))
        if isinstance(owner, type):
            # Not through the metaclass, which may take an assignment as a declaration.
            type.__setattr__(owner, name, value)
        else:
            vars(owner)[name] = value


class StatePickler(Pickler):
    """Pickles the function, and then the ``Setting``s. Objects that both refer to stay shared."""

    def __init__(self, file: IO[bytes], bound_modules: Mapping[str, ModuleType], **options: Any) -> None:
        super().__init__(file, bound_modules, **options)
        # A module's lock is one per process anyway. The function's own is refused, as copies would not exclude.
        self.renews_locks = False

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if self.renews_locks and kind in (_LOCK, _REENTRANT_LOCK):
            return threading.Lock if kind is _LOCK else threading.RLock, ()
        if kind is np.ndarray and id(value.base) in self.by_value and _is_plain_view(value):
            offset = value.__array_interface__["data"][0] - value.base.__array_interface__["data"][0]
            return np.ndarray, (value.shape, value.dtype, value.base, offset, value.strides)
        return super().reducer_override(value)


def _is_plain_view(array: Any) -> bool:
    base = array.base
    return (
        type(base) is np.ndarray and base.flags.c_contiguous and not base.dtype.hasobject and array.size > 0
    )


def ids_of(value: Any) -> set[int]:
    """The ids to put in ``Pickler.by_value``, so that a setting does not go as a reference to itself."""
    return {id(value), id(value.__func__)} if type(value) in (staticmethod, classmethod) else {id(value)}
