"""What all forms of the user's function share."""

from __future__ import annotations

import contextlib
import inspect
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from .._base.checks import brief
from .._base.errors import ProblemError
from .._base.types import Design, Extras, Floats, Ids

if TYPE_CHECKING:
    from .._schema.schema import Schema


class Recorder(Protocol):
    """Where the outcomes of evaluations go."""

    # The `time.monotonic` after which no new evaluation starts.
    deadline: float
    # Whether a design whose function raises counts as failed, rather than ending the run.
    skips_errors: bool
    # The seconds for which the outcomes of a quick function may be gathered before they are recorded.
    interval: float
    # A function of one design has the `time.monotonic` of each call put here. Recording it takes that out.
    starts: list[float]

    def record(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        """Takes a row of outputs, and optionally the further outputs, for each design, as ``read_outputs`` has them."""

    def keep(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        """Like ``record``, while an exception is ending the run. It passes over what it has already."""

    def raised(self, ids: Ids, design: Design, error: Exception) -> None:
        """Takes the exception of a call with the arguments ``design``. It may raise, to end the run."""


class Evaluator(ABC):
    """The user's function, with the way to call it and to read what it returns."""

    # Whether one call should get many designs.
    takes_batches = False

    def __init__(self, function: Callable[..., Any], schema: Schema) -> None:
        if not callable(function):
            raise ProblemError(f"the function must be callable, got {brief(function)}")
        self.function = function
        self.schema = schema

    def arguments(self, X: Floats) -> Design:
        """What an error shows of a call: one design, or an array for each variable."""
        if len(X) == 1:
            return self.schema.designs(X)[0]
        return {field.name: field.array(X) for field in self.schema.fields}

    @abstractmethod
    def evaluate(self, ids: Ids, X: Floats, recorder: Recorder) -> None:
        """Evaluates the rows of ``X`` here and now, until the recorder's deadline.

        Whatever has finished is recorded before any exception leaves.
        """

    # The rest matters only to a function whose work goes on outside of Python.

    def for_one_run(self) -> Evaluator:
        """The one to send to other threads and processes. ``stop`` ends its calls, and those of no other run."""
        return self

    def guarded(self) -> contextlib.AbstractContextManager[object]:
        """A block whose calls ``stop`` if it raises, or if this process is killed."""
        return contextlib.nullcontext()

    def stop(self) -> None:  # noqa: B027
        """Ends the calls on this machine for good, if it can. Any thread may call it."""

    def after_loss(self, ids: Ids, reason: str) -> str:
        """Tidies up after a call that died or timed out, and adds what it knows to the reason."""
        return reason


class BatchEvaluator(Evaluator):
    """A function that takes many designs in one call."""

    takes_batches = True

    @abstractmethod
    def _call(self, X: Floats) -> Any:
        """Calls the function on its own copy of ``X``."""

    @abstractmethod
    def _read(self, returned: Any, X: Floats) -> tuple[Floats, list[Extras] | None]:
        """The checked outputs."""

    @abstractmethod
    def _part(self, returned: Any, row: int, count: int) -> Any:
        """What a call on ``count`` designs returned for one of them."""

    def evaluate(self, ids: Ids, X: Floats, recorder: Recorder) -> None:
        if time.monotonic() < recorder.deadline:
            self._evaluate_by(self._call, ids, X, recorder)

    def _evaluate_by(self, call: Callable[[Floats], Any], ids: Ids, X: Floats, recorder: Recorder) -> None:
        try:
            returned = call(X)
        except Exception as error:
            if len(X) == 1 or not recorder.skips_errors:
                return recorder.raised(ids, self.arguments(X), error)
        else:
            try:
                return recorder.record(ids, *self._read(returned, X))
            except (ProblemError, KeyboardInterrupt):
                self._keep_sound_rows(ids, X, returned, recorder)
                raise
        # Only the designs that are at fault should fail.
        for row in range(len(X)):
            self.evaluate(ids[row : row + 1], X[row : row + 1], recorder)

    def _keep_sound_rows(self, ids: Ids, X: Floats, returned: Any, recorder: Recorder) -> None:
        """One design's bad output ends the run, but does not cost the other designs of its call."""
        with contextlib.suppress(ProblemError):
            return recorder.keep(ids, *self._read(returned, X))
        rows, outputs, extras = [], [], []
        for row in range(len(X)):
            with contextlib.suppress(ProblemError):
                values, further = self._read(self._part(returned, row, len(X)), X[row : row + 1])
                rows.append(row)
                outputs.append(values)
                extras += further or [{}]
        if rows:
            recorder.keep(ids[rows], np.vstack(outputs), extras)


def awaited(returned: Any) -> Any:
    """What a call came to, also if the function is ``async def``."""
    if type(returned) in (dict, np.ndarray) or not inspect.isawaitable(returned):
        return returned
    from .awaiting import wait_for

    return wait_for(returned)


def entry(output: Any, row: int, count: int, otherwise: Any = None) -> Any:
    """A slice of one row, if ``output`` has a row for each of ``count`` designs."""
    try:
        return output[row : row + 1] if len(output) == count and not isinstance(output, str) else otherwise
    except (TypeError, LookupError):
        return otherwise
