"""Gets designs evaluated by a backend, and decides what follows from each fate."""

from __future__ import annotations

import contextlib
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import groupby
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeAlias

import numpy as np

from .._base.errors import EvaluationError, ProblemError, describe
from .._base.types import Floats, Ids
from .._functions.evaluator import Evaluator, Recorder
from .._functions.stop_signals import JobStopped, require_running
from .attempt import Call, Fate, Finished, Late, Lost, Raised, Stopped, Unsent
from .backend import Backend
from .executors import backend_for
from .local import Processes, ThisProcess

# The longest single wait, in seconds. On Windows, Ctrl-C does not end one.
WAIT_INTERVAL = 0.2
# After an error, running evaluations get twice the time of the longest so far, and at least these seconds.
LEAST_GRACE = 2.0
# What Pebble raises for a task whose process died, and Dask for every task of a worker that keeps dying.
_DEATH, _SHARED_DEATH = "ProcessExpired", "KilledWorker"

# Gives at most so many new designs.
Supply: TypeAlias = Callable[[int], tuple[Ids, Floats]]


class Overseer(Recorder, Protocol):
    """A ``Recorder`` that also hears of evaluations that never came back."""

    def lost(self, ids: Ids, reason: str) -> None:
        """Takes designs as failed."""

    def timed(self, start: float, end: float) -> None:
        """Takes the `time.time` at which the call began and ended whose fate comes next."""

    def together(self) -> contextlib.AbstractContextManager[None]:
        """A block whose outcomes are stored at its end, in one write."""


class _Isolation(IntEnum):
    """How far a call is kept from others. Each death of a process that it shared moves it a step on."""

    NONE = 0
    OWN_PROCESS = 1
    # For a design that takes down more than its process, as by using up a node's memory.
    NOTHING_ELSE_RUNNING = 2


class _Suspected:
    """The call's process died, but another call in it may be to blame."""


@dataclass(frozen=True, eq=False)
class _Job:
    """The designs of one call."""

    ids: Ids
    X: Floats
    failed_tries: int = 0
    needs_function: bool = False
    isolation: _Isolation = _Isolation.NONE


