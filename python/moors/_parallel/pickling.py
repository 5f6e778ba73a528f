"""Pickles that hold code. cloudpickle takes lambdas, closures and notebook functions; this adds what it lacks."""

from __future__ import annotations

import functools
import io
import marshal
import sys
import weakref
from collections.abc import Mapping
from types import CellType, CodeType, FunctionType, ModuleType
from typing import IO, Any, ForwardRef

import cloudpickle  # type: ignore[import-untyped]

from .user_code import is_found_by_name

CachedFunction: type = type(functools.cache(len))
_FUNCTION_PARTS = (
    "__module__",
    "__name__",
    "__qualname__",
    "__doc__",
    "__defaults__",
    "__kwdefaults__",
    "__dict__",
)


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Functions that can be found by name go by name, unless their id is in ``by_value``.

    Any other goes with its code, and with a copy of the globals that it uses. If it belongs to one of the
    ``bound_modules``, it uses the receiver's module instead.
    """

    def __init__(self, file: IO[bytes], bound_modules: Mapping[str, ModuleType], **options: Any) -> None:
        super().__init__(file, **options)
        self.bound_modules = bound_modules
        self.by_value: set[int] = set()
        # The top-level functions and classes of the script that have been pickled.
        self.script_definitions: dict[str, Any] = {}
        self._cells: dict[int, _Cell] = {}

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is CodeType:
            # cloudpickle drops the name of the file, which a traceback from the worker needs.
            return marshal.loads, (marshal.dumps(value),)
        if kind is ForwardRef:
            # From Python 3.14 on, one in a dataclass's field holds all the globals of its module.
            return kind, (value.__forward_arg__,)
        if kind is functools.cached_property:
            return kind, (value.func,), {"attrname": value.attrname}
        if kind is weakref.WeakKeyDictionary:
            # A `singledispatch` function holds one.
            return kind, (), None, None, iter(list(value.items()))
        if kind in (FunctionType, CachedFunction) or issubclass(kind, type):
            is_named = is_found_by_name(value)
            is_of_script = getattr(value, "__module__", None) == "__main__"
            if is_named and is_of_script and "." not in value.__qualname__:
                self.script_definitions[value.__qualname__] = value
            if is_of_script or not is_named or id(value) in self.by_value:
                if kind is CachedFunction:
                    return _cached, (value.__wrapped__, value.cache_parameters())
                if kind is FunctionType:
                    return self._reduce_function(value, is_named)
        return self._reduce_by_cloudpickle(value) if kind is FunctionType else super().reducer_override(value)

    def _reduce_function(self, function: FunctionType, is_named: bool) -> Any:
        home = function.__globals__.get("__name__", "")
        if home in self.bound_modules and vars(self.bound_modules[home]) is function.__globals__:
            cells = tuple(
                self._cells.setdefault(id(cell), _Cell(cell)) for cell in function.__closure__ or ()
            )
            arguments = (function.__code__, self.bound_modules[home], cells)
            return _function_in, arguments, _parts(function), None, None, _set_parts
        if is_named and home == "__main__" and function.__module__ != home:
            # The script has wrapped a module's function, under its name. cloudpickle would send only that name.
            function = _twin(function)
        return self._reduce_by_cloudpickle(function)

    def _reduce_by_cloudpickle(self, function: FunctionType) -> Any:
        try:
            return super().reducer_override(function)
        except Exception:
            # It reads the annotations, and only the twin's are sure to be readable.
            return super().reducer_override(_twin(function))


def dumps(value: object) -> bytes:
    """A pickle that holds the code of whatever another process could not import."""
    buffer = io.BytesIO()
    Pickler(buffer, {}).dump(value)
    return buffer.getvalue()


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _function_in(code: CodeType, module: ModuleType, cells: tuple[CellType, ...]) -> FunctionType:
    return FunctionType(code, vars(module), closure=cells)


def _twin(function: FunctionType) -> FunctionType:
    twin = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    _set_parts(twin, _parts(function))
    return twin


def _parts(function: FunctionType) -> dict[str, Any]:
    parts = {name: getattr(function, name) for name in _FUNCTION_PARTS}
    try:
        parts["__annotations__"] = function.__annotations__
    except Exception:
        # From Python 3.14 on, reading them evaluates them, and they may name what only type checkers know.
        if sys.version_info >= (3, 14):
            from annotationlib import Format, get_annotations

            parts["__annotations__"] = get_annotations(function, format=Format.STRING)
    return parts


def _set_parts(target: object, parts: dict[str, Any]) -> None:
    for name, part in parts.items():
        setattr(target, name, part)


class _Cell:
    """A variable of a closure. It is made empty and filled later, so that functions can share it or be in it."""

    def __init__(self, cell: CellType) -> None:
        self._cell = cell

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            parts = {"cell_contents": self._cell.cell_contents}
        except ValueError:
            parts = {}
        return CellType, (), parts, None, None, _set_parts
