"""One call of the function, wherever it runs, and the ways in which it can end."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from .._base.errors import ProblemError
from .._base.types import Design, Extras, Floats, Ids
from .._functions.evaluator import Evaluator
from .exceptions import pack, unpack


class Call(NamedTuple):
    """The designs of an attempt."""

    ids: Ids
    X: Floats
    # After this the function is not called. It is a `time.time`, which machines share.
    deadline: float


@dataclass
class Finished:
    """The function returned. ``ids`` are those of the call that have sound outputs: all, but for a ``fault``."""

    ids: Ids
    outputs: Floats
    extras: Sequence[Extras] | None
    fault: ProblemError | None = None
    # The `time.time` of its start and its end.
    span: tuple[float, float] = (math.nan, math.nan)


@dataclass
class Raised:
    """The function raised."""

    error: Exception

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (pack(self.error),)


@dataclass
class Lost:
    """The process died or was ended for taking too long, or the function called ``sys.exit``."""

    reason: str
    exit_code: object = None


class Stopped:
    """A signal from outside ended the worker together with its watchdog, as when a job reaches its wall time."""


class Late:
    """The time limit had passed, so the function was not called."""


class Unsent:
    """The process does not have the function yet."""


# How an attempt ended.
Fate: TypeAlias = Finished | Raised | Lost | Stopped | Late | Unsent


def attempt(model: Evaluator, call: Call) -> Fate:
    """Calls the function once, unless the deadline has passed."""
    collector = _Collector(time.monotonic() + call.deadline - time.time())
    try:
        model.evaluate(call.ids, call.X, collector)
    except ProblemError as fault:
        if isinstance(collector.fate, Finished):
            return replace(collector.fate, fault=fault)
        raise
    return collector.fate


class _Collector:
    """A ``Recorder`` for a single call."""

    skips_errors = False
    interval = 0.0

    def __init__(self, deadline: float) -> None:
        self.deadline, self._start = deadline, time.time()
        self.starts: list[float] = []
        self.fate: Fate = Late()

    def record(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        self.fate = Finished(ids, outputs, extras, span=(self._start, time.time()))

    keep = record

    def raised(self, ids: Ids, design: Design, error: Exception) -> None:
        self.fate = Raised(error)


def _arrived(packed: Any) -> Raised:
    return Raised(unpack(packed))
