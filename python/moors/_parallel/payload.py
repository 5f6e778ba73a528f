"""The function with all that it needs in another process, as bytes and back."""

from __future__ import annotations

import contextlib
import functools
import io
import os
import pickle
import sys
import threading
import uuid
from collections.abc import Iterator
from types import FunctionType, MethodType
from typing import Any

from .._base.errors import ProblemError, describe, warn
from .._functions.evaluator import Evaluator
from . import module_state
from .pickling import dumps
from .survey import Survey, names_in
from .user_code import user_modules

# The most attributes that a warning names.
MOST_NAMED = 10

_loading = threading.local()
_interpreter = uuid.uuid4().hex


def _this_process() -> tuple[str, int]:
    return _interpreter, os.getpid()


def dump_model(model: Evaluator) -> bytes:
    """The function, with all that it refers to and the state of the user's modules. It warns of any gap."""
    try:
        payload, left_behind = _dump(model)
    except Exception as error:
        raise ProblemError(
            f"the function cannot be sent to another process, as {_culprit(model)} cannot be pickled "
            f"({describe(error)}). Make files, locks, pools and connections inside the function, "
            "or use threads: executor=concurrent.futures.ThreadPoolExecutor(...)"
        ) from error
    if left_behind:
        warn(
            f"Other processes cannot be given {'; '.join(left_behind[:MOST_NAMED])}. Each uses what importing "
            "the module makes, without any change that you have made since. If that matters, make the change "
            "in the module or in the function."
        )
    return payload


def _dump(model: Evaluator) -> tuple[bytes, list[str]]:
    survey = Survey(model, user_modules(also=_module_of(model.function)))
    file = io.BytesIO()
    pickler = module_state.StatePickler(file, survey.reached)
    pickler.by_value.update(*(module_state.ids_of(setting.value) for setting in survey.settings))
    pickler.renews_locks = True
    pickler.dump(survey.settings)
    pickler.renews_locks = False
    pickler.dump(model)
    pickler.dump((_this_process(), dict(pickler.script_definitions)))
    return file.getvalue(), survey.left_behind


def _module_of(function: Any) -> str:
    """That of a plain function. A callable object, such as an interpolator, says nothing of who wrote it."""
    while isinstance(function, functools.partial):
        function = function.func
    return str(function.__module__) if isinstance(function, FunctionType) else ""


def _culprit(model: Evaluator) -> str:
    """The innermost thing that the function refers to and that cannot be pickled, in words."""
    found, value, seen = "it or a choice", model.function, set()
    while id(value) not in seen:
        seen.add(id(value))
        for name, part in _references(value):
            if id(part) not in seen and not _can_pickle(part):
                found, value = f"{name!r}, which it uses,", part
                break
    return found


def _references(value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, MethodType):
        yield from [("self", value.__self__), (value.__name__, value.__func__)]
    elif isinstance(value, functools.partial):
        yield from [*value.keywords.items(), *_references(value.func)]
    elif isinstance(value, FunctionType):
        names = set(names_in(value.__code__))
        yield from ((name, part) for name, part in value.__globals__.items() if name in names)
        for name, cell in zip(value.__code__.co_freevars, value.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):
                yield name, cell.cell_contents
    elif type(value).__module__.partition(".")[0] not in sys.stdlib_module_names:
        yield from getattr(value, "__dict__", {}).items()
    elif hasattr(value, "__wrapped__"):
        yield from _references(value.__wrapped__)


def _can_pickle(value: object) -> bool:
    try:
        dumps(value)
    except Exception:
        return False
    return True


def load_model(payload: bytes) -> Evaluator:
    """The function, in the process that is to call it."""
    _loading.active = True
    try:
        unpickler = pickle.Unpickler(io.BytesIO(payload))
        settings = unpickler.load()
        model: Evaluator = unpickler.load()
        sender, script_definitions = unpickler.load()
        if sender != _this_process():
            module_state.apply(settings)
            # A pool that the function starts looks them up there.
            vars(sys.modules["__main__"]).update(script_definitions)
    except (Exception, SystemExit) as error:
        raise ProblemError(
            f"a worker could not load the function ({describe(error)}). Every module that it comes from or "
            "uses must be importable there. If this names something in your script, move that to a module"
        ) from error
    finally:
        _loading.active = False
    return model


def refuse_while_loading() -> None:
    """Without this, a module that solves its own function on import would start workers without end."""
    if getattr(_loading, "active", False):
        raise ProblemError("importing the function's module starts a run; move that call of solve elsewhere")
