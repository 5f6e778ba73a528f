"""Carries the function's exception to another process, even one that cannot be pickled."""

from __future__ import annotations

import contextlib
import pickle
import traceback
from typing import Any, NamedTuple

from .._base.errors import describe, message_of
from .pickling import dumps


class Packed(NamedTuple):
    """An exception as text, and in as many pickled forms as could be made, the most faithful first."""

    name: str
    message: str
    trace: str
    forms: list[bytes]


class WorkerTraceback(Exception):
    """Shows where in a worker an exception was raised."""


def pack(error: Exception) -> Packed:
    """Never fails, whatever the exception holds."""
    message = message_of(error)
    attributes = {name: value for name, value in vars(error).items() if _pickled(value)}
    forms = [error, _Bare(type(error), error.args, attributes), _Bare(type(error), (message,), attributes)]
    trace = "".join(traceback.format_exception(error))
    return Packed(type(error).__name__, message, trace, [data for form in forms if (data := _pickled(form))])


def unpack(packed: Packed) -> Exception:
    """The exception if it comes back the same, and otherwise a stand-in with its name and message."""
    error: Exception = type(packed.name, (Exception,), {})(packed.message)
    for form in packed.forms:
        with contextlib.suppress(Exception):
            original = pickle.loads(form)
            if describe(original) == describe(error):
                error = original
                break
    # Not by assignment, which a frozen dataclass refuses.
    object.__setattr__(error, "__cause__", WorkerTraceback("\n" + packed.trace.rstrip()))
    return error


def _pickled(value: object) -> bytes:
    try:
        return dumps(value)
    except Exception:
        return b""


class _Bare:
    """Unpickles as an exception made without its ``__init__``, whose parameters often differ from ``args``."""

    def __init__(self, kind: type[Exception], args: tuple[Any, ...], attributes: dict[str, Any]) -> None:
        self._parts = (kind, args, attributes)

    def __reduce__(self) -> tuple[Any, ...]:
        return _assemble, self._parts


def _assemble(kind: type[Exception], args: tuple[Any, ...], attributes: dict[str, Any]) -> Exception:
    error = kind.__new__(kind)
    object.__setattr__(error, "args", args)
    vars(error).update(attributes)
    return error
