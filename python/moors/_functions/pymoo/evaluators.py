"""The ways to evaluate a pymoo problem in a run."""

from __future__ import annotations

import contextlib
import copy
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..._base.errors import EvaluationError, ProblemError, describe
from ..._base.types import Array, Extras, Floats, Ids
from ..._schema.labels import equal
from ..arrays import ArrayEvaluator
from ..evaluator import Recorder
from .function import PymooFunction, Runner, WrongOutput


class PymooEvaluator(ArrayEvaluator):
    """A problem that takes many designs in one call."""

    function: PymooFunction

    def _call(self, X: Floats, runner: Runner | None = None) -> Any:
        try:
            return self.function(X.copy(), runner)
        except WrongOutput as fault:
            # It is no exception of the user's, which `on_error` could skip.
            return fault

    def _read(self, returned: Any, X: Floats) -> tuple[Floats, list[Extras] | None]:
        if isinstance(returned, WrongOutput):
            raise ProblemError(str(returned))
        return super()._read(returned, X)


class ElementwiseEvaluator(PymooEvaluator):
    """An ``ElementwiseProblem``. Each design is recorded, timed and tried again by itself."""

    takes_batches = False

    def evaluate(self, ids: Ids, X: Floats, recorder: Recorder) -> None:
        runner = self.function.runner
        if runner and len(X) > 1:
            return self._evaluate_in_pool(ids, X, recorder, runner)
        for row in range(len(X)):
            super().evaluate(ids[row : row + 1], X[row : row + 1], recorder)

    def _evaluate_in_pool(self, ids: Ids, X: Floats, recorder: Recorder, runner: Runner) -> None:
        """Gives the batch to the problem's own runner, and then takes the outcomes one by one."""
        batch = _PooledBatch(runner, time.time() + recorder.deadline - time.monotonic())
        try:
            with contextlib.suppress(_HasRun):
                self.function(X.copy(), batch.run)
        except Exception as error:
            # The problem's own exceptions are outcomes, so no design is to blame for this one.
            message = f"the pymoo problem's elementwise_runner failed: {describe(error)}"
            raise EvaluationError(message, self.arguments(X)) from error
        finally:
            # The designs that have finished come first, since an exception may end the run.
            for row, outcome in sorted(batch.outcomes(), key=lambda pair: isinstance(pair[1], BaseException)):
                call = partial(self._call, runner=partial(_answer, outcome))
                self._evaluate_by(call, ids[row : row + 1], X[row : row + 1], recorder)


class _HasRun(Exception):
    """Leaves pymoo's ``evaluate``, which would lose the whole batch to one bad outcome."""


class _PooledBatch:
    """One call of a runner. An outcome is the ``out`` of a design, or its exception."""

    def __init__(self, runner: Runner, deadline: float) -> None:
        self._runner, self._deadline = runner, deadline
        self._designs: list[Any] = []
        self._returned: list[Any] | None = None
        self._so_far: list[tuple[Any, Any]] = []

    def run(self, function: Callable[[Any], Any], designs: Array) -> list[Any]:
        self._designs = list(designs)
        self._returned = list(self._runner(_Guarded(function, self._deadline, self._so_far), designs))
        raise _HasRun

    def outcomes(self) -> list[tuple[int, Any]]:
        """Each row that has an outcome. After Ctrl-C, only a pool of threads has left any."""
        outcomes = self._returned or [
            next((outcome for done, outcome in self._so_far if equal(done, design)), None)
            for design in self._designs
        ]
        return [(row, outcome) for row, outcome in enumerate(outcomes) if outcome is not None]


@dataclass
class _Guarded:
    """The function of one design, as the pool gets it. It never raises, and starts nothing after the deadline."""

    function: Callable[[Any], Any]
    deadline: float
    so_far: list[tuple[Any, Any]]

    def __call__(self, design: Any) -> Any:
        if time.time() >= self.deadline:
            return None
        try:
            outcome = self.function(copy.copy(design))
        except BaseException as error:
            outcome = error
        self.so_far.append((design, outcome))
        return outcome


def _answer(outcome: Any, function: object, designs: Array) -> list[Any]:
    """A ``Runner`` for one design whose outcome is known."""
    if isinstance(outcome, BaseException):
        raise outcome
    return [outcome]
