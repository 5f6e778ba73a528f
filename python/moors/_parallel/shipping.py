"""Turns the function into bytes and back. cloudpickle takes lambdas, closures and notebook functions."""

from __future__ import annotations

import io
import marshal
import pickle
import threading
from types import CodeType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from .._errors import ProblemError, describe
from .._evaluation.model import Model

_loading = threading.local()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        # cloudpickle drops the name of the file, which a traceback from the worker needs.
        if isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def dumps(value: object) -> bytes:
    """A pickle that holds the code of whatever another process could not import."""
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()


def dump_model(model: Model) -> bytes:
    """The function, with all that it refers to."""
    try:
        return dumps(model)
    except Exception as error:
        raise ProblemError(
            f"the function cannot be sent to another process, as it or a choice cannot be pickled ({describe(error)}). "
            "Open files, locks and connections inside the function, "
            "or use threads: executor=concurrent.futures.ThreadPoolExecutor(...)"
        ) from error


def load_model(payload: bytes) -> Model:
    """The function, in the process that is to call it."""
    _loading.active = True
    try:
        model: Model = pickle.loads(payload)
    except Exception as error:
        raise ProblemError(
            f"a worker could not load the function ({describe(error)}). "
            "Every module that it comes from or uses must be importable there"
        ) from error
    finally:
        _loading.active = False
    return model


def refuse_while_loading() -> None:
    """Without this, a module that solves its own function on import would start workers without end."""
    if getattr(_loading, "active", False):
        raise ProblemError("importing the function's module starts a run; move that call of solve elsewhere")
