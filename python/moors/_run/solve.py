"""The main entry point."""

from __future__ import annotations

import contextlib
import math
import time
import warnings
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from .._algorithms.base import Algorithm
from .._checks import brief, flag, number, one_of, whole
from .._errors import ProblemError
from .._evaluation.signature import require_one_argument
from .._problem.problem import Problem
from .._result.printout import counted, failure_note
from .._result.result import Result
from .._types import StopReason
from .initial import read_initial
from .progress import Bar, Progress
from .session import Session, checked_algorithm, checked_problem, checked_seed
from .supervisor import Supervisor


def solve(
    problem: Problem,
    algorithm: Algorithm | None = None,
    *,
    budget: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    initial: Any = None,
    callback: Callable[[Progress], object] | None = None,
    on_error: Literal["raise", "skip"] = "raise",
    history: bool = True,
    progress: bool | None = None,
) -> Result:
    """Searches for the best trade-offs of a problem.

    Ctrl-C ends the run and returns the result so far. Any error in mid-run carries it as ``result``.

    Args:
        problem: What to solve.
        algorithm: The settings of an algorithm, or ``None`` for the default.
        budget: The most designs to evaluate. With neither this nor a time limit, an algorithm that does
            not end by itself gets a budget of its own.
        seed: The same seed and settings give the same result. ``None`` draws one, which the result records.
        time_limit: The seconds after which no new evaluation starts.
        initial: Designs to start from: a list of mappings, a DataFrame, a ``Result``, or an array encoded
            like ``Result.X``. A row that brings every objective and constraint is trusted and costs nothing.
        callback: Called after each batch with a view that has ``evaluations``, ``failures``, ``elapsed``
            and ``result()``. Returning ``True`` stops the run.
        on_error: Whether an exception in the function ends the run, or only makes its design a failed one.
        history: ``False`` keeps only the front, for runs of many millions of evaluations.
        progress: Whether to show a bar. ``None`` shows one on a terminal or in a notebook, after a second.

    >>> result = moors.solve(moors.problems.two_bar_truss(), budget=500, seed=1)
    >>> result.evaluations, result.F.shape[1]
    (500, 2)
    """
    started = time.monotonic()
    model, schema = checked_problem(problem)._model, problem._schema
    if model is None:
        raise ProblemError("the problem has no function, so solve cannot evaluate it")
    algorithm = checked_algorithm(algorithm)
    seconds = math.inf if time_limit in (None, math.inf) else number("time_limit", time_limit, least=0)
    if budget is not None:
        budget = whole("budget", budget, least=1, most=2**63)
    elif time_limit is None:
        budget = algorithm._default_budget
    if callback is not None:
        if not callable(callback):
            raise ProblemError(f"callback must be callable, got {brief(callback)}")
        require_one_argument("callback", callback, "a view of the run")
    skips_errors = one_of("on_error", on_error, ("raise", "skip")) == "skip"
    progress = None if progress is None else flag("progress", progress)
    start = read_initial(initial, schema)
    session = Session(
        schema, algorithm, start, budget=budget, seed=checked_seed(seed), history=flag("history", history)
    )

    def wants_to_stop() -> bool:
        answer = callback and callback(Progress(session, time.monotonic() - started))
        # Not any true value: a callback may well end in a call that returns a count.
        return answer is True or answer is np.True_

    def drive() -> StopReason:
        with contextlib.closing(Bar(session, budget, progress)) as bar:
            supervisor = Supervisor(session, bar, deadline=started + seconds, skips_errors=skips_errors)
            stop_reason = session.run.drive(
                lambda ids, X: supervisor.oversee(model.evaluate, ids, X),
                None if callback is None else wants_to_stop,
            )
        if stop_reason != "callback" and not start.given:
            supervisor.require_a_success(1)
        return stop_reason

    return _conclude(session, drive)


def _conclude(session: Session, drive: Callable[[], StopReason]) -> Result:
    """Drives a run, and sees that its result gets out however it ends."""
    result = None
    try:
        try:
            result = session.result(drive())
            note = failure_note(result)
        except KeyboardInterrupt:
            result = session.result("interrupted")
            note = f"Interrupted: this is the result after {counted(result.evaluations, 'evaluation')}."
        if note:
            warnings.warn(note, stacklevel=3)
    except BaseException as error:
        with contextlib.suppress(AttributeError, MemoryError):
            error.result = session.result("error") if result is None else result  # type: ignore[attr-defined]
        raise
    return result