class Dispatcher:
    """Stands in for ``Evaluator.evaluate``. Never more than ``workers`` calls are under way."""

    def __init__(
        self, model: Evaluator, *, workers: int, executor: Any, retries: int, timeout: float | None
    ) -> None:
        model = model.for_one_run()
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
        self._running: dict[Future[Fate], tuple[_Job, float]] = {}
        # Unlike `concurrent.futures.wait`, this also hears of a future that its executor cancels on shutdown.
        self._ended: SimpleQueue[Future[Fate]] = SimpleQueue()
        self._longest = 0.0

    def evaluate(self, ids: Ids, X: Floats, overseer: Overseer) -> None:
        """Like ``Evaluator.evaluate``, it records whatever has finished before any exception leaves."""
        # A function of one design is never given a chunk, where a finished design could wait for a slow one.
        calls = min(self._workers, len(X)) if self._model.takes_batches else len(X)
        self._queue = deque(map(_Job, np.array_split(ids, calls), np.array_split(X, calls)))
        self._work(overseer, None)

    def stream(self, supply: Supply, overseer: Overseer) -> None:
        """Evaluates designs one by one, until ``supply`` has none while none is under way."""
        self._queue.clear()
        self._work(overseer, supply)

    def _work(self, overseer: Overseer, supply: Supply | None) -> None:
        with self._model.guarded():
            self._see_through(overseer, supply)

    def _see_through(self, overseer: Overseer, supply: Supply | None) -> None:
        try:
            while self._fill(overseer.deadline, supply):
                ended = self._wait()
                # What has finished is stored first, since a failure may mean that this process is about to die.
                for _, group in groupby(sorted(ended, key=_is_unfinished), key=_is_unfinished):
                    with overseer.together():
                        for future in group:
                            self._settle(future, overseer)
                if self._running and not ended:
                    with self._blaming_no_design():
                        self._backend.require_alive()
        except BaseException as error:
            grace = max(LEAST_GRACE, 2 * self._longest) if isinstance(error, Exception) else 0
            self._salvage(overseer, time.monotonic() + grace)
            raise

    def close(self) -> None:
        """Ends the workers. A user's executor stays open."""
        for future in self._running:
            future.cancel()
        self._backend.close()

    def _fill(self, deadline: float, supply: Supply | None) -> bool:
        """Starts as many jobs as may run, and says whether any is running."""
        if supply is not None:
            # For all free workers at once, since each question may cost the algorithm a fit of its models.
            free = self._workers - len(self._running) - len(self._queue)
            ids, X = supply(max(free, 0) if time.monotonic() < deadline else 0)
            self._queue.extend(_Job(ids[row : row + 1], X[row : row + 1]) for row in range(len(ids)))
        while self._queue and self._has_room() and (now := time.monotonic()) < deadline:
            job = self._queue.popleft()
            with self._blaming_no_design(job):
                future = self._backend.submit(
                    Call(job.ids, job.X, time.time() + deadline - now),
                    with_function=job.needs_function,
                    isolated=job.isolation > _Isolation.NONE,
                )
            self._running[future] = (job, now)
            future.add_done_callback(self._ended.put)
        if self._running and time.monotonic() >= deadline:
            with self._blaming_no_design():
                self._withdraw()
        return bool(self._running)

    def _has_room(self) -> bool:
        if not self._running:
            return True
        # A job that must be alone is the only one running.
        (running, _), alone = next(iter(self._running.values())), _Isolation.NOTHING_ELSE_RUNNING
        return len(self._running) < self._workers and alone not in (
            running.isolation,
            self._queue[0].isolation,
        )

    def _wait(self) -> list[Future[Fate]]:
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

    def _settle(self, future: Future[Fate], overseer: Overseer) -> None:
        job, started = self._running[future]
        self._longest = max(self._longest, time.monotonic() - started)
        fate = self._fate(future, job)
        if isinstance(fate, Finished):
            if fate.fault is not None:
                raise fate.fault  # `_salvage` keeps the sound rows.
            overseer.timed(*fate.span)
            overseer.record(job.ids, fate.outputs, fate.extras)
        elif isinstance(fate, Unsent):
            self._queue.appendleft(replace(job, needs_function=True))
        elif isinstance(fate, Stopped):
            if self._backend.is_local:
                raise JobStopped
            # It was a job of the cluster that ended, and others go on.
            self._queue.appendleft(job)
        elif isinstance(fate, _Suspected):
            self._queue.appendleft(replace(job, isolation=_Isolation(job.isolation + 1)))
        elif not isinstance(fate, Late):
            overseer.timed(time.time() - (time.monotonic() - started), time.time())
            self._failed(job, fate, overseer)
        # Only now, so that Ctrl-C cannot come between having a fate and recording it.
        del self._running[future]

    def _fate(self, future: Future[Fate], job: _Job) -> Fate | _Suspected:
        with self._blaming_no_design(job):
            try:
                return future.result()
            except Exception as error:
                kind = type(error).__name__
                if kind == _SHARED_DEATH and job.isolation < _Isolation.NOTHING_ELSE_RUNNING:
                    return _Suspected()
                if kind in (_DEATH, _SHARED_DEATH):
                    return Lost(f"the worker died ({kind})")
                raise

    def _failed(self, job: _Job, fate: Raised | Lost, overseer: Overseer) -> None:
        if isinstance(fate, Lost):
            fate = replace(fate, reason=self._model.after_loss(job.ids, fate.reason))
        if len(job.ids) > 1 and (overseer.skips_errors or isinstance(fate, Lost)):
            # Only the designs that are at fault should fail.
            rows = [slice(row, row + 1) for row in reversed(range(len(job.ids)))]
            self._queue.extendleft(_Job(job.ids[row], job.X[row], isolation=job.isolation) for row in rows)
        elif job.failed_tries < self._retries:
            require_running()
            self._queue.appendleft(replace(job, failed_tries=job.failed_tries + 1))
        elif isinstance(fate, Lost):
            require_running(fate.exit_code)
            overseer.lost(job.ids, fate.reason)
        else:
            overseer.raised(job.ids, self._model.arguments(job.X), fate.error)

    @contextlib.contextmanager
    def _blaming_no_design(self, job: _Job | None = None) -> Iterator[None]:
        """A fault of the backend ends the run, and marks no design as failed."""
        try:
            yield
        except ProblemError:
            raise
        except Exception as error:
            hint = ""
            if isinstance(error, BrokenExecutor):
                hint = ". This executor does not survive the death of a process; workers=N without an executor does"
            elif isinstance(error, CancelledError):
                hint = ". The executor was shut down, or the connection to the cluster was lost"
            message = f"the evaluation could not be carried out: {describe(error).rstrip('.')}{hint}"
            job = job or next((job for job, _ in self._running.values()), None)
            raise EvaluationError(message, self._model.arguments(job.X) if job else None) from error

    def _salvage(self, overseer: Overseer, until: float) -> None:
        """Records what has finished or does so in time. A failure now may be the work of Ctrl-C, and is dropped."""
        # The run already has its error, which nothing here may replace.
        with contextlib.suppress(Exception):
            self._withdraw()
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                with contextlib.suppress(Warning), overseer.together():
                    for future in [future for future in self._running if future.done()]:
                        del self._running[future]
                        if fate := _finished(future):
                            overseer.timed(*fate.span)
                            overseer.keep(fate.ids, fate.outputs, fate.extras)
                if not self._running or time.monotonic() >= until or not self._is_alive():
                    return
                self._wait()

    def _is_alive(self) -> bool:
        try:
            self._backend.require_alive()
        except ConnectionError:
            return False
        return True


def _finished(future: Future[Fate]) -> Finished | None:
    """The fate of a future that is done, if the function returned."""
    fate = None if future.cancelled() or future.exception() else future.result()
    return fate if isinstance(fate, Finished) else None


def _is_unfinished(future: Future[Fate]) -> bool:
    return _finished(future) is None
