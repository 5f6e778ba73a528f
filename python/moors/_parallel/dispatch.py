"""Gets a batch evaluated by a backend, and decides what follows from each outcome."""

from __future__ import annotations

import contextlib
import time
from collections import deque
from concurrent.futures import BrokenExecutor, CancelledError, Future
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import Any, Protocol

import numpy as np

from .._errors import EvaluationError, ProblemError, describe
from .._evaluation.model import BatchModel, Model, Recorder
from .._types import Floats, Ids
from .attempt import Finished, Late, Lost, Outcome, Raised, Unsent
from .backend import Backend
from .executors import backend_for
from .local import Processes, ThisProcess

# The longest single wait, in seconds. On Windows, Ctrl-C does not end one.
WAIT_INTERVAL = 0.2
# After an error, running evaluations get twice the time of the longest so far, and at least these seconds.
LEAST_GRACE = 2.0
# What Dask and Pebble raise for a task whose process died.
_DEATHS = ("KilledWorker", "ProcessExpired")


class Overseer(Recorder, Protocol):
    """A ``Recorder`` that also hears of evaluations that never came back."""

    def lost(self, ids: Ids, reason: str) -> None:
        """Takes designs as failed."""

    def together(self) -> contextlib.AbstractContextManager[None]:
        """A block whose outcomes are stored at its end, in one write."""


@dataclass(frozen=True, eq=False)
class _Job:
    """The designs of one call."""

    ids: Ids
    X: Floats
    failed_tries: int = 0
    needs_function: bool = False


class Dispatcher:
    """Stands in for ``Model.evaluate``. Never more than ``workers`` calls are under way."""

    def __init__(
        self, model: Model, *, workers: int, executor: Any, retries: int, timeout: float | None
    ) -> None:
        self._model, self._workers, self._retries = model, workers, retries
        self._backend: Backend
        if executor is not None:
            self._backend = backend_for(executor, model, workers, timeout)
        elif workers > 1 or timeout is not None:
            self._backend = Processes(model, workers, timeout)
        else:
            self._backend = ThisProcess(model)
        self._queue: deque[_Job] = deque()
        # Each job with the time of its start.
        self._running: dict[Future[Outcome], tuple[_Job, float]] = {}
        # Unlike `concurrent.futures.wait`, this also hears of a future that its executor cancels on shutdown.
        self._ended: SimpleQueue[Future[Outcome]] = SimpleQueue()
        self._longest = 0.0

    def evaluate(self, ids: Ids, X: Floats, overseer: Overseer) -> None:
        """Like ``Model.evaluate``, it records whatever has finished before any exception leaves."""
        # A function of one design is never given a chunk, where a finished design could wait for a slow one.
        calls = min(self._workers, len(X)) if isinstance(self._model, BatchModel) else len(X)
        self._queue = deque(map(_Job, np.array_split(ids, calls), np.array_split(X, calls)))
        try:
            while self._fill(overseer.deadline):
                ended = self._wait()
                with overseer.together():
                    for future in ended:
                        self._settle(future, overseer)
        except BaseException as error:
            grace = max(LEAST_GRACE, 2 * self._longest) if isinstance(error, Exception) else 0
            self._salvage(overseer, time.monotonic() + grace)
            raise

    def close(self) -> None:
        """Ends the workers. A user's executor stays open."""
        for future in self._running:
            future.cancel()
        self._backend.close()

    def _fill(self, deadline: float) -> bool:
        """Starts as many jobs as may run, and says whether any is running."""
        while self._queue and len(self._running) < self._workers and (now := time.monotonic()) < deadline:
            job = self._queue.popleft()
            try:
                future = self._backend.submit(
                    job.X, time.time() + deadline - now, with_function=job.needs_function
                )
            except RuntimeError as error:
                raise self._breakdown(job, error) from error
            self._running[future] = (job, now)
            future.add_done_callback(self._ended.put)
        if time.monotonic() >= deadline:
            self._withdraw()
        return bool(self._running)

    def _wait(self) -> list[Future[Outcome]]:
        """The running jobs that have ended, as soon as there is one, or none after a short while."""
        ended = []
        with contextlib.suppress(Empty):
            ended.append(self._ended.get(timeout=WAIT_INTERVAL))
            while True:
                ended.append(self._ended.get_nowait())
        return [future for future in ended if future in self._running]

    def _withdraw(self) -> None:
        for future in [future for future in self._running if self._backend.withdraw(future)]:
            del self._running[future]

    def _settle(self, future: Future[Outcome], overseer: Overseer) -> None:
        job, started = self._running[future]
        self._longest = max(self._longest, time.monotonic() - started)
        outcome = self._outcome(future, job)
        if isinstance(outcome, Finished):
            if outcome.fault is not None:
                raise outcome.fault  # `_salvage` keeps the sound rows.
            overseer.record(job.ids, outcome.outputs, outcome.extras)
        elif isinstance(outcome, Unsent):
            self._queue.appendleft(replace(job, needs_function=True))
        elif not isinstance(outcome, Late):
            self._failed(job, outcome, overseer)
        # Only now, so that Ctrl-C cannot come between having an outcome and recording it.
        del self._running[future]

    def _outcome(self, future: Future[Outcome], job: _Job) -> Outcome:
        try:
            return future.result()
        except ProblemError:
            raise
        except Exception as error:
            if type(error).__name__ in _DEATHS:
                return Lost(f"the worker died ({type(error).__name__})")
            raise self._breakdown(job, error) from error

    def _failed(self, job: _Job, outcome: Raised | Lost, overseer: Overseer) -> None:
        if len(job.ids) > 1 and (overseer.skips_errors or isinstance(outcome, Lost)):
            # Only the designs that are at fault should fail.
            rows = reversed(range(len(job.ids)))
            self._queue.extendleft(_Job(job.ids[row : row + 1], job.X[row : row + 1]) for row in rows)
        elif job.failed_tries < self._retries:
            self._queue.appendleft(_Job(job.ids, job.X, job.failed_tries + 1))
        elif isinstance(outcome, Lost):
            overseer.lost(job.ids, outcome.reason)
        else:
            overseer.raised(job.ids, self._model.arguments(job.X), outcome.error)

    def _breakdown(self, job: _Job, error: Exception) -> EvaluationError:
        """No design is to blame, so none is marked as failed."""
        hint = ""
        if isinstance(error, BrokenExecutor):
            hint = (
                ". This executor does not survive the death of a process; workers=N without an executor does"
            )
        elif isinstance(error, CancelledError):
            hint = ". The executor was shut down, or the connection to the cluster was lost"
        message = f"the evaluation could not be carried out: {describe(error).rstrip('.')}{hint}"
        return EvaluationError(message, self._model.arguments(job.X))

    def _salvage(self, overseer: Overseer, until: float) -> None:
        """Records what has finished or does so in time. A failure now may be the work of Ctrl-C, and is dropped."""
        # The run already has its error, which nothing here may replace.
        with contextlib.suppress(Exception):
            self._withdraw()
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                with contextlib.suppress(Warning), overseer.together():
                    for future in [future for future in self._running if future.done()]:
                        job, _ = self._running.pop(future)
                        outcome = None if future.cancelled() or future.exception() else future.result()
                        if isinstance(outcome, Finished):
                            overseer.keep(job.ids[outcome.rows], outcome.outputs, outcome.extras)
                if not self._running or time.monotonic() >= until:
                    return
                self._wait()
