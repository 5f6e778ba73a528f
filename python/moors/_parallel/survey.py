"""Finds which state of the user's modules a function depends on, and which of it can be copied."""

from __future__ import annotations

import dis
import io
import pkgutil
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import CodeType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import describe
from .copy_check import require_copyable
from .module_state import Setting, StatePickler, ids_of
from .user_code import SCRIPT_NAMES, is_found_by_name, is_from_library

_PLAIN = (bool, int, float, complex, str, bytes, type(None), np.ndarray, np.generic)
# Code that uses all names of one of these can reach a module whose name is data.
_IMPORTERS = ({"import_module"}, {"__import__"}, {"sys", "modules"})
_IMPORT_STEPS = ("IMPORT_NAME", "IMPORT_FROM")


class _Trial(StatePickler):
    """Pickles one value only to see what it leads to: the user's modules and classes, and names in code."""

    def __init__(self, user_modules: Mapping[str, ModuleType], reached: Mapping[str, ModuleType]) -> None:
        self.file, self.user_modules = io.BytesIO(), user_modules
        # The data of arrays is left out.
        super().__init__(self.file, reached, protocol=5, buffer_callback=lambda buffer: None)
        self.renews_locks = True
        self.names: set[str] = set()
        self.owners: list[Any] = []

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is CodeType:
            self.names.update(names_in(value))
        elif issubclass(kind, ModuleType):
            if value.__name__ in self.user_modules:
                self.owners.append(value)
        elif issubclass(kind, type) or callable(value):
            home = getattr(value, "__module__", None)
            if isinstance(home, str) and home in self.user_modules and is_found_by_name(value):
                self.names.update(value.__qualname__.split("."))
                self.owners.append(self.user_modules[home])
                if issubclass(kind, type):
                    self.owners += [base for base in value.__mro__ if self._is_own_class(base)]
            # A decorator's wrapper has the name of one module and the globals of another.
            if kind is FunctionType and id(value) in self.by_value and is_found_by_name(value):
                module = self.user_modules.get(value.__globals__.get("__name__"))
                if module is not None:
                    self.owners.append(module)
                    self.bound_modules = {**self.bound_modules, module.__name__: module}
        return super().reducer_override(value)

    def _is_own_class(self, kind: type) -> bool:
        return kind.__module__ in self.user_modules and is_found_by_name(kind)


