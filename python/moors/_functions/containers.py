"""Finds the named outputs in whatever holds them: a mapping, a record, a frame, an object or a bare number."""

from __future__ import annotations

import dataclasses
import inspect
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.checks import as_float
from .._base.errors import ProblemError
from .._tables.cells import single

_ABSENT = object()


def named_outputs(returned: Any, required: Sequence[str], *, vectorized: bool = False) -> Any:
    """``returned`` as a mapping, or unchanged if it holds no outputs. A frame gives an array per column."""
    if isinstance(returned, Mapping):
        return returned
    if names := _column_names(returned):
        return {name: np.asanyarray(returned[name]) for name in names}
    if hasattr(returned, "keys") and not _is_unlabelled_series(returned):
        return returned
    if _has_attributes(returned, required):
        # A named tuple has a method `count`, which is no output.
        names = [*_attribute_names(returned), *(name for name in required if not _is_method(returned, name))]
        return {name: value for name in names if (value := getattr(returned, name, _ABSENT)) is not _ABSENT}
    is_column = vectorized and (isinstance(returned, list) or hasattr(returned, "__array__"))
    if len(required) == 1 and (is_column or as_float(single(returned)) is not None):
        return {required[0]: returned}
    return returned


def told_outputs(told: Any, required: Sequence[str]) -> Any:
    """Like ``named_outputs``, for what ``Optimizer.tell`` is given about one design."""
    if inspect.isawaitable(told):
        raise ProblemError("the outputs are still to be awaited: tell(design, await function(**design))")
    outputs = named_outputs(told, required)
    return (
        outputs if not isinstance(outputs, dict) else {name: single(cell) for name, cell in outputs.items()}
    )


def _column_names(returned: Any) -> list[Any]:
    """The columns of a structured array or of a frame of pandas, polars or Arrow."""
    if isinstance(returned, (np.ndarray, np.void)):
        return list(returned.dtype.names or ())
    kind = type(returned)
    if hasattr(kind, "__getitem__") and hasattr(kind, "shape") and hasattr(kind, "columns"):
        return list(returned.column_names if hasattr(kind, "column_names") else returned.columns)
    return []


def _is_unlabelled_series(returned: Any) -> bool:
    return hasattr(returned, "ndim") and not any(isinstance(key, str) for key in returned.keys())  # noqa: SIM118


def _has_attributes(returned: Any, required: Sequence[str]) -> bool:
    if dataclasses.is_dataclass(returned) or (isinstance(returned, tuple) and hasattr(returned, "_fields")):
        return True
    # An output may well be called `size`, `mean` or `count`, as attributes of these are.
    if isinstance(returned, (numbers.Number, Sequence)) or hasattr(type(returned), "__array__"):
        return False
    if hasattr(type(returned), "__getattr__"):
        return any(hasattr(returned, name) for name in required)
    return not set(required).isdisjoint(dir(returned))


def _is_method(record: Any, name: str) -> bool:
    return callable(getattr(type(record), name, None))


def _attribute_names(record: Any) -> list[str]:
    """The stored attributes. A property is read only if it is required, since it may be slow or fail."""
    names = list(getattr(record, "_fields", ()) if isinstance(record, tuple) else ())
    for kind in reversed(type(record).__mro__):
        slots = vars(kind).get("__slots__", ())
        names += [slots] if isinstance(slots, str) else slots
    return [name for name in (*names, *getattr(record, "__dict__", ())) if not name.startswith("_")]
