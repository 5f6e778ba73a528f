"""The main entry point."""

from __future__ import annotations

import contextlib
import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._algorithms.base import Algorithm
from .._analysis.contradictions import contradictions
from .._base.checks import brief, flag, number, one_of, positive, whole
from .._base.errors import ProblemError, warn
from .._base.text import counted
from .._base.types import StopReason
from .._functions import stop_signals
from .._functions.signature import require_arguments
from .._opening.opening import open_session
from .._opening.request import Request
from .._problem import Problem, definition_of
from .._result import Result, findings_of
from .._session.session import Session
from .._show.printout import failure_note, unused_units_note
from .loops import in_batches, without_waiting
from .progress import Bar, Progress
from .supervisor import Supervisor

if TYPE_CHECKING:
    from .._parallel.dispatch import Dispatcher

# The most `workers`: as local processes, and with an executor.
MOST_PROCESSES = 1024
MOST_AT_ONCE = 100_000


def solve(
    problem: Problem,
    algorithm: Algorithm | None = None,
    *,
    budget: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    initial: Any = None,
    callback: Callable[[Progress], object] | None = None,
    workers: int = 1,
    executor: Any = None,
    on_error: Literal["raise", "skip"] = "raise",
    retries: int = 0,
    timeout: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    history: bool = True,
    progress: bool | None = None,
    asynchronous: bool = False,
    revise: bool | Mapping[str, Any] = False,
    retry_failed: bool = False,
    related: Any = None,
) -> Result:
    """Searches for the best trade-offs of a problem.

    Ctrl-C ends the run and returns the result so far. Any error in mid-run carries it as ``result``.

    Args:
        problem: What to solve.
        algorithm: The settings of an algorithm, or ``None`` for the default.
        budget: The most designs to evaluate, counting those in the run file. With neither this nor a time
            limit, an algorithm that does not end by itself gets a budget of its own. With 0, the result is
            that of ``initial``, and the problem needs no function.
        seed: The same seed and settings give the same result. ``None`` draws one, which the result records.
        time_limit: The seconds after which no new evaluation starts. Opening a run file does not count.
        initial: Designs to start from: a table in memory or the path of one, a ``Result`` or the path of a run
            file, a list of these, or an array encoded like ``Result.X``. A row that brings every objective and
            constraint is trusted and costs nothing.
        callback: Called after each batch with a view that has ``evaluations``, ``failures``, ``elapsed``
            and ``result()``. Returning ``True`` stops the run.
        workers: How many designs are evaluated at once: in local processes, or by the executor.
        executor: A ``concurrent.futures.Executor`` or a Dask ``Client``. It is left open.
        on_error: Whether an exception in the function ends the run, or only makes its design a failed one.
            A timeout or a dead worker always makes a failed design.
        retries: Further tries for a design that raised, died or timed out.
        timeout: The seconds allowed for one try, which then runs in another process even with one worker.
            Of the executors, only Dask can enforce it.
        checkpoint: The path of a run file. Every finished evaluation is stored, and the same call again
            carries on from it, with the stored algorithm, seed and initial designs where it gives none.
        history: ``False`` keeps only the front, for runs of many millions of evaluations. With a run file it
            saves no memory, since no design may then be evaluated twice.
        progress: Whether to show a bar. ``None`` shows one on a terminal or in a notebook, after a second.
        asynchronous: Whether a worker that finishes gets a new design at once, without waiting for the rest of
            a batch. The history then depends on timing, so the seed does not repeat it. The callback is called
            whenever evaluations have finished, and once it returns ``True`` those under way are waited for.
        revise: Whether the run file may take a changed problem. It keeps every evaluation, and judges it anew. For
            added or removed variables, give a mapping to the value that each had until now, or has from now on.
        retry_failed: Whether to strike out the run file's failures first, which frees their budget.
        related: Results of a similar function, such as a coarser mesh, in any form that ``initial`` takes. They
            guide the search as far as they prove right, and are never on the front.

    >>> result = moors.solve(moors.problems.two_bar_truss(), budget=500, seed=1)
    >>> result.evaluations, result.F.shape[1]
    (500, 2)
    """
    started = time.monotonic()
    schema, model, cheap, *_ = definition_of(problem)
    if model is None and (budget is None or whole("budget", budget, least=0, most=2**63)):
        raise ProblemError(
            "the problem has no function, so solve cannot evaluate it; use Optimizer, or budget=0 for the result "
            "of the initial designs alone"
        )
    seconds = math.inf if time_limit in (None, math.inf) else number("time_limit", time_limit, least=0)
    if callback is not None:
        if not callable(callback):
            raise ProblemError(f"callback must be callable, got {brief(callback)}")
        require_arguments("callback", callback, "a view of the run")
    skips_errors = one_of("on_error", on_error, ("raise", "skip")) == "skip"
    progress = None if progress is None else flag("progress", progress)
    asynchronous = flag("asynchronous", asynchronous)
    retries = whole("retries", retries, least=0)
    timeout = None if timeout in (None, math.inf) else positive("timeout", timeout)
    workers = whole("workers", workers, least=1, most=MOST_PROCESSES if executor is None else MOST_AT_ONCE)
    cheap = cheap.skipping_errors() if cheap and skips_errors else cheap
    request = replace(
        Request.checked(schema, cheap, algorithm, budget, seed, initial, checkpoint, revise, related),
        retry_failed=flag("retry_failed", retry_failed),
        workers=workers,
        history=flag("history", history),
        is_open_ended=time_limit is not None,
    )
    if request.retry_failed and request.path is None:
        raise ProblemError("retry_failed is about the failures in a run file, so it needs a checkpoint")

    def wants_to_stop() -> bool:
        # A callback may load or copy the run file.
        session.save()
        answer = callback and callback(Progress(session, time.monotonic() - started))
        # Not any true value: a callback may well end in a call that returns a count.
        return answer is True or answer is np.True_

    notes: list[str] = []

    def drive() -> StopReason:
        # The workers end in here, so that Ctrl-C while they do so still gives a result.
        with (
            stop_signals.noticing(),
            dispatching,
            contextlib.closing(Bar(session, session.budget, progress)) as bar,
        ):
            supervisor = Supervisor(
                session, bar, deadline=time.monotonic() + seconds, skips_errors=skips_errors, workers=workers
            )
            stops = None if callback is None else wants_to_stop
            # One worker waits for no other, and batches spare it most of the thinking.
            if asynchronous and dispatcher is not None and workers > 1:
                stop_reason = without_waiting(session, supervisor, dispatcher, stops)
            else:
                assert model is not None
                stop_reason = in_batches(session, supervisor, (dispatcher or model).evaluate, stops)
        if stop_reason == "outage":
            notes.append(supervisor.end_in_outage())
            return stop_reason
        session.review()
        if stop_reason != "callback" and session.run.closest is None:
            supervisor.require_a_success(1)
        return stop_reason

    if model is None or request.budget == 0:
        with contextlib.closing(_opened(request)) as session:
            return _conclude(session, lambda: session.run.stop or "budget", notes)
    dispatcher: Dispatcher | None = None
    dispatching = contextlib.ExitStack()
    if workers > 1 or executor is not None or retries or timeout is not None:
        from .._parallel import dispatch

        # It starts nothing yet, and refuses what it cannot do before a run file is touched.
        dispatcher = dispatch.Dispatcher(
            model, workers=workers, executor=executor, retries=retries, timeout=timeout
        )
        dispatching.callback(dispatcher.close)
    with contextlib.closing(_opened(request)) as session:
        return _conclude(session, drive, notes)


def _opened(request: Request) -> Session:
    session = open_session(request)
    # Whatever a run file has pending is this run's to evaluate, as far as its budget goes.
    session.run.recall()
    return session


def _conclude(session: Session, drive: Callable[[], StopReason], notes: list[str]) -> Result:
    """Drives a run, and sees that its result gets out, and into the run file, however it ends."""
    result = None
    try:
        try:
            result = Result(session.findings(drive()))
            note = failure_note(findings_of(result))
        except KeyboardInterrupt:
            result = Result(session.findings("interrupted"))
            note = f"Interrupted: this is the result after {counted(result.evaluations, 'evaluation')}."
        session.store_end(findings_of(result))
        for text in filter(
            None, [*notes, *contradictions(findings_of(result)), note, unused_units_note(findings_of(result))]
        ):
            warn(text)
    except BaseException as error:
        # None of these may take the place of the error.
        with contextlib.suppress(MemoryError, Warning):
            last = Result(session.findings("error")) if result is None else result
            with contextlib.suppress(AttributeError):
                error.result = last  # type: ignore[attr-defined]
            if result is None:
                session.store_end(findings_of(last))
        raise
    return result