def names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that the code may use, and ``"import name"`` for what it imports."""
    yield from code.co_names
    if dis.opmap["IMPORT_NAME"] in code.co_code[::2]:
        imported = (step.argval for step in dis.get_instructions(code) if step.opname in _IMPORT_STEPS)
        yield from (f"import {part}" for name in imported for part in name.split("."))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)
        elif isinstance(constant, str) and constant.isidentifier():
            yield constant


class _Libraries:
    """Recognises ``from library import name``. A copy of such an object would be cut off from its library."""

    def __init__(self, user_modules: Mapping[str, ModuleType]) -> None:
        self._namespaces = {
            name: vars(module)
            for name, module in sys.modules.copy().items()
            if type(module) is ModuleType and name not in user_modules and name not in SCRIPT_NAMES
        }

    def refer(self, setting: Setting) -> Setting:
        owner, name, value = setting
        if not issubclass(type(value), (*_PLAIN, type, FunctionType, ModuleType)):
            homes = [home for home, namespace in self._namespaces.items() if namespace.get(name) is value]
            if homes:
                return Setting(owner, name, _Imported(min(homes, key=len), name))
        return setting


class _Imported(NamedTuple):
    module: str
    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (f"{self.module}:{self.name}",)


@dataclass
class _Finding:
    """What came of trying one value."""

    setting: Setting | None
    names: set[str]
    data: bytes
    fault: str = ""


class Survey:
    """The state that ``function`` depends on: the ``settings`` to send, and what is used but cannot be sent."""

    def __init__(self, function: object, user_modules: Mapping[str, ModuleType]) -> None:
        self._modules, self._libraries = user_modules, _Libraries(user_modules)
        self._seen: set[int] = set()
        self._unused: list[_Finding] = []
        self._names: set[str] = set()
        self._used: list[_Finding] = []
        self.settings: list[Setting] = []
        # The modules that the receiver must import. A closure does not need the one that it was made in.
        self.reached: dict[str, ModuleType] = {}
        trial = _Trial(user_modules, {})
        trial.dump(function)
        self._used.append(_Finding(None, trial.names, trial.file.getvalue()))
        self._names |= trial.names
        owners = trial.owners
        while owners := [owner for owner in (*owners, *self._imported()) if id(owner) not in self._seen]:
            owners = [found for owner in owners for found in self._visit(owner)]
            self._follow_names()

    @property
    def left_behind(self) -> list[str]:
        """Each attribute that the function's code names, with the reason why it cannot be sent."""
        return [f"{finding.setting} ({finding.fault})" for finding in self._used if finding.fault]

    def _imported(self) -> Iterator[ModuleType]:
        """The modules that the code may import only when it is called."""
        imports_by_text = any(names <= self._names for names in _IMPORTERS)
        for name, module in self._modules.items():
            last = name.rpartition(".")[2]
            if f"import {last}" in self._names or (
                imports_by_text and any(last.encode() in finding.data for finding in self._used)
            ):
                yield module

    def _visit(self, owner: Any) -> Iterator[Any]:
        """Tries the attributes of a module or a class, and gives the others that they lead to."""
        if id(owner) in self._seen:
            return
        self._seen.add(id(owner))
        if not isinstance(owner, type):
            self.reached[owner.__name__] = owner
        for setting in map(self._libraries.refer, _settings_of(owner)):
            if self._is_compiled_function(setting.value):
                continue
            trial = _Trial(self._modules, self.reached)
            trial.by_value = ids_of(setting.value)
            finding = _Finding(setting, trial.names, b"")
            try:
                trial.dump(setting.value)
                require_copyable(setting.value, self._modules)
            except Exception as error:
                finding.fault = describe(error)
            else:
                finding.data = trial.file.getvalue()
                self.settings.append(setting)
            self._unused.append(finding)
            yield from trial.owners

    def _is_compiled_function(self, value: Any) -> bool:
        """Whether a library such as Numba made it of a function. The receiver's own may have a cache on disk."""
        kind = type(value)
        return (
            callable(value)
            and not issubclass(kind, type)
            and is_from_library(kind, self._modules)
            and is_found_by_name(value)
            and value.__module__ in self._modules
        )

    def _follow_names(self) -> None:
        def is_used(finding: _Finding) -> bool:
            assert finding.setting is not None
            owner, name, _ = finding.setting
            # No code names `__call__` or `__init__`.
            return (owner.__name__ if _is_special(name) else name) in self._names

        while used := list(filter(is_used, self._unused)):
            self._unused = [finding for finding in self._unused if not is_used(finding)]
            self._used += used
            self._names.update(*(finding.names for finding in used))


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _settings_of(owner: Any) -> Iterator[Setting]:
    for name, value in list(vars(owner).items()):
        if isinstance(name, str) and _is_state(owner, name, value):
            yield Setting(owner, name, value)


def _is_state(owner: Any, name: str, value: Any) -> bool:
    """Whether the user's code may have set it, as opposed to Python or a library."""
    kind = type(value)
    if _is_special(name):
        return (
            kind is FunctionType
            # Python 3.14 makes these of the annotations.
            and name not in ("__annotate__", "__annotate_func__")
            and value.__code__.co_filename.endswith(".py")
            and (value.__globals__.get("__name__") in (getattr(owner, "__module__", None), "__main__"))
        )
    if isinstance(owner, type):
        if _has_managing_metaclass(owner):
            is_data = kind in (FunctionType, dict, list, tuple, set) or issubclass(kind, _PLAIN)
            return is_data and not name.startswith("_") and owner not in kind.__mro__
        is_slot = kind in (MemberDescriptorType, GetSetDescriptorType)
        return not is_slot and name not in (*_tuple_fields(owner), "_abc_impl")
    # What `with open(...) as file` leaves behind.
    return not (issubclass(kind, io.IOBase) and value.closed)


def _has_managing_metaclass(owner: type) -> bool:
    """Whether a library keeps things of its own in the class, as for an enumeration or a schema."""
    homes = (metaclass.__module__ for metaclass in type(owner).__mro__)
    return any(home not in ("builtins", "abc", owner.__module__) for home in homes)


def _tuple_fields(owner: type) -> tuple[str, ...]:
    return getattr(owner, "_fields", ()) if issubclass(owner, tuple) else ()
